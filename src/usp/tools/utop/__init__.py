"""The parameters of utop."""

from usp.tool import Option, Tool, Warn, input_file, integer, number, option, repeated


def _assignment(text: str) -> tuple[str, str]:
    word, _, value = (part.strip() for part in text.partition("="))
    if not (word and value):
        raise ValueError("a header word, = and its value")
    return word, value


def _numbered(letter: str, meaning: str) -> Option[tuple[tuple[str, str], ...]]:
    """The original has ten keys for ten words. Any of them may be given any number of times."""
    others = tuple(f"-{letter}{digit}" for digit in range(1, 10))
    return repeated(f"-{letter}0", meaning, "word=value", _assignment, aliases=others)


class Utop(Tool):
    """Set header words: to constants, by arithmetic, or from a table."""

    usage = "[-N in] [-O out] [--table file --on words] [--set 'word = formula' ...] [options]"
    example = "utop -Nshots.sgy --set 'offset = gx - sx' --set 'cdp = round((sx + gx) / 2 / 12.5)' -Oout.sgy"
    lacks = ("-S", "-R", "-G", "-D0", "-s", "-p", "-r", "-d", "-H", "-T")

    formulas = repeated("--set", "set a trace header word by arithmetic on others", "'word = formula'", _assignment)
    table_path = input_file("--table", "table of trace header words, under a heading")
    matched = option(
        "--on", "its columns that say which traces a row is for", "word,word", str, None, default_text="none"
    )
    constants = _numbered("k", "set a trace header word")
    line_words = _numbered("h", "set a line header word")
    new_interval_ms = option(
        "-dt", "set the sample interval, ms", "ms", number(1e-6, 1e6), None, default_text="no change"
    )
    record_length = option(
        "-L", "set the traces in a record", "n", integer(1, 2**31 - 1), None, default_text="no change"
    )

    def check(self, warn: Warn) -> None:
        self.together(Utop.table_path, Utop.matched)
        changes = self.formulas, self.table_path, self.constants, self.line_words, self.new_interval_ms
        if not (any(changes) or self.record_length):
            warn("nothing is set, so the data are only copied; see '-?'")
