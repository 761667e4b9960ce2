"""What the tools share that go by the radius of a wavenumber, on the output of `fftxy`."""

from usp.tool import Tool, integer, number, option

MOST_BINS = 0x7FFF


class Binned(Tool):
    """The options that divide the radius into bins, so that `fkrad` and `fkshape` have the same ones."""

    bin_count = option(
        "-nbins",
        "bins from radius 0 to the corner",
        "n",
        integer(2, MOST_BINS),
        None,
        default_text="half the longer side",
    )
    trace_spacing = option("-dx", "spacing of the traces before the transform", "x", number(1e-9, 1e9), 1)
    sample_spacing = option("-dy", "spacing of the samples, in the same unit", "y", number(1e-9, 1e9), 1)
