"""Telling a table's heading from a title or a comment, and finding the columns and units that it names."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from usp.params.cells import Cells, is_number, is_remark, split
from usp.params.columns import (
    PREFIXES,
    QUALIFIERS,
    SUFFIXES,
    TIME_UNITS,
    UNITS,
    USUAL_UNITS,
    Column,
    Name,
    parse_name,
    vocabulary,
)
from usp.params.text import Line

Layout = tuple[Column, ...]

_LONGEST_HEADING = 4000
_BOLDNESSES = (2, 3, 1, 0, 4)  # how readily `_joined` joins words into one name, the likeliest first
# These patterns are left for `re` to compile when they are used, since most runs read no heading.
_LABEL = r"[^:=,;]{1,30}[:=]"  # as in "# columns: shot trace time"
_LEAD_IN = r"(?i)^(?:the )?(?:columns|fields|format|order)(?: are| is)? (?=[^\W\d])"
_COLUMN_NUMBER = r"(?i)\b(?:column|col) ?[0-9]+ ?[:=]"  # as in "col1=trace"
_END_OF_LIST = r"(,[^,]*?[^,\s]),? and (?=[^,]+$)"  # as in "trace, record and time"
_UNIT_STATEMENT = (
    r"(?:(?:all |the )?(?:pick |mute )?(?:times?|picks|twt)(?: are| is)?(?: given)? in|time units?[:=]?) (\w+)\.?"
)
_TOKEN = r'"[^"]*"|[(\[][^()\[\]]*[)\]]|[^\s(\[]+'
_SENTENCE = r"[A-Z][a-z]+,? [a-z ,]+"
_PROSE = vocabulary("the of for by on at to and are is was were from with per vs versus against each then not")
_TITLE_WORDS = vocabulary("picks times mutes table file")
_EVERYDAY_UNITS = {("second",), ("sample",)}  # as in "Second pass" and "Sample table"
_INDEX_WORDS = vocabulary("index idx unnamed row")
_NO_UNIT = SUFFIXES | vocabulary("unit units none unitless dimensionless")


class Form(NamedTuple):
    """The tables that a reader takes."""

    layouts: tuple[Layout, ...]  # the sets of columns that will do, best first, each in its order with no heading
    needs: str  # those columns in words, for messages
    others: tuple[tuple[Column, str], ...] = ()  # columns that must not be mistaken for them, each with advice

    @property
    def known(self) -> set[Column]:
        return {column for layout in self.layouts for column in layout} | {column for column, _ in self.others}

    def called(self, name: Name) -> set[Column]:
        """The known columns that have this very name."""
        return {column for column in self.known if column.rank(name) is not None}


class Heading(NamedTuple):
    line: Line | None  # None where the table has no heading, and its columns go by order
    width: int
    layout: Layout
    places: tuple[int, ...]  # of the layout's columns in a row
    units: tuple[str | None, ...]
    names: tuple[Name, ...] = ()  # that the line gives them


def may_be_heading(line: Line, form: Form) -> bool:
    """A quick test, which most comments fail."""
    has_unit = (name.unit for cells in _readings(line, tabs=False) for _, name in _mentions(cells, form))
    return names_several(line, form) or any(has_unit)


def names_several(line: Line, form: Form) -> bool:
    """Whether the line speaks of more than one column."""
    return any(len({column for column, _ in _mentions(cells, form)}) > 1 for cells in _readings(line, tabs=False))


def read_heading(line: Line, rows: Sequence[Cells], form: Form, *, tabs: bool) -> Heading | None:
    """What the line says of the rows under it, or None if it is a title or a comment."""
    readings = [cells for cells in _readings(line, tabs=tabs) if not _has_values(cells)]
    for cells in readings:
        if not _is_prose(cells) and (texts := _aligned(cells, rows, form)):
            heading = _match(cells, [parse_name(text) for text in texts], form)
            unit = _unit_in_words(line.comment) or _unit_in_words(f"time in {line.comment}")  # as in "t # seconds"
            return with_units(heading, line, [unit]) if heading and unit else heading
    for cells in readings:
        _check_unaligned(cells, rows[0], form)
    return None


def stated_units(line: Line, *, tabs: bool, under_heading: bool = False) -> list[str | None]:
    """The unit in each cell, if the line is a row of units, and otherwise an empty list.

    Only `under_heading` may such a row have other words too.
    """
    if unit := _unit_in_words(line.text or line.comment):
        return [unit]
    for cells in _readings(line, tabs=tabs):
        names = [parse_name(text) for text in cells.texts]
        is_bare = all(word in UNITS or word in _NO_UNIT for name in names for word in name.words)
        is_bare = is_bare and not (len(names) == 1 and names[0].words in _EVERYDAY_UNITS)
        if (is_bare or under_heading) and any(name.unit for name in names) and not cells.numbers:
            return [name.unit for name in names]
    return []


def with_units(heading: Heading, line: Line, stated: Sequence[str | None]) -> Heading:
    """The heading, with what a row of units adds to it."""
    units = []
    for column, place, unit in zip(heading.layout, heading.places, heading.units, strict=True):
        if len(stated) == heading.width:
            found = {_checked_unit(column, stated[place], line)}
        else:  # blanks do not show which cells are empty
            found = {its_unit for its_unit in stated if its_unit in column.units}
        found = (found | {unit}) - {None}
        if len(found) > 1:
            raise line.error(f"the {column.name} could be in {' or '.join(sorted(map(str, found)))}; give one unit")
        units.append(found.pop() if found else None)
    return heading._replace(units=tuple(units))


def _unit_in_words(text: str) -> str | None:
    """The unit in a title or a comment such as "times are in seconds"."""
    statement = re.fullmatch(_UNIT_STATEMENT, " ".join(text[:_LONGEST_HEADING].casefold().strip("#%! \t,;").split()))
    unit = UNITS.get(statement[1]) if statement else None
    return unit if unit in TIME_UNITS else None


def _readings(line: Line, *, tabs: bool) -> Iterator[Cells]:
    """The ways to split the line into names, since a # may start a comment or stand for "number"."""
    if len(line.text) + len(line.comment) > _LONGEST_HEADING:
        return
    if line.text:
        texts = [line.text, f"{line.text}#{line.comment}".replace("#", " no ")] if line.comment else [line.text]
    else:
        comment = line.comment.lstrip("# ")
        texts = [comment.partition("#")[0], comment.replace("#", " no ")]
    for typed in dict.fromkeys(texts):
        text = re.sub(_END_OF_LIST, r"\1, ", re.sub(_LEAD_IN, "", re.sub(_COLUMN_NUMBER, "", typed)))
        label = re.match(_LABEL, text)
        is_labelled = label is not None and not label[0].lower().startswith("unnamed")
        names = text[label.end() :] if label and is_labelled else text.lstrip("%!/*")
        cells = split(line._replace(text=names), tabs=tabs)
        if cells.separator is None:
            cells = cells._replace(texts=re.findall(_TOKEN, names))
        if cells.texts:
            yield cells._replace(line=line)


