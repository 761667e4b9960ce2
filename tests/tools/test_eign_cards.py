import re
from dataclasses import replace

import files
import pytest
from hypothesis import given
from hypothesis import strategies as st

from usp import ParameterError
from usp.span import Span
from usp.tools.eign.blocks import Blocks
from usp.tools.eign.cards.deck import SAMPLE_DECK, Deck, Training, format_deck, parse_deck
from usp.tools.eign.cards.search import typed_lines
from usp.tools.eign.region import rectangle

SAMPLE = Deck(
    Blocks((6, 4), (1, 1), (3, 2)), (Training(rectangle((3, 14), (400, 700))),), rectangle((1, 48), (1, 1000)), (1, 2)
)


def read(text, warn=pytest.fail):
    return parse_deck(typed_lines(text, "cards"), "cards", warn)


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


TITLES = [
    " NTRC NSMP SKIP(T'S)",
    "  # MODE   OUT",
    "# of vectors",
    '"ground roll"',
    "TRAIN",
    " TARGET",
    "    TRAINING REGION",
    "training region",
    "Training region",
    "    Fan of ground roll",
    "  Fan",
    "FIRST REC",
    "    FIRST LAST",
    "F-K test",
    "True amplitude",
    "False starts",
    "2nd try",
    "3 shots",
    "1985 survey",
    "   2 passes",
    "3-D survey",
    "1. Block",
    "X1 T1",
    "----+----1----+----2",
    "....+....1....+....2",
    "12345678901234567890",
    "01234567890123456789",
    "=====",
    "*****",
    "         1         2         3         4",
    "        10        20        30",
    "*** REGION ***",
    "C the block",
    "The 1EIGN card sets the block",
    "see 3EIGN and 4EIGN",
    "5EIGN lists the orders",
    "set 2EIGN 10 to 1",
    "1EIGN 36-40 has the count",
    "now for 2EIGN",
    "2EIGN card",
    "! note",
    "<---><--->",
    "|    |    |",
    "#",
    "C",
    "LAST REC #",
    "title with blanks after it   ",
    "",
    "-eign.crd",
]
FULL = replace(
    SAMPLE,
    training=(Training(SAMPLE.training[0].vertices, 3), Training(rectangle((5, 9), (10, 90)))),
    stagger=True,
    embed=False,
    records=Span(2, 4),
)


@pytest.mark.parametrize("title", TITLES)
@pytest.mark.parametrize("indent", ["", "  "])
@pytest.mark.parametrize("line_end", ["\n", ""], ids=["csh", "sh"])
def test_titles_between_cards(title, indent, line_end):
    lines = [line for card in SAMPLE_DECK.splitlines() for line in (title, card)] + [title]
    assert read("".join(indent + line + line_end for line in lines)) == SAMPLE


@given(st.lists(st.sampled_from(TITLES), min_size=7, max_size=7))
def test_titles_never_change_a_deck_in_silence(titles):
    warnings = []
    text = "".join(title + card for title, card in zip(titles, [*format_deck(FULL), ""], strict=True))
    assert read(text, warnings.append) == FULL or warnings


@pytest.mark.parametrize(
    ("card", "title", "changes", "warns"),
    [
        ("2EIGN    0         5    F", "Training region", {"embed": False}, False),
        ("2EIGN    0         5    F", "TRAIN", {"embed": False}, False),
        ("2EIGN 0 5 F", "training region", {"embed": False}, False),
        ("2EIGN    0         5    T    2", " TRAIN", {"records": Span(2)}, False),
        ("2EIGN", "Training region", {}, False),
        ("2EIGN    0         5    F", "region", {"embed": False}, True),
        ("2EIGN    0         5    T", "    3 shots tested", {}, True),
        ("1EIGN    6    4    1    1    3    2    2", "    T    X", {}, True),
        ("5EIGN    1    2", "    3 shots", {}, False),
    ],
)
def test_a_title_that_could_be_a_field(card, title, changes, warns):
    warnings = []
    assert read(with_card(card + title).replace("\n", ""), warnings.append) == replace(SAMPLE, **changes)
    assert len(warnings) == warns


MARKS = ["C", "c", "C ", "c  ", "*", "* ", "!", "#", "# ", "  # old: ", "C was ", "//", "% "]


