"""The parameters of fkrad."""

from usp.methods.radial import Binned
from usp.tool import Others, PlottingTool, Warn, record_range


class Fkrad(Binned, PlottingTool):
    """Find the radial power spectrum of each record of a 2-D transform."""

    example = "fftxy -Nslices | fkrad --plot spectrum.png -Ospectra"

    kept_records = record_range("record to keep", Others.DROP)

    def check(self, warn: Warn) -> None:
        self.plot_within(self.kept_records)
