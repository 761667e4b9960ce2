"""bdmute's pick files: segments as USP's picking program xsd writes them, or a plain table."""

import re
from collections.abc import Callable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from usp.errors import ParameterError
from usp.params.cells import split
from usp.params.columns import OFFSET, RECORD, TIME, TRACE
from usp.params.headings import Form
from usp.params.table import Row, is_row, read_table
from usp.params.text import Line

_FIRST_LINE = re.compile(r"\W*(units|no_seg)", re.IGNORECASE)
_SEGMENT = re.compile(r"\W*segment\s*=", re.IGNORECASE)
_COUNT = re.compile(r"\bpicks\s*=\s*([0-9]{1,9})", re.IGNORECASE)

_CHANNEL = 1  # the group of TRACE's synonyms
_SURE_MARK = re.compile(r"-9{3,}(\.(25|9+))?|-?[0-9.]+e\+[2-9][0-9]")  # for "not picked", as %g writes them
_LIKELY_MARKS = {-99, -9, -1, 0, 999, 9999, 99999, 999999}
_FEWEST_TO_JUDGE, _LEAP = 5, 5  # a likely mark lies this many usual steps from the picks beside it

Curve = tuple[tuple[float, float], ...]  # (place, time), in order of place


class Pick(NamedTuple):
    record: float
    place: float | None  # a trace number or an offset; a two-column table has none
    time: float
    line: Line


Segments = list[list[Pick]]


class PickFile(NamedTuple):
    segments: Segments  # those that have picks, in the file's order; in a table, each run of one record value
    unit: str | None  # of the times, if a heading states it
    is_table: bool
    by_channel: bool = False  # whether the heading calls the traces channels, which have numbers of their own


def pick_form(kind: str, record_word: str | None = None) -> Form:
    """The columns that a type of mute needs. `record_word` chooses among several that could be the record value."""
    record = RECORD.preferring(record_word) if record_word else RECORD
    if kind.startswith("near"):
        needs = "a record value, a trace and a time, or a record value and a time"
        return Form(((record, TRACE, TIME), (record, TIME), (TRACE, TIME)), needs)
    if kind.startswith("dist"):
        advice = f"give -M{kind.removeprefix('dist')} for picks by trace, or rename the column if it holds offsets"
        return Form(((record, OFFSET, TIME),), "a record value, an offset and a time", ((TRACE, advice),))
    advice = f"give -Mdist{kind} for picks by offset, or rename the column if it holds traces"
    return Form(((record, TRACE, TIME),), "a record value, a trace and a time", ((OFFSET, advice),))


def parse_picks(lines: Sequence[Line], source: str, form: Form) -> PickFile:
    if any(_SEGMENT.match(line.text) for line in lines):
        found = PickFile(_xsd_segments([line for line in lines if line.text], form), None, is_table=False)
    else:
        table = read_table(lines, form)
        runs = [list(run) for _, run in groupby(map(_pick, table.rows), lambda pick: pick.record)]
        by_channel = TRACE in table.layout and any(TRACE.rank(name) == _CHANNEL for name in table.names)
        found = PickFile(runs, table.units.get(TIME), is_table=True, by_channel=by_channel)
    if not found.segments:
        raise ParameterError(f"{source} has no picks; give {form.needs} on each line")
    return found