def _has_values(cells: Cells) -> bool:
    """Whether the line holds numbers, and so is a remark such as "trace 5, shot 12, 40 ms" and not a heading.

    A number that is just the column's position does not count.
    """
    with_values = sum(
        any(is_number(word) and word != str(place) for word in text.split())
        for place, text in enumerate(cells.texts, 1)
    )
    return cells.numbers > 0 or 2 * with_values > len(cells.texts)


def _is_prose(cells: Cells) -> bool:
    if cells.separator and cells.line.text:
        return False
    return any(_has_prose(text) and not parse_name(text).aside and "_" not in text for text in cells.texts)


def _has_prose(text: str) -> bool:
    return not _PROSE.isdisjoint(parse_name(text).words)


def _mentions(cells: Cells, form: Form) -> list[tuple[Column, Name]]:
    """The columns that the line speaks of, in its order."""
    texts = cells.texts if cells.separator else _joined(cells.texts, form, 3)
    names, known = map(parse_name, texts), sorted(form.known, key=lambda column: column.name)
    return [(one, name) for name in names for one in known if one.rank(name) is not None or one.resembles(name)]


def _joined(tokens: Sequence[str], form: Form, boldness: int) -> list[str]:
    """Join blank-separated words into names, such as "Trace no" or "time (ms)".

    `boldness` is how many of the `signs` below are acted on, from the surest to the weakest.
    """
    names = list(tokens[:1])
    for token in tokens[1:]:
        word, last, both = token.casefold().strip(".:"), names[-1].casefold(), parse_name(f"{names[-1]} {token}")
        signs = [
            token[0] in "([",
            word in SUFFIXES or word in UNITS,
            last in PREFIXES or (both.key != parse_name(last).key and form.called(both)),
            word in QUALIFIERS,
        ]
        if any(signs[:boldness]):
            names[-1] += f" {token}"
        else:
            names.append(token)
    return names


