"""editt's work: cutting the samples of the chosen traces, and numbering them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from usp.tool import EVERYTHING, RecordNumbers, Span, Warn
from usp.tool.storage import output_format
from usp.tool.work import Accepts, KeyHint, Notes, Plan, Record, Shape, Source, Stream, Totals, words
from usp.tools.editt import Editt
from usp.tools.editt.choosing import Choice, Listed
from usp.tools.editt.chosen import Chosen
from usp.tools.editt.record_list import read_list
from usp.tools.editt.window import Delay, Window, check_storable, energies, fit_window

_MUCH_ALIASING = 0.05  # of the energy
_NUMBERING_WORDS = ("fldr", "ep", "cdp", "iline", "xline")


def prepare(tool: Editt, warn: Warn) -> Callable[[Source, Notes], Plan]:
    return partial(plan, tool, read_list(tool.list_path, tool.word, warn) if tool.list_path else None)


def plan(tool: Editt, listed: Sequence[int] | None, source: Source, notes: Notes) -> Plan:
    """If only the ends of the data and of the records are cut off, the engine does that, on any machine.

    Any other choice of traces takes the place of the input.
    """
    records, traces = tool.record_steps, tool.trace_steps
    format = output_format(tool.format, tool.output_path, source.stream.format)
    chosen, kept_traces = None, EVERYTHING
    if listed is None and records.low == records.step == traces.low == traces.step == 1:
        kept_traces = Span(1, traces.high)
        shape = Shape(Span(1, records.high), traces=None if traces.high is None else kept_traces.size)
        tool.record_numbers = [RecordNumbers(shape.records, "-rs", "-re")]
    else:
        if tool.word:
            source.group_by(KeyHint(tool.word, suits_single_traces=True))
        word = words.find_word(tool.word, source.stream) if tool.word else None
        choice = Choice(
            records if listed is None else Listed(tool.list_path or "", listed, word), traces, source.stream
        )
        source = chosen = Chosen(source, choice, watches_keys=not (tool.renumber or format.is_usp))
        shape = Shape(traces=EVERYTHING.size)  # the file header must not keep the input's counts

    stream = output = source.stream
    window, (earliest, latest), step = None, tool.times_ms, tool.sample_step or 1
    if (earliest, latest, step) != (None, None, 1):
        window = fit_window(stream, earliest, latest, step, _delays(source, shape.records, kept_traces))
        check_storable(window, stream, format)
        output = window.output(stream)
        backwards = ", last first" if step < 0 else ""
        notes.say(f"taking {output.sampling()} from {output.first_delay_ms:g} {output.axes.samples.unit}{backwards}")
    if (axis := stream.axes.traces).count:
        kept = traces.among(axis.count)
        spaced = axis.spaced(axis.first + axis.step * (kept.start - 1), axis.step * kept.step, len(kept))
        output = output.across(spaced) if kept and kept.step > 0 else output.off_axis()
    if tool.renumber:
        output = replace(output, stale=output.stale | {"tracl"})

    def work(record: Record, notes: Notes) -> list[Record]:
        record = replace(record, block=record.block[kept_traces.within(len(record), record.skipped)])
        if not len(record):
            return []
        if window is not None:
            record = _windowed(tool, window, record, output, notes)
        if tool.renumber:
            _renumber(record, notes.warn)
        notes.add("records", int(record.skipped == 0))
        notes.add("traces", len(record))
        return [record]

    def finish(totals: Totals, notes: Notes) -> list[Record]:
        notes.say(f"records taken: {totals['records']}; traces taken: {totals['traces']}")
        if chosen is not None:
            _warn_of_choice(chosen, notes.warn)
        aliased, energy = totals.get("energies", (0, 0))
        if aliased > _MUCH_ALIASING * energy:
            notes.warn(
                f"-S0 {step} does not filter, and aliases the {aliased / energy:.0%} of the energy that is above "
                f"{500 / output.interval_ms:g} Hz; filter that out first, or take a smaller step"
            )
        return []

    return Plan(
        work,
        output,
        shape,
        finish=finish,
        accepts=Accepts.ANYTHING,
        computes=False,
        replacement=chosen,
        keeps_trailer=True,
    )


def _delays(source: Source, records: Span, traces: Span) -> Iterator[tuple[Delay, Delay]]:
    """The least and greatest delay of each record's live traces. Of a pipe, only the first record is looked at."""

    def measure(record: Record) -> tuple[int, list[Delay]]:
        own = traces.within(len(record), record.skipped)
        delays, positions = record.delays_ms[own][record.live[own]], record.positions[own][record.live[own]]
        ends = (delays.argmin(), delays.argmax()) if len(delays) else ()
        return record.number, [Delay(float(delays[end]), record.number, int(positions[end])) for end in ends]

    if source.stream.delay_ms is None:
        for number, delays in source.scan(measure):
            if delays and records.holds(number):
                yield delays[0], delays[1]
            if source.total_traces is None or records.ends_before(number):
                return


def _windowed(tool: Editt, window: Window, record: Record, output: Stream, notes: Notes) -> Record:
    samples, (earliest, latest) = window.cut(record), tool.times_ms
    if window.misses_samples(
        record, -math.inf if earliest is None else earliest, math.inf if latest is None else latest
    ):
        notes.warn(
            "later traces have other delays, and lose samples at times that the first record does not reach; "
            "from a file named with -N, they are all kept"
        )
    if abs(window.step) > 1 and len(live := np.flatnonzero(record.live)):
        notes.add("energies", energies(samples, live, window.step))
    result = record.with_samples(samples[:, :: window.step], output)
    result.new_delays_ms = window.new_delays_ms(record.delays_ms)
    return result


def _renumber(record: Record, warn: Warn) -> None:
    """A record key that is a measurement, such as the source's place or the offset, keeps its values."""
    stream = record.stream
    if stream.format.is_usp or stream.key is None or stream.key.name in _NUMBERING_WORDS:
        words.number_record(record, record.number, warn)
    else:
        words.store(record, words.named(stream, "PrRcNm"), record.number, warn, is_label=True)
    words.number_traces(record, warn)


def _warn_of_choice(chosen: Chosen, warn: Warn) -> None:
    for warning in chosen.choice.warnings:
        warn(warning)
    if (number := chosen.first_joined) is not None:
        warn(
            f"records {number - 1} and {number} of the output have one record number, so the next tool will take them "
            "for one; -U keeps them apart"
        )
