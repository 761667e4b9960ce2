"""utop's work."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from usp.tool import DataError, Warn
from usp.tool.storage import file_words, remade
from usp.tool.work import (
    Accepts,
    Floats,
    Header,
    Mask,
    Needs,
    Notes,
    Plan,
    Planner,
    Record,
    Source,
    Totals,
    counted,
    words,
)
from usp.tools.utop import Utop
from usp.tools.utop.formula import formula_of
from usp.tools.utop.table import WordTable


def prepare(tool: Utop, warn: Warn) -> Planner:
    return partial(_plan, tool, WordTable(tool.table_path, tool.matched or "") if tool.table_path else None)


def _plan(tool: Utop, table: WordTable | None, source: Source, notes: Notes) -> Plan:
    """The table comes first, then the constants, and then the formulas, each of which sees what those before it set."""
    stream = output = source.stream
    for name, text in tool.line_words:
        output = file_words.with_word(output, name, text)
    if tool.new_interval_ms:
        output = replace(output, interval_us=1000 * tool.new_interval_ms)
    loaded = table.bind(stream, notes.warn) if table else []
    formulas = [(Header(name, stream), formula_of(text, stream)) for name, text in (*tool.constants, *tool.formulas)]

    def work(record: Record, notes: Notes) -> list[Record]:
        chosen = ~words.is_filler(record)
        if tool.record_length:
            words.number_record(record, record.number, notes.warn)
            words.number_traces(record, notes.warn)
        if table is not None:
            has_row, columns = table.look_up(record)
            for word, values in zip(loaded, columns, strict=True):
                _set(word, record, values, chosen & has_row)
            notes.add("rows", np.array([(chosen & has_row).sum(), (record.live & ~has_row).sum()]))
        for word, formula in formulas:
            with np.errstate(all="ignore"):  # a value that is no number does not fit, and is reported as that
                _set(word, record, formula(record), chosen)
        return [record]

    def finish(totals: Totals, notes: Notes) -> list[Record]:
        found, missing = totals.get("rows", (1, 0))
        if not found:
            raise DataError(f"no row of {tool.table_path} is for any trace; compare its {tool.matched} with getval's")
        if missing:
            notes.warn(f"{tool.table_path} has no row for {counted(missing, 'trace')}, whose words stay as they were")
        return []

    writes = (*loaded, *(word for word, _ in formulas))
    if length := tool.record_length:
        if (source.total_traces or 0) % length:
            raise DataError(f"{source.name} has {source.total_traces} traces, which make no whole records of {length}")
        count, regrouped = source.total_traces and source.total_traces // length, _in_records_of(length, source)
        plan = remade(output.keyed_by(Header("fldr", stream).word).resampled(), regrouped, source, length, count)
        return plan._replace(work=work, finish=finish, writes=writes)
    texts = " ".join([tool.matched or "", *(text for _, text in tool.formulas)]).lower()
    needs = Needs.POSITIONS if "record" in texts or "trace" in texts else Needs.TRACES
    return Plan(work, output, needs=needs, finish=finish, accepts=Accepts.ANYTHING, computes=False, writes=writes)


def _set(word: Header, record: Record, values: Floats, chosen: Mask) -> None:
    word.write(record, np.where(chosen, values, word.read(record)))


def _in_records_of(length: int, source: Source) -> Iterator[Record]:
    done = 0
    for record in source.records(whole=False):
        for block in np.split(record.block, range(-done % length or length, len(record), length)):
            skipped, done = done % length, done + len(block)
            yield replace(record, block=block, skipped=skipped, last=done % length == 0)
            record.non_finite = 0
    if done % length:
        raise DataError(f"{source.name} has {done} traces, which make no whole records of {length}")
