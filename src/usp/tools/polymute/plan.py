"""polymute's work: which polygons serve a record, and where they fall on its samples."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from usp.params.between import neighbours
from usp.params.columns import SAMPLES
from usp.params.pick_unit import pick_unit, usual_unit
from usp.tool import DataError, ParameterError, Warn
from usp.tool.storage import before_transform
from usp.tool.work import Accepts, Floats, Mask, Needs, Notes, Plan, Record, Source, Stream, Totals, Word, report, words
from usp.tools.polymute import Polymute
from usp.tools.polymute.mask import Pair, mirror_images, signed_distance, weights
from usp.tools.polymute.outline import Polygon
from usp.tools.polymute.pick_file import Polygons, read_polygons
from usp.tools.polymute.picture import draw_mute

_TRACES_AT_A_TIME = 64  # records of nearly one length share their distances


def prepare(tool: Polymute, warn: Warn) -> Callable[[Source, Notes], Plan]:
    return partial(plan, tool, read_polygons(tool.picks_path))


def plan(tool: Polymute, polygons: Polygons, source: Source, notes: Notes) -> Plan:
    stream = source.stream
    if stream.axes.is_transform:
        if stream.samples % 2:
            raise DataError(f"{source.name} is marked as a transform, but its traces have no two halves; do not cut it")
        if tool.replaces and tool.value < 0:
            raise ParameterError("on a transform -value is an amplitude, which cannot be negative; give 0 or more")
        tool.warn_unused(notes.warn, "on a transform, whose picks are sample numbers", Polymute.pick_unit)
    muting = Muting(tool, polygons, stream, notes)
    accepts = Accepts.ANYTHING if stream.axes.is_transform else Accepts.ANY_AXIS
    return Plan(muting.work, needs=Needs.RECORD, finish=muting.finish, accepts=accepts, computes=False)


class _Layout(NamedTuple):
    """All that one picked record's distances depend on."""

    polygons: tuple[Polygon, ...]
    shape: tuple[int, int]
    tapers: Pair
    mirrored: bool
    shifts: tuple[float, ...] | None


@lru_cache(maxsize=3)  # records come in order, so only the picked ones on either side are needed
def _distance(layout: _Layout) -> Floats:
    polygons, shape, tapers, mirrored, shifts = layout
    return signed_distance(polygons, shape, tapers, mirrored=mirrored, shifts=shifts)


class _Effect(NamedTuple):
    factors: Floats
    mutes_some: bool
    keeps_some: bool


@lru_cache(maxsize=1)
def _effect(before: _Layout, after: _Layout, share: float, traces: int, inside: bool, reject: float) -> _Effect:
    distance = _distance(before)[:traces]
    if before != after:
        distance = distance + np.float32(share) * (_distance(after)[:traces] - distance)
    kept = weights(distance, before.tapers, inside=inside)
    factors = kept if reject == 100 else 1 - np.float32(reject / 100) * (1 - kept)
    return _Effect(factors, bool(kept.min() < 1), bool(kept.max() > 0))


