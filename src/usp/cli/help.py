"""The text that `'-?'` prints, made from a command's declarations."""

from __future__ import annotations

import textwrap
from typing import Any

from usp.tool.command import Command
from usp.tool.options import NEEDS_VALUE, REQUIRED, Option
from usp.tool.shared import Writing


def help_text(command: type[Command]) -> str:
    options = command.options()
    common = [one for one in options if one in Writing.options() and one.key.startswith("--")]
    lines = [f"{command.name}: {command.purpose()}", "", f"usage: {command.name} {command.usage}", ""]
    lines += _rows([one for one in options if one not in common])
    lines += ["", "shared by all commands (see man usp):", *_rows(common)]
    lines += _row("--version", "print the version") + _row(f"'-?', {', '.join(command.help_keys[1:])}", "print this")
    lines += ["", "example:", textwrap.indent(command.example, "  "), "", f"more: man {command.name.replace(' ', '-')}"]
    return "\n".join(lines) + "\n"


def _rows(options: list[Option[Any]]) -> list[str]:
    return [line for one in options for line in _row(_signature(one), f"{one.meaning} ({default_text(one)})")]


def _row(signature: str, meaning: str) -> list[str]:
    return textwrap.wrap(meaning, 110, initial_indent=f"  {signature:<23} ", subsequent_indent=" " * 26)


def _signature(option: Option[Any]) -> str:
    value = option.placeholder if option.bare in (NEEDS_VALUE, None) else f"[{option.placeholder}]"
    return f"{', '.join((option.key, *option.aliases))} {value}".strip()


def default_text(option: Option[Any]) -> str:
    if option.default is REQUIRED or option.default_text == "required":
        return "required"
    return f"default: {option.default_text or ('off' if option.parse is None else option.default)}"
