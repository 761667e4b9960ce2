"""The samples to take from each trace, by their true times."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from usp.tool import DataError, ParameterError
from usp.tool.storage import Format
from usp.tool.work import NATIVE, Floats, Integers, Record, Stream

_SLACK = 1e-3  # of a sample, for times that were rounded when they were typed or stored
_DECIMALS = 9
_MOST_GROWTH, _ORDINARY_LENGTH = 20, 4000  # a window longer than both, in traces and in samples, rests on a junk delay
_FURTHEST_ADVICE = 200  # samples
_TRACES_TESTED = 16  # of each record, for aliasing


class Window(NamedTuple):
    """`length` samples from the first at or after `start_ms`, or from each trace's first if that is None.

    Every `step`th of them is taken. A negative step starts from the last.
    """

    start_ms: float | None
    length: int
    step: int
    interval_ms: float

    @property
    def taken(self) -> range:
        return range(self.length)[:: self.step]

    def firsts(self, delays_ms: Floats) -> Integers:
        """The sample of each trace at which the window starts. It is negative where the trace starts later."""
        if self.start_ms is None:
            return np.zeros(len(delays_ms), np.int64)
        firsts: Integers = np.ceil((self.start_ms - delays_ms) / self.interval_ms - _SLACK).astype(np.int64)
        return firsts

    def new_delays_ms(self, delays_ms: Floats) -> Floats:
        """The time of the earliest sample that is taken."""
        earliest = self.firsts(delays_ms) + min(self.taken[0], self.taken[-1])
        return np.round(delays_ms + earliest * self.interval_ms, _DECIMALS)

    def cut(self, record: Record) -> Floats:
        """All the samples in the window, with zeros where a trace has none."""
        samples, firsts = record.samples, self.firsts(record.delays_ms)
        distinct = set(firsts.tolist())
        if len(distinct) == 1 and 0 <= firsts[0] <= samples.shape[1] - self.length:
            return samples[:, firsts[0] : firsts[0] + self.length]
        result = np.zeros((len(record), self.length), np.float32)
        for first in distinct:
            start, stop, own = max(first, 0), min(first + self.length, samples.shape[1]), firsts == first
            if start < stop:
                result[own, start - first : stop - first] = samples[own, start:stop]
        return result

    def misses_samples(self, record: Record, earliest_ms: float, latest_ms: float) -> bool:
        """Whether a live trace has samples between these times that lie outside the window."""
        if self.start_ms is None or not len(delays := record.delays_ms[record.live]):
            return False
        start = np.maximum(delays, earliest_ms)
        end = np.minimum(delays + (record.stream.samples - 1) * self.interval_ms, latest_ms)
        own_start = delays + self.firsts(delays) * self.interval_ms
        before, after = (own_start - start) / self.interval_ms, (end - own_start) / self.interval_ms - (self.length - 1)
        # The window's length is that on the first trace, so one that is sampled at other times may have one more.
        shifts = (delays - record.stream.first_delay_ms) / self.interval_ms
        spare = np.abs(shifts - np.rint(shifts)) > _SLACK
        return bool(((start <= end) & (np.maximum(before, after - spare) > 1 - _SLACK)).any())

    def output(self, stream: Stream) -> Stream:
        delay_ms = float(self.new_delays_ms(np.array([stream.first_delay_ms]))[0])
        interval_us = (stream.interval_us or 0) * abs(self.step)
        return replace(stream, samples=len(self.taken), interval_us=interval_us, delay_ms=delay_ms).resampled()


class Delay(NamedTuple):
    ms: float
    record: int
    trace: int

    def __str__(self) -> str:
        return f"{self.ms:.10g} ms (record {self.record}, trace {self.trace})"


def fit_window(
    stream: Stream, earliest: float | None, latest: float | None, step: int, delays: Iterable[tuple[Delay, Delay]]
) -> Window:
    """The window between two times, less what no trace reaches. `delays` are the least and greatest of each record."""
    interval, delay, unit = stream.interval_ms, stream.first_delay_ms, stream.axes.samples.unit
    if earliest is None and latest is None:
        return Window(None, stream.samples, step, interval)
    earliest, latest = -math.inf if earliest is None else earliest, math.inf if latest is None else latest
    duration = (stream.samples - 1) * interval
    start, end = delay, delay + duration
    later, extremes = iter(delays), list[Delay]()
    while (earliest < start or latest > end) and (found := next(later, None)) is not None:
        extremes = [min(*extremes, *found), max(*extremes, *found)]
        start, end = min(start, found[0].ms), max(end, found[1].ms + duration)
    first = math.ceil((max(start, earliest) - delay) / interval - _SLACK)
    last = math.floor((min(end, latest) - delay) / interval + _SLACK)
    if last < first:
        raise ParameterError(
            f"-s and -e choose no sample, as the traces run from {start:g} to {end:g} {unit} in steps of {interval:g}; "
            f"give true times in {unit}, not sample numbers"
        )
    if last - first > max(_MOST_GROWTH * stream.samples, _ORDINARY_LENGTH) and math.isinf(latest - earliest):
        raise DataError(
            f"the delays run from {extremes[0]} to {extremes[1]}, so each trace would grow to {last - first + 1} "
            "samples; mend the header that is wrong, or give both -s and -e"
        )
    return Window(max(start, earliest), last - first + 1, step, interval)


def check_storable(window: Window, stream: Stream, format: Format) -> None:
    """Refuse a window whose samples would be given wrong times in the headers of this format."""
    output, unit = window.output(stream), stream.axes.samples.unit
    stored = format.storable(replace(output, samples=1), lambda _: None, is_converted=False)
    if abs(window.step) > 1 and stored.interval_us is None:
        raise ParameterError(
            f"{format.title} cannot hold an interval of {output.interval_ms:g} ms; lower -S0, or write SEG-Y or USP"
        )
    delay = output.first_delay_ms
    if not math.isclose(delay, stream.first_delay_ms) and not _holds_delay(format, delay):
        earlier = (round(delay - back * window.interval_ms, _DECIMALS) for back in range(1, _FURTHEST_ADVICE))
        fitting = next((time for time in earlier if _holds_delay(format, time)), None)
        advice = "" if fitting is None else f"start at {fitting:.10g} {unit}, or "
        raise ParameterError(
            f"the samples would start at {delay:.10g} {unit}, which {format.title} cannot hold as a delay; {advice}"
            "write USP"
        )


def _holds_delay(format: Format, delay_ms: float) -> bool:
    trial, complaints = Record.blank(Stream(format, NATIVE, 1, 1000, delay_ms=delay_ms), 1), list[str]()
    format.refresh(trial, trial, complaints.append)
    return not complaints


def energies(samples: Floats, live: Integers, step: int) -> Floats:
    """The energy above the Nyquist frequency of every `step`th sample, and in all, judged on some `live` rows."""
    tested = live[:: max(1, len(live) // _TRACES_TESTED)]
    power = np.square(np.abs(np.fft.rfft(samples[tested].astype(np.float64)))).sum(axis=0)
    power[1 : (samples.shape[1] + 1) // 2] *= 2  # for the negative frequencies
    return np.array([power[samples.shape[1] // (2 * abs(step)) + 1 :].sum(), power.sum()]) * len(live) / len(tested)
