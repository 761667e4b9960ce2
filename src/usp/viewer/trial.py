"""Trying a flow on one record, with the numbers that a run on the whole file would give. It writes no file."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import chain, groupby
from typing import Any, NamedTuple, NoReturn

import numpy as np

from usp.arrays import Integers
from usp.cli.flow_text import parse_flow, shortened
from usp.engine.flow import Flow
from usp.engine.ledger import Ledger
from usp.engine.leg import Leg
from usp.engine.log import Log
from usp.engine.planning import Unwritten, plan_leg
from usp.errors import ParameterError, UspError, raised_by
from usp.io.headers import words
from usp.overrides import Overrides
from usp.record import Record, Stream
from usp.span import EVERYTHING, Span
from usp.terminal import one_line
from usp.tool.base import PrintingTool, Tool
from usp.tool.options import Kind
from usp.viewer.frames import Frame, header_words, record_frame
from usp.viewer.survey import MOST_SAMPLES, Place, Survey

_OF_WHOLE_RUNS = ("-O", "-T", "--plot", "--plot-record")  # these have no bearing on the samples


class Request(NamedTuple):
    place: Place
    flow: str
    number: int
    positions: Integers  # of the traces in view
    own_files: Sequence[str]  # those of --picks and --cards, which may be anywhere
    reading: Mapping[str, Any]  # the input options that usp view was given, by key


class Answer(NamedTuple):
    frame: Frame | None
    messages: list[str]  # as the command would print them
    first_trace: Record | None = None


class QuietLog(Log):
    """It keeps its lines for the page."""

    def __init__(self, tool: str, lines: list[str]) -> None:
        super().__init__(tool)
        self._lines = lines

    def _write(self, message: str, descriptor: int = 2) -> None:
        if (line := f"{self.tool}: {one_line(message)}") not in self._lines:
            self._lines.append(line)


class _DryLedger(Ledger):
    def __enter__(self) -> Ledger:
        return self

    def _write(self, path: str, content: bytes) -> None:
        pass


class _NeedsWholeRunError(Exception):
    """The result depends on what an earlier tool makes of other records."""


class _NotMade(Unwritten):
    """The source of a later leg. The planner would take its usual refusal for the end of a leg."""

    def _give_up(self, *_: object, **__: object) -> NoReturn:
        raise _NeedsWholeRunError

    scan = records = group_by = allow_memory = _give_up


def try_flow(survey: Survey, request: Request) -> Answer:
    messages: list[str] = []
    try:
        try:
            parts = _on_one_record(survey, _ledgers(survey, request, messages), request.number)
            return _answer(parts, survey, request, messages)
        except _NeedsWholeRunError:
            with ExitStack() as stack:
                parts = _from_whole_run(survey, _ledgers(survey, request, messages), request.number, stack)
                return _answer(parts, survey, request, messages)
    except UspError as error:
        return Answer(
            None, [*messages, f"{error.tool or 'usp run'}: {one_line(str(error))}", *error.detail.splitlines()]
        )


def _ledgers(survey: Survey, request: Request, messages: list[str]) -> list[Ledger]:
    stages = parse_flow(request.flow, request.reading, lambda name: QuietLog(name, messages))
    for tool, _ in stages:
        with raised_by(tool.name):
            if isinstance(tool, PrintingTool):
                raise ParameterError("it writes text and no traces, so there is nothing to draw; run it in a shell")
            _check_files(tool, [*request.own_files, survey.place.path])
    stages[0][0].given["-N"] = survey.place.path
    ledgers: list[Ledger] = []
    for typed, log in shortened(stages):
        tool = type(typed)({key: value for key, value in typed.given.items() if key not in _OF_WHOLE_RUNS}, typed.typed)
        with raised_by(tool.name):
            tool.prepare(log.warn)
        ledgers.append(_DryLedger(tool, log))
    return ledgers


def _check_files(tool: Tool, allowed: Sequence[str]) -> None:
    """Whoever can reach the page must not read more than the user meant to show."""
    if tool.input_path and os.path.realpath(tool.input_path) != os.path.realpath(allowed[-1]):
        raise ParameterError("the input is the data set in view; leave out -N")
    home = os.path.realpath(os.getcwd())
    for path in _files_read(tool):
        real = os.path.realpath(path)
        if real not in map(os.path.realpath, allowed) and os.path.commonpath([home, real]) != home:
            raise ParameterError(f"{path} is outside the folder in which usp view was started, so it is not read")
        if os.path.exists(real) and not os.path.isfile(real):
            raise ParameterError(f"{path} is not a regular file, so it is not read")


def _files_read(tool: Tool) -> Iterator[str]:
    for option in tool.options():
        is_read = option.placeholder == "file" and option.kind in (Kind.SETTING, Kind.INPUT_FILE)
        if is_read and option.key not in ("-N", *_OF_WHOLE_RUNS) and tool.given.get(option.key):
            yield tool.given[option.key]
    unnamed = type(tool)(tool.given | {"-N": os.devnull}, tool.typed)
    unnamed.check(lambda _: None)  # this lists any file that the tool reads without being told to
    yield from (path for path in unnamed.paths(Kind.INPUT_FILE) if path != os.devnull)


def _on_one_record(survey: Survey, ledgers: list[Ledger], number: int) -> Iterator[Record]:
    """Plan every leg first, and read only the record and such neighbours as the first leg asks for."""
    if ledgers[0].tool.overrides() != survey.place.overrides:
        raise _NeedsWholeRunError
    legs: list[Leg] = []
    waiting = ledgers
    with closing(survey.place.open(lambda _: None)) as source:
        while waiting:
            if legs and (waiting[0].tool.overrides() != Overrides() or legs[-1].shape.records != EVERYTHING):
                raise _NeedsWholeRunError
            leg = plan_leg(waiting, _NotMade(_output_of(legs, survey), source.name, None) if legs else source)
            first = leg.steps[0]
            is_regrouped = not legs and first.input != survey.stream
            if (
                first.plan.runs_in_order
                or (leg.regroups and len(leg.steps) < len(waiting))
                or (legs and first.plan.neighbours)
                or is_regrouped
                or leg.shape.copies != 1
                or leg.shape.joins
            ):
                raise _NeedsWholeRunError
            legs.append(leg)
            waiting = waiting[len(leg.steps) :]
    return _through(legs, survey, number, ledgers)


def _output_of(legs: list[Leg], survey: Survey) -> Stream:
    """A tool's plan may go by the first live trace of its input, which is in the first record, whichever is in view."""
    target, first = legs[-1].target, next(_through(legs, survey, 1), None)
    if first is None or len(first) == 1:  # the next tool might join records of one trace
        raise _NeedsWholeRunError
    usable = np.flatnonzero(first.live & ~target.blank(first.block))
    if not len(usable):
        raise _NeedsWholeRunError
    return replace(target, first_header=first.block[usable[0], target.header_start : target.samples_start].tobytes())


