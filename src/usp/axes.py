"""What the two directions of a record measure."""

from typing import NamedTuple


class Axis(NamedTuple):
    letter: str  # by which USP's transforms, and the marks in our file headers, name it
    quantity: str
    unit: str  # "{length}" in it stands for the data's unit of length

    def unit_in(self, length_unit: str | None) -> str | None:
        """The unit, or None if it depends on a unit of length that is not known."""
        return None if "{length}" in self.unit and length_unit is None else self.unit.format(length=length_unit)

    def label(self, length_unit: str | None = None) -> str:
        unit = self.unit_in(length_unit)
        return self.quantity.capitalize() if unit is None else f"{self.quantity.capitalize()} ({unit})"


TIME = Axis("t", "time", "ms")
FREQUENCY = Axis("f", "frequency", "Hz")
OFFSET = Axis("x", "offset", "{length}")
PHASE_VELOCITY = Axis("p", "phase velocity", "{length}/s")
KX = Axis("k", "wavenumber kx", "cycles a trace")
KY = Axis("k", "wavenumber ky", "cycles a sample")


class Axes(NamedTuple):
    """Along `samples`, the interval and the delay are in the axis's unit. Along `traces`, the offset word counts."""

    samples: Axis
    traces: Axis

    @property
    def letters(self) -> str:
        return self.samples.letter + self.traces.letter

    @property
    def is_transform(self) -> bool:
        """Whether each trace is one wavenumber, with amplitudes in its first half and phases in its second.

        The interval and the delay of a transform stay those of the data that it was made from.
        """
        return self.traces == KX


GATHER = Axes(TIME, OFFSET)
SPECTRA = Axes(FREQUENCY, OFFSET)
DISPERSION_IMAGE = Axes(FREQUENCY, PHASE_VELOCITY)
WAVENUMBERS = Axes(KY, KX)
FREQUENCY_WAVENUMBER = Axes(FREQUENCY, KX)  # as USP's fft2da writes it
BY_LETTERS = {axes.letters: axes for axes in (GATHER, SPECTRA, DISPERSION_IMAGE, WAVENUMBERS, FREQUENCY_WAVENUMBER)}


class FirstSizes(NamedTuple):
    """What a transform was made from, which the way back restores. A size of 0 is not known."""

    samples: int = 0
    traces: int = 0  # of the longest record
    filled_traces: int = 0  # in every record of the transform
    axes: Axes = GATHER
    may_vary: bool = False  # whether some records may have been shorter
    has_packed_headers: bool = False  # whether USP trace headers carry those of SEG-Y or SU in their spare words
    carriers: int = 0  # the last of the filled traces, which hold the samples of traces that were not live

    @property
    def wavenumbers(self) -> int:
        """How many traces of a record are the transform itself."""
        return max(self.filled_traces - self.carriers, 0)
