"""What the page can ask for. Nothing here knows of HTTP."""

from __future__ import annotations

import itertools
import os
import shlex
import sys
import threading
from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from usp.cli.flow_text import parse_flow
from usp.cli.subcommands import View
from usp.engine.log import Log
from usp.errors import ParameterError, Warn
from usp.io.formats.registry import output_format
from usp.limits import MEGABYTE
from usp.tool.shared import Reading
from usp.viewer.cube import Cube, Direction
from usp.viewer.editor import Editor, Point, Shown
from usp.viewer.frames import Frame, cube_frame, record_frame
from usp.viewer.pick_file import POLYGON
from usp.viewer.picking import PickEditor
from usp.viewer.record_values import record_word_name
from usp.viewer.regions import RegionEditor
from usp.viewer.survey import Place, Survey
from usp.viewer.trial import Request
from usp.viewer.worker import Worker

Json = dict[str, Any]
_REGIONS = ("training", "target")
_KINDS = ("trace", "offset", POLYGON)
_COUNTED_AT_ONCE = 64 * MEGABYTE


class FlowError(ParameterError):
    """Its message is all that the flow would have printed."""


class Session:
    def __init__(self, command: View, places: Sequence[Place], descriptors: Sequence[int], warn: Warn) -> None:
        self._command, self._is_piped = command, places[0].path != command.input_paths()[0]
        options = [option for option in Reading.options() if option.key != "-N"]
        self._reading = {option.key: command.given[option.key] for option in options if option.key in command.given}
        self._reading_words = command.typed_for(options)
        self.warnings: list[str] = []

        def remember(message: str) -> None:
            warn(message)
            self.warnings += [message] * (message not in self.warnings)

        self.surveys = [Survey(place, remember) for place in places]
        self._cubes: dict[int, Cube] = {}
        self._cube_lock = threading.Lock()
        first = self.surveys[0]
        first.read(1, first.positions(1)[:1])
        if (first.dataset.total_bytes or 0) <= _COUNTED_AT_ONCE:
            first.count(sys.maxsize)
        self.has_sent_picture = threading.Event()  # a large file's records are counted after that
        self._picks = PickEditor(command.picks_path, first.stream, remember) if command.picks_path else None
        self._regions = RegionEditor(command.cards_path, remember) if command.cards_path else None
        self.worker = Worker(places[0], descriptors)

    def info(self, _: Json) -> Json:
        first = self.surveys[0]
        kind = self._picks and (self._picks.state.kind or (POLYGON if first.stream.axes.is_transform else "trace"))
        return {
            "names": [survey.place.name for survey in self.surveys],
            "description": first.stream.describe(),
            "records": first.known,
            "isCounted": first.is_counted,
            "warnings": [*self.warnings, *filter(None, [first.damage])],
            "flow": self._command.flow,
            "pickKind": kind or None,
            "hasCards": self._regions is not None,
        }

    def frame(self, asked: Json) -> bytes:
        """`source` is 0 or 1 for the files, or "flow"."""
        view, number = asked["view"], int(asked["number"])
        if asked["source"] == "flow":
            if view != "record":
                raise ParameterError("a flow is tried on a record; go back to the records to see it")
            own_files = list(filter(None, (self._command.picks_path, self._command.cards_path)))
            request = Request(str(asked["flow"]), number, self._positions(0, asked), own_files, self._reading)
            answer = self.worker.ask(request)
            if answer.frame is None:
                raise FlowError("\n".join(answer.messages))
            return answer.frame.packed(warnings=answer.messages)
        source = int(asked["source"])
        try:
            return self._frame_of_file(source, view, number, asked).packed(asked.get("gains", ()))
        finally:
            self.has_sent_picture.set()

    def _positions(self, source: int, asked: Json) -> np.ndarray:
        return self.surveys[source].positions(
            int(asked["number"]), int(asked.get("first", 1)), int(asked.get("last", 0))
        )

    def _frame_of_file(self, source: int, view: str, number: int, asked: Json) -> Frame:
        survey = self.surveys[source]
        if view in ("crossline", "slice"):
            return cube_frame(self._cube(source), survey.stream, cast(Direction, view), number - 1)
        positions = self._positions(source, asked)
        return record_frame(survey.read(number, positions), positions, len(survey.traces(number)))

    def _cube(self, source: int) -> Cube:
        with self._cube_lock:
            if source not in self._cubes:
                self._cubes[source] = Cube(self.surveys[source], self._command.crossline)
            return self._cubes[source]

    def cube(self, _: Json) -> Json:
        cube = self._cube(0)
        return {"crossline": cube.size("crossline"), "slice": cube.size("slice")}

    def find(self, asked: Json) -> Json:
        """The position of the record that has a value in a header word, or in the word that picks go by."""
        survey = self.surveys[0]
        word = asked.get("word") or record_word_name(survey.stream)
        return {"number": survey.find(str(word), float(asked["value"])) if word else int(asked["value"])}

    def headers(self, asked: Json) -> Json:
        """The words that are set in the trace under the pointer."""
        survey, view, number, x = self.surveys[0], asked["view"], int(asked["number"]), int(asked["x"])
        place: tuple[int, int] | None = number, x
        if view != "record":
            place = self._cube(0).trace_at(x - 1, (number if view == "crossline" else int(asked["y"])) - 1)
        if place is None or not 1 <= place[1] <= len(survey.traces(place[0])):
            return {"words": []}
        trace = survey.read(place[0], np.array([place[1]]))
        values = ((name, int(trace.word(word)[0])) for name, word in survey.stream.format.words.items())
        return {"words": [(name, value) for name, value in values if value]}

    def _editor(self, kind: str) -> Editor[Any]:
        if kind not in (*_REGIONS, *_KINDS):
            raise ParameterError(f"there is no kind of pick called {kind}")
        editor = self._regions if kind in _REGIONS else self._picks
        if editor is None:
            option = "--cards" if kind in _REGIONS else "--picks"
            raise ParameterError(f"picks are saved as they are made, so start usp view with {option} FILE")
        return editor

    def picks(self, asked: Json) -> Json:
        """The shapes on a record, after any change (`shapes`) or `undo`."""
        kind, number = str(asked["kind"]), int(asked["number"])
        editor, positions = self._editor(kind), self._positions(0, asked)
        shown = Shown(self.surveys[0].read(number, positions), positions, len(self.surveys[0].traces(number)))
        if "shapes" in asked:
            editor.change(kind, shown, [[_point(point) for point in shape] for shape in asked["shapes"]])
        elif asked.get("undo"):
            editor.undo()
        return editor.view(kind, shown)

    def saved_text(self, asked: Json) -> Json:
        return {"text": self._editor(str(asked["kind"])).text()}

    def cancel(self, _: Json) -> Json:
        self.worker.cancel()
        return {}

    def command(self, asked: Json) -> Json:
        """The command that runs the flow on the whole file."""
        flow, place = str(asked["flow"]).strip(), self.surveys[0].place
        tools = [tool for tool, _ in parse_flow(flow, self._reading, Log)]
        words = ["usp", "run", flow]
        words += [] if self._is_piped or tools[0].input_path else [f"-N{place.path}"]
        words += self._reading_words
        suffix = output_format(tools[-1].format, None, self.surveys[0].stream.format).suffixes[0]
        names = (f"output{number or ''}{suffix}" for number in itertools.count())
        words += [] if tools[-1].output_path else ["-O", next(name for name in names if not os.path.lexists(name))]
        return {"command": shlex.join(words)}


def _point(sent: Json) -> Point:
    stored = sent.get("stored")
    numbers = [float(sent["x"]), float(sent["y"]), *map(float, stored or ())]
    if not np.isfinite(numbers).all() or len(numbers) not in (2, 4) or np.abs(numbers).max() > 1e12:
        raise ParameterError("a pick must be a trace and a sample")
    return Point(numbers[0], numbers[1], (numbers[2], numbers[3]) if stored else None)
