import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from usp import ParameterError
from usp.methods.blocks import Blocks
from usp.methods.region import rectangle
from usp.params.deck import SAMPLE_DECK, Deck, Training, format_deck, parse_deck
from usp.params.text import split_lines
from usp.span import Span

SAMPLE = Deck(
    Blocks((6, 4), (1, 1), (3, 2)), (Training(rectangle((3, 14), (400, 700))),), rectangle((1, 48), (1, 1000)), (1, 2)
)


def read(text):
    return parse_deck(split_lines(text, "cards"), "cards")


def with_card(card):
    return "\n".join(card if line[:5] == card[:5] else line for line in SAMPLE_DECK.splitlines())


@pytest.mark.parametrize(
    "text",
    [
        SAMPLE_DECK,
        SAMPLE_DECK.lower(),
        re.sub(" +", " ", SAMPLE_DECK),
        re.sub(" +", "\t", SAMPLE_DECK),
        re.sub(" +", ",", SAMPLE_DECK),
        SAMPLE_DECK.replace("EIGN", "EIGN "),
        SAMPLE_DECK.replace("EIGN ", "EIGN"),
        SAMPLE_DECK.replace("\n", ""),
        "   " + SAMPLE_DECK.replace("\n", "\n----+----1\n   "),
        "\n".join(reversed(SAMPLE_DECK.splitlines())),
        "\n".join(f"{line:72}DECK{number:04}" for number, line in enumerate(SAMPLE_DECK.splitlines())),
        with_card("1EIGN    6    4    0         3    2    2"),
        with_card("1EIGN6    4              3    2    2"),
        with_card("2EIGN"),
        with_card("2EIGN    0    5    T"),
        with_card("1EIGN   6    4              3    2    2"),
        with_card("2EIGN 0 0 5 T"),
        with_card("2EIGN    0    7    0"),
        with_card("3EIGN    3  400   14  400   14  700    3  700"),
        with_card("5EIGN  1.0\n5EIGN         2"),
    ],
)
def test_decks_that_have_one_reading(text):
    assert read(text) == SAMPLE


def test_fields_that_touch():
    assert read(with_card("4EIGN         110000   4810000   4812000    112000")).target == rectangle(
        (1, 48), (10000, 12000)
    )


@pytest.mark.parametrize(
    ("card", "message"),
    [
        (
            "1EIGN    6         1    1    3    2    2",
            "line 1: 1EIGN columns 11-15: the block size in samples is missing",
        ),
        ("1EIGN    6    4    1    1    6    2    2", "columns 26-30: the overlap"),
        ("1EIGN    6    4    1    1    3    2   25", "columns 36-40: a block has only 24"),
        ("1EIGN    6    4              3    2    2    5", "columns 41-45: the biweight constant"),
        ("1EIGN   40   40    1    1    3    2    2", "limit of 1024"),
        ("1EIGN    6    4    1    1    3   2O    2", "columns 31-35: the overlap in samples must be a whole number"),
        ("1EIGN    6    4    1    1    3    2    3", "asks for 3 eigenvectors, but 2"),
        ("3EIGN    1  148  160  175  160  175  700  148  700", "two ways"),
        ("2EIGN    3", "columns 6-10: the mode"),
        ("2EIGN    0         6", "output 6 needs"),
        ("2EIGN    0         5    Y", "T or F"),
        ("2EIGN    0         5    T    9    3", "before the first"),
        ("2EIGN    0\n2EIGN    1", "line 3: 2EIGN: there is one already"),
        ("3EIGN         1    1   90    1   20   20    1   90", "vertex 3 is inside"),
        (
            "3EIGN         1    1    9    1    9    9    1    9    5\n"
            "3EIGN         1    1    9    1    9    9    1    9    5",
            "must rise",
        ),
        (
            "3EIGN         1    1    9    1    9    9    1    9    5\n"
            "3EIGEN        1    1    9    1    9    9    1    9",
            "no card name",
        ),
        ("4EIGN         1    1   48    1   48 1000", "vertex 4 is missing"),
        ("5EIGN    1    1", "twice"),
        ("5EIGN    1   25", "none of order 25"),
    ],
)
def test_refusals_name_the_card_and_columns(card, message):
    with pytest.raises(ParameterError, match=re.escape(message)):
        read(with_card(card))


def test_a_refusal_shows_the_card_over_a_ruler(job):
    job["cards"] = with_card("2EIGN    3")
    assert job.fail("eign -Ccards", 2, lines=3).splitlines()[1:] == [
        "    2EIGN    3",
        "    " + "".join(f"----+----{n}" for n in range(1, 7)),
    ]


@pytest.mark.parametrize("name", ["1EIGN", "2EIGN", "3EIGN", "4EIGN", "5EIGN"])
def test_a_missing_card(name):
    with pytest.raises(ParameterError, match=f"no {name} card"):
        read(re.sub(f"{name}.*", "", SAMPLE_DECK))


def test_6eign_is_needed_only_for_the_encoded_residual():
    text = with_card("1EIGN    6    4    1    1    3    2    2    0    1")
    assert read(text) == SAMPLE
    with pytest.raises(ParameterError, match="no 6EIGN card"):
        read(text.replace("2EIGN    0         5", "2EIGN    2          "))


@given(
    st.lists(st.integers(1, 24), min_size=1, unique=True),
    st.sampled_from([0, 6, 9]),
    st.booleans(),
    st.integers(1, 99999),
    st.sampled_from(["\n", ""]),
)
def test_any_deck_reads_back(orders, biweight, flag, number, line_end):
    deck = replace(
        SAMPLE,
        orders=tuple(orders),
        biweight=biweight,
        stagger=flag,
        embed=not flag,
        records=Span(number),
        target=rectangle((1, number), (number, 99999)),
    )
    assert read(line_end.join(format_deck(deck))) == deck


@pytest.mark.parametrize(
    ("card", "label", "embed"),
    [
        ("2EIGN    0         5    T", "training region", True),
        ("2EIGN    0         5    F", "Training region", False),
        ("2EIGN    0         5    F", "----+----1", False),
        ("2EIGN    0         5", "  Fan of ground roll", True),
        ("2EIGN    0         5", "    Fan of ground roll", None),
        ("2EIGN    0         5    T", "    3 shots tested", None),
        ("2EIGN 0 5 F", "training region", None),
    ],
)
def test_a_label_that_runs_into_a_card_changes_nothing_or_is_refused(card, label, embed):
    text = with_card(card + label).replace("\n", "")
    if embed is None:
        with pytest.raises(ParameterError, match="remove the label"):
            read(text)
    else:
        assert read(text) == replace(SAMPLE, embed=embed)
