"""usp info: one pass over a data set, to say what it is."""

from __future__ import annotations

import json
from collections import Counter
from contextlib import closing
from typing import Any

import numpy as np

from usp.arrays import Bytes, Floats, Integers
from usp.cli.subcommands import Info
from usp.engine.log import Log
from usp.errors import DataError
from usp.io.files.side_file import write_whole
from usp.io.formats.registry import FORMATS, SEGY, USP
from usp.io.formats.samples import SAMPLE_FORMATS, make_usable
from usp.io.formats.usp import packing
from usp.io.headers.geometry import trace_offsets
from usp.io.headers.kinds import other_than_time_series
from usp.io.streams.dataset import FileDataset
from usp.methods.channels import faults_of
from usp.progress import Progress
from usp.record import ORDER_NAMES, Record, Stream, Word
from usp.terminal import one_line
from usp.wording import counted, traces_named

_SCALARS = {"scalel": "elevation", "scalco": "coordinate", "sctrh": "time"}
_POWERS_OF_TEN = (0, 1, 10, 100, 1000, 10000)
_RECORDS_WHOSE_GEOMETRY_IS_CHECKED = 1000
_RECORDS_LISTED = 10

Facts = dict[str, Any]


def run(command: Info, log: Log) -> None:
    """Damage part-way does not cost the report on what came before it, but is an error all the same."""
    warnings: list[str] = []
    faults: list[DataError] = []
    found: dict[str, dict[int, list[int]]] = {}
    with closing(FileDataset(command.only_input(), command.overrides(), warnings.append)) as source:
        tally = _Tally(source.stream)
        with Progress(log.tool, source.total_bytes) as progress:
            for batch in source.batches_up_to_damage(faults.append):
                for part in batch if command.checks_traces else ():
                    _check(part, found)
                tally.add(batch)
                progress.advance(sum(record.block.nbytes for record in batch))
    facts = _facts(source, tally, [*warnings, *map(str, faults)])
    if command.checks_traces:
        facts["check"] = {
            kind: [{"record": number, "traces": traces} for number, traces in its.items()]
            for kind, its in found.items()
        }
    write_whole(None, (json.dumps(facts, indent=2) if command.as_json else _as_text(facts)).encode() + b"\n")
    if faults:
        raise faults[0]


def _check(part: Record, found: dict[str, dict[int, list[int]]]) -> None:
    """Add the part's bad traces to those `found` of each kind in each record."""
    for kind, is_bad in faults_of(part).items():
        by_record = found.setdefault(kind, {})
        if is_bad.any():
            by_record.setdefault(part.number, []).extend(part.positions[is_bad].tolist())


class _Tally:
    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self.words = stream.format.words
        if stream.first_sizes.has_packed_headers:  # the other words hold the bytes of a SEG-Y or SU header
            self.words = {name: word for name, word in self.words.items() if name in packing.OWN_WORDS}
        self.ranges: dict[str, tuple[float, float]] = {}
        self.lengths: Counter[int] = Counter()
        self.warnings: list[str] = []
        self.traces = self.auxiliary = self.dead = self.blank = self.non_finite = 0
        self.energy = 0.0

    def add(self, batch: list[Record]) -> None:
        for part in batch:
            make_usable(part)
            if part.number <= _RECORDS_WHOSE_GEOMETRY_IS_CHECKED:
                trace_offsets(part, self.warnings.append)
            self.non_finite += part.non_finite or 0
            self.lengths.update([part.skipped + len(part)] * part.last)
        record = Record(self._stream, np.concatenate([part.block for part in batch]))
        headers, live = np.ascontiguousarray(record.headers), record.live
        samples = record.samples[live]
        self.traces += len(record)
        self.auxiliary += int(record.auxiliary.sum())
        self.dead += int((~live & ~record.auxiliary).sum())
        self.blank += len(samples) - int(samples.any(axis=1).sum())
        self.energy += float(np.square(samples, dtype=np.float64).sum())
        values = {name: self._values(headers, word) for name, word in self.words.items()}
        for name, array in (values | {"amplitude": samples, "delay": record.delays_ms[live]}).items():
            if array.size:
                low, high = array.min().item(), array.max().item()
                before = self.ranges.get(name, (low, high))
                self.ranges[name] = min(low, before[0]), max(high, before[1])

    def _values(self, headers: Bytes, word: Word) -> Integers | Floats:
        if word.kind != "f4":
            return self._stream.read_word(headers, word)
        # The same bytes are a float just where they do not count as an integer.
        return np.where(
            self._stream.read_word(headers, word._replace(kind="i4")), 0, word.view(headers, self._stream.order)
        )


