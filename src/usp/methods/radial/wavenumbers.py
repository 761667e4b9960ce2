"""The radius of each wavenumber of a transform, whose amplitudes are the first half of each trace."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from usp.methods.radial import MOST_BINS, Binned
from usp.tool import DataError
from usp.tool.storage import WAVENUMBERS
from usp.tool.work import Accepts, Floats, Integers, Needs, Notes, Plan, Record, Source, fast_length


class Wavenumbers(NamedTuple):
    """The size of a transform's amplitudes."""

    nx: int
    ny: int

    @classmethod
    def of(cls, source: Source) -> Wavenumbers:
        stream, first = source.stream, source.stream.first_sizes
        if stream.axes != WAVENUMBERS:
            raise DataError(f"{source.name} is not a 2-D transform; put fftxy before this, and fftxy -R after a filter")
        if stream.samples % 2 or stream.samples < 2 * first.samples:
            raise DataError(
                f"{source.name} has {stream.samples} samples a trace, and is not whole; do not cut fftxy's output"
            )
        nx = first.wavenumbers or stream.traces_per_record or fast_length(max(first.traces, 1))
        if nx < first.traces:
            raise DataError(f"{source.name} has {nx} traces a record, and is not whole; do not cut fftxy's output")
        return cls(nx, stream.samples // 2)

    def amplitudes(self, record: Record) -> Floats:
        """A view of them."""
        if len(record) != (whole := self.nx + record.stream.first_sizes.carriers):
            raise DataError(
                f"record {record.number} has {len(record)} traces, and fftxy made {whole}; "
                "do not cut a transform, or regroup it with --key"
            )
        return record.samples[: self.nx, : self.ny]

    def radii(self, dx: float = 1, dy: float = 1) -> Floats:
        """They are 1 at the lower of the two Nyquist wavenumbers."""
        kx, ky = ((np.arange(count) - count // 2) / (count * step) for count, step in ((self.nx, dx), (self.ny, dy)))
        return np.hypot(kx[:, None], ky) * 2 * max(dx, dy)

    def bins(self, tool: Binned) -> tuple[Integers, int]:
        """The bin of each wavenumber, from 1, and how many bins there are."""
        count, (dx, dy) = (
            tool.bin_count or min(max(max(self) // 2, 2), MOST_BINS),
            (tool.trace_spacing, tool.sample_spacing),
        )
        shares = self.radii(dx, dy) / (max(dx, dy) * np.hypot(1 / dx, 1 / dy))
        return np.minimum((shares * count + 1e-9).astype(np.int64) + 1, count), count

    def filter_plan(self, gains: Floats) -> Plan:
        """The plan that multiplies the amplitudes by these gains."""
        factors = gains.astype(np.float32)

        def work(record: Record, notes: Notes) -> list[Record]:
            with np.errstate(over="ignore"):  # the engine reports a result that is too large
                self.amplitudes(record)[:] *= factors
            return [record]

        return Plan(work, needs=Needs.RECORD, accepts=Accepts.ANYTHING)
