"""The page's questions about picks and cards."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from usp.arrays import Integers
from usp.cli.subcommands import View
from usp.errors import ParameterError, Warn
from usp.io.headers import words
from usp.record import Record, Stream
from usp.tool.base import Tool
from usp.tool.editing import Drawing, Point, Shown
from usp.viewer.edited import Edit, EditedFile
from usp.viewer.editors import Choice, all_editors
from usp.viewer.frames import columns_of

Json = dict[str, Any]


class Picks:
    def __init__(self, command: View, stream: Stream, stages: Sequence[Tool], warn: Warn) -> None:
        self._classes = all_editors()
        self.files: dict[str, EditedFile] = {}  # by option
        for option in (View.picks_path.key, View.cards_path.key):
            if path := command.given.get(option):
                choice = Choice(path, [one for one in self._classes if one.option == option], command.pick_unit)
                self.files[option] = EditedFile(path, choice, warn)
                self.files[option].possible(stream, stages)

    def kinds(self) -> list[Json]:
        return [kind._asdict() | {"option": editor.option} for editor in self._classes for kind in editor.kinds]

    def answer(self, asked: Json, shown: Shown, stages: Sequence[Tool], output: Record | None) -> Json:
        """The shapes on a record, after any change. With no `kind`, only what the first file may hold.

        `output` is the first trace of what the record is compared with.
        """
        kind = asked["kind"]
        options = (one["option"] for one in self.kinds() if one["name"] == kind)
        if (option := next(options if kind else iter(self.files), None)) is None and kind:
            raise ParameterError(f"there is no kind of pick called {kind}")
        if option not in self.files:
            raise ParameterError(f"picks are saved as they are made, so start usp view with {option or '--picks'} FILE")
        axis = next((one["axis"] for one in self.kinds() if one["name"] == kind), "")
        if (
            output is not None
            and axis == output.stream.axes.traces.quantity != shown.record.stream.axes.traces.quantity
        ):
            record = shown.record if _is_made_from(output, shown.record) else output
            shown = Shown(record, record.positions, len(record), output)
        # The page counts columns, which include a line's empty bins, and the editors count traces.
        columns = None if axis else columns_of(shown.record, shown.positions, shown.traces)
        columns = shown.positions if columns is None else columns
        shapes = asked.get("shapes")
        if shapes is not None:
            shapes = [[_point(sent, _between(columns, shown.positions)) for sent in shape] for shape in shapes]
        edit = Edit(str(kind), shapes, asked.get("version"), asked.get("step"), asked.get("name"))
        answer = self.files[option].answer(edit, shown, stages)
        drawing = answer.pop("drawing", None)
        return answer | (_plain(drawing, _between(shown.positions, columns)) if drawing else {})


def _is_made_from(panel: Record, record: Record) -> bool:
    """A flow that sorts the traces or sets their headers makes its panels from other records than those in view."""
    ours, theirs = (
        [words.record_label(one, words.named(one.stream, name)) for name in ("RecNum", "DphInd")] + [one.stream.key]
        for one in (panel, record)
    )
    return ours == theirs


def _between(ours: Integers, theirs: Integers) -> Callable[[Any], Any]:
    shifts = theirs - ours
    return lambda x: x + np.interp(x, ours, shifts) if shifts.any() else x


def _point(sent: Json, to_trace: Callable[[float], float]) -> Point:
    stored, key = sent.get("stored"), sent.get("key")
    numbers = [float(sent["x"]), float(sent["y"]), *map(float, stored or ())]
    if not np.isfinite(numbers).all() or len(numbers) not in (2, 4) or (not stored and np.abs(numbers).max() > 1e12):
        raise ParameterError("a pick must be a trace and a sample")
    x = float(to_trace(numbers[0]))
    return Point(x, numbers[1], None if key is None else int(key), (numbers[2], numbers[3]) if stored else None)


def _plain(drawing: Drawing, to_column: Callable[[Any], Any]) -> Json:
    scales = drawing.scales._replace(positions=to_column(drawing.scales.positions))._asdict()
    return drawing._asdict() | {
        "shapes": [[point._asdict() | {"x": to_column(point.x)} for point in shape] for shape in drawing.shapes],
        "guides": [[[to_column(x), y] for x, y in guide] for guide in drawing.guides],
        "scales": {name: one.tolist() if isinstance(one, np.ndarray) else one for name, one in scales.items()},
    }
