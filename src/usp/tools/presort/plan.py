"""presort's work."""

from usp.methods.sort_table import SortTable
from usp.tool.work import Accepts, Header, Needs, Notes, Plan, Record, Shape, Source, Totals
from usp.tools.presort import Presort


def plan(tool: Presort, source: Source, notes: Notes) -> Plan:
    names = tool.source, tool.receiver, tool.depth_point, tool.offset
    words = {name: Header(name, source.stream) for name in names if name != "usual"}

    def work(record: Record, notes: Notes) -> list[Record]:
        notes.add("traces", len(record))
        for name, word in words.items():
            notes.add(f"with {name}", int(word.read(record).any()))
        return []

    def finish(totals: Totals, notes: Notes) -> list[Record]:
        for name in words:
            if not totals[f"with {name}"]:
                notes.warn(f"{name} is 0 on every trace; `getval --range` shows the words that are set")
        notes.save(tool.text_path, SortTable(str(totals["traces"]), *names).text())
        return []

    return Plan(work, None, Shape(copies=0), Needs.TRACES, finish, Accepts.ANYTHING, computes=False)
