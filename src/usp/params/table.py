"""Tables of numbers, whose columns go by the names in a heading, or else by order.

A reader describes what it takes as a `Form` of `Column`s, and gives `read_table` the lines of a file with its comments.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from usp.params.cells import Cells, is_number, is_remark, read_numbers, split, value_of
from usp.params.columns import UNITS, USUAL_UNITS, Column, Name
from usp.params.headings import (
    Form,
    Heading,
    Layout,
    may_be_heading,
    names_several,
    read_heading,
    stated_units,
    with_units,
)
from usp.params.text import Line

_LONE_NUMBER = re.compile(r"(?<![^\s,;])[+-]?[0-9][0-9.]*(?![^\s,;])")
_MOST_TITLES = 100  # lines above the rows that are tried as their heading
_WIDEST_BOUNDS = 0.5  # as a share of the largest value; columns further apart are not its bounds


class Row(NamedTuple):
    line: Line
    values: tuple[float, ...]  # in the order of the table's layout, as written


class Table(NamedTuple):
    layout: Layout
    rows: list[Row]
    units: dict[Column, str]  # those that the file states
    names: tuple[Name, ...] = ()  # of the layout's columns, if there is a heading


def read_table(lines: Sequence[Line], form: Form) -> Table:
    """The rows, less any columns that the form does not ask for. A heading serves until the next one."""
    tabs = _is_tabbed(lines)
    headings: list[Heading] = []
    chosen: list[Cells] = []
    for above, rows in _blocks(lines, form, tabs):
        heading = _heading(above, rows, form, headings[-1] if headings else None, tabs)
        headings.append(heading)
        extent = rows[0].extent
        chosen += [_chosen(row, heading, extent, form) for row in rows]
    if not headings:
        return Table(form.layouts[0], [], {})
    units = _units(headings)  # first, as it refuses headings with different numbers of columns
    rows_read = [Row(row.line, values) for row, values in zip(chosen, read_numbers(chosen), strict=True)]
    return Table(headings[0].layout, rows_read, units, headings[0].names)


def is_row(cells: Cells, form: Form) -> bool:
    """Whether the line is a row and not a title.

    A first row with a typing error must count as a row, since skipping it would silently change the result.
    """
    texts, numbers, widths = cells.texts, cells.numbers, [len(layout) for layout in form.layouts]
    if numbers == 0:
        has_word = any(re.search(r"[^\W\d]{3}", text) for text in texts)
        return bool(texts and texts[0]) and not is_remark(texts[0]) and not has_word
    if re.fullmatch(r"[^\W\d]{2,}\W*", texts[0]) and is_remark(texts[0]):
        return False
    return not (len(texts) > max(widths) and numbers < min(widths) and texts[1].isalpha())


def _is_tabbed(lines: Sequence[Line]) -> bool:
    """Whether each tab ends a cell, as a spreadsheet writes them. Typed tabs only line the columns up."""
    tabbed = [line.text for line in lines if "\t" in line.text.strip()]
    if not tabbed or "\t\t" in tabbed[0] or any(map(is_number, tabbed[0].split())):
        return False
    if any(" " in cell.strip() and all(map(is_number, cell.split())) for text in tabbed for cell in text.split("\t")):
        return False
    return max(text.count("\t") for text in tabbed) == tabbed[0].count("\t") and len(tabbed) > 1


def _blocks(lines: Sequence[Line], form: Form, tabs: bool) -> list[tuple[list[Line], list[Cells]]]:
    """Each run of rows, after the titles, headings and units above it."""
    table = [split(line, tabs=tabs) for line in lines]
    last_extent = next((cells.extent for cells in reversed(table) if cells.numbers), None)
    fewest = min(len(layout) for layout in form.layouts)
    blocks: list[tuple[list[Line], list[Cells]]] = [([], [])]
    titles: set[str] = set()
    is_under_heading = False
    for cells in table:
        line, (above, rows) = cells.line, blocks[-1]
        is_at_top = len(blocks) == 1 and not rows
        # A row may start with a label. Under a heading, such a row counts even if it lacks a value, so that it is
        # reported.
        has_label = cells.extent == last_extent and cells.numbers >= (1 if is_under_heading else fewest)
        if has_label or is_row(cells, form):
            rows.append(cells)
        elif may_be_heading(line, form) or ((not rows or not line.text) and stated_units(line, tabs=tabs)):
            is_under_heading = is_under_heading or bool(line.text and names_several(line, form) and not cells.numbers)
            if rows:
                blocks.append(([line], []))
            else:
                above.append(line)
        elif cells.texts and is_at_top:
            above.append(line)
        elif cells.texts and line.text not in titles:
            rows.append(cells)  # not a valid row, which `read_table` will report
        if is_at_top and not rows:
            titles.add(line.text)
    for line in blocks[-1][0] if len(blocks) > 1 and not blocks[-1][1] else []:
        if line.text and line.text not in titles:
            raise line.error("no rows follow this line; remove it, or start it with #")
    return [block for block in blocks if block[1]]


def _heading(above: Sequence[Line], rows: Sequence[Cells], form: Form, earlier: Heading | None, tabs: bool) -> Heading:
    """The heading for these rows, from the lines above. The nearest wins, but one in a comment is a last resort."""
    units = {line: stated for line in above if (stated := stated_units(line, tabs=tabs))}
    candidates = [line for line in reversed(above) if line not in units][:_MOST_TITLES]
    candidates.sort(key=lambda line: (not names_several(line, form), not line.text))
    found = (read_heading(line, rows, form, tabs=tabs) for line in candidates)
    heading = next(filter(None, found), None)
    text = next((line for line in above if line.text and line not in units), None)
    if heading is None and earlier is not None and text is not None:
        raise text.error(f"this is neither a heading nor a row; each row needs {form.needs}")
    if heading is not None and heading.line is not None:
        for line in above[above.index(heading.line) + 1 :]:
            if line.text and (stated := stated_units(line, tabs=tabs, under_heading=True)):
                units[line] = stated
            elif len(_LONE_NUMBER.findall(line.text)) >= len(heading.layout):
                raise line.error("this row does not split like the others; quote its text, or start it with #")
    heading = heading or earlier or _assumed_heading(rows, form)
    for line, stated in units.items():
        heading = with_units(heading, line, stated)
        if earlier is not None and heading.line is None and not _agree(heading, earlier):
            raise line.error("the rows above are in another unit; use one unit, and state it at the top")
    return heading


def _assumed_heading(rows: Sequence[Cells], form: Form) -> Heading:
    """The heading of a table that has none, whose columns go by order.

    Labels before the values, remarks after them and a pair of bounds are allowed, as they leave the order clear.
    """
    first = rows[0]
    labels = next((place for place, text in enumerate(first.texts) if not is_remark(text)), 0)
    widest, count = form.layouts[0], first.extent - labels
    if count == len(widest) or (count == len(widest) + 2 and _has_bounds(rows, widest, labels)):
        layout, start = widest, labels
    elif count > len(widest):
        names = " ".join(column.name for column in widest)
        raise first.line.error(
            f"found {count} values and no heading; keep only {form.needs}, or name all the columns in a first line, "
            f"such as '{names} other'"
        )
    else:
        layout, start = next((layout for layout in form.layouts if len(layout) == first.extent), widest), 0
    width = max(first.extent, len(layout))
    return Heading(None, width, layout, tuple(range(start, start + len(layout))), (None,) * len(layout))


def _has_bounds(rows: Sequence[Cells], layout: Layout, labels: int) -> bool:
    """Whether the layout's last value is followed in every row by two more that enclose it closely."""
    place = labels + len(layout) - 1
    largest = widest = 0.0
    for row in rows:
        values = [value for value in map(value_of, row.texts[place : place + 3]) if value is not None]
        if len(values) < 3:
            return False
        value, lower, upper = values
        if not min(lower, upper) <= value <= max(lower, upper):
            return False
        largest, widest = max(largest, abs(value)), max(widest, abs(upper - lower))
    return layout[-1].bounded and widest <= _WIDEST_BOUNDS * largest


