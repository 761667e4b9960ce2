"""tvdafd's table of control points: a time, an exponent and perhaps a high cut on each line."""

from collections.abc import Sequence
from typing import NamedTuple

from usp.params.cells import split
from usp.params.columns import MS_PER_UNIT, SAMPLES, TIME, Column, vocabulary
from usp.params.headings import Form, names_several
from usp.params.table import Row, is_row, read_table
from usp.params.text import Line
from usp.tool import ParameterError, limits

Points = tuple[tuple[float, ...], ...]  # each is (time, exponent), or each is (time, exponent, high cut in Hz)

EXPONENT = Column("exponent", (vocabulary("exponent exp expo expon exposant e"), vocabulary("power pow boost alpha")))
HIGH_CUT = Column(
    "high cut",
    (
        vocabulary("highcut highcuthz hicut hicuthz fh fhhz"),
        vocabulary("cut cuthz cutoff cutoffhz fhigh fhighhz fmax fmaxhz"),
    ),
)
_FORM = Form(((TIME, EXPONENT),), "a time in ms and an exponent")
_FORM_WITH_CUTS = Form(((TIME, EXPONENT, HIGH_CUT),), "a time in ms, an exponent and a high cut in Hz")
_HEADING_WITH_CUTS = "time_ms exponent high_cut_hz"


class BoostTable(NamedTuple):
    points: Points  # as written, in order of time
    unit: str | None  # of the times, if the heading states it

    def in_ms(self, interval_ms: float, delay_ms: float) -> Points:
        """The points with true times, for traces that start at `delay_ms`."""
        start, scale = (delay_ms, interval_ms) if self.unit == SAMPLES else (0, MS_PER_UNIT[self.unit or "ms"])
        return tuple((start + time * scale, *rest) for time, *rest in self.points)


def parse_boost(lines: Sequence[Line], source: str) -> BoostTable:
    table = read_table(lines, _form_of(lines))
    unit = table.units.get(TIME)
    rows: dict[float, Row] = {}
    for row in table.rows:
        time, exponent, *cut = row.values
        if abs(exponent) > limits.EXPONENT:
            may_be_swapped = all(abs(other.values[0]) <= limits.EXPONENT for other in table.rows)
            hint = ", or if the exponents come first, say so in a heading: 'exponent time'" if may_be_swapped else ""
            raise row.line.error(f"exponent {exponent:g} is past the limit of {limits.EXPONENT}; make it smaller{hint}")
        if cut and cut[0] <= 0:
            raise row.line.error(f"the high cut, {cut[0]:g} Hz, must be above 0; raise it")
        earlier = rows.setdefault(time, row)
        if earlier.values != row.values:
            value = "exponent" if earlier.values[1] != exponent else "high cut"
            raise row.line.error(
                f"{time:g} {unit or 'ms'} has another {value} on line {earlier.line.number}; keep one of them"
            )
    if not rows:
        raise ParameterError(f"{source} has no control points; give a time in ms and an exponent on each line")
    return BoostTable(tuple(rows[time].values for time in sorted(rows)), unit)


def _form_of(lines: Sequence[Line]) -> Form:
    """A table has cuts only if its heading names them and its rows have room for them. No other column is a cut."""
    table = [split(line) for line in lines]
    start = next((at for at, cells in enumerate(table) if cells.numbers > 1 and is_row(cells, _FORM)), None)
    if start is None or table[start].extent < 3:
        return _FORM
    if start == 0 and len(table[0].texts) == table[0].numbers == 3:
        raise lines[0].error(
            f"found 3 values and no heading; name the columns in a first line, such as '{_HEADING_WITH_CUTS}'"
        )
    headings = [line for line in lines[:start] if names_several(line, _FORM_WITH_CUTS)]
    for heading in [line for line in headings if line.text] or headings:  # one in a comment is a last resort
        if any(names_several(heading, Form(((other, HIGH_CUT),), "")) for other in (TIME, EXPONENT)):
            return _FORM_WITH_CUTS
    return _FORM


def format_boost(points: Points) -> str:
    heading = _HEADING_WITH_CUTS if has_cuts(points) else "time_ms exponent"
    return f"# {heading}\n" + "".join(" ".join(map(repr, point)) + "\n" for point in points)


def has_cuts(points: Points) -> bool:
    return len(points[0]) == 3
