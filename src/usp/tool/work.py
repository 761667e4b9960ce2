"""All that the work of an ordinary tool needs: records, their header words, plans and notes."""

from usp.arrays import (
    Bytes,
    Complexes,
    Floats,
    Integers,
    Mask,
    aligned_empty,
    distinct,
    fast_length,
    is_constant,
    non_zero_rows,
    sample_arithmetic,
    stacked,
    whole_lines,
)
from usp.axes import DISPERSION_IMAGE, GATHER, OFFSET, Axis
from usp.io.headers import words
from usp.io.headers.geometry import Offsets, offset_word, trace_offsets
from usp.io.headers.kinds import check_one_delay
from usp.io.headers.values import Header, value_reader
from usp.io.headers.words import find_word, record_label
from usp.io.streams.dataset import Source
from usp.io.streams.further import Further, Pairing, bytes_or_traces
from usp.io.streams.keys import KeyHint, warn_of_other_key
from usp.record import NATIVE, Record, Stream, Word
from usp.tool import report
from usp.tool.each_trace import each_trace
from usp.tool.notes import Notes, Totals
from usp.tool.plan import NON_FINITE, Accepts, Needs, Plan, Planner, Shape
from usp.tool.remade import panels
from usp.wording import counted, located
