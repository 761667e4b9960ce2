"""How a tool lets `usp view` edit its parameter file with the mouse.

A tool that has such a file has a module `editing.py`, whose `EDITORS` lists an `Editor` class for each thing that the
file can hold. The viewer finds the module by name, and does the rest: the buttons, drawing, saving and undoing.
For a table of picks, derive from `usp.tool.table_editing.TableEditor`, which needs only the tool's reader.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from usp.arrays import Floats, Integers
from usp.record import Record, Stream
from usp.tool.base import Tool


class PickKind(NamedTuple):
    """Something that the mouse can pick, with its button."""

    name: str
    key: str  # on the keyboard
    label: str
    meaning: str  # in the list of keys
    hint: str
    # A line `across` has one pick on a trace, and a line `down` one at a time. A `box` has four corners.
    form: Literal["across", "down", "polygon", "box"]
    axis: str = ""  # if it is picked on a panel, such as a flow may make: the quantity across that panel's traces


class Point(NamedTuple):
    """A trace and a sample, counted from 1."""

    x: float
    y: float
    key: int | None = None  # by which the editor knows the pick again; a new one has none
    stored: tuple[float, float] | None = None  # what the file has, until the point is moved


Shapes = list[list[Point]]


class Shown(NamedTuple):
    """The traces of a record that are in view, which for a very large one are only some."""

    record: Record
    positions: Integers
    traces: int  # in the whole record
    panel: Record | None = None  # the first trace of what was made of the record, if the picks are drawn on that


class Scales(NamedTuple):
    """Between traces and samples, and what a file calls them: a place, such as an offset or a velocity, and a time."""

    heading: str  # for a table of the record value, the place and the time
    positions: Floats  # of the traces that a pick can be on
    places: Floats  # of each of those
    starts: Floats  # the time of each one's first sample, in the file's unit
    step: float  # from one sample to the next, likewise

    def _row(self, x: float) -> int:
        return int(np.abs(self.positions - x).argmin())

    def stored(self, point: Point) -> tuple[float, float]:
        """On the nearest trace, and to a tenth of a sample or better."""
        if point.stored is not None:
            return point.stored
        row, decimals = self._row(point.x), max(int(np.ceil(np.log10(10 / self.step) - 1e-9)), 0)
        return round(float(self.places[row]), 4), round(float(self.starts[row] + (point.y - 1) * self.step), decimals)

    def point(self, place: float, time: float, key: int | None = None) -> Point:
        """A place beyond the traces is off the picture. If the places do not run one way, the nearest trace serves."""
        order = np.argsort(self.places)
        places, positions = self.places[order], self.positions[order]
        if (np.abs(np.diff(order)) == 1).all():
            slope = (positions[-1] - positions[0]) / np.ptp(places) if np.ptp(places) else 1
            x = np.interp(place, places, positions) + slope * (place - np.clip(place, places[0], places[-1]))
        else:
            x = positions[np.abs(places - place).argmin()]
        return Point(float(x), float(1 + (time - self.starts[self._row(x)]) / self.step), key, (place, time))


class Drawing(NamedTuple):
    """What the page draws on one record."""

    shapes: Shapes  # the record's own picks
    guides: list[list[list[float]]]  # lines of (trace, sample) that show what the tool would do here
    scales: Scales
    value: float  # what the file calls this record
    records: Sequence[float] = ()  # the values of the picked records, in order
    word: str | None = None  # the header word that holds those, unless they are positions
    summary: str = ""
    warnings: Sequence[str] = ()  # what the tool would say of the file on this record, or why it would refuse it


class Editor(ABC):
    """Reads a file's text with the tool's own code, and changes in it only what the user has changed.

    It keeps no picks of its own. Whatever it cannot read or change, it refuses with ParameterError.
    """

    option: ClassVar[str] = "--picks"  # by which `usp view` is given the file
    holds: ClassVar[str]  # such as "a mute by trace"
    kinds: ClassVar[tuple[PickKind, ...]]

    def __init__(self, path: str, stage: Tool | None, pick_unit: str | None) -> None:
        """`stage` is the tool as the user's flow has it, if that reads the file. `pick_unit` is the viewer's option."""
        self.path, self.stage, self.pick_unit = path, stage, pick_unit

    @classmethod
    @abstractmethod
    def file_of(cls, stage: Tool) -> str | None:
        """The file that a stage of a flow reads, if it reads it as this editor does."""

    @classmethod
    def recognises(cls, text: str, stream: Stream) -> bool:
        """Whether the file, or the data, show at a glance that it is this editor's."""
        return False

    @classmethod
    def suits(cls, stages: Sequence[Tool]) -> bool:
        """Whether the flow makes the panel that this editor picks on."""
        return False

    def beside(self, stages: Sequence[Tool], *, has_picks: bool) -> str | None:
        """A flow whose output is drawn beside the panel after each change. An empty one gives the input."""
        return None

    @abstractmethod
    def check(self, text: str, stream: Stream) -> None:
        """Refuse a text that the tool could not read. One that has no picks yet is allowed."""

    @abstractmethod
    def is_empty(self, text: str, stream: Stream) -> bool:
        """Whether the tool must wait for the first pick."""

    @abstractmethod
    def drawing(self, text: str, kind: str, shown: Shown) -> Drawing: ...

    @abstractmethod
    def changed(self, text: str, kind: str, shown: Shown, shapes: Shapes) -> str:
        """The text with these shapes in place of those of its `drawing`."""
