"""Finding the tools' editors, and choosing the one that a file needs."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec

from usp.errors import ParameterError
from usp.record import Stream
from usp.tool.base import Tool
from usp.tool.editing import Editor
from usp.tools import tool_names


def all_editors() -> list[type[Editor]]:
    """In the order of their keys."""
    names = (f"usp.tools.{name}.editing" for name in tool_names())
    found = [editor for name in names if find_spec(name) for editor in import_module(name).EDITORS]
    return sorted(found, key=lambda editor: editor.kinds[0].key)


class Choice:
    """The editors that a file may need. Where there are several, the user is asked."""

    def __init__(self, path: str, classes: Sequence[type[Editor]], pick_unit: str | None) -> None:
        self._path, self._pick_unit = path, pick_unit
        self._editors = [editor(path, None, pick_unit) for editor in classes]
        self.settled: type[Editor] | None = None  # once the user has changed the file, it holds what they picked

    def follow(self, stages: Sequence[Tool]) -> Editor | None:
        """The editor of the stage that reads the file, if one does. It reads with those options from then on."""
        for stage in stages:
            for index, editor in enumerate(self._editors):
                if (path := editor.file_of(stage)) and os.path.realpath(path) == os.path.realpath(self._path):
                    if editor.stage is None or editor.stage.given != stage.given:
                        self._editors[index] = type(editor)(self._path, stage, self._pick_unit)
                    return self._editors[index]
        return None

    def possible(self, text: str, stream: Stream, stages: Sequence[Tool]) -> list[Editor]:
        """The likeliest is first. If none can read the text, its complaint is raised."""
        of_flow = self.follow(stages)
        known = [editor for editor in self._editors if editor.recognises(text, stream) or editor.suits(stages)]
        if not text.strip():
            return sorted(self._editors, key=lambda editor: (editor is not of_flow, editor not in known))
        settled = [editor for editor in self._editors if type(editor) is self.settled]
        editors = settled or ([of_flow] if of_flow else known or self._editors)
        readers = []
        for editor in editors:
            with suppress(ParameterError):
                editor.check(text, stream)
                readers.append(editor)
        if not (readers or of_flow) and any(editor.stage for editor in editors):  # an earlier flow's options misread it
            self._editors = [type(editor)(self._path, None, self._pick_unit) for editor in self._editors]
            return self.possible(text, stream, stages)
        if not readers:
            editors[0].check(text, stream)
        return readers
