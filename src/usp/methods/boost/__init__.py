"""What `tvdafd`, `dafd` and `dctvf` share: the band-pass, the power of frequency, and the equaliser."""

from usp.tool import Filter, ParameterError, Warn, integer, number, option


class Whitening(Filter):
    """The options of `dafd` and `dctvf`."""

    low_cut_hz = option("-fl", "low cut of the band-pass, Hz; 0 turns it off", "Hz", number(0), 5)
    high_cut_hz = option("-fh", "its high cut, Hz", "Hz", number(1e-3, 1e12), None, default_text="0.75 of Nyquist")
    band_count = option("-nf", "number of the equaliser's bands", "n", integer(1, 200), 8)
    window_ms = option("-wl", "length of the equaliser's gain window, ms", "ms", number(0, 1e9), 500)

    def check(self, warn: Warn) -> None:
        if self.high_cut_hz is not None and self.low_cut_hz >= self.high_cut_hz:
            raise ParameterError(f"-fl {self.low_cut_hz:g} must be below -fh {self.high_cut_hz:g}; swap them")
