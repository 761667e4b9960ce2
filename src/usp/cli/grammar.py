"""The legacy flag grammar: keys with attached or separate values, of which the longest that fits wins."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, TypeVar

from usp.errors import ParameterError, Warn
from usp.params.numbers import to_number
from usp.tool.command import Command
from usp.tool.options import NEEDS_VALUE, REQUIRED, Option

C = TypeVar("C", bound=Command)


def parse(command: type[C], argv: Sequence[str], warn: Warn) -> C:
    options = command.options()
    by_key = {key: option for option in options for key in (option.key, *option.aliases)}
    given: dict[str, Any] = {}
    typed: list[str] = []
    operands: list[str] = []
    rest = list(argv)
    while rest:
        words = [rest.pop(0)]
        if not words[0].strip():
            continue  # an empty shell variable in quotes
        if not words[0].startswith("-") or words[0] == "-":
            if not command.takes_operands:
                raise ParameterError(f"{_shown(words[0])} belongs to no option; name the input with -N, or see '-?'")
            operands.append(words[0])
            typed += words
            continue
        _refuse_lacking(command, words[0], rest[0] if rest else "", by_key)
        key, text = _split(words[0], by_key)
        option = by_key[key]
        if option.parse is not None and text is None and rest and _is_value(rest[0]):
            words.append(text := rest.pop(0))
        value = _value(option, key, text, words[0], by_key)
        if option.repeats and rest and not rest[0].startswith("-"):
            rest.insert(0, key)  # so that it may list several values
        if option.repeats:
            given[option.key] = (*given.get(option.key, ()), value)
        elif option.key in given:
            warn(f"{option.key} is given twice; the first stands")
        given.setdefault(option.key, value)
        if key != "--threads":  # what is typed goes into headers, and no output may depend on the number of threads
            typed += words
    for option in options:
        if option.default is REQUIRED and option.key not in given:
            raise ParameterError(f"{option.key} is required ({option.meaning}); add {option.key} {option.placeholder}")
    return command(given, typed, operands)


def _refuse_lacking(command: type[Command], word: str, following: str, by_key: dict[str, Option[Any]]) -> None:
    """Where one of our keys starts a lacking one, as -O does -OS, the word is ours unless a number follows."""
    lacking = max((key for key in command.lacks if word.startswith(key)), key=len, default="")
    own = max((key for key in by_key if word.startswith(key)), key=len, default="")
    if len(lacking) <= len(own):
        return
    if own and (parse := by_key[own].parse) is not None and to_number(word[len(lacking) :] or following) is None:
        with suppress(ValueError):
            parse(word[len(own) :])
            return
    remedy = (
        f"; for a file of that name, write {own} {word[len(own) :]}" if own in ("-N", "-O") else ", so leave it out"
    )
    raise ParameterError(f"{lacking} is an option of the original {command.name} that this one lacks{remedy}")


def _split(word: str, by_key: dict[str, Option[Any]]) -> tuple[str, str | None]:
    """The longest key that fits, and the value attached to it."""
    if word in by_key:
        return word, None
    if word.startswith("--"):
        key, _, text = word.partition("=")
        if key in by_key and by_key[key].parse is not None:
            return key, text
    else:
        keys = [key for key in by_key if word.startswith(key) and by_key[key].parse is not None]
        if keys:
            key = max(keys, key=lambda key: (_may_follow(word[len(key) :], by_key[key]), len(key)))
            return key, word[len(key) :]
    nearest = _nearest(word, by_key, 0.0)
    if nearest in by_key and word.startswith(nearest) and by_key[nearest].parse is None:
        raise ParameterError(f"unknown option {_shown(word)}; did you mean {nearest}, which takes no value?")
    raise ParameterError(f"unknown option {_shown(word)}; did you mean {nearest}?")


def _may_follow(text: str, option: Option[Any]) -> bool:
    """A key that takes a number gives way to a shorter one unless a number follows, so -vstack.vel names a file."""
    return not getattr(option.parse, "takes_number", False) or text[0] in "+-.0123456789"


def _is_value(word: str) -> bool:
    return not word.startswith("-") or word == "-" or to_number(word.partition(":")[0]) is not None


def _value(option: Option[Any], key: str, text: str | None, word: str, by_key: dict[str, Option[Any]]) -> Any:
    if option.parse is None:
        return True
    if not text:
        if option.bare is NEEDS_VALUE:
            raise ParameterError(f"{key} needs a value; write {key} {option.placeholder}")
        return option.bare
    try:
        return option.parse(text)
    except ValueError as error:
        problem = f"{key} must be {error}, not {_shown(text)}"
    may_be_misspelt = word != key and not key.startswith("--") and text[0].isalpha()
    if may_be_misspelt and (nearest := _nearest(word, by_key, 0.6)) not in ("", key):
        problem += f"; if {_shown(word)} is a misspelt option, did you mean {nearest}?"
    raise ParameterError(problem)


def _nearest(word: str, by_key: dict[str, Option[Any]], least: float) -> str:
    from difflib import SequenceMatcher

    stem = word.split("=", maxsplit=1)[0].rstrip("0123456789.+-").lstrip("-")[:40]

    def likeness(key: str) -> tuple[float, bool]:
        name = key.lstrip("-")
        shared = sum(one == other for one, other in zip(stem.lower(), name.lower(), strict=False))
        return SequenceMatcher(None, stem.lower(), name.lower()).ratio() + shared / 100, stem[:1] == name[:1]

    best = max(by_key, key=likeness, default="--help")
    return best if likeness(best)[0] >= least else ""


def _shown(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")