def _aligned(cells: Cells, rows: Sequence[Cells], form: Form) -> list[str] | None:
    """A name for each column of the rows, if the line has as many."""
    first = rows[0]
    if cells.separator is None:
        choices = [_joined(cells.texts, form, boldness) for boldness in _BOLDNESSES]
        choices.append(re.split(r"\s{2,}|\t", (cells.line.text or cells.line.comment).strip()))
    elif not cells.texts[0] and first.line.text.count(cells.separator) == len(cells.texts) - 2:
        choices = [cells.texts[1:]]  # the # has a cell to itself, with no column under it
    else:
        choices = [cells.texts]
    longest = max(len(row.texts) for row in rows)
    may_end_empty = first.separator and cells.separator
    for names in choices:
        if first.extent <= len(names) and (len(names) <= longest or may_end_empty):
            return names
    names = next((names for names in choices if len(names) == first.extent - 1), [])
    return ["", *names] if names and _has_row_names(rows) else None


def _has_row_names(rows: Sequence[Cells]) -> bool:
    """R and pandas label the rows in a first column, for which their heading has no cell."""
    labels = {row.texts[0] for row in rows}
    if len(labels) < len(rows):
        return False
    is_quoted = all(
        row.line.text.lstrip().startswith('"') and row.line.text.count('"') < 2 * len(row.texts) for row in rows
    )
    counts = [{str(start + index) for index in range(len(rows))} for start in (0, 1)]
    return is_quoted or all(map(is_remark, labels)) or (len(rows) > 1 and labels in counts)


def _match(cells: Cells, names: Sequence[Name], form: Form) -> Heading | None:
    """Match the names to the first layout that they fit. None if the line is more likely a title or a comment."""
    line = cells.line
    exact = [form.called(name) for name in names]
    certain = {column for found in exact if len(found) == 1 for column in found}
    meanings = [
        found or {column for column in form.known - certain if column.resembles(name)}
        for name, found in zip(names, exact, strict=True)
    ]
    meant = {column for found in meanings for column in found}
    named = meant if _spells_out_layout(names, meanings, form) else {column for found in exact for column in found}
    title_words = 0 if cells.separator else sum(name.key in _TITLE_WORDS for name in names)
    has_everyday_word = cells.separator is None and any(name.words in _EVERYDAY_UNITS for name in names)
    if (has_everyday_word and len(named) < 2) or (title_words > 1 and not all(exact)):
        return None
    # One known name is enough outside a comment, or with a unit.
    has_unit = any(name.unit and found for name, found in zip(names, exact, strict=True))
    if len(named) < 2 and not has_unit and not line.text:
        return None
    for layout in form.layouts:
        if places := _by_name(layout, names, meanings, line) or _by_order(layout, names, meanings):
            units = tuple(_unit(column, names[place], line) for column, place in zip(layout, places, strict=True))
            return Heading(line, len(names), layout, places, units, tuple(names[place] for place in places))
    is_title = title_words > 0 or (len(named) < 2 and (not line.text or re.fullmatch(_SENTENCE, line.text)))
    if is_title or not (named or cells.separator) or not meant:
        return None
    advice = f"name the columns {', '.join(column.name for column in form.layouts[0])}"
    missing = next((column for column in form.layouts[0] if column not in meant), None)
    if missing is None:
        raise line.error(f"the heading's names are unclear; {advice}")
    for other, its_advice in form.others:
        if other in meant:
            raise line.error(f"the heading has the {other.name} but no {missing.name}; {its_advice}")
    raise line.error(f"the heading has no {missing.name} column; {advice}")


