"""Build hook: turn `docs/man/*.md` into the roff pages that the wheel installs under `share/man/man1`."""

from __future__ import annotations

import posixpath
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

_FONTS = {"code_inline": "B", "strong": "B", "em": "I"}


def _escaped(text: str) -> str:
    text = text.replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq")
    return re.sub(r"[^\0-\x7f]", lambda match: rf"\[u{ord(match[0]):04X}]", text)


def _inline(node: SyntaxTreeNode) -> str:
    text = "".join(map(_inline, node.children)) if node.children else _escaped(node.content)
    if node.type == "softbreak":
        return " "
    if node.type == "link" and "docs/" not in text:  # a terminal has no links, so name the page
        page = posixpath.normpath(f"docs/man/{node.attrs['href']}").partition("#")[0]
        return f"{text} ({_escaped(page)})"
    return rf"\f{_FONTS[node.type]}{text}\fR" if node.type in _FONTS else text


def _line(text: str) -> str:
    return rf"\&{text}"  # or a leading full stop would make it a request


def _table(node: SyntaxTreeNode) -> Iterator[str]:
    """Each row as a tagged paragraph, which reads well at any terminal width."""
    head, *rows = ([_inline(cell) for cell in row.children] for part in node.children for row in part.children)
    for tag, first, *others in rows:
        remarks = [
            f"({cell})" if cell.startswith("required") else f"({name}: {cell})"
            for name, cell in zip(head[2:], others, strict=True)
            if cell
        ]
        yield from (".TP", _line(tag), _line(" ".join([first, *remarks])))


def _blocks(node: SyntaxTreeNode) -> Iterator[str]:
    for child in node.children:
        if child.type == "heading" and child.tag == "h1":
            yield from (".SH NAME", _inline(child).replace(": ", r" \- ", 1))
        elif child.type == "heading":
            yield f'.SH "{_inline(child).upper()}"' if child.tag == "h2" else f'.SS "{_inline(child)}"'
        elif child.type in ("fence", "code_block"):
            yield from (".PP", ".RS 2", ".nf", *map(_line, _escaped(child.content).splitlines()), ".fi", ".RE")
        elif child.type == "table":
            yield from _table(child)
        elif child.type in ("bullet_list", "ordered_list"):
            for item in child.children:
                yield from (r".IP \(bu 2", _line(" ".join(map(_inline, item.children))))
        else:
            yield from (".PP", _line(_inline(child)))


def to_roff(page: Path, version: str) -> str:
    tree = SyntaxTreeNode(MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8")))
    title = f'.TH {page.stem.upper()} 1 "" "usp-seismic {version}" "Seismic processing"'
    return "\n".join([title, ".nh", ".ad l", *_blocks(tree)]) + "\n"


class ManualPages(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._folder = tempfile.TemporaryDirectory()
        for page in Path(self.root, "docs", "man").glob("*.md"):
            roff = Path(self._folder.name, f"{page.stem}.1")
            roff.write_text(to_roff(page, self.metadata.version))
            build_data["shared_data"][str(roff)] = f"share/man/man1/{roff.name}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._folder.cleanup()
