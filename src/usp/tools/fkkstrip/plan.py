"""fkkstrip's work on records. `slices/` does the same for the time slices of a cube."""

from __future__ import annotations

import os
from contextlib import closing, suppress

from usp.methods.channels import warn_of_spread
from usp.tool import DataError, Overrides, ParameterError
from usp.tool.storage import FileDataset, FreshRecords, output_format
from usp.tool.work import (
    Accepts,
    Needs,
    Notes,
    Plan,
    Record,
    Shape,
    Source,
    Stream,
    check_one_delay,
    is_constant,
    report,
)
from usp.tools.fkkstrip import Fkkstrip
from usp.tools.fkkstrip.filters import Filtering


def plan(tool: Fkkstrip, source: Source, notes: Notes) -> Plan:
    filtering = Filtering.of(tool, notes.warn)
    (across, down), settings = filtering.edges, tool.filter_settings[1:]
    values = "".join(f", {one.key} {tool.given.get(one.key, one.default):g}" for one in settings)
    notes.say(f"{filtering.title}{values}; writing {'it' if tool.passes else 'the input minus it'}")
    notes.say(f"tapers {across.taper} and {down.taper}, duplicated pads {across.pad} and {down.pad}")
    if tool.operator_path:
        _save_operator(tool, tool.operator_path, filtering, source.stream, notes)
    if tool.slices:
        from usp.tools.fkkstrip.slices.cube import Slices

        slices = Slices(tool, filtering, source, notes)
        return Plan(slices.work, needs=Needs.RECORD, finish=slices.finish, accepts=Accepts.ANY_AXIS, neighbours=slices)
    notes.say(f"keeping records {tool.kept_records}, filtering {tool.filtered_records}")
    return plan_records(tool, filtering)


def plan_records(tool: Fkkstrip, filtering: Filtering) -> Plan:
    filtered, length = tool.filtered_records, filtering.method.length

    def work(record: Record, notes: Notes) -> list[Record]:
        if not filtered.holds(record.number):
            return [record]
        if len(record) < length:
            remedy = "lower -l, or group the traces otherwise with --key"
            if not tool.duplicate_edges:
                raise DataError(
                    f"record {record.number} has {len(record)} traces, and the filter needs {length}; {remedy}"
                )
            notes.warn(f"a record has fewer traces than the filter's {length}; if unintended, {remedy}")
        live = record.live
        if not is_constant(live):
            filtering.warn_of_gaps(notes.warn)
        filtering.warn_of_taper((len(record), record.stream.samples), "record", notes.warn)
        check_one_delay(record, notes.warn)
        warn_of_spread(record, notes.warn, is_first=record.number == filtered.first)
        before = record.copy() if tool.verbose or tool.plots(record) else None
        filtering.apply(record.samples, live, notes.warn)
        if before is not None:
            notes.say(report.change(report.rms(before), record))
            if tool.plots(record):
                operator = filtering.method.operator
                from usp.tools.fkkstrip.picture import draw_filtered_record

                notes.draw(tool.plot_path, draw_filtered_record, before, record, operator, filtering.title)
        return [record]

    return Plan(work, shape=Shape(tool.kept_records), needs=Needs.RECORD, accepts=Accepts.ANY_AXIS)


def _save_operator(tool: Fkkstrip, path: str, filtering: Filtering, stream: Stream, notes: Notes) -> None:
    if os.path.isfile(path):
        with suppress(DataError), closing(FileDataset(path, Overrides(salvage=True), lambda _: None)) as old:
            if old.total_traces != old.stream.samples:
                raise ParameterError(f"{path} is seismic data, which -F would replace by an operator; name another")
    operator = filtering.method.operator
    if operator is None:
        notes.warn(f"the {tool.filter_name} filter has no operator, so -F writes nothing to {path}")
        notes.save(path, b"")
        return
    format = output_format(None, path, output_format(tool.format, tool.output_path, stream.format))
    fresh = FreshRecords(stream, format, (len(operator), len(operator)), 1, notes.warn)
    notes.save(path, fresh.file_bytes(operator, tool.output_order, notes.warn))
