"""Asking a flow's tools for their plans, and fusing as many as possible into one leg."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NoReturn

from usp.engine.ledger import Ledger
from usp.engine.leg import Leg, Step
from usp.engine.record_numbers import check_first_records
from usp.engine.target import target_stream
from usp.errors import raised_by
from usp.io.formats.registry import output_format
from usp.io.headers import kinds
from usp.io.streams.dataset import Source
from usp.io.streams.keys import warn_of_other_key
from usp.overrides import Overrides
from usp.record import Stream
from usp.span import EVERYTHING
from usp.tool.base import Tool
from usp.tool.notes import Notes
from usp.tool.plan import Accepts, Needs, Plan


def plan_leg(ledgers: Sequence[Ledger], source: Source) -> Leg:
    """A leg of the first tool, and of those after it that would see the same records in a shell pipeline.

    The leg has a step for each ledger that it took. If its plan has a replacement, that is the input to run it on.
    """
    steps: list[Step] = []
    for index, ledger in enumerate(ledgers):
        if steps and not _same_records_follow(steps[-1], ledgers[index - 1].tool, ledger.tool):
            break
        notes, stream = Notes(), source.stream
        try:
            with raised_by(ledger.tool.name):
                step = _plan_step(
                    ledger.tool, Unwritten(stream, source.name, source.total_traces) if steps else source, notes
                )
        except LooksAheadError:
            break
        if steps and (step.plan.neighbours or step.plan.runs_in_order):
            break
        ledger.enter(notes)
        steps.append(step)
        source = step.plan.replacement or source
        if step.input != stream:  # the tool has grouped the traces in its own way
            break
    last, history = ledgers[len(steps) - 1], (ledger.tool.history() for ledger in ledgers[: len(steps)])
    format, traces = steps[-1].output.format, None
    if not steps[-1].plan.shape.joins:  # or else the step that joins the records writes them
        format, traces = output_format(last.tool.format, last.tool.output_path, format), last.tool.traces
    with raised_by(last.tool.name):
        target = target_stream(steps[-1], source, format, traces, history, last.log.warn)
    return Leg(steps, replace(target, record_count=1) if steps[-1].plan.shape.joins else target)


def _same_records_follow(step: Step, tool: Tool, following: Tool) -> bool:
    is_unchanged = step.plan.shape.keeps_all and step.output == step.input
    is_unchanged &= not (step.plan.writes or tool.format or tool.traces)
    own, theirs = tool.overrides(), following.overrides()
    return is_unchanged and own.interval_ms is own.delay_ms is None and theirs == Overrides(key=own.key)


def _plan_step(tool: Tool, source: Source, notes: Notes) -> Step:
    plan = tool.plan(source, notes)
    if tool.verbose:
        notes.report.insert(0, f"input: {source.name}, {source.stream.describe()}")
    source = plan.replacement or source
    stream = source.stream
    if plan.accepts is not Accepts.ANYTHING:
        kinds.check_for_filtering(stream, notes.warn, needs_time=plan.accepts is Accepts.TIME_SERIES)
    step = Step.of(tool, plan, stream)
    if _depends_on_records(tool, step.plan):
        warn_of_other_key(stream, notes.warn)
    if source.total_traces is not None and stream.traces_per_record is not None:
        check_first_records(tool, stream.record_count or 0)
    return step


def _depends_on_records(tool: Tool, plan: Plan) -> bool:
    """Whether the result would change if the traces were grouped into other records."""
    spans = [tool.selection.traces, *(numbers.span for numbers in tool.record_numbers)]
    return plan.needs is not Needs.TRACES or not plan.shape.keeps_all or any(span != EVERYTHING for span in spans)


class LooksAheadError(Exception):
    """The tool needs its input to make its plan, so it must start a leg of its own."""


class Unwritten:
    """The `Source` of a tool in the middle of a leg. Its stream is known, but its records are not made yet."""

    def __init__(self, stream: Stream, name: str, total_traces: int | None) -> None:
        self.stream, self.name, self.total_traces = stream, name, total_traces

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise LooksAheadError

    scan = records = group_by = allow_memory = _refuse