def without_marks(file: PickFile, warn: Callable[[str], None]) -> PickFile:
    """Other programs write a time such as -999.25 for "not picked". One such as -1 could be meant, and so is kept."""
    segments, marks, doubtful = [], [], []
    for segment in file.segments:
        marks += [pick for pick in segment if _SURE_MARK.fullmatch(f"{pick.time:.7g}")]
        segments.append(kept := [pick for pick in segment if not _SURE_MARK.fullmatch(f"{pick.time:.7g}")])
        times = [pick.time for pick in kept if pick.time not in _LIKELY_MARKS]
        if _FEWEST_TO_JUDGE <= len(times) < len(kept):
            usual = sorted(abs(other - one) for one, other in pairwise(times))[len(times) // 2]
            for pair in pairwise(kept):
                if abs(pair[1].time - pair[0].time) > _LEAP * usual:
                    doubtful += [pick for pick in pair if pick.time in _LIKELY_MARKS]
    if not any(segments):
        raise marks[0].line.error(f'every time is a mark for "not picked", such as {marks[0].time:g}')
    for found, outcome in (
        (marks, "such picks are left out"),
        (doubtful, "it is obeyed, so remove such lines if it is"),
    ):
        if found:
            place = f"{found[0].line.source} line {found[0].line.number}"
            warn(f'{place}: the time {found[0].time:g} looks like a mark for "not picked"; {outcome}')
    return file._replace(segments=[segment for segment in segments if segment])


def _pick(row: Row) -> Pick:
    return Pick(row.values[0], row.values[1] if len(row.values) == 3 else None, row.values[-1], row.line)


def _xsd_segments(lines: Sequence[Line], form: Form) -> Segments:
    form = form._replace(layouts=form.layouts[:1], needs="a record value, a trace (or offset) and a time")
    starts = [index for index, line in enumerate(lines) if _SEGMENT.match(line.text)]
    for line in lines[1 : starts[0]]:
        if not _FIRST_LINE.match(line.text) and is_row(split(line), form):
            raise line.error("this pick comes before the first Segment line; move it into a segment")
    segments = [_xsd_segment(lines[start:stop], form) for start, stop in pairwise([*starts, len(lines)])]
    return [segment for segment in segments if segment]


def _xsd_segment(lines: Sequence[Line], form: Form) -> list[Pick]:
    head, body = lines[0], [line for line in lines[1:] if line.text.strip(",; \t") and not _FIRST_LINE.match(line.text)]
    for line in body:
        if not is_row(split(line), form):
            raise line.error(f"this is neither a Segment line nor a pick; each pick needs {form.needs}")
    rows = read_table(body, form).rows
    counts = _COUNT.findall(head.text) or _COUNT.findall(head.comment)  # a name may hold a #
    if counts and int(counts[-1]) != len(rows):
        raise head.error(
            f"the segment announces {counts[-1]} picks, but has {len(rows)}; correct the count or the picks"
        )
    return [_pick(row) for row in rows]


def gathered(file: PickFile, warn: Callable[[str], None], *, renumbered: bool, surgical: bool) -> Segments:
    """Join a table's rows into one segment for each record value, since the rows may come in any order.

    But a table that returns to a record with a whole new run of picks may have been written as separate segments. Where
    that changes the mute, they are kept apart, with a warning.
    """
    by_record: dict[float, Segments] = {}
    for run in file.segments:
        by_record.setdefault(run[0].record, []).append(run)
    if not file.is_table or len(by_record) == len(file.segments):
        return file.segments
    source = file.segments[0][0].line.source
    places = [pick.place or 0 for run in file.segments for pick in run]
    is_in_runs = all(len(run) > 1 for run in file.segments) and sorted(places) not in (places, places[::-1])
    if is_in_runs and (renumbered or (surgical and all(map(_lie_apart, by_record.values())))):
        warn(
            f"{source} comes back to a record with more picks, which are taken as another segment; to join them, sort "
            "the rows by record"
        )
        return file.segments
    if renumbered and list(by_record) != sorted(by_record):
        warn(f"the records in {source} are mixed, so -fs and -inc number them from the lowest record value up")
    return [[pick for run in by_record[value] for pick in run] for value in sorted(by_record)]


def _lie_apart(runs: Segments) -> bool:
    spans = sorted((min(pick.place or 0 for pick in run), max(pick.place or 0 for pick in run)) for run in runs)
    return all(one[1] < other[0] for one, other in pairwise(spans))


def _curve(picks: Sequence[tuple[float, Pick]], what: str) -> Curve:
    """(place, time) for picks with their places."""
    by_place: dict[float, Pick] = {}
    for place, pick in picks:
        earlier = by_place.setdefault(place, pick)
        if earlier.time != pick.time:
            raise pick.line.error(
                f"{what} {place:g} has the time {pick.time:g} here, and {earlier.time:g} on line "
                f"{earlier.line.number}; keep one of them"
            )
    return tuple((place, by_place[place].time) for place in sorted(by_place))


def near_curve(segments: Segments, numbering: tuple[float, float] | None) -> Curve:
    """(record value, time at zero offset). `numbering` is the first value and the step, to number the picks afresh."""
    picks = [pick for segment in segments for pick in segment]
    if numbering is not None:
        places = [numbering[0] + index * numbering[1] for index in range(len(picks))]
    elif len(picks) > 1 and len({pick.record for pick in picks}) == 1:  # picked on a stack shown as one record
        places = [pick.record if pick.place is None else pick.place for pick in picks]
    else:
        places = [pick.record for pick in picks]
    return _curve(list(zip(places, picks, strict=True)), "record")


def record_curves(
    segments: Segments, numbering: tuple[float, float] | None, *, by_offset: bool, absolute: bool, join: bool
) -> dict[float, list[Curve]]:
    """Each picked record's curves, by record value: one if `join`, else one for each segment, in order of place."""
    by_record: dict[float, list[list[tuple[float, Pick]]]] = {}
    for index, segment in enumerate(segments):
        for pick in segment:
            if pick.record != segment[0].record:
                raise pick.line.error(
                    f"segment {index + 1} has picks on records {segment[0].record:g} and {pick.record:g}; split it, "
                    "or move the stray pick"
                )
        value = segment[0].record if numbering is None else numbering[0] + index * numbering[1]
        placed = [(abs(pick.place or 0) if absolute else pick.place or 0, pick) for pick in segment]
        pieces = by_record.setdefault(value, [])
        if join and pieces:
            pieces[0] += placed
        else:
            pieces.append(placed)
    what = "offset" if by_offset else "trace"
    return {value: sorted(_curve(piece, what) for piece in by_record[value]) for value in sorted(by_record)}
