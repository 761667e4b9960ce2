"""Placing the traces of a 3-D cube, whose records are its lines, on a regular grid of bins."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from usp.arrays import Floats, Integers
from usp.errors import DataError, Warn
from usp.io.headers import words
from usp.io.headers.tables import SEGY, USP
from usp.io.streams.dataset import Source
from usp.record import Record, Stream, Word

_WIDEST = 4  # columns of offsets, for each trace of the fullest gather
_SPARSEST = 1000  # bins to a trace; a grid emptier than this comes from words that are not line numbers


class Axis(NamedTuple):
    """Bins numbered `first`, `first + step`, ... in a header word."""

    word: Word
    first: int
    step: int
    size: int


@dataclass(frozen=True)
class Grid:
    """Rows are lines, and columns run along them. An axis that is None goes by position in the data."""

    shape: tuple[int, int]
    lines: Axis | None
    crosslines: Axis | None
    lengths: tuple[int, ...]  # of the records that were looked at
    is_regular: bool  # every line has a trace in every bin, in order
    offset_classes: tuple[int, float] | None = None  # for gathers: the least offset, and the width of each column

    @cached_property
    def _crossline_numbers(self) -> Integers:
        assert self.crosslines is not None
        return self.crosslines.first + self.crosslines.step * np.arange(self.shape[1])

    def place(self, record: Record) -> tuple[int, Integers]:
        """The line's row, and each trace's column: -1 for a dead trace that has none."""
        row, misfit = record.number - 1, 0
        if self.lines is not None:
            row, misfit = divmod(words.record_label(record, self.lines.word) - self.lines.first, self.lines.step)
        columns: Integers = np.arange(len(record))
        if self.offset_classes is not None and (live := np.flatnonzero(record.live)).size <= self.shape[1]:
            offsets = record.word(words.named(record.stream, "DstSgn"))[live]
            order, columns[:] = np.argsort(offsets, kind="stable"), -1
            columns[live[order]] = _classes(offsets[order], *self.offset_classes, self.shape[1])
        elif self.crosslines is None:
            misfit = misfit or len(record) != self.shape[1]
        else:
            numbers = record.word(self.crosslines.word)
            if not misfit and np.array_equal(numbers, self._crossline_numbers):
                return row, columns
            placed = record.live | (numbers != 0)
            if (repeated := _repeated(numbers[placed])) is not None:
                raise _two_in_a_bin(self.crosslines.word, record.number, repeated)
            columns, remainders = np.divmod(numbers - self.crosslines.first, self.crosslines.step)
            misfit = misfit or bool((placed & ((remainders != 0) | (columns < 0) | (columns >= self.shape[1]))).any())
            columns[~placed] = -1
        if misfit:  # which can only be when the grid comes from the start of a pipe
            raise DataError(
                f"record {record.number} does not fit the grid of the first {self.describe()}; give --spool, or name "
                "a file with -N, so that the whole outline is seen first"
            )
        return row, columns

    def spread(self, record: Record, columns: Integers) -> Floats:
        """The line as a (column, sample) array, with zeros for dead and missing traces.

        If the line is complete and in order, this is the record's own array and not a copy.
        """
        live = record.live
        if len(record) == self.shape[1] and live.all() and (np.diff(columns) == 1).all():
            return record.samples
        line = np.zeros((self.shape[1], record.stream.samples), np.float32)
        line[columns[live]] = record.samples[live]
        return line

    def describe(self) -> str:
        def axis(axis: Axis | None) -> str:
            return "by position" if axis is None else f"by {axis.word.name} from {axis.first} in steps of {axis.step}"

        along = f"by offset in steps of {self.offset_classes[1]:g}" if self.offset_classes else axis(self.crosslines)
        return f"{self.shape[0]} lines {axis(self.lines)}, of {self.shape[1]} bins {along}"


def _classes(offsets: Integers, least: int, step: float, count: int) -> Integers:
    """The column of each of the rising offsets. One that finds its own column taken has the next."""
    ranks = np.arange(len(offsets))
    shifts = np.maximum.accumulate(((offsets - least + 0.01 * step) // step).astype(int) - ranks)
    return shifts.clip(0, count - len(offsets)) + ranks


class _WordSummary(NamedTuple):
    """How one header word varies along one line."""

    low: int
    high: int
    step: int  # the greatest common divisor of its differences; 0 if it is constant
    rises: bool
    repeated: int | None
    ramp: tuple[int, int] | None  # its value at position 0 and its slope, if it is a straight line in position


class _LineSummary(NamedTuple):
    traces: int
    is_live: bool
    labels: list[int]  # the candidates for the line number
    numbers: list[_WordSummary | None]  # those for the number along the line; None if no trace has one
    offsets: tuple[int, int, int, int] | None  # of the live traces, if they vary: least, greatest, usual step, count

    @property
    def offsets_vary(self) -> bool:
        return self.offsets is not None


def _candidates(stream: Stream, crossline: str | None) -> tuple[list[Word], list[Word]]:
    """The words that may number the lines, and those that may number the traces along them."""
    lines = [stream.key] if stream.key else [USP["LinInd"], USP["RecNum"]] if stream.traces_per_record else []
    if crossline is not None:
        return ([], []) if crossline.lower() == "none" else (lines, [words.find_word(crossline, stream)])
    return lines, list(stream.format.crossline_words)


def _header_columns(wanted: list[Word], record: Record) -> tuple[Integers, bool]:
    return np.array([record.live, *(record.word(word) for word in wanted)], np.int32), record.last


def _lines(source: Source, labels: list[Word], along: list[Word]) -> Iterator[_LineSummary]:
    parts = []
    for part, last in source.scan(partial(_header_columns, [words.named(source.stream, "DstSgn"), *labels, *along])):
        parts.append(part)
        if last:
            flags, offsets, *values = np.concatenate(parts, axis=1).astype(np.int64)
            parts, live = [], flags != 0
            ordered = np.sort(offsets[live])
            steps = np.sort(np.diff(ordered)[np.diff(ordered) > 0])
            yield _LineSummary(
                len(live),
                bool(live.any()),
                [int(label[live.argmax()]) for label in values[: len(labels)]],
                [_summary(numbers, np.flatnonzero(live | (numbers != 0))) for numbers in values[len(labels) :]],
                (int(ordered[0]), int(ordered[-1]), int(steps[len(steps) // 2]), len(ordered)) if len(steps) else None,
            )


def _summary(numbers: Integers, positions: Integers) -> _WordSummary | None:
    if not len(positions):
        return None
    return _summary_of(numbers[positions].tobytes(), positions.astype(np.int64).tobytes())


@lru_cache(maxsize=8)
def _summary_of(placed: bytes, at: bytes) -> _WordSummary:
    """Most lines have the numbers of the line before. They come as bytes so that they can be a cache key."""
    numbers, positions = np.frombuffer(placed, np.int64), np.frombuffer(at, np.int64)
    low = int(numbers.min())
    slope = int(numbers[-1] - numbers[0]) // max(int(positions[-1] - positions[0]), 1)
    origins = numbers - slope * positions
    ramp = None if np.ptp(origins) else (int(origins[0]), slope)
    return _WordSummary(
        low, int(numbers.max()), int(np.gcd.reduce(numbers - low)), slope >= 0, _repeated(numbers), ramp
    )


def find_grid(source: Source, crossline: str | None, *, enough: tuple[int, int] | None = None) -> Grid:
    """The grid of a cube, from its headers; or of its start, once `enough` lines and bytes have been seen.

    `crossline` names the word that numbers the traces along a line, or is "none" to go by position.
    """
    label_words, along_words = _candidates(source.stream, crossline)
    lines: list[_LineSummary] = []
    traces = 0
    for line in _lines(source, label_words, along_words):
        lines.append(line)
        traces += line.traces
        if enough and len(lines) >= enough[0] and traces * source.stream.trace_bytes >= enough[1]:
            break
    lengths = tuple(line.traces for line in lines)
    equal = len(set(lengths)) == 1

    chosen = _choose_crossline(lines, along_words, equal) if crossline is None else 0 if along_words else None
    spreads = [line.offsets for line in lines if line.offsets]
    is_tapered = not equal or (source.stream.declared_key and len({count for *_, count in spreads}) > 1)
    if crossline is None and chosen is None and spreads and is_tapered:
        return _grid_of_gathers(spreads, lengths)
    if chosen is None and not equal:
        raise DataError(
            f"the records of {source.name} have {min(lengths)} to {max(lengths)} traces, and no cross-line numbers "
            "to place them by; name that word with --xline, and the line's with --key"
        )
    if chosen == 0 and crossline is None and source.stream.key in (SEGY["fldr"], SEGY["ep"]):
        _check_key_follows_lines(lines, source)
    crosslines, width, in_order = None, lengths[0], True
    if chosen is not None:
        crosslines, in_order = _crossline_axis(lines, chosen, along_words[chosen], equal)
        width = crosslines.size
    is_gathers = chosen is None and any(line.offsets_vary for line in lines)
    rows = None if is_gathers else _line_axis(lines, label_words, source, numbered_along=chosen is not None)
    shape = (len(lines) if rows is None else rows.size, width)
    if math.prod(shape) > _SPARSEST * traces:
        raise DataError(
            f"the line numbers of {source.name} spread {traces} traces over {shape[0]} by {shape[1]} bins; name the "
            "right words with --key and --xline"
        )
    return Grid(shape, rows, crosslines, lengths, in_order and shape[0] == len(lines))


def _grid_of_gathers(spreads: list[tuple[int, int, int, int]], lengths: tuple[int, ...]) -> Grid:
    """A column is as wide as the usual step within a gather, so neighbouring gathers share it and leave few holes."""
    lows, highs, steps, counts = np.transpose(spreads)
    step = float(np.sort(steps)[len(steps) // 2])
    width = min(max(int((highs.max() - lows.min()) / step + 0.01) + 1, counts.max()), _WIDEST * counts.max())
    step = max(step, (highs.max() - lows.min()) / width)
    return Grid((len(lengths), int(width)), None, None, lengths, False, (int(lows.min()), step))


def _choose_crossline(lines: list[_LineSummary], candidates: list[Word], equal: bool) -> int | None:
    """The index of the first candidate that changes along some line, or None to place traces by position.

    That word is refused if it just counts on from line to line, or if it is the CDP number of prestack gathers.
    """
    for index, word in enumerate(candidates):
        found = [numbers for line in lines if (numbers := line.numbers[index]) is not None]
        if not any(numbers.step for numbers in found):
            continue
        ranges = sorted((numbers.low, numbers.high) for numbers in found)
        counts_on = len(found) > 1 and all(one[1] < other[0] for one, other in pairwise(ranges))
        may_be_cdp = word.name == "cdp" or (word.name == "DphInd" and not any(line.labels[0] for line in lines))
        is_gathers = equal and may_be_cdp and any(line.offsets_vary for line in lines)
        return None if counts_on or is_gathers else index
    return None


def _check_key_follows_lines(lines: list[_LineSummary], source: Source) -> None:
    """Refuse records that cut across the in-lines, as left-over field record numbers in a cube may.

    The in-line word is the last of `Format.crossline_words`, so its summary is `line.numbers[-1]`.
    """
    inlines = [numbers for line in lines if (numbers := line.numbers[-1]) is not None]
    if len({numbers.low for numbers in inlines}) > 1 and any(one.high == other.low for one, other in pairwise(inlines)):
        raise DataError(
            f"the records of {source.name} are not its in-lines (byte 189); name the line's word with --key, or "
            "confirm these records as lines with --xline 193"
        )


def _crossline_axis(lines: list[_LineSummary], index: int, word: Word, equal: bool) -> tuple[Axis, bool]:
    """The axis along the lines, and whether every trace already stands in its column."""
    found = {number: numbers for number, line in enumerate(lines, 1) if (numbers := line.numbers[index]) is not None}
    for number, numbers in found.items():
        if numbers.repeated is not None:
            raise _two_in_a_bin(word, number, numbers.repeated)
    if not found:
        raise DataError(f"no trace has a number in {word.name}; name another word with --xline")
    low, high = min(numbers.low for numbers in found.values()), max(numbers.high for numbers in found.values())
    step = math.gcd(*(math.gcd(numbers.step, numbers.low - low) for numbers in found.values())) or 1
    ramps = {numbers.ramp for numbers in found.values()}
    if equal and len(ramps) == 1 and (ramp := ramps.pop()) is not None and ramp[1]:
        return Axis(word, ramp[0], ramp[1], lines[0].traces), True  # dead traces at the edges keep their columns
    rises = next((numbers.rises for numbers in found.values() if numbers.step), True)
    return Axis(word, low if rises else high, step if rises else -step, (high - low) // step + 1), False


def _line_axis(
    lines: list[_LineSummary], candidates: list[Word], source: Source, *, numbered_along: bool
) -> Axis | None:
    """The axis across the lines, from the first candidate that numbers them; None to go by position."""
    for index, word in enumerate(candidates):
        labels = [line.labels[index] for line in lines]
        steps = [after - before for before, after in pairwise(labels)]
        wrong = next((at for at, step in enumerate(steps) if step * steps[0] <= 0), None)
        if source.stream.key is None:  # each USP record is a line, whatever its number
            is_label = word.name == "RecNum" and (wrong is not None or not numbered_along)
            has_blanks = any(not (line.is_live or line.labels[index]) for line in lines)
            if is_label or has_blanks or not all(steps):
                continue
        if wrong is not None:
            raise lines_out_of_order(word, labels[wrong : wrong + 2], wrong + 2)
        step = math.gcd(*steps) * (1 if steps[0] > 0 else -1) if steps else 1
        return Axis(word, labels[0], step, (labels[-1] - labels[0]) // step + 1)
    return None


def check_delays(record: Record, warn: Warn) -> None:
    if (record.delays_ms[record.live] != record.stream.first_delay_ms).any():
        warn("the traces have different delays, so a slice of one sample number is not of one time")


def lines_out_of_order(word: Word, labels: Sequence[int], record: int) -> DataError:
    return DataError(
        f"lines are out of order at record {record}, where {word.name} {labels[1]} follows {labels[0]}; sort the "
        "cube by line, or name the line's word with --key"
    )


def _repeated(numbers: Integers) -> int | None:
    ordered = np.sort(numbers)
    repeats = ordered[1:][ordered[1:] == ordered[:-1]]
    return int(repeats[0]) if len(repeats) else None


def _two_in_a_bin(word: Word, record: int, number: int) -> DataError:
    return DataError(
        f"record {record} has two traces in one bin, at {word.name} {number}; stack them, or name the cross-line's "
        "word with --xline (none goes by position)"
    )
