"""What the page can ask for. Nothing here knows of HTTP."""

from __future__ import annotations

import itertools
import os
import shlex
import sys
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, cast

import numpy as np

from usp.cli.flow_text import parse_flow
from usp.cli.subcommands import View
from usp.engine.log import Log
from usp.errors import DataError, ParameterError, UspError, Warn
from usp.io.formats.registry import output_format
from usp.limits import MEGABYTE
from usp.record import Record
from usp.tool.base import Tool
from usp.tool.editing import Shown
from usp.tool.shared import Reading
from usp.viewer.cube import Cube, Direction
from usp.viewer.finding import find
from usp.viewer.frames import Frame, cube_frame, header_words, label_word, record_frame
from usp.viewer.overview import Overview
from usp.viewer.picks import Json, Picks
from usp.viewer.survey import Place, Survey
from usp.viewer.trial import QuietLog, Request
from usp.viewer.worker import Worker

_COUNTED_AT_ONCE = 64 * MEGABYTE
_OUTPUTS_KEPT = 200  # the first trace of each, for the picks that are made on it


class FlowError(ParameterError):
    """Its message is all that the flow would have printed."""


class WaitingError(ParameterError):
    """Nothing is wrong, but the flow cannot run yet."""


class ChangedError(DataError):
    """The page must start again, since what it shows is of a file that is no longer there."""


