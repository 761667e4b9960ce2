"""The parameters of dafd2d."""

from usp.tool import Others, Tool, limits, number, option, record_range


class Dafd2d(Tool):
    """Whiten time slices, by raising the high wavenumbers of their transforms."""

    example = "fftxy -Nslices | dafd2d -exp1.5 -b0.2 | fftxy -R -Osharp"

    exponent = option("-exp", "the power of the radius", "e", number(0, limits.EXPONENT), 1)
    bias = option("-b", "what is added to that power", "x", number(0, 1e9), 1)
    taper_percent = option("-t", "the outer part of the radius that is tapered", "percent", number(0, 100), 20)
    chosen_records = record_range("record to process", Others.PASS)
