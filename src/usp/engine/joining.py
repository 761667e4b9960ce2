"""The step that follows a tool whose results are to be one record, such as the traces of a stacked section."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from usp.engine.ledger import Ledger
from usp.engine.leg import Leg
from usp.io.headers import words
from usp.io.streams.dataset import Source
from usp.overrides import Overrides
from usp.record import Record
from usp.span import EVERYTHING
from usp.tool.base import Tool
from usp.tool.notes import Notes
from usp.tool.plan import Accepts, Plan, Shape
from usp.tool.shared import OF_THE_OUTPUT


class _Join(Tool):
    """It reads the traces as one record, and writes what the tool before it was asked to write."""

    def __init__(self, before: Tool) -> None:
        super().__init__({key: before.given[key] for key in OF_THE_OUTPUT if key in before.given})
        self.name, self.has_shell, self.plan = before.name, before.has_shell, _plan  # type: ignore[misc]

    def overrides(self) -> Overrides:
        return Overrides(key="none")

    def history(self) -> str:
        return ""


def _plan(source: Source, notes: Notes) -> Plan:
    stream = replace(source.stream.keyed_by(), record_count=1, stale=source.stream.stale | {"tracl"})
    output = stream.format.recounted(stream, lambda _: 0)
    return Plan(_number, output, Shape(traces=EVERYTHING.size), accepts=Accepts.ANYTHING, computes=False)


def _number(record: Record, notes: Notes) -> list[Record]:
    words.number_usp_record(record, 1, notes.warn)
    return [record]


def split_after(leg: Leg, ledgers: Sequence[Ledger]) -> tuple[Sequence[Ledger], Sequence[Ledger]]:
    """The leg's own ledgers, and those of the steps that are still to be planned."""
    own, rest = ledgers[: len(leg.steps)], ledgers[len(leg.steps) :]
    if not leg.shape.joins:
        return own, rest
    log, was_verbose = own[-1].log, own[-1].log.verbose
    join = Ledger(_Join(own[-1].tool), log)
    log.verbose = was_verbose
    return own, [join, *rest]