class Session:
    def __init__(self, command: View, places: Sequence[Place], descriptors: Sequence[int], warn: Warn) -> None:
        self._command, self._is_piped, self._warn = command, places[0].path != command.input_paths()[0], warn
        options = [option for option in Reading.options() if option.key != "-N"]
        self._reading = {option.key: command.given[option.key] for option in options if option.key in command.given}
        self._reading_words = command.typed_for(options)
        self._opening, self._cube_lock = threading.Lock(), threading.Lock()
        self.has_sent_picture = threading.Event()
        self._open([place.as_it_is() for place in places])
        self.edits = Picks(command, self.surveys[0].stream, self._stages({"flow": command.flow}), warn)
        self.worker = Worker(descriptors)

    def _open(self, places: Sequence[Place]) -> None:
        """A large file's records are counted after the first picture."""
        warnings: dict[str, None] = {}

        def remember(message: str) -> None:
            self._warn(message)
            warnings[message] = None

        def count() -> None:
            self.has_sent_picture.wait()
            first.count(sys.maxsize)

        first, *_ = surveys = [Survey(place, remember) for place in places]
        first.read(1, first.positions(1)[:1])
        if (first.dataset.total_bytes or 0) <= _COUNTED_AT_ONCE:
            first.count(sys.maxsize)
        threading.Thread(target=count, daemon=True).start()
        self.surveys, self._warnings = surveys, warnings
        self._cubes: dict[Survey, Cube] = {}
        self._overview: Overview | None = None
        self._outputs: deque[tuple[str, int, Record | None]] = deque(maxlen=_OUTPUTS_KEPT)  # by flow and record

    def answer(self, question: Callable[[Json], Any], asked: Json) -> Any:
        """Only from the files as they are now, which must be those that the page has the `stamps` of."""
        self._check_files(asked.get("stamps"))
        stamps = [survey.place.stamp for survey in self.surveys]
        try:
            return question(asked)
        finally:
            if "shapes" not in asked and "step" not in asked:  # a change that was made must not seem to have failed
                self._check_files(stamps)

    def _check_files(self, stamps: Sequence[str] | None) -> None:
        with self._opening:
            places = [survey.place.as_it_is() for survey in self.surveys]
            if changed := [place.name for place, old in zip(places, self.surveys, strict=True) if place != old.place]:
                try:
                    self._open(places)
                except UspError as error:
                    raise DataError(f"{changed[0]} has changed, and cannot be shown now: {error}") from error
        if changed := [place.name for place, old in zip(places, stamps or (), strict=False) if place.stamp != old]:
            raise ChangedError(f"{changed[0]} has changed, so it is read again")

    def _stages(self, asked: Json) -> list[Tool]:
        """The tools of the page's flow. Trying it is what reports its faults."""
        with suppress(UspError):
            if flow := str(asked.get("flow") or "").strip():
                return [tool for tool, _ in parse_flow(flow, self._reading, lambda name: QuietLog(name, []))]
        return []

    def info(self, _: Json) -> Json:
        first = self.surveys[0]
        return {
            "names": [survey.place.name for survey in self.surveys],
            "stamps": [survey.place.stamp for survey in self.surveys],
            "description": first.stream.describe(),
            "records": first.known,
            "isCounted": first.is_counted,
            "warnings": [*self._warnings, *filter(None, [first.damage])],
            "flow": self._command.flow,
            "kinds": self.edits.kinds(),
            "options": list(self.edits.files),
        }

    def frame(self, asked: Json) -> bytes:
        """`source` is 0 or 1 for the files, or "flow"."""
        view, number, gains = asked["view"], int(asked["number"]), asked.get("gains", ())
        if asked["source"] == "flow":
            frame, messages = self._tried(view, number, asked)
            return frame.packed(gains if frame.is_in_time else (), messages)
        try:
            return self._frame_of_file(self.surveys[int(asked["source"])], view, number, asked).packed(gains)
        finally:
            self.has_sent_picture.set()

    def _tried(self, view: str, number: int, asked: Json) -> tuple[Frame, list[str]]:
        if view != "record":
            raise ParameterError("a flow is tried on a record; go back to the records to see it")
        survey, files, stages = self.surveys[0], self.edits.files.values(), self._stages(asked)
        for one in files:
            if one.is_awaited_by(survey.stream, stages):
                raise WaitingError(f"The flow will run once {one.file.path} has its first pick.")
        own = [one.file.path for one in files]
        request = Request(
            survey.place, str(asked["flow"]), number, _positions(survey, number, asked), own, self._reading
        )
        answer = self.worker.ask(request, str(asked.get("tab")))
        if answer.frame is None:
            raise FlowError("\n".join(answer.messages))
        self._outputs.appendleft((request.flow, number, answer.first_trace))
        unsaved = [
            f"The flow reads {one.file.path} as it is on disk, without your changes." for one in files if one.problem
        ]
        return answer.frame, unsaved + answer.messages

    def _frame_of_file(self, survey: Survey, view: str, number: int, asked: Json) -> Frame:
        if view in ("crossline", "slice"):
            return cube_frame(self._cube(survey), survey.stream, cast(Direction, view), number - 1)
        number = self._partner(survey, number)
        positions = _positions(survey, number, asked)
        return record_frame(survey.read(number, positions), positions, len(survey.traces(number)))

    def _partner(self, survey: Survey, number: int) -> int:
        """The second file's record that has the number of the first file's, or else the one at its position."""
        first = self.surveys[0]
        ours, theirs = label_word(first.stream), label_word(survey.stream)
        if survey is first or ours is None or theirs is None or not (label := first.label(number, ours)):
            return number
        if survey.count(number) == number and survey.label(number, theirs) == label:
            return number
        return survey.find(theirs, label) or number

    def _cube(self, survey: Survey) -> Cube:
        with self._cube_lock:
            if survey not in self._cubes:
                self._cubes[survey] = Cube(survey, self._command.crossline)
            return self._cubes[survey]

    def cube(self, _: Json) -> Json:
        cube = self._cube(self.surveys[0])
        return {"crossline": cube.size("crossline"), "slice": cube.size("slice")}

    def find(self, asked: Json) -> Json:
        survey, value, number = self.surveys[0], float(asked["value"]), int(asked.get("number", 1))
        return find(survey, lambda: self._cube(survey), str(asked["word"]), value, number)

    def overview(self, asked: Json) -> Json:
        """`here` has the first and the last trace of the record in view, unless that is the only one."""
        overview = self._overview = self._overview or Overview(self.surveys[0])
        here = self.surveys[0].traces(int(asked["number"]))
        ends = [here.start + 1, here.stop] if self.surveys[0].count(2) > 1 else [0, 0]
        return overview.answer(asked.get("word")) | {"here": ends}

    def locate(self, asked: Json) -> Json:
        """Where a trace of the overview is."""
        survey, trace = self.surveys[0], int(asked["trace"])
        number = survey.record_of(trace - 1)
        return {"view": "record", "number": number, "x": trace - survey.traces(number).start}

    def headers(self, asked: Json) -> Json:
        """The words that are set in the trace under the pointer, in one of the files."""
        survey = self.surveys[int(asked.get("source", 0))]
        view, number, x = asked["view"], int(asked["number"]), int(asked["x"])
        if view == "record":
            place: tuple[int, int] | None = self._partner(survey, number), x
        else:
            place = self._cube(survey).trace_at(x - 1, (number if view == "crossline" else int(asked["y"])) - 1)
        if place is None or not 1 <= place[1] <= len(survey.traces(place[0])):
            return {"words": []}
        found = header_words(survey.read(place[0], np.array([place[1]])))
        return {"words": [(name, values[0]) for name, values in found.items()]}

    def picks(self, asked: Json) -> Json:
        survey, number = self.surveys[0], int(asked["number"])
        positions = _positions(survey, number, asked)
        shown = Shown(survey.read(number, positions), positions, len(survey.traces(number)))
        return self.edits.answer(asked, shown, self._stages(asked), self._output(number, asked.get("flow")))

    def _output(self, number: int, flow: str | None) -> Record | None:
        """The first trace of what the page shows as After: the flow's output, or else the second file's record."""
        if flow or len(self.surveys) == 1:
            return next((trace for *key, trace in self._outputs.copy() if key == [flow, number]), None)
        second = self.surveys[1]
        partner = self._partner(second, number)
        return second.read(partner, np.array([1])) if second.count(partner) == partner else None

    def cancel(self, asked: Json) -> Json:
        for picture in ("", " beside"):
            self.worker.cancel(f"{asked.get('tab')}{picture}")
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

    def close(self) -> None:
        self.worker.close()
        for one in self.edits.files.values():
            one.close()


def _positions(survey: Survey, number: int, asked: Json) -> np.ndarray:
    return survey.positions(number, int(asked.get("first", 1)), int(asked.get("last", 0)))