@pytest.mark.parametrize("mark", MARKS)
@pytest.mark.parametrize("line_end", ["\n", ""], ids=["csh", "sh"])
def test_commented_cards_are_comments(mark, line_end):
    old = format_deck(replace(FULL, training=FULL.training[1:], target=rectangle((2, 9), (5, 50)), orders=(3, 4)))
    lines = [line for one, card in zip(old, SAMPLE_DECK.splitlines(), strict=True) for line in (mark + one, card)]
    assert read(line_end.join(lines)) == SAMPLE


@pytest.mark.parametrize("mark", MARKS)
def test_a_commented_region_that_would_fit_is_told_of_once_lines_are_joined(mark):
    text, warnings = f"{mark}3EIGN        20   40   40   40   40  170   20  170    3\n{SAMPLE_DECK}", []
    assert read(text) == read(text.replace("\n", ""), warnings.append) == SAMPLE
    assert len(warnings) == 1
    assert "taken as a comment" in warnings[0]


@pytest.mark.parametrize(
    "card",
    [
        "2EIGN    0         5  .F.    2    4",
        "2EIGN    0         5FALSE    2    4",
        "2EIGN    0         5 .FALSE.    2    4",
        "2EIGN    0         5    .false.    2    4",
        "2EIGN   0.        5.    F  2.0  4.0",
        "2EIGN 0. 5. .FALSE. 2. 4. /",
        "2EIGN    0         5    F    2    4 ! was 2EIGN 1",
        "2EIGN,0,,5,FALSE,2,4,,,,,",
        '"2EIGN","0","","5","False","2","4","",""',
        '"2EIGN",0,,5,"F",2.0,4.0',
        '"2EIGN    0         5    F    2    4",,',
        "2EIGN;0;;5,0;FALSE;2,00;4;;;",
        "2EIGN\t0\t\t5,0\tFALSE\t2\t4\t\t",
    ],
)
def test_spellings_of_fortran_and_of_spreadsheets(card):
    deck = read(SAMPLE_DECK.replace("2EIGN    0         5    T", card))
    assert deck == read("\n".join(deck.echo)) == replace(SAMPLE, embed=False, records=Span(2, 4))


def test_empty_comment_lines_do_not_hide_a_region_once_lines_are_joined():
    assert read("".join(f"#{card}" for card in format_deck(FULL)), lambda _: None) == FULL


@pytest.mark.parametrize(
    "card", ["3EIGN         l  400   14  400   14  700    3  700", "3EIGN,,x y,400,14,400,14,700,3,700"]
)
@pytest.mark.parametrize("line_end", ["\n", ""], ids=["csh", "sh"])
def test_a_mistyped_card_is_not_taken_for_a_title(card, line_end):
    lines = format_deck(FULL)
    with pytest.raises(ParameterError, match="3EIGN columns 11-15"):
        read(line_end.join([*lines[:3], card, *lines[4:]]))


def test_a_last_number_that_slips_a_column_is_not_cut_short():
    assert read(SAMPLE_DECK.replace("1 1000", "1  1000").replace("\n", "")) == SAMPLE


def test_an_empty_cell_keeps_its_place():
    assert read(with_card("2EIGN,0,,5,TRUE,,4")).records == Span(1, 4)


@pytest.mark.parametrize(
    "card", ["2EIGN;0;;5;T;1.000", '2EIGN,0,,5,T,"1,000"', "2EIGN 0 5 T 1,000", "2EIGN;0;;5;T;1 000"]
)
def test_grouped_thousands_are_refused(card):
    with pytest.raises(ParameterError, match="two ways"):
        read(with_card(card))


def test_a_dash_names_standard_input_even_beside_a_leftover_deck(job):
    job["in"] = files.shots(files.noise(1, 48, 1000), "su")
    job["cards"], job["eign.crd"] = SAMPLE_DECK, with_card("5EIGN    3    4")
    assert job.run("cat cards | eign -Nin -C- -Ll") == job.run("eign -Nin -Ccards -Ll")
    assert "name the data with -N" in job.fail("eign -C - -Ll <in", 2)


@pytest.mark.parametrize("deck", [SAMPLE_DECK, "1EIGN 6 4 1 1 3 2 2\n2EIGN 1 5 F\n4EIGN 1 1 9 1 9 90 1 90\n5EIGN 1 2"])
def test_plain_cards_mean_the_same_under_a_title(deck):
    assert read(deck) == read(f"A TITLE\n{deck.lower()}")
