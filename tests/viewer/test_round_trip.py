"""Any file that a tool accepts is opened, has one pick moved, and is saved with all else as it was.

The files are made here, cell by cell, so the bytes that must come back are known without any of our code.
"""

import sys
import tempfile
from pathlib import Path

import files
import numpy as np
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

import usp.tools
from usp.cli.flow_text import parse_flow
from usp.errors import ParameterError
from usp.overrides import Overrides
from usp.tool.editing import Point, Shown
from usp.viewer.edited import Edit, EditedFile
from usp.viewer.editors import Choice, all_editors
from usp.viewer.survey import Place, Survey
from usp.viewer.trial import QuietLog

MANY = settings(max_examples=300, suppress_health_check=list(HealthCheck))
ENCODINGS = ["utf-8", "utf-8-sig", "latin-1", "utf-16", "utf-16-be"]
POLYGON = [(2, 40), (9, 24), (11, 200), (6, 280), (1, 160)]


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    """Trace n is at offset 25 n, and sample n at 4 (n - 1) ms."""
    path = tmp_path_factory.mktemp("data") / "in.sgy"
    path.write_bytes(files.shots(np.ones((3, 12, 100), np.float32)))
    return Survey(Place(str(path), "in.sgy", Overrides()), print)


class Opened:
    def __init__(self, folder, content, flow, kind, survey, number):
        self.path, self._kind = Path(folder, "file"), kind
        self.path.write_bytes(content)
        self._stages = [tool for tool, _ in parse_flow(flow.format(self.path), {}, lambda name: QuietLog(name, []))]
        try:
            self._stages[0].prepare(lambda _: None)
        except ParameterError:
            assume(False)
        self._shown = Shown(survey.read(number, np.arange(1, 13)), np.arange(1, 13), 12)
        self._file = EditedFile(str(self.path), Choice(str(self.path), all_editors(), None), pytest.fail)

    def ask(self, shapes=None, step=None):
        return self._file.answer(Edit(self._kind, shapes, step=step), self._shown, self._stages)["drawing"].shapes

    def move(self, old, new):
        """From one (trace, sample) to another."""
        shapes = self.ask()
        assert sum(point[:2] == pytest.approx(old) for shape in shapes for point in shape) == 1
        self.ask([[Point(*new, one.key) if one[:2] == pytest.approx(old) else one for one in all] for all in shapes])
        return self.path.read_bytes()


@st.composite
def layouts(draw):
    """How lines become a file."""
    end, encoding = draw(st.sampled_from(["\n", "\r\n", "\r"])), draw(st.sampled_from(ENCODINGS))
    opening, closing = (
        draw(st.sampled_from([[], ["# Müller, 12 May"], [""]])),
        draw(st.sampled_from([[], [""], ["# end"]])),
    )
    return lambda lines: end.join([*opening, *lines, *closing]).encode(encoding)


@st.composite
def tables(draw, place):
    """How rows of a record, a place and a time in ms become lines. With no `place`, there is no such column."""
    style = draw(st.sampled_from(["headed", "headed", "plain", "xsd"] if place else ["headed", "plain"]))
    separator = draw(st.sampled_from([" ", "   ", "\t", ",", ", ", ";"] if style != "xsd" else [" ", "  "]))
    names = {"record": draw(st.sampled_from(["record", "cdp", "FFID", "shot"]))} | ({"place": place} if place else {})
    names["time"], factor = draw(st.sampled_from([("time", 1), ("time_s", 0.001), ("twt_us", 1000)]))
    if style == "headed":
        extras = draw(st.lists(st.sampled_from(["quality", "elevation", "remark"]), unique=True))
        names = dict(draw(st.permutations([*names.items(), *zip(extras, extras, strict=True)])))
    else:
        factor = 1
    decimals, mark = draw(st.sampled_from([0, 2, 6])) + 4 * (factor < 1), draw(st.sampled_from(".,"))
    comment = draw(st.sampled_from(["", " # 1 2 40", "  "]))

    def line(row):
        cells = {"record": row[0], "place": row[1], "quality": 1, "elevation": 40, "remark": "fair"}
        cells["time"] = f"{row[2] * factor:.{decimals}f}".replace(".", mark if separator in "; \t" else ".")
        return separator.join(str(cells[name]) for name in names) + comment

    def lines(shapes):
        found = [separator.join(names.values())] if style == "headed" else []
        for number, shape in enumerate(shapes, 1):
            found += [f"Segment = {number} Name mine color = 5 picks = {len(shape)}"] if style == "xsd" else []
            found += map(line, shape)
        return found

    return lines


