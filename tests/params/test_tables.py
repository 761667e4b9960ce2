"""Boost tables and picks, as people save them."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from usp import ParameterError
from usp.params.boost import format_boost, parse_boost
from usp.params.deck import SAMPLE_DECK, parse_deck
from usp.params.picks import parse_segments, record_curves
from usp.params.text import decode, read_lines, split_lines

BOOST, POINTS = "0 0\n1000 0.5\n3000 1.25\n", ((0, 0), (1000, 0.5), (3000, 1.25))
XSD = "Units 1 1 4\nSegment = 1 Name é color = 0 picks = 2\n1.0 1.0 120.5\n1.0 24.0 400.0\nSegment = 2\n10 1 160\n"
CURVES = {1: [((1, 120.5), (24, 400))], 10: [((1, 160),)]}


def boost(lines):
    return parse_boost(lines, "f")


def picks(lines):
    return record_curves(parse_segments(lines, "f", near=False), None, by_offset=False, absolute=False, join=True)


def cards(lines):
    return parse_deck(lines, "f")


def lines(text):
    return split_lines(text, "f")


SAVED = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian with no mark": lambda text: text.encode("utf-16-be"),
    "utf-16 little-endian with no mark": lambda text: text.encode("utf-16-le"),
    "latin-1": lambda text: f"# Øysand\n{text}".encode("latin-1"),
    "blank lines": lambda text: f"\n{text}".replace("\n", "\n \n").encode(),
    "comments": lambda text: f"# 5EIGN 1 2\n{text}".replace("\n", " # 3 4\n").encode(),
    "trailing blanks": lambda text: text.replace("\n", " \t \n").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").encode(),
}


@pytest.mark.parametrize("form", SAVED)
@pytest.mark.parametrize(
    ("parse", "text"), [(boost, BOOST), (picks, XSD), (cards, SAMPLE_DECK + "\n")], ids=["boost", "picks", "cards"]
)
def test_how_a_file_is_saved_changes_nothing(tmp_path, form, parse, text):
    (tmp_path / "f").write_bytes(SAVED[form](text))
    assert parse(read_lines(str(tmp_path / "f"))) == parse(lines(text))


@pytest.mark.parametrize(
    "text",
    [
        BOOST,
        "3000\t1.25\n0\t0\n1d3\t.5\n0 0",
        "time,exponent\n0,0\n1000,0.5\n3000,1.25",
        "0, 0,,\n1000, 0.5,,\n,,,\n3000, 1.25,,",
        '"time (ms)","e"\n"0","0"\n"1000","0,5"\n"3000","1,25"',
        "Zeit;Exponent\n0;0\n1000;0,5\n3000;1,250",
        "0\t0\n1000\t0,5\n3000\t1,250",
        "Line 31\nBoost for the 1981 survey, 2nd try\nt e\n" + BOOST,
        "sep=;\n0;0\n1000;0.5\n3000;1.25",
    ],
)
def test_boost_tables(text):
    assert boost(lines(text)) == POINTS


@pytest.mark.parametrize(
    "text",
    [
        XSD,
        "2024 line 7 picks\nrecord,trace,time\n1,1,120.5\n1,24,400\n10,1,160",
        "10;1;160\n1;24;400\n1;1;120,5",
        "No_Seg 2\n" + XSD.split("\n", 1)[1],
    ],
)
def test_pick_files(text):
    assert picks(lines(text)) == CURVES


@pytest.mark.parametrize(
    ("parse", "text", "message"),
    [
        (boost, "0 0\n1000 0.5\n1000 0.6", "line 3: 1000 ms has another exponent on line 2"),
        (boost, "O 0\n1000 1", "line 1: 'O' is not a number"),
        (boost, "0 x\n1000 1", "line 1: 'x' is not a number"),
        (boost, "nan 1\n1000 1", "line 1: 'nan' is not a number"),
        (boost, "0ms 0\n1000 1", "line 1: '0ms' is not a number"),
        (boost, "0 0\nlater\n1000 1", "line 2: found 1 value"),
        (boost, "0,0\n1000,0,5", "line 2: found 3 values"),
        (boost, "0 0\n1,000 1", "line 2: 1,000 could be 1000 or a decimal"),
        (boost, "0;0,5\n1.000;1", "line 2: 1.000 could be 1000 or a decimal"),
        (boost, "0 0\n0.5 1000", "line 2: exponent 1000"),
        (boost, "exponent,time\n0,0\n1,3", "line 1: the heading has the time in column 2"),
        (boost, "# nothing\ntime exponent", "no control points"),
        (picks, XSD.replace("1.0 24.0", "2.0 24.0"), "line 4: segment 1 has picks on records 1 and 2"),
        (picks, XSD.replace("24.0", "1"), "line 4: trace 1 has the time 400 here, and 120.5 on line 3"),
        (picks, XSD.replace("picks = 2", "picks = 3"), "line 2: the segment announces 3 picks, but has 2"),
        (picks, XSD.replace("Segment = 2", "Segmnet = 2"), "line 5:"),
        (picks, "Units 1 1 4\nSegment = 1 picks = 0", "no picks"),
        (picks, "trace,record,time in ms\n1,2,100", "line 1: the heading has the record in column 2"),
        (picks, "trace,ffid,time\n-,-,ms\n1,2,100", "line 1: the heading has the trace in column 1"),
        (picks, "Segment = 1 picks = 3 color = 3\n1 1 100", "announces 3 picks, but has 1"),
        (picks, "1 100\n2 200", "line 1: found 2 values"),
        (picks, "1,,100", "line 1: a value is missing"),
    ],
)
def test_refusals_name_the_line(parse, text, message):
    with pytest.raises(ParameterError, match=re.escape(message)):
        parse(lines(text))


def test_a_file_that_is_no_text_or_too_large(tmp_path):
    with pytest.raises(ParameterError, match="not a text file"):
        decode(bytes(range(256)), "f")
    with pytest.raises(ParameterError, match="limit"):
        read_lines("/dev/zero")


@given(
    st.dictionaries(st.floats(-1e6, 1e6), st.floats(-10, 10), min_size=1), st.sampled_from([" ", "\t", ",", ", ", ";"])
)
def test_any_boost_table_reads_back(points, separator):
    expected = tuple(sorted(points.items()))
    assert boost(lines(format_boost(expected).replace(" ", separator))) == expected


@given(
    st.sampled_from([(boost, BOOST), (picks, XSD), (cards, SAMPLE_DECK)]),
    st.integers(0, 200),
    st.integers(0, 4),
    st.text('019 .,;-"\t\n#eTS\\', max_size=4),
)
def test_any_slip_is_read_or_refused_in_one_line(case, place, cut, typed):
    parse, text = case
    try:
        outcome = bool(parse(lines(text[:place] + typed + text[place + cut :])))
    except ParameterError as error:
        outcome = "\n" not in str(error)
    assert outcome
