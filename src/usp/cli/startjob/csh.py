"""The part of csh that job files use, rewritten for bash line for line. The rest is refused."""

from __future__ import annotations

import re

from usp.errors import ParameterError

_TOKEN = re.compile(
    r"""(?P<gap>[ \t]+|\\\n|\#[^\n]*\\\n)
    |(?P<comment>\#[^\n]*)
    |(?P<operator>\n|;|&&|\|\||\|&?|>>?&?!?|<<?|[&()])
    |(?P<word>(?:\$\#|\\.|"(?:\\\n|[^"\n])*"|'(?:\\\n|[^'\n])*'|`[^`\n]*`|[^ \t\n;&|<>()\#"'`\\])+)""",
    re.VERBOSE,
)
_PIECE = re.compile(r"""\\.|"[^"]*"|'[^']*'|[^"'\\]+""", re.DOTALL)
_VARIABLES = [
    (r"\$(\d+)\b(?!:)", r"${\1-}"),
    (r"\$argv\[(\d+)\]", r"${\1}"),
    (r"\$argv(\[\*\]|\b(?!\[))", "$*"),
    (r"\$#argv\b", "$#"),
    (r"\$(status\b|\{status\})", "$?"),
    (r"\$(cwd\b|\{cwd\})", "${PWD}"),
    (r"\$(home\b|\{home\})", "${HOME}"),
    (r"\$(user\b|\{user\})", "${USER}"),
]
_LACKING_VARIABLE = re.compile(r"(?<!\\)\$\{?(?:\w+:g?[a-z]|\w+\[|[?#%](?!argv\b)\w|<)")
_LACKING_COMMANDS = {
    "@", "alias", "breaksw", "case", "else", "endif", "endsw", "eval", "goto", "if", "limit", "onintr", "repeat",
    "source", "switch", "unlimit", "while",
}  # fmt: skip
_SHELL_VARIABLES = {"path", "noclobber", "noglob", "echo", "verbose", "argv"}  # setting one changes what csh does
_ENDS = {"\n", ";", "&&", "||", "|", "|&", "&"}


def translated(text: str, path: str) -> str:
    """`text` ends with a newline."""
    result, command, place = "", list[str](), 0
    documents: list[str] = []  # the words that end this line's here-documents
    while place < len(text):
        try:
            if (token := _TOKEN.match(text, place)) is None:
                raise ValueError("a quote is not closed; in csh, each line inside quotes ends with a backslash")
            if token["word"]:
                if [one for one in command if one != " "][-1:] == ["<<"]:
                    documents.append(token["word"])
                command.append(_word(token["word"]))
            elif token["gap"]:
                command.append(" \\\n" if "\n" in token["gap"] else " ")
            elif token["operator"] in _ENDS:
                result, command = result + _command(command) + token[0].replace("|&", " 2>&1 |"), []
            elif token["operator"]:
                command.append(token[0].removesuffix("!"))
            place = token.end()
            while token[0] == "\n" and documents:
                document, place = _document(text, place, documents.pop(0))
                result += document
        except ValueError as error:
            line = text.count("\n", 0, place) + 1
            raise ParameterError(f"{path} line {line}: {error}") from None
    return result + _command(command)


def _lacking(what: str) -> ValueError:
    return ValueError(f"startjob lacks csh's {what}; run this job with csh itself, or write it for sh")


def _document(text: str, start: int, end: str) -> tuple[str, int]:
    """A here-document, and where the text goes on. Its last line has the word's quotes in csh, and not in bash."""
    bare = re.sub(r"""["'\\]""", "", end)
    last = re.compile(rf"^({re.escape(end)}|{re.escape(bare)})\n|\Z", re.MULTILINE).search(text, start)
    assert last is not None
    body = text[start : last.start()]
    return f"{_variables(body) if bare == end else body}{bare}\n", last.end()


def _variables(text: str) -> str:
    for pattern, replacement in _VARIABLES:
        text = re.sub(rf"(?<!\\){pattern}", replacement, text)
    if lacking := _LACKING_VARIABLE.search(text):
        raise _lacking(lacking[0])
    return text


def _word(word: str) -> str:
    """Inside csh's quotes, a backslash keeps the end of a line, and is otherwise itself."""
    result = ""
    for piece in _PIECE.findall(word):
        own = re.sub(r"\\([\n!])", r"\1", piece) if piece[0] in "\"'" else piece
        own = own.replace("\\", "\\\\") if piece[0] == '"' else own
        result += own if piece[0] in "'\\" else _variables(own)
    return result


def _command(tokens: list[str]) -> str:
    words = [token for token in tokens if token.strip(" \\\n")]
    breaks = "".join(token for token in tokens if token == " \\\n")  # so that the lines keep their numbers
    match words:
        case ["set", *assignments]:
            return _assignments(assignments) + breaks
        case ["setenv", name, *value] if len(value) < 2:
            return f"export {name}={''.join(value)}{breaks}"
        case ["unsetenv", *names]:
            return f"unset {' '.join(names)}{breaks}"
        case ["foreach", name, "(", *values, ")"]:
            return f"for {name} in {' '.join(values)}{breaks}; do"
        case ["end"]:
            return "done"
        case ["rehash"]:
            return "hash -r"
        case ["exit", "(", status, ")"]:
            return f"exit {status}"
    for before, word in zip(["(", *words], words, strict=False):
        if before == "(" and word in {*_LACKING_COMMANDS, "set", "setenv", "foreach"}:
            raise _lacking(f"{word}, as it is used here" if word not in _LACKING_COMMANDS else word)
    # In csh a number before > or < is an argument, and no file descriptor.
    command = "".join(f" {token.removesuffix('&')} " if token[0] in "<>" else token for token in tokens)
    return f"{command} 2>&1" if {">&", ">>&"}.intersection(words) else command


def _assignments(words: list[str]) -> str:
    """`set a = 1 b=(2 3)`. A list becomes one string, which bash splits again where it is used without quotes."""
    result, rest = [], list(words)
    while rest:
        name, equals, value = rest.pop(0).partition("=")
        if not equals and rest and rest[0].startswith("="):
            equals, value = "=", rest.pop(0)[1:]
        if equals and not value and rest:
            value = rest.pop(0)
        if not name.isidentifier() or name in _SHELL_VARIABLES:
            raise _lacking(f"set {name}")
        if value == "(" and ")" in rest:
            end = rest.index(")")
            value, rest = f'"$(printf \'%s \' {" ".join(rest[:end])})" {name}="${{{name}% }}"', rest[end + 1 :]
        result.append(f"{name}={value}")
    return " ".join(result)