def _facts(source: FileDataset, tally: _Tally, warnings: list[str]) -> Facts:
    stream, ranges = source.stream, dict(tally.ranges)
    amplitudes, delays = ranges.pop("amplitude", (0, 0)), ranges.pop("delay", (0, 0))
    live_samples = (tally.traces - tally.dead - tally.auxiliary) * stream.samples
    text = stream.format.header_text(stream)
    return {
        "file": source.name,
        "format": source.stored_format,
        "byte_order": None if source.encoding is None else ORDER_NAMES[stream.order],
        "sample_format": source.encoding and SAMPLE_FORMATS[source.encoding.code].name,
        "samples": stream.samples,
        "interval_ms": stream.interval_us and stream.interval_ms,
        "axes": {
            name: {"quantity": axis.quantity, "unit": axis.unit_in(stream.length_unit)}
            | ({"first": axis.first, "step": axis.step, "count": axis.count} if axis.count else {})
            for name, axis in stream.axes._asdict().items()
        },
        **({"transform": _transform_facts(stream)} if stream.axes.is_transform else {}),
        "delay_ms": {"min": delays[0], "max": delays[1]},
        "length_unit": stream.length_unit,
        "traces": tally.traces,
        "records": tally.lengths.total(),
        "traces_per_record": {"min": min(tally.lengths, default=0), "max": max(tally.lengths, default=0)},
        "record_key": stream.key and stream.key.name,
        "declared_key": stream.declared_key and [word.name for word in stream.declared_key],
        "record_key_byte": stream.key and stream.key.offset + 1,
        "amplitude": {"min": amplitudes[0], "max": amplitudes[1], "rms": (tally.energy / max(live_samples, 1)) ** 0.5},
        "dead_traces": tally.dead,
        "auxiliary_traces": tally.auxiliary,
        "zero_traces": tally.blank,
        "non_finite_samples": tally.non_finite,
        "header_words": {
            name: {"byte": tally.words[name].offset + 1, "min": low, "max": high}
            for name, (low, high) in ranges.items()
            if low or high
        },
        "history" if stream.format == USP else "textual_header": text,
        "warnings": list(dict.fromkeys(warnings)) + _suspicions(stream, tally),
    }


