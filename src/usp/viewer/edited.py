"""A file of picks or cards that is being edited: saving it after each change, undoing, and keeping tabs in step."""

from __future__ import annotations

import bisect
import threading
from collections import deque
from collections.abc import Sequence
from typing import Any, NamedTuple

from usp.errors import ParameterError, UspError, Warn
from usp.record import Stream
from usp.tool.base import Tool
from usp.tool.editing import Editor, Shapes, Shown
from usp.viewer.editors import Choice
from usp.viewer.saved import SavedFile

_UNDO_STEPS = 500


def _length_in_common(one: str, other: str) -> int:
    return bisect.bisect(range(1, len(one) + 1), False, key=lambda length: not other.startswith(one[:length]))


class _Step(NamedTuple):
    """What to put in place of the text from `start` to `end`. Whole texts would fill the memory."""

    record: int  # on which the change was made
    start: int
    end: int
    text: str

    @classmethod
    def back(cls, record: int, old: str, new: str) -> _Step:
        start = _length_in_common(old, new)
        tail = _length_in_common(old[start:][::-1], new[start:][::-1])
        return cls(record, start, len(new) - tail, old[start : len(old) - tail])


class Edit(NamedTuple):
    """What the page asks for. With no shapes and no step, it only looks."""

    kind: str
    shapes: Shapes | None = None
    version: int | None = None  # of the file in which the page made those shapes
    step: str | None = None  # "undo" or "redo"
    name: str | None = None  # so that a change which is sent again is not made again


class EditedFile:
    def __init__(self, path: str, choice: Choice, warn: Warn) -> None:
        self.file, self.choice, self._warn = SavedFile(path), choice, warn
        self.text, self.problem, self._version = self.file.text, "", 0
        self._steps: dict[str, deque[_Step]] = {name: deque(maxlen=_UNDO_STEPS) for name in ("undo", "redo")}
        self._made: deque[str | None] = deque(maxlen=_UNDO_STEPS)
        self._lock = threading.Lock()

    def possible(self, stream: Stream, stages: Sequence[Tool]) -> list[Editor]:
        with self._lock:
            return self.choice.possible(self.text, stream, stages)

    def is_awaited_by(self, stream: Stream, stages: Sequence[Tool]) -> bool:
        """Whether the flow reads this file, and must wait for its first pick."""
        with self._lock:
            editor = self.choice.follow(stages)
            try:
                return editor is not None and not self.file.has_changed() and editor.is_empty(self.text, stream)
            except ParameterError:
                return False

    def answer(self, edit: Edit, shown: Shown, stages: Sequence[Tool]) -> dict[str, Any]:
        """The record's `drawing` after the edit, or the `choices` if the kind of pick is for the user to say."""
        with self._lock:
            if edit.shapes is None and edit.step is None:
                self._follow_disk()
            editors = self.choice.possible(self.text, shown.record.stream, stages)
            editor = next((one for one in editors if edit.kind in (kind.name for kind in one.kinds)), None)
            answer: dict[str, Any] = {"file": self.file.path}
            if editor is None and edit.shapes is None and edit.step is None:
                choices = [(one.kinds[0].name, one.holds) for one in editors]
                return answer | {"choices": choices, "isNew": not self.text.strip()}
            if editor is None:
                holds = " or ".join(one.holds for one in editors)
                raise ParameterError(f"{self.file.path} holds {holds}; for other picks, name another file")
            if edit.name is None or edit.name not in self._made:
                answer |= self._make(edit, editor, shown)
            drawing = editor.drawing(self.text, edit.kind, shown)
            stage = self.choice.follow(stages)
            if shown.panel is not None:
                has_picks = not editor.is_empty(self.text, shown.record.stream)
                answer |= {"beside": editor.beside(stages, has_picks=has_picks), "leavesFlow": stage is None}
            elif stage and stage.stage and stages[0].name != stage.stage.name:
                late = f"{stage.stage.name} is not first in the flow, but its picks are drawn on the input"
                answer["caution"] = late
            answer |= {"drawing": drawing, "version": self._version, "backup": self.file.backup}
            return answer | {"problem": self.problem, "unsaved": self.text if self.problem else None}

    def _follow_disk(self) -> None:
        """Another program's changes are taken up, so long as none of ours would be lost by it."""
        if not self.problem and self.file.has_changed():
            self.file.load()
            self.text, self.choice.settled, self._version = self.file.text, None, self._version + 1
            for steps in self._steps.values():
                steps.clear()

    def _make(self, edit: Edit, editor: Editor, shown: Shown) -> dict[str, Any]:
        number = shown.record.number
        if edit.shapes is not None:
            if edit.version not in (None, self._version):
                return {"isStale": True}
            text = editor.changed(self.text, edit.kind, shown, edit.shapes)
            self.choice.settled = type(editor)
            if text != self.text:
                self._steps["redo"].clear()
                self._keep(text, number, "undo")
        elif edit.step is not None:
            if not (steps := self._steps[edit.step]):
                raise ParameterError(f"there is nothing to {edit.step}")
            if steps[-1].record != number:
                return {"elsewhere": steps[-1].record}
            _, start, end, text = steps.pop()
            self._keep(self.text[:start] + text + self.text[end:], number, "redo" if edit.step == "undo" else "undo")
        self._made += [edit.name] if edit.name else []
        return {}

    def _keep(self, text: str, record: int, way_back: str) -> None:
        """If the file cannot be saved, the change stands all the same, and both the page and the terminal say so."""
        self._steps[way_back].append(_Step.back(record, self.text, text))
        self.text, self.problem, self._version = text, "", self._version + 1
        if not text.strip():
            self.choice.settled = None
        try:
            self.file.save(text)
        except UspError as error:
            self.problem = str(error)
            self._warn(f"the picks are not saved: {error}")

    def close(self) -> None:
        """What could not be saved becomes a backup."""
        with self._lock:
            if self.problem:
                kept = self.file.keep_aside(self.text)
                self._warn(f"the last changes are not in {self.file.path}; they are kept in {kept}")
