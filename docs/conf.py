"""The documentation site, which `make docs` builds with Sphinx.

The pages are plain Markdown that also reads well in a clone, and those in man/ also become `man` pages. So the
navigation, the links between commands and the full lists of header words are added here, as each page is read.
"""

import re
import shutil
from pathlib import Path

from usp import __version__
from usp.io.headers.tables import SEGY, USP

DOCS = Path(__file__).parent
COMMANDS = sorted(page.stem for page in DOCS.glob("man/*.md"))
SUBCOMMANDS = [name for name in COMMANDS if name.partition("-")[0] == "usp"]
TOOLS = [name for name in COMMANDS if name not in SUBCOMMANDS]
GUIDES = [f"docs/how-to/{task}" for task in ("data", "headers", "noise", "cubes", "scripts")]

# A page that is not named here fails the build. A command's page needs no naming.
NAVIGATION = {
    "Start here": ["docs/tutorial", "docs/line", "docs/multiples", "docs/originals", "docs/glossary"],
    "How to": [*GUIDES, "docs/python", "docs/scaling"],
    "Reference": ["docs/header-words", "docs/records", "docs/formats", "docs/seg2", "docs/performance"],
    "The usp command": [f"{name.replace('-', ' ')} <docs/man/{name}>" for name in SUBCOMMANDS],
    "Tools": [f"{name} <docs/man/{name}>" for name in TOOLS],
    "For developers": ["CONTRIBUTING", "docs/architecture"],
}

project = html_title = "usp-seismic"
release = __version__
extensions = ["myst_parser"]
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs", "docs/**"]
exclude_patterns = [".*", "build", "node_modules"]
myst_heading_anchors = 3
highlight_language = "none"
smartquotes = False  # or the two dashes of an option would become one
html_theme = "furo"
html_static_path = ["site.css"]
html_css_files = ["site.css"]
html_show_search_summary = False  # a browser cannot fetch the summaries from files
html_copy_source = html_show_copyright = html_use_index = False


def navigation() -> str:
    return "".join(
        f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n" + "\n".join(pages) + "\n```\n"
        for caption, pages in NAVIGATION.items()
    )


def with_links_to_commands(text: str) -> str:
    """The text with a link for each `tool`(1) and `man tool`, and for a section as in "Offsets" in `man usp`."""

    def to_section(match: re.Match[str]) -> str:
        return f"[{match[1]}](/docs/man/{match[2]}.md#{match[1].lower().replace(' ', '-')})"

    text = re.sub(r'"([A-Z][\w ]+)"\s+in\s+`man ([\w-]+)`', to_section, text)
    text = re.sub(r"`man ([\w-]+)`", r"[`man \1`](/docs/man/\1.md)", text)
    return re.sub(r"`([\w-]+)`\(1\)", r"[`\1`](/docs/man/\1.md)", text)


def all_header_words() -> str:
    text = ""
    for formats, words in (("SEG-Y and SU", SEGY), ("USP", USP)):
        text += f"\n## Every word of {formats}\n\n| name | first byte, from 1 | bytes |\n|---|---|---|\n"
        text += "".join(f"| `{name}` | {word.offset + 1} | {word.kind[1]} |\n" for name, word in words.items())
    return text


ADDITIONS = {root_doc: navigation, "docs/header-words": all_header_words}


def complete_page(app, name: str, source: list[str]) -> None:
    source[0] = with_links_to_commands(source[0])
    if name in ADDITIONS:
        source[0] += ADDITIONS[name]()


def add_front_page(app, error: Exception | None) -> None:
    if error is None:
        shutil.copy(app.outdir / f"{root_doc}.html", app.outdir / "index.html")


def setup(app) -> None:
    app.connect("source-read", complete_page)
    app.connect("build-finished", add_front_page)