@MANY
@given(st.data(), layouts(), st.sampled_from(["on", "off", "diston", "distoff", "nearon", "polygon"]))
def test_picks(survey, data, layout, mute):
    kind = {"on": "trace", "off": "trace", "diston": "offset", "distoff": "offset", "nearon": "near"}.get(mute, mute)
    place = {"offset": ["offset", "distance"], "near": ["trace", None]}.get(kind, ["trace", "chan"])
    lines, step = data.draw(tables(data.draw(st.sampled_from(place)))), 25 if kind == "offset" else 1
    picks = st.lists(st.tuples(st.integers(1, 12), st.integers(6, 90).map(lambda n: 4 * n)), min_size=1, max_size=4,
                     unique_by=lambda pick: pick[0])  # fmt: skip
    if kind in ("polygon", "near"):
        picks = st.sampled_from([POLYGON, [*POLYGON, POLYGON[0]]] if kind == "polygon" else [[(1, 40)], [(1, 120)]])
    records = data.draw(st.lists(st.integers(1, 3), min_size=1, unique=True))
    shapes = [[(record, step * trace, ms) for trace, ms in data.draw(picks)] for record in records]
    old = data.draw(st.sampled_from([row for shape in shapes for row in shape]))
    trace, own = old[1] // step, [row for shape in shapes for row in shape if row[0] == old[0]]
    free = [n for n in range(1, 13) if kind in ("trace", "offset") and all(row[1] != step * n for row in own)]
    new = old[0], step * data.draw(st.sampled_from([trace, *free])), old[2] + 8
    flow = "polymute -P{}" if kind == "polygon" else f"bdmute -P{{}} -M{mute}" + " -v1e30" * (kind == "near")
    with tempfile.TemporaryDirectory() as folder:
        opened = Opened(folder, layout(lines(shapes)), flow, kind, survey, old[0])
        saved = opened.move((trace, 1 + old[2] / 4), (new[1] // step, 1 + new[2] / 4))
        expected = layout(lines([[new if row == old else row for row in shape] for shape in shapes]))
        assert saved.replace(b"\0", b"").replace(b" ", b"") == expected.replace(b"\0", b"").replace(b" ", b"")
        assert sum(a != b for a, b in zip(saved.splitlines(), layout(lines(shapes)).splitlines(), strict=True)) <= 2
        if free := [n for n in free if step * n != new[1]]:  # a pick that is added and deleted leaves no mark
            (line,) = opened.ask([[*opened.ask()[0], Point(free[0], 50)]])
            assert (free[0], 50) in [point[:2] for point in line]
            opened.ask([[point for point in line if point.x != free[0]]])
            assert (len(line), opened.path.read_bytes()) == (len(own) + 1, saved)


@MANY
@given(st.data(), layouts(), st.sampled_from(["columns", " ", ",", "\t", ";"]), st.booleans())
def test_cards(survey, data, layout, separator, is_joined):
    far = data.draw(st.sampled_from([90, 700, 99999]))
    regions = {"training": [(3, 20), (10, 20), (10, far), (3, far)], "target": [(1, 1), (48, 1), (48, far), (1, far)]}
    title, kind = data.draw(st.sampled_from(["", "Training", "* old deck"])), data.draw(st.sampled_from(list(regions)))
    sixth, indent = data.draw(st.sampled_from([[], ["6EIGN    3"]])), data.draw(st.sampled_from(["", "  "]))
    order, old = data.draw(st.permutations(range(4))), regions[kind][0]
    new = old[0] + 1, old[1] + 7

    def deck(regions):
        cards = ["1EIGN    6    4    1    1    3    2    2    0    1", "2EIGN    0         5    T", title]
        for name, region in zip(("3EIGN", "4EIGN"), regions.values(), strict=True):
            numbers = [str(number) for index in order for number in region[index]]
            fields = "".join(one.rjust(5) for one in ["", *numbers])
            cards.append(indent + (name + fields if separator == "columns" else separator.join([name, *numbers])))
        cards += ["5EIGN    1    2", *sixth]
        return layout(["".join(cards)] if is_joined else cards)

    with tempfile.TemporaryDirectory() as folder:
        opened = Opened(folder, deck(regions), "eign -C{}", kind, survey, 1)
        assert opened.move(old, new) == deck(regions | {kind: [new, *regions[kind][1:]]})


VELOCITIES = """
from usp.io.headers.geometry import trace_offsets
from usp.params.columns import RECORD, TIME, Column, vocabulary
from usp.params.headings import Form
from usp.params.picks import parse_picks
from usp.params.text import table_lines
from usp.tool.editing import PickKind, Scales
from usp.tool.table_editing import Table, TableEditor

FORM = Form(((RECORD, Column("velocity", (vocabulary("velocity"),)), TIME),), "a record, a velocity and a time")


class Velocities(TableEditor):
    holds, mark, place_name = "velocities", "# Velocities", "velocity"
    kinds = (PickKind("speeds", "j", "Velocities", "Pick velocities", "", "down"),)

    @classmethod
    def file_of(cls, stage):
        return None

    def table(self, text, warn):
        return Table(parse_picks(table_lines(text, self.path), self.path, FORM))

    def scales(self, table, shown):
        velocities, record = trace_offsets(shown.record, print).values, shown.record
        return Scales(self.heading("ms"), shown.positions, velocities, record.delays_ms, record.stream.interval_ms)


EDITORS = [Velocities]
"""


def test_a_new_tool_needs_only_a_module(survey, tmp_path, monkeypatch):
    (tmp_path / "velan").mkdir()
    (tmp_path / "velan/__init__.py").touch()
    (tmp_path / "velan/editing.py").write_text(VELOCITIES)
    monkeypatch.setattr(usp.tools, "__path__", [*usp.tools.__path__, str(tmp_path)])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    path = tmp_path / "velocities"
    edited = EditedFile(str(path), Choice(str(path), all_editors(), None), pytest.fail)
    shown = Shown(survey.read(2, np.arange(1, 13)), np.arange(1, 13), 12)
    edited.answer(Edit("speeds", [[Point(8, 51), Point(4, 11), Point(8, 81)]]), shown, [])
    assert path.read_text() == "# Velocities\nrecord velocity time_ms\n2 100 40\n2 200 200\n2 200 320\n"
