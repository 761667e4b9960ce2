"""velin's work."""

import numpy as np

from usp.methods.moveout.velocities import VelocityTable
from usp.params.text import read_text
from usp.tool import Warn
from usp.tool.work import Header, Needs, Notes, Plan, Planner, Record, Shape, Source
from usp.tools.velin import Velin


def prepare(velin: Velin, warn: Warn) -> Planner:
    table = VelocityTable(read_text(velin.table_path), velin.table_path)

    def plan(source: Source, notes: Notes) -> Plan:
        stream, word = source.stream, Header(velin.word, source.stream) if velin.word else None
        table.check_units(stream)

        def work(record: Record, notes: Notes) -> list[Record]:
            rows = np.flatnonzero(record.live)
            row, velocities = rows[len(rows) // 2] if len(rows) else 0, table.for_traces(record, notes, word)
            result = record.with_samples(velocities[[row if len(velocities) > 1 else 0]], stream, np.array([row]))
            result.mark_live()
            return [result]

        return Plan(work, shape=Shape(traces=1), needs=Needs.RECORD, finish=table.finish)

    return plan
