"""docs/header-words.md against the words that the code pairs."""

import re
from pathlib import Path

from usp.io.headers.tables import SEGY, SEGY_IN_USP

PAGE = Path(__file__).parents[2] / "docs" / "header-words.md"


def test_the_table_has_every_word_that_all_three_formats_have():
    rows = re.findall(r"^\| [^|]+ \| `(\w+)` \| (\d+) \| `(\w+)` \|$", PAGE.read_text(), re.MULTILINE)
    pairs = [(name, str(SEGY[name].offset + 1), word.name) for name, word in SEGY_IN_USP.items()]
    assert sorted(rows) == sorted(pairs)