def _through(legs: list[Leg], survey: Survey, number: int, ledgers: Sequence[Ledger] = ()) -> Iterator[Record]:
    before, after = legs[0].margins(Span(number, number))
    batches = survey.batches(number - len(before), number + len(after), whole=any(leg.whole for leg in legs))
    for batch in legs[0].arrange(batches, Span(number, number)):
        records, all_notes = batch, []
        for leg in legs:
            if records:
                records, notes, *_ = leg.work(records)
                all_notes += notes
        for ledger, own in zip(ledgers, all_notes, strict=False):
            ledger.enter(own)
        yield from records


def _from_whole_run(survey: Survey, ledgers: list[Ledger], number: int, stack: ExitStack) -> Iterator[Record]:
    """Run the flow until the record comes out. If the flow makes new records, go by position, and say so."""
    tools = [ledger.tool for ledger in ledgers]
    source = stack.enter_context(
        closing(survey.place._replace(overrides=tools[0].overrides()).open(ledgers[0].log.warn))
    )
    flow = Flow(ledgers, source, None, stack)
    stream, output = survey.stream, flow.leg.target
    word = stream.key or words.named(stream, "RecNum")
    own_word = word if output.format.words.get(word.name) == stream.format.words.get(word.name) else None
    label = survey.label(number, word)
    namesakes = sum(survey.label(earlier, word) == label for earlier in range(1, number))
    changes = [change for tool in tools if (change := tool.record_change())]
    is_renumbered = sorted(before for before, _ in changes) != sorted(after for _, after in changes)
    is_renumbered |= output.format is stream.format and output.key != stream.key and bool(output.declared_key)
    is_joined = output.declared_key == () != stream.declared_key  # as a stack is
    may_be_dropped = any(before == after for before, after in changes) and not (is_renumbered or is_joined)
    fallback: list[Record] = []
    position, labels = 0, []
    for position, grouped in groupby(flow.records(), lambda part: part.number):
        first = next(grouped)
        parts = chain([first], grouped)  # noqa: B031 (the rest of the same group)
        labels.append(words.record_label(first, own_word or words.named(output, "RecNum")))
        if not (is_renumbered or is_joined) and labels[-1] == label:
            namesakes -= 1
            if namesakes < 0:
                yield from parts
                return
        if position in (1, number) and not may_be_dropped:
            fallback = list(parts)
        if is_renumbered and position == number:
            break
    if fallback and (fallback[0].number == number or position == 1):
        ledgers[-1].log.tell(f"the flow makes or numbers its records anew; this is its record {fallback[0].number}")
        yield from fallback
    elif labels and may_be_dropped:
        nearest = min(labels, key=lambda other: abs(other - label))
        ledgers[-1].log.tell(f"the nearest record that comes out is {word.name} {nearest}")


def _answer(parts: Iterator[Record], survey: Survey, request: Request, messages: list[str]) -> Answer:
    """Of a record that is too large for a picture, the traces at the positions in view."""
    is_thinned = len(request.positions) < len(survey.traces(request.number))
    kept: list[Record] = []
    positions, length = [], 0
    for part in parts:
        fits = part.last and not part.skipped and part.samples.size <= MOST_SAMPLES  # as a dispersion image does
        is_alike = len(part) == len(survey.traces(request.number))
        rows = np.isin(part.positions, request.positions) if is_thinned and (is_alike or not fits) else slice(None)
        if sum(map(len, kept)) * part.stream.samples <= 4 * MOST_SAMPLES:
            kept.append(replace(part, block=part.block[rows]))
            positions.append(part.positions[rows])
        length = part.skipped + len(part)
    if not any(len(part) for part in kept):
        raise ParameterError(f"nothing comes out of this flow for record {request.number}")
    record = Record(kept[0].stream, np.concatenate([part.block for part in kept]), kept[0].number)
    frame = record_frame(record, np.concatenate(positions), length)._replace(words=header_words(record))
    return Answer(frame, messages, record.part(slice(1)).copy())
