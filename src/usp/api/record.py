"""The record that Python programs see."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from usp import record as core
from usp.arrays import Floats, Integers, Mask
from usp.errors import ParameterError
from usp.io.files.side_file import write_whole
from usp.io.formats.registry import SEGY, USP
from usp.io.formats.usp.line_header import new_line_header
from usp.io.headers import words
from usp.io.headers.geometry import trace_offsets
from usp.io.streams.fresh import FreshRecords
from usp.plot.data import draw_record
from usp.plot.panels import Section, Style
from usp.tool.arrays import call, checked, per_trace, traces_copy, warn
from usp.tool.shared import Reading
from usp.tool.values import choice, number, picture_path
from usp.wording import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

UNNUMBERED = 0  # the position of a record that was made from an array


class Record:
    """A gather or a line: a (trace, sample) float32 array, and a header for each trace.

    `read` and `process` yield records. This constructor makes one from an array, with SEG-Y headers. `write` and
    `process` number such records by their positions, unless you have set their RecNum.

    Parameters
    ----------
    samples
        A (trace, sample) array, which is copied.
    interval_ms
        The sample interval, in ms.
    delay_ms
        The time of the first sample, in ms.
    offsets
        The signed distance from the source to each receiver, or one for all, in `length_unit`.
    length_unit
        The unit of the offsets, "m" or "ft", if it is known.

    Examples
    --------
    >>> usp.Record(np.zeros((24, 500)), 2, offsets=10 * np.arange(1, 25), length_unit="m")
    <usp.Record of 24 traces, 500 samples at 2 ms, offset 10 to 240 m>
    """

    def __init__(
        self,
        samples: ArrayLike,
        interval_ms: float,
        *,
        delay_ms: float = 0,
        offsets: ArrayLike = 0,
        length_unit: str | None = None,
    ) -> None:
        values = traces_copy(samples)
        with call(Reading) as this:
            given = this.parameters({Reading.interval_ms: interval_ms, Reading.delay_ms: delay_ms})
        header = new_line_header(core.NATIVE, checked("length_unit", length_unit, choice("m", "ft")))
        interval_us = given.interval_ms and 1000 * given.interval_ms
        like = core.Stream(USP, core.NATIVE, values.shape[1], interval_us, header, delay_ms=given.delay_ms or 0.0)
        fresh = FreshRecords(like, SEGY, (len(values), values.shape[1]), None, warn)
        self._record = fresh.record(values, UNNUMBERED, warn)
        self.set_header("offset", exact := per_trace("offsets", offsets, len(values)))
        if (exact % 1).any():  # the offset word holds whole numbers, so the coordinates keep the rest
            for word, stored in words.with_scalar("scalco", gx=exact).items():
                self.set_header(word, stored)

    @classmethod
    def _of(cls, record: core.Record) -> Record:
        public = cls.__new__(cls)
        public._record = record
        return public

    @property
    def samples(self) -> Floats:
        """The (trace, sample) float32 array itself: changing it changes the record.

        Examples
        --------
        >>> record = usp.Record(np.ones((1, 3)), 4)
        >>> record.samples[0, 1] = 5
        >>> record.samples.tolist()
        [[1.0, 5.0, 1.0]]
        """
        return self._record.samples

    @property
    def interval_ms(self) -> float | None:
        """The sample interval in ms, or None if no header gives one. For a spectrum it is in Hz: see `axes`.

        Examples
        --------
        >>> next(usp.read("shots.sgy")).interval_ms
        4.0
        """
        stream = self._record.stream
        return None if stream.interval_us is None else stream.interval_ms

    @property
    def axes(self) -> tuple[str, str]:
        """What runs across the traces and down the samples, with the units, as labels for a picture.

        Examples
        --------
        >>> usp.Record(np.ones((1, 3)), 4, length_unit="m").axes
        ('Offset (m)', 'Time (ms)')
        """
        stream = self._record.stream
        return stream.axes.traces.label(stream.length_unit), stream.axes.samples.label()

    @property
    def delays_ms(self) -> Floats:
        """The time of each trace's first sample, in ms.

        Examples
        --------
        >>> usp.Record(np.ones((2, 3)), 4, delay_ms=-20).delays_ms.tolist()
        [-20.0, -20.0]
        """
        return self._record.delays_ms

    @property
    def live(self) -> Mask:
        """False for each trace that is dead, a dummy, auxiliary or mere padding, and True for the others.

        Examples
        --------
        >>> record = usp.Record(np.ones((3, 100)), 4)
        >>> record.set_header("trid", [1, 2, 1])
        >>> record.live.tolist()
        [True, False, True]
        """
        return self._record.live

    @property
    def distances(self) -> Floats:
        """From the source to each receiver, in the data's unit: by the coordinates where they bear out the offsets.

        Examples
        --------
        >>> usp.Record(np.ones((2, 100)), 4, offsets=[-12.5, 12.5]).distances.tolist()
        [12.5, 12.5]
        """
        return np.abs(trace_offsets(self._record, warn).values)

    def header(self, word: str | int) -> Integers:
        """A copy of one header word, from every trace.

        Parameters
        ----------
        word
            Its USP mnemonic, its SU name, or its first byte in SEG-Y.

        Examples
        --------
        >>> next(usp.read("shots.sgy")).header("offset")[:3].tolist()
        [25, 50, 75]
        """
        return self._record.word(words.find_word(str(word), self._record.stream))

    def set_header(self, word: str | int, values: ArrayLike) -> None:
        """Set one header word on every trace. A value that does not fit the word draws a warning.

        Parameters
        ----------
        word
            Its USP mnemonic, its SU name, or its first byte in SEG-Y.
        values
            One whole number for all traces, or one for each.

        Examples
        --------
        >>> record = usp.Record(np.zeros((3, 100)), 4)
        >>> record.set_header("cdp", [101, 102, 103])
        >>> record.header(21).tolist()
        [101, 102, 103]
        """
        found = words.find_word(str(word), self._record.stream)
        words.store(self._record, found, per_trace(str(word), values, len(self._record)), warn)

    def with_samples(self, samples: ArrayLike) -> Record:
        """A new record with other samples, and a copy of the headers.

        Parameters
        ----------
        samples
            A (trace, sample) array of the record's shape.

        Examples
        --------
        >>> record = usp.Record(np.ones((1, 3)), 4)
        >>> record.with_samples(-record.samples).samples.tolist()
        [[-1.0, -1.0, -1.0]]
        """
        values, copy = traces_copy(samples), self._record.copy()
        if values.shape != self.samples.shape:
            raise ParameterError(f"samples must have the record's shape, {self.samples.shape}, not {values.shape}")
        copy.samples[:] = values
        return Record._of(copy)

    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        wiggle: bool = False,
        clip: float = 98,
        balance: bool = False,
        title: str | None = None,
        gain: bool = True,
    ) -> Figure:
        """Draw the record as `usp plot` does, and return the Matplotlib figure, which a notebook shows.

        Parameters
        ----------
        path
            A PNG, PDF or SVG file to save the picture in too.
        wiggle
            Whether to draw wiggle traces, and not an image.
        clip
            The percentile of the magnitudes at which the scale ends.
        balance
            Whether to scale each trace to the same RMS.
        title
            The picture's title; by default, the record's number.
        gain
            Whether amplitudes that decay down the trace get a display gain.

        Examples
        --------
        >>> figure = next(usp.read("shots.sgy")).plot("shot.png", balance=True)
        >>> figure.axes[0].get_ylabel()
        'Time (ms)'
        """
        from usp.plot.canvas import drawn, saved

        name = None if path is None else checked("path", os.fspath(path), picture_path)
        style = Style(wiggle, False, checked("clip", clip, number(1, 100)) or 100, balance, gain)
        number_text = "" if self._record.number == UNNUMBERED else f"Record {self._record.number}"
        figure = drawn(draw_record, Section.of(self._record), style, number_text if title is None else title)
        if name is not None:
            write_whole(name, saved(figure, name))
        return figure

    def _summary(self) -> str:
        record, stream = self._record, self._record.stream
        live = record.live
        parts = [counted(len(record), "trace") + ("" if live.all() else f" ({live.sum()} live)"), stream.sampling()]
        if (
            live.any()
            and not stream.axes.is_transform
            and (offsets := trace_offsets(record, lambda _: None).values[live]).any()
        ):
            unit = stream.axes.traces.unit_in(stream.length_unit) or ""
            parts.append(f"{stream.axes.traces.quantity} {offsets.min():g} to {offsets.max():g} {unit}".strip())
        return ", ".join(parts)

    def __repr__(self) -> str:
        number = "" if self._record.number == UNNUMBERED else f" {self._record.number}"
        return f"<usp.Record{number} of {self._summary()}>"

    def _repr_html_(self) -> str:
        """What a notebook shows: a picture, and the range of each header word that is set."""
        from base64 import b64encode

        from usp.plot.canvas import saved

        figure = self.plot(title="")
        figure.set_size_inches(5.5, 4)
        picture = b64encode(saved(figure, "record.png")).decode()
        values = {
            name: self._record.word(word)
            for name, word in self._record.stream.format.words.items()
            if word.kind != "f4"
        }
        rows = "".join(
            f"<tr><td>{name}</td><td>{word.min()}</td><td>{word.max()}</td></tr>"
            for name, word in values.items()
            if word.any()
        )
        return (
            f"<p><b>usp.Record</b> of {self._summary()}</p>"
            '<div style="display: flex; flex-wrap: wrap; gap: 1em; align-items: start">'
            f'<img alt="The record" src="data:image/png;base64,{picture}">'
            f"<table><tr><th>header word</th><th>least</th><th>greatest</th></tr>{rows}</table></div>"
        )


def working_copy(public: Record, position: int) -> core.Record:
    """A copy to write or process, with finite samples. One that was made from an array is numbered by `position`."""
    if not isinstance(public, Record):
        raise ParameterError(
            f"item {position} is a {type(public).__name__}, not a usp.Record; make one with usp.Record"
        )
    copy = replace(public._record.copy(), number=position, non_finite=0, undefined=None)
    copy.samples[:] = traces_copy(copy.samples)
    if public._record.number == UNNUMBERED and not copy.word(words.named(copy.stream, "RecNum")).any():
        words.number_record(copy, position, warn)
    return copy