def _transform_facts(stream: Stream) -> Facts:
    first = stream.first_sizes
    return {
        "amplitudes": stream.samples // 2,
        "origin": {"trace": first.wavenumbers // 2 + 1, "sample": stream.samples // 4 + 1},
        "first_traces": first.traces or None,
        "first_samples": first.samples or None,
        "interval_unit": stream.interval_axes.samples.unit,
    }


def _suspicions(stream: Stream, tally: _Tally) -> list[str]:
    found = list(dict.fromkeys(tally.warnings))
    if stream.other_key is not None:
        found.append(f"the headers suit --key {stream.other_key} too; tools whose results depend on it will say so")
    if kind := other_than_time_series(stream):
        found.append(f"the traces are {kind}, not time series")
    if stream.interval_us is None:
        found.append("no header gives a sample interval; a tool that needs one will ask for --interval")
    if tally.non_finite:
        found.append(f"{tally.non_finite} samples are NaN or infinite; every tool treats them as 0")
    for name, what in _SCALARS.items():
        junk = [value for value in tally.ranges.get(name, ()) if abs(value) not in _POWERS_OF_TEN]
        if junk and (name != "sctrh" or stream.format == SEGY):
            found.append(f"the {what} scalar is {junk[0]}, which is no power of ten, so it is ignored")
    low, high = tally.ranges.get("amplitude", (0, 0))
    if low == high:
        found.append(f"every live sample is {low:g}" if "amplitude" in tally.ranges else "no trace is live")
    elif max(-low, high) > 1e20:
        found.append("some samples are larger than 1e20; see --check, or else --sample-format and --byte-order")
    if len(set(tally.ranges.get("delay", ()))) > 1:
        found.append("the traces have different delays, of which USP can keep only one")
    if len(set(tally.ranges.get("dt", ())) - {0}) > 1:
        found.append("the traces' headers give different intervals, and one is used for all")
    return found


def _spacing(axis: Facts) -> str:
    last = axis["first"] + axis["step"] * (axis["count"] - 1)
    return (
        f"{axis['first']:.6g} to {last:.6g} {axis['unit'] or ''}".rstrip() + f", on {counted(axis['count'], 'trace')}"
    )


def _findings(kind: str, records: list[Facts]) -> list[str]:
    count, shown = sum(len(one["traces"]) for one in records), records[:_RECORDS_LISTED]
    total = f"{counted(count, 'trace')} in {counted(len(records), 'record')}" if records else "none"
    places = [f"  record {one['record']}, {traces_named(one['traces'])}" for one in shown]
    return [f"{kind.replace('_', ' ')}: {total}", *places, *["  --json lists the rest"] * (shown != records)]


def _as_text(facts: Facts) -> str:
    def spread(values: Facts) -> str:
        low, high = (f"{value:.7g}" if isinstance(value, float) else value for value in (values["min"], values["max"]))
        return f"{low}" if low == high else f"{low} to {high}"

    kind = FORMATS[facts["format"]].title if facts["format"] in FORMATS else "SEG-2"
    key = "none" if facts["format"] != "usp" else "none: every record is NumTrc traces"
    auxiliary = f"{facts['auxiliary_traces']} auxiliary, " if facts["auxiliary_traces"] else ""
    kinds = f"{facts['dead_traces']} dead, {auxiliary}{facts['zero_traces']} live but all zero"
    down, across = facts["axes"]["samples"], facts["axes"]["traces"]
    unit, of_transform = down["unit"], {}
    if transform := facts.get("transform"):
        unit, origin = f"{transform['interval_unit']} before the transform", transform["origin"]
        traces, samples = transform["first_traces"], transform["first_samples"]
        of_transform = {
            "transform": f"{transform['amplitudes']} amplitudes, then as many phases",
            "origin": f"trace {origin['trace']}, sample {origin['sample']}",
            "first sizes": f"{traces} traces of {samples} samples" if traces and samples else "not given",
        }
    if facts["record_key"]:
        key = f"{facts['record_key']} (byte {facts['record_key_byte']})"
    if facts["declared_key"] is not None:
        key += f"; declared as {' within '.join(facts['declared_key']) or 'one record'}"
    rows = {
        "file": facts["file"],
        "format": f"{kind}, {facts['byte_order']}-endian, {facts['sample_format']} samples"
        if facts["byte_order"]
        else kind,
        "axes": f"{down['quantity']} by {across['quantity']}",
        **({across["quantity"]: _spacing(across)} if "count" in across else {}),
        **of_transform,
        "samples": facts["samples"],
        "interval": f"{facts['interval_ms']:g} {unit}" if facts["interval_ms"] else "not given",
        "first sample at": f"{spread(facts['delay_ms'])} {unit}",
        "length unit": facts["length_unit"] or "not given",
        "traces": f"{facts['traces']} ({kinds})",
        "records": f"{facts['records']} of {spread(facts['traces_per_record'])} traces",
        "record key": key,
        "amplitudes": f"{spread(facts['amplitude'])}, RMS {facts['amplitude']['rms']:.6g}",
        "NaN or infinite": facts["non_finite_samples"],
    }
    sections = {
        "header words that are not 0": [
            f"{name:<7} byte {word['byte']:<4} {spread(word)}" for name, word in facts["header_words"].items()
        ],
        "history": facts.get("history"),
        "textual header": [card for card in facts.get("textual_header", ()) if card[4:].strip()],
        "suspicious": facts["warnings"],
        "check": [line for kind, records in facts.get("check", {}).items() for line in _findings(kind, records)],
    }
    lines = [f"{name + ':':<17}{value}" for name, value in rows.items()]
    for heading, body in sections.items():
        lines += ["", f"{heading}:", *(f"  {line}" for line in body)] if body else []
    return "\n".join(map(one_line, lines))