def _chosen(row: Cells, heading: Heading, extent: int, form: Form) -> Cells:
    """The cells of the layout's columns. `extent` is that of the first row under the heading."""
    count, needed = len(row.texts), max(heading.places) + 1
    # Between blanks, a cell too few or too many would shift the rest.
    is_named = heading.line is not None and row.separator is not None
    is_shifted = row.extent > heading.width or (not is_named and max(row.extent, needed) != max(extent, needed))
    if count < needed or is_shifted:
        raise row.line.error(f"found {count} value{'s' if count != 1 else ''}; each row needs {form.needs}")
    if count == needed + 1 > heading.width and row.texts[needed].casefold() in UNITS:
        raise row.line.error(f"the unit {row.texts[needed]} belongs in a heading, such as 'time_ms'; move it there")
    return row._replace(texts=[row.texts[place] for place in heading.places])


def _agree(one: Heading, other: Heading) -> bool:
    pairs = zip(one.units, other.units, strict=False)
    return one.layout == other.layout and all(len(set(pair)) == 1 or set(pair) <= USUAL_UNITS for pair in pairs)


def _units(headings: Sequence[Heading]) -> dict[Column, str]:
    """The stated units, on which all the headings must agree. A heading with no unit agrees with one in ms."""
    first = headings[0]
    for heading in headings:
        if heading.line is not None and not _agree(heading, first):
            raise heading.line.error("this heading has other columns or units than the rows above; make them alike")
    return {
        column: unit for heading in headings for column, unit in zip(first.layout, heading.units, strict=True) if unit
    }
