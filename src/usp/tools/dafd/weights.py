"""dafd's table of weights: a frequency and a gain in decibels on each line."""

from usp.params.columns import Column, vocabulary
from usp.params.headings import Form
from usp.params.table import read_table
from usp.params.text import read_text, table_lines
from usp.tool import ParameterError
from usp.tools.dafd import MOST_DECIBELS

_FREQUENCY = Column("frequency", (vocabulary("frequency frequencyhz freq freqhz fr frhz f fhz hz"),))
_WEIGHT = Column("weight", (vocabulary("weight wt gain db amplitude amp"),), frozenset({"dB"}))
_FORM = Form(((_FREQUENCY, _WEIGHT),), "a frequency in Hz and a weight in dB")


def read_weights(path: str) -> dict[float, float]:
    weights: dict[float, float] = {}
    for row in read_table(table_lines(read_text(path), path), _FORM).rows:
        frequency, weight = row.values
        if frequency < 0 or abs(weight) > MOST_DECIBELS:
            raise row.line.error(f"give a frequency of 0 Hz or more, and then a weight within {MOST_DECIBELS} dB of 0")
        if weights.setdefault(frequency, weight) != weight:
            raise row.line.error(f"{frequency:g} Hz has another weight on an earlier line; keep one of them")
    if not weights:
        raise ParameterError(f"{path} has no weights; give {_FORM.needs} on each line")
    return weights
