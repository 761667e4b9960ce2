"""What the tools' Python functions share: keywords in place of flags, and arrays in place of records."""

from __future__ import annotations

import inspect
import re
import reprlib
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from usp.arrays import Floats, Mask
from usp.errors import DataError, ParameterError, UspError, UspWarning
from usp.io.formats.registry import SU
from usp.io.formats.samples import all_finite, non_finite_warning
from usp.io.formats.undefined import report_undefined
from usp.params.numbers import to_number
from usp.record import NATIVE, Record, Stream
from usp.tool.base import Tool
from usp.tool.blas import one_blas_thread
from usp.tool.command import Command
from usp.tool.notes import Notes
from usp.tool.options import Option
from usp.tool.plan import Plan
from usp.tool.values import Parser

T = TypeVar("T")
C = TypeVar("C", bound=Command)

_FLAG_AND_WORD = re.compile(r"(?<![^\s(])(--?[A-Za-z][\w-]*)(?![\w-]|\.\w)(?: (-?\w+(?:[.+-]\w+)*))?")
_PROSE = ("and", "or", "has", "is", "if", "overrides")  # words that follow a flag in messages, and are not its value


def warn(message: str) -> None:
    """Warn at the line of the user's program that called the package."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] in ("usp", "contextlib"):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, UspWarning, stacklevel=level)


class Call(Generic[C]):
    """One call from Python, with the parameters of a command. Use `call` to make one."""

    def __init__(self, command: type[C]) -> None:
        self._command = command
        self._options = {option.key: option for option in command.options() if option.keyword}
        self.notes = Notes()

    def parameters(self, values: dict[Option[Any], object]) -> C:
        """The values, held to the same rules as on the command line. None stands for the default."""
        given = {}
        for option, value in values.items():
            parsed = bool(value) if option.parse is None else checked(option.keyword, value, option.parse)
            if parsed not in (None, option.default):
                given[option.key] = parsed
        parameters = self._command(given)
        parameters.check(self.notes.warn)
        return parameters

    def in_keywords(self, message: str) -> str:
        """The message with "--samples 100" as "samples=100", "--salvage" as "salvage=True", and so on."""
        return _FLAG_AND_WORD.sub(self._as_keyword, message)

    def _as_keyword(self, match: re.Match[str]) -> str:
        option, word = self._options.get(match[1]), match[2]
        if option is None:
            return match[0]
        rest = match[0].removeprefix(match[1])
        if option.parse is None:
            return option.keyword + ("" if "=" in option.keyword else "=True") + rest
        if word is None or word in _PROSE:
            return option.keyword + rest
        if word == "N" or to_number(word) is not None:
            return f"{option.keyword}={word}"
        try:
            option.parse(word)
        except ValueError:
            return option.keyword + rest
        return f'{option.keyword}="{word}"'

    def warn(self, message: str) -> None:
        warn(self.in_keywords(message))

    def apply(self, plan: Plan, record: Record) -> Floats:
        """The samples that a command would write for the record."""
        if plan.computes:
            report_undefined(record, self.notes.warn)
        (result,) = plan.work(record, self.notes)
        plan.finish(dict(self.notes.amounts), self.notes)
        if not all_finite(result.samples):
            raise DataError("the result is too large for float32; scale the data down")
        return np.ascontiguousarray(result.samples)


@contextmanager
def call(command: type[C]) -> Iterator[Call[C]]:
    """Inside this block, errors and the notes' warnings name the keywords, and not the flags."""
    this = Call(command)
    try:
        with one_blas_thread() if issubclass(command, Tool) else nullcontext():
            yield this
    except UspError as error:
        if error.tool is None:  # otherwise it comes from a flow, whose text does have flags
            error.args = (this.in_keywords(str(error)),)
        raise
    for message in this.notes.warnings:
        this.warn(message)


def checked(name: str, value: object, parse: Parser[T]) -> T | None:
    """The value, read as the text of an option would be. None stays None."""
    try:
        return None if value is None else parse(str(value))
    except ValueError as error:
        raise ParameterError(f"{name} must be {error}, not {value!r}") from None


def pair(name: str, values: Any) -> tuple[Any, Any]:
    """Two values, or two Nones for None."""
    try:
        first, second = (None, None) if values is None else values
    except (TypeError, ValueError):
        raise ParameterError(f"{name} must be a pair, not {values!r}") from None
    return first, second


def traces_copy(samples: ArrayLike) -> Floats:
    """A float32 (trace, sample) copy, with 0 for NaN and infinite samples."""
    try:
        with np.errstate(over="ignore"):
            copy = np.array(samples, np.float32, order="C")
    except (TypeError, ValueError):
        remedy = "; give its .samples" if hasattr(samples, "samples") else ""
        kind = type(samples).__name__
        raise ParameterError(f"samples must be a (trace, sample) array, not a {kind}{remedy}") from None
    if copy.ndim != 2 or copy.size == 0:
        raise ParameterError(f"samples must be a (trace, sample) array, not one of shape {copy.shape}")
    if (bad := ~np.isfinite(copy)).any():
        warn(non_finite_warning(int(bad.sum())))
        copy[bad] = 0
    return copy


def numbers(name: str, values: ArrayLike) -> Floats:
    try:
        return np.asarray(values, np.float64)
    except (TypeError, ValueError):
        raise ParameterError(f"{name} must be a number or an array of numbers, not {reprlib.repr(values)}") from None


def per_trace(name: str, values: ArrayLike, count: int, *, allow_nan: bool = False) -> Floats:
    array = numbers(name, values)
    if array.shape not in ((), (count,)) or not (np.isfinite(array) | (np.isnan(array) & allow_nan)).all():
        raise ParameterError(f"{name} must be a finite number, or one for each of the {count} traces")
    return np.broadcast_to(array, count)


def live_traces(live: ArrayLike | None, count: int) -> Mask:
    return np.ones(count, bool) if live is None else per_trace("live", live, count) != 0


def stated_interval(interval_ms: float | None) -> float:
    if interval_ms is None:
        raise ParameterError("interval_ms is None: the headers give no interval, so state it")
    return interval_ms


def record_of(
    samples: ArrayLike, live: ArrayLike | None, interval_ms: float | None = None, delay_ms: float | None = None
) -> Record:
    """A copy of the samples, as the first record of a stream, with no more in its headers than which are dead."""
    values = traces_copy(samples)
    stream = Stream(SU, NATIVE, values.shape[1], interval_ms and 1000 * interval_ms, delay_ms=delay_ms or 0.0)
    record = Record.blank(stream, len(values))
    record.samples[:] = values
    record.mark_dead(~live_traces(live, len(values)))
    return record