class Muting:
    def __init__(self, tool: Polymute, polygons: Polygons, stream: Stream, notes: Notes) -> None:
        self._tool, self._polygons, self._values = tool, polygons.by_record, list(polygons.by_record)
        self._is_transform, self._by_channel = stream.axes.is_transform, polygons.by_channel
        if self._is_transform and polygons.stated_unit not in (None, SAMPLES):
            raise ParameterError(
                f"the heading of {tool.picks_path} says {polygons.stated_unit}, but on a transform a pick's time is "
                "a sample number; pick it again, or correct the heading"
            )
        self.word = self._record_word(stream, notes.warn)
        self._name = "position" if self.word is None else self.word.name
        self._range = f"{self._values[0]:g} to {self._values[-1]:g}"
        self._unit, self._samples_a_unit = SAMPLES, 1.0
        if not self._is_transform and polygons.stated_unit != SAMPLES:
            usual = usual_unit(stream.time_unit_us)
            unit = pick_unit(polygons.stated_unit, tool.pick_unit, usual, 1, stream.interval_ms, notes.warn)
            self._unit, self._samples_a_unit = unit.name, unit.ms / stream.interval_ms
        count = sum(map(len, self._polygons.values()))
        notes.say(f"polygons: {count}, on {self._name} {self._range}; pick unit {self._unit}")
        notes.say(f"mute {tool.mute}, {tool.reject:g}%; taper {tool.taper_traces:g} by {tool.taper_samples:g}")
        if self._is_transform:
            notes.say("the data are a transform, so the polygons are mirrored and only amplitudes change")

    def _record_word(self, stream: Stream, warn: Warn) -> Word | None:
        """The word that the picks' record values refer to, or None if they are positions."""
        word = words.named(stream, "RecNum")
        if not stream.format.is_usp and stream.key is None:
            return None
        if stream.first_value(word) == 0:
            if len(self._values) > 1:
                warn(f"{word.name} is 0 on the first record, so records go by position")
            return None
        return word

    def value_of(self, record: Record) -> int:
        if self.word is None:
            return record.number
        if self._is_transform:
            record = replace(record, block=record.block[before_transform.was_live(record).argmax() :], opening=None)
        return words.record_label(record, self.word)

    def _layout(self, picked: float, record: Record, live: Mask) -> _Layout:
        """A picked record's polygons, on the sample numbers of this record's first live trace."""
        polygons, traces, samples, shifts = self._polygons[picked], len(record), record.stream.samples, None
        if self._unit != SAMPLES:
            starts = record.delays_ms / record.stream.interval_ms
            start = float(starts[live.argmax()])
            polygons = [tuple((x, time * self._samples_a_unit - start + 1) for x, time in one) for one in polygons]
            if (starts[live] != start).any():
                shifts = tuple(np.where(live, starts - start, 0).tolist())
        if self._is_transform:
            samples //= 2
        elif shifts is None:
            traces += -traces % _TRACES_AT_A_TIME if traces > _TRACES_AT_A_TIME else 0
        tapers = self._tool.taper_traces, self._tool.taper_samples
        return _Layout(tuple(polygons), (traces, samples), tapers, self._is_transform, shifts)

    def work(self, record: Record, notes: Notes) -> list[Record]:
        tool = self._tool
        whole, first = record, record.stream.first_sizes
        if first.carriers:
            record = replace(record, block=record.block[: first.wavenumbers or None])
        live, value = np.ones(len(record), bool) if self._is_transform else record.live, self.value_of(record)
        if value == 0 and live.any() and self._values[0] > 0 and len(self._values) > 1:
            notes.warn(
                f"a record's {self._name} is 0, as when it was too large for USP, so the first polygon serves it"
            )
        channels = words.channels(record, np.inf) if self._by_channel and not self._is_transform else None
        if channels is not None and (channels != record.positions)[live].any():
            notes.warn("the polygons name channels, but go by position in the record, which differs; give positions")
        before, after, share = neighbours(self._values, value)
        layouts = self._layout(before, record, live), self._layout(after, record, live)
        effect = _effect(*layouts, share * (layouts[0] != layouts[1]), len(record), tool.mute == "in", tool.reject)
        original = record.copy() if tool.plots(record) else None
        samples, rows = record.samples[:, : effect.factors.shape[1]], slice(None) if live.all() else live
        samples[rows] *= effect.factors[rows]
        if tool.replaces and tool.value:
            samples[rows] += np.float32(tool.value) * (1 - effect.factors[rows])

        notes.add("in the picked range", int(self._values[0] <= value <= self._values[-1]))
        notes.add("muted", int(effect.mutes_some))
        notes.add("left with data", int(effect.keeps_some))
        if before != after and not (effect.mutes_some if tool.mute == "in" else effect.keeps_some):
            notes.warn(
                f"the polygons of records {before:g} and {after:g} overlap too little, and vanish on the way from one "
                "to the other; pick a record between them"
            )
        if tool.verbose:
            origin = (
                f"of {before:g}" if before == after else f"{100 * share:.3g}% of the way from {before:g} to {after:g}"
            )
            notes.say(f"{report.heading(record)}, {self._name} {value}: the polygons {origin}")
        if original is not None:
            own = list(layouts[0].polygons) if before == after else []
            images = mirror_images(own, layouts[0].shape) if self._is_transform else []
            notes.draw(tool.plot_path, draw_mute, original, record, effect.factors, own, images, tool.mute)
        return [whole]

    def finish(self, totals: Totals, notes: Notes) -> list[Record]:
        advice = f"check -M, and the polygons' traces and times, which were read in {self._unit}"
        if totals.get("in the picked range") == 0 and len(self._values) > 1:
            notes.warn(f"no record's {self._name} came within the picked range, {self._range}, so the nearest served")
        if totals.get("muted") == 0:
            notes.warn(f"the mute changed no sample; {advice}")
        elif totals.get("left with data") == 0:
            notes.warn(f"the mute reached every sample; {advice}")
        return []
