"""Checking the record and trace positions that a user stated against what the data turn out to have."""

from __future__ import annotations

from collections.abc import Sequence

from usp.errors import ParameterError, Warn
from usp.io.headers import words
from usp.record import Record
from usp.tool.base import Selection, Tool
from usp.tool.notes import Notes, Totals

LABELS = "record numbers"  # the total that holds `Labels`
CHOSEN_TRACES = "chosen traces"  # the total of those that -ns and -ne select


class Labels:
    """The range of the record numbers in the headers. Adding two gives the range of both."""

    def __init__(self, low: int, high: int) -> None:
        self.low, self.high = low, high

    @classmethod
    def of(cls, records: Sequence[Record]) -> Labels:
        labels = [words.record_label(one, words.named(one.stream, "RecNum")) for one in records]
        return cls(min(labels), max(labels))

    def __add__(self, other: Labels) -> Labels:
        return Labels(min(self.low, other.low), max(self.high, other.high))


def check_first_records(tool: Tool, records: int) -> None:
    for span, name, _ in tool.record_numbers:
        if span.first > records:
            raise ParameterError(
                f"{name} asks for record {span.first}, but the input has only {records}; records go by position, not "
                "by RecNum, and `usp info` counts them"
            )


def check_last_records(tool: Tool, records: int, labels: Labels | None, warn: Warn) -> None:
    """An end beyond the data means the last record, but the user may have had a RecNum in mind."""
    for (_, last), _, name in tool.record_numbers:
        if last is not None and labels is not None and records < last and labels.low <= last <= labels.high:
            warn(
                f"{name} names record {last}, which is in the range of the RecNums ({labels.low} to {labels.high}), "
                f"but records go by position and there are only {records}, so it meant the last"
            )


def count_chosen_traces(selection: Selection, records: Sequence[Record], notes: Notes) -> None:
    if selection.traces.first > 1:
        for record in records:
            if selection.records.holds(record.number):
                notes.add(CHOSEN_TRACES, selection.traces.size(len(record), record.skipped))


def check_first_trace(selection: Selection, totals: Totals) -> None:
    if totals.get(CHOSEN_TRACES) == 0:
        raise ParameterError(f"-ns asks for trace {selection.traces.first}, but no record is that long; lower it")
