"""The part of the input volume that ttds3d takes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from usp.tool import ParameterError, Span
from usp.tool.work import Floats, Stream
from usp.tools.ttds3d import Ttds3d


class Part(NamedTuple):
    """Records and traces are counted on the grid, so missing lines and empty bins count too."""

    records: Span
    record_step: int
    traces: slice
    samples: slice
    width: int  # of a whole record

    @classmethod
    def of(cls, tool: Ttds3d, width: int, samples: int) -> Part:
        for key, span, size, what in (
            ("-BT", tool.chosen_traces, width, "trace"),
            ("-BS", tool.chosen_samples, samples, "sample"),
        ):
            if span.first > size:
                raise ParameterError(f"{key} asks for {what} {span.first}, but the input has {size}; lower it")
        traces, kept = tool.chosen_traces.within(width), tool.chosen_samples.within(samples)
        return cls(tool.chosen_records, tool.record_step or 1, traces, kept, width)

    @property
    def record_shape(self) -> tuple[int, int]:
        return self.traces.stop - self.traces.start, self.samples.stop - self.samples.start

    def taken_from(self, blocks: Iterator[Floats]) -> Iterator[Floats]:
        """`blocks` are all the volume's traces, in order. What follows the last chosen record is not read."""
        done = 0
        for block in blocks:
            rows, columns = np.divmod(done + np.arange(len(block)), self.width)
            rows -= self.records.first - 1
            kept = (
                (rows >= 0)
                & (rows % self.record_step == 0)
                & (columns >= self.traces.start)
                & (columns < self.traces.stop)
            )
            if self.records.last is not None:
                kept &= rows <= self.records.last - self.records.first
            yield block[slice(None) if kept.all() else kept, self.samples]
            done += len(block)
            if self.records.ends_before(done // self.width + 1):
                return
        if done <= (self.records.first - 1) * self.width:
            raise ParameterError(
                f"-BR asks for record {self.records.first}, but the input has {done // self.width}; lower it"
            )

    def timed(self, stream: Stream, time_axis: int) -> Stream:
        """The stream with the part's delay and interval. Time runs down the samples (0), traces (1) or records (2)."""
        skipped = (self.samples.start, self.traces.start, self.records.first - 1)[time_axis]
        step = self.record_step if time_axis == 2 else 1
        if stream.interval_us is None or (skipped, step) == (0, 1):
            return stream
        delay_ms = stream.first_delay_ms + skipped * stream.interval_ms
        return replace(stream, delay_ms=delay_ms, interval_us=stream.interval_us * step).resampled()