def _spells_out_layout(names: Sequence[Name], meanings: Sequence[set[Column]], form: Form) -> bool:
    """Whether inexact names, as in "traces shots times" or "seconds exponent", fit too well to be a title."""
    layout = form.layouts[0]
    if len(names) != len(layout) or any({column} not in meanings for column in layout):
        return False
    if any(len(name.words) > 1 and not name.unit for name in names):
        return False
    has_usual_name = any(column.rank(name) == 0 for column in layout for name in names)
    return len(names) > 2 or (has_usual_name and any(name.unit for name in names))


def _by_name(
    layout: Layout, names: Sequence[Name], meanings: Sequence[set[Column]], line: Line
) -> tuple[int, ...] | None:
    """The place of each of the layout's columns among the names; None unless each has a place of its own."""
    best = []
    for column in layout:
        ranks = {
            place: len(column.synonyms) if (rank := column.rank(names[place])) is None else rank
            for place, found in enumerate(meanings)
            if column in found
        }
        if not ranks:
            return None
        lowest = min(ranks.values())
        best.append([place for place, rank in ranks.items() if rank == lowest])
    for column, places in zip(layout, best, strict=True):
        if len(places) > 1:
            if _by_order(layout, names, meanings):
                return None
            raise line.error(
                f"columns {places[0] + 1} and {places[1] + 1} could both be the {column.name}; rename the one to skip"
            )
    chosen = tuple(places[0] for places in best)
    return chosen if len(set(chosen)) == len(chosen) else None


def _by_order(layout: Layout, names: Sequence[Name], meanings: Sequence[set[Column]]) -> tuple[int, ...] | None:
    """The columns' places, taken in order.

    Unknown names are accepted if there are no extra columns, and the known names stand in their usual places.
    """
    places = [place for place, name in enumerate(names) if name.words and name.words[0] not in _INDEX_WORDS]
    if len(names) == len(layout) and places[:1] == [0] and all(name.words for name in names):
        places = list(range(len(names)))  # only a first column can be a row index; a later "index" is data
    fits = len(places) == len(layout) and all(
        column in meanings[place] or not meanings[place] for column, place in zip(layout, places, strict=True)
    )
    return tuple(places) if fits else None


def _unit(column: Column, name: Name, line: Line) -> str | None:
    aside = parse_name(name.aside)
    is_unknown = name.unit is None and len(aside.words) == 1 and column.rank(aside) is None
    return _checked_unit(column, name.aside if is_unknown and aside.words[0] not in _NO_UNIT else name.unit, line)


def _checked_unit(column: Column, unit: str | None, line: Line) -> str | None:
    if unit is None or not column.units:
        return None
    if unit not in column.units:
        raise line.error(f"the {column.name} is in {unit!r}; give it in one of {', '.join(sorted(column.units))}")
    return unit


def _check_unaligned(cells: Cells, row: Cells, form: Form) -> None:
    """Refuse a heading whose names do not line up with the rows, unless it only states the usual order and units."""
    if _is_prose(cells):  # names that open the line count all the same
        cells = cells._replace(texts=list(takewhile(lambda text: not _has_prose(text), cells.texts)))
    mentions = _mentions(cells, form)
    columns = tuple(dict.fromkeys(column for column, _ in mentions))
    is_title = any(parse_name(text).key in _TITLE_WORDS for text in cells.texts)
    is_short_layout = columns in form.layouts[1:] and len(cells.texts) == len(columns)
    if is_title or (len(columns) < len(form.layouts[0]) and not is_short_layout):
        return
    if columns != form.layouts[0] or any(name.unit not in USUAL_UNITS for _, name in mentions):
        raise cells.line.error(
            f"the heading's names do not match the {len(row.texts)} values on line {row.line.number}; give each "
            "column one name, without blanks"
        )
