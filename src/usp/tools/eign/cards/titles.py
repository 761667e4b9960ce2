"""Where a card ends and the next title starts, when `sh` has joined their lines with nothing between them."""

import re
from typing import NamedTuple

from usp.tools.eign.cards.card import WIDTH

_NUMBER = r"[+-]?[0-9]+(?:\.0+|\.(?!\.))?"
# What titles are apt to start with, of all that starts with a T or an F.
_TITLE_WORD = (
    r"t(?:rain|arget|rac|rc|est|he\b|his|hese|hird|hree|ime|itle|op\b|otal|wo\b|ype|o\b)|(?-i:True [a-z]|False [a-z])"
    r"|f(?:irst|or\b|orm|an\b|lag|ield|our|ifth|rom|ile|ilter|inal|req|-k)"
)
_SEPARATOR = r"""[\s,;"']"""
_NEXT_NUMBER = re.compile(rf"{_SEPARATOR}*(?<![0-9.]){_NUMBER}")
_NEXT_FLAG = re.compile(
    rf"(?:{_SEPARATOR}*\.(?:TRUE|FALSE|T|F)\.|{_SEPARATOR}*(?-i:TRUE|FALSE)"
    rf"|{_SEPARATOR}+(?!{_TITLE_WORD})(?:TRUE|FALSE|T|F))",
    re.IGNORECASE,
)
_CELL = re.compile(rf" *(?:{_NUMBER}|\.?(?:TRUE|FALSE|T|F)\.?)", re.IGNORECASE)
_RULER = re.compile(
    r"(?:0123456789)+(?![0-9])"
    r"|(?<!^.{5})(?:1234567|1234512345| {9}1 {9}2 {9}3| {8}10 {8}20 {8}30"
    r"| {4}5   10   15   20   25   30   35   40   45)"
)
_MISTYPED_FIELDS = re.compile(r"""[\s0-9,;"'./OolIYN]*""")
_WORD_WITH_FLAG = re.compile(r"(?![TF][A-Z][a-z])(?i:(?:F[lr]?|T[hrw]?)[aeiouy])")  # as in "Fudge", but not "FTRAIN"
_SUFFIX = r"(?i:st|nd|rd|th|-?d|ms|hz|x[0-9]+)\b|[.):] |(?<=\.) "  # as in "2nd", "3-D" and "1. Target"
_ENDS_NUMBER = re.compile(_SUFFIX)
_NUMBERED_TITLE = re.compile(rf" *[1-9][0-9]*(?:{_SUFFIX}| [^\W\d]|[/:-][0-9])")
_YEAR = re.compile(r" +(?:19|20)[0-9]{2} [^\W\d]")


class Ends(NamedTuple):
    """Where a card may end, the likeliest first. If `is_clear`, the rest are only fallbacks, and raise no doubt."""

    places: tuple[int, ...]
    is_clear: bool = True


def field_ends(text: str, most: int) -> list[int]:
    """Where the name ends, and then each of up to `most` numbers and flags that follow it."""
    ends, has_flag = [WIDTH], text[0] in "12"
    while len(ends) <= most:
        word = _NEXT_NUMBER.match(text, ends[-1])
        if word is None and has_flag:
            word, has_flag = _NEXT_FLAG.match(text, ends[-1]), False
        if word is None:
            break
        ends.append(word.end())
    return ends


def possible_ends(text: str, fields: int, flag_column: int | None) -> Ends:
    """`text` starts with the name of a card that has this many fields."""
    if ruler := _RULER.search(text, WIDTH):
        text = text[: ruler.start()]
    ends = field_ends(text, fields + 1)
    end = ends[-1]
    on_columns = _end_of_columns(text[:end], fields)
    if end == on_columns + 1 and text[on_columns:] == "0" and ruler:  # the ruler counts from zero
        return Ends((on_columns,))
    if WIDTH < on_columns < end and _YEAR.match(text, ends[-2]):
        return Ends((ends[-2], on_columns, end))
    has_slipped = text[on_columns : on_columns + 1].isdigit() and not _NUMBERED_TITLE.match(text, on_columns)
    if on_columns == WIDTH * (fields + 1) and end > on_columns and not has_slipped:
        return Ends((on_columns,))
    if _MISTYPED_FIELDS.fullmatch(text, end):
        return Ends((len(text),))
    if end == WIDTH:
        return Ends((end,))
    if text[end - 1] in "TFtf":
        is_aligned = WIDTH < ends[-2] <= on_columns
        return _ends_at_flag(text, ends[-2], end, is_expected=end == flag_column or not is_aligned)
    if WIDTH < on_columns < end:
        if _NUMBERED_TITLE.match(text, on_columns):
            return Ends((on_columns, end, ends[-2]))
        return Ends((*_ends_at_number(text, ends[-2], end, is_aligned=False).places, on_columns), is_clear=False)
    return _ends_at_number(text, ends[-2], end, is_aligned=on_columns == end)


def _end_of_columns(text: str, fields: int) -> int:
    """The end of the last of the leading fields that are right-aligned in their columns."""
    end = WIDTH
    for start in range(WIDTH, min(len(text) - WIDTH, WIDTH * fields) + 1, WIDTH):
        cell = text[start : start + WIDTH]
        if _CELL.fullmatch(cell):
            end = start + WIDTH
        elif cell.strip(" "):
            break
    return end


def _ends_at_flag(text: str, before: int, end: int, *, is_expected: bool) -> Ends:
    """The last thing that could be a field is a T or an F, which may be a title's first letter instead.

    A flag `is_expected` in its own column, and anywhere on a card that keeps to no columns.
    """
    is_word = _WORD_WITH_FLAG.match(text, end - 1) is not None
    if is_expected:
        return Ends((end, before), is_clear=False) if is_word else Ends((end,))
    if is_word:
        return Ends((before,))
    is_abbreviation = re.match(r"\w{1,3}\b|\s+[^\W\d]\b", text[end:])  # as in "TMIN" and "T    X"
    return Ends((before, end) if is_abbreviation else (end, before), is_clear=False)


def _ends_at_number(text: str, before: int, end: int, *, is_aligned: bool) -> Ends:
    """The last thing that could be a field is a number, which may be a title's first word instead."""
    rest = text[end:]
    shorter = (before,) if is_aligned else (before, len(text[:end].rstrip(".")) - 1)
    if _ENDS_NUMBER.match(text, end) or re.match(r" [a-z]+s\b", rest):  # as in "3 shots"
        return Ends((*shorter, end) if is_aligned else (end, *shorter), is_clear=False)
    if re.match(r" [^\W\d]", rest):
        is_heading = is_aligned and rest[1].isupper() and not re.match(r" \w+[Ss]\b", rest)
        return Ends((end, *shorter), is_clear=is_heading)
    return Ends((end,))
