"""The pages of `usp` and its subcommands are true, and the checker rejects pages that are not.

The tools' pages are checked in tests/tools/test_conformance.py.
"""

import re

import manual
import pytest

from usp.cli.subcommands import SUBCOMMANDS
from usp.tool.base import Tool
from usp.tool.options import option, record_range, required
from usp.tool.values import number
from usp.tools import find_tool, tool_names

PAGE_NAMES = {"usp", "startjob", *tool_names(), *map(manual.page_name, SUBCOMMANDS.values())}


class Scale(Tool):
    """Multiply the samples by a constant."""

    factor = option("-s", "the factor", "x", number(), 1, aliases=("--factor",))
    limit = required("-l", "the largest sample", "x", number())
    chosen_records = record_range("record to scale")


Scale.name = "scale"
FACTOR_ROW = "| `-s X`, `--factor X` | the factor | 1 |\n"
SCALE_PAGE = f"""\
# scale: multiply the samples by a constant

## Synopsis

    scale -l limit [options]

## Description

Scales the data.

## Options

| option | meaning | default |
|---|---|---|
{FACTOR_ROW}\
| `-l X` | the largest sample | required |
| `-rs N`, `-re N` | first and last record to scale | the first, the last |

## Example

    scale -l9 -s2

## See also

`usp`(1)
"""


def test_a_true_page_passes():
    assert manual.faults(Scale, SCALE_PAGE) == []


@pytest.mark.parametrize(
    ("right", "wrong", "fault"),
    [
        ("| `-l X` | the largest sample | required |\n", "\n`-l` is a limit.\n", "-l is missing from the table"),
        (", `--factor X`", "", "--factor is missing from the table"),
        (FACTOR_ROW, FACTOR_ROW + "| `-Z` | zero dead traces | off |\n", "-Z is not an option"),
        (FACTOR_ROW, FACTOR_ROW + "| -Z | zero dead traces | off |\n", "-Z is not an option"),
        (FACTOR_ROW, FACTOR_ROW + "| `-V` | report | off |\n", "-V is common, and belongs in usp.md"),
        (FACTOR_ROW, FACTOR_ROW + "| `-s X` | again | 1 |\n", "-s is in the table 2 times"),
        ("| 1 |", "| 10 |", "the default of -s should be '1', not '10'"),
        ("| 1 |", "|", "the default of -s should be '1', not ''"),
        ("| required |", "| none |", "the default of -l should be 'required', not 'none'"),
        ("the first, the last", "the first", "the default of -rs should be 'the first, the last', not 'the first'"),
        ("| the factor |", "| |", "-s has no meaning"),
        ("by a constant", "by two", "the title should be '# scale: multiply the samples by a constant'"),
        ("scale -l limit", "clean -l limit", "the synopsis should start with scale"),
        ("Scales the data.", "", "the section Description is missing or empty"),
    ],
)
def test_a_page_with_one_mistake_is_rejected(right, wrong, fault):
    assert manual.faults(Scale, SCALE_PAGE.replace(right, wrong)) == [fault]


@pytest.mark.parametrize("section", ["Synopsis", "Description", "Options", "Example", "See also"])
def test_a_page_without_a_section_is_rejected(section):
    page = SCALE_PAGE.replace(f"## {section}\n", "## Notes\n")
    assert f"the section {section} is missing or empty" in manual.faults(Scale, page)


@pytest.mark.parametrize("name", tool_names())
def test_another_tools_page_is_rejected_even_under_the_right_title(name):
    tool = find_tool(name)
    for other in set(tool_names()) - {name}:
        page = manual.page_of(find_tool(other))
        assert any("the title should be" in fault for fault in manual.faults(tool, page))
        assert manual.faults(tool, f"# {name}: {tool.purpose()}\n" + page.partition("\n")[2])


@pytest.mark.parametrize("name", SUBCOMMANDS)
def test_a_subcommands_page_is_true(name):
    assert manual.faults(SUBCOMMANDS[name], manual.page_of(SUBCOMMANDS[name])) == []


def test_the_common_options_are_on_the_page_of_usp():
    page = (manual.PAGES / "usp.md").read_text(encoding="utf-8")
    assert manual.section_faults(page) + manual.table_faults(page, manual.COMMON_OPTIONS) == []


def test_every_page_has_a_command():
    assert {path.stem for path in manual.PAGES.iterdir()} == PAGE_NAMES


@pytest.mark.parametrize("name", sorted(PAGE_NAMES))
def test_a_page_refers_only_to_pages_that_exist(name):
    page = (manual.PAGES / f"{name}.md").read_text(encoding="utf-8")
    assert set(re.findall(r"`([\w-]+)`\(1\)", page) + re.findall(r"`man ([\w-]+)`", page)) <= PAGE_NAMES
    for target in re.findall(r"\]\(([^)#]+)", page):
        assert (manual.PAGES / target).is_file()
