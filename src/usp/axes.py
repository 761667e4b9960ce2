"""What the two directions of a record measure."""

from __future__ import annotations

import struct
from typing import NamedTuple


class Axis(NamedTuple):
    """A tool may make any axis. The formats keep it, and pictures and `usp info` show it."""

    quantity: str
    unit: str  # "{length}" in it stands for the data's unit of length
    first: float = 0  # across the traces: the value of the first,
    step: float = 0  # the step to each of the next,
    count: int = 0  # type: ignore[assignment]  # and how many have a value. With none, their offset words give it

    def spaced(self, first: float, step: float, count: int) -> Axis:
        """The axis with values, which are rounded as the formats will round them."""
        first, step = (float(f"{value:.7g}") for value in struct.unpack("2f", struct.pack("2f", first, step)))
        return self._replace(first=first, step=step, count=count)

    @property
    def values(self) -> list[float]:
        return [self.first + self.step * index for index in range(self.count)]

    def unit_in(self, length_unit: str | None) -> str | None:
        """The unit, or None if it depends on a unit of length that is not known."""
        return None if "{length}" in self.unit and length_unit is None else self.unit.format(length=length_unit)

    def label(self, length_unit: str | None = None) -> str:
        unit = self.unit_in(length_unit)
        return self.quantity.capitalize() if unit is None else f"{self.quantity.capitalize()} ({unit})"


TIME = Axis("time", "ms")
FREQUENCY = Axis("frequency", "Hz")
OFFSET = Axis("offset", "{length}")
PHASE_VELOCITY = Axis("phase velocity", "{length}/s")
KX = Axis("wavenumber kx", "cycles a trace")
KY = Axis("wavenumber ky", "cycles a sample")


class Axes(NamedTuple):
    """Along `samples`, the interval and the delay are in the axis's unit."""

    samples: Axis
    traces: Axis

    @property
    def letters(self) -> str:
        """Those by which USP's own programs name these axes; none if they have no name for them."""
        return next((letters for letters, axes in BY_LETTERS.items() if axes == self), "")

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
BY_LETTERS = {"tx": GATHER, "fx": SPECTRA, "fp": DISPERSION_IMAGE, "kk": WAVENUMBERS, "fk": FREQUENCY_WAVENUMBER}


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
