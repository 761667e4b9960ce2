"""The `usp` command, which hands over to a subcommand."""

from __future__ import annotations

import os
import sys
from importlib import import_module
from typing import NoReturn

from usp import __version__
from usp.cli.entry import exit_if_help, run_tool_named
from usp.cli.execute import execute
from usp.cli.subcommands import SUBCOMMANDS, Subcommand
from usp.engine.log import Log
from usp.engine.tuning import importing
from usp.terminal import write_text
from usp.tool.command import HELP_KEYS
from usp.tools import find_tool, tool_names


def main() -> NoReturn:
    name = sys.argv[1] if len(sys.argv) > 1 else ""
    if name in SUBCOMMANDS:
        exit_if_help(SUBCOMMANDS[name], sys.argv[2:])
        execute(SUBCOMMANDS[name], sys.argv[2:], _run)
    if name in tool_names():
        run_tool_named(name, sys.argv[2:])
    if name == "--version":
        write_text(f"usp (usp-seismic) {__version__}\n", 1)
    elif not name or any(word in (*HELP_KEYS, "help") for word in sys.argv[1:]):
        write_text(_overview(), 2)
    else:
        Log("usp").fail(f"unknown command {name!r}; choose one of {', '.join(SUBCOMMANDS)}")
        os._exit(2)
    os._exit(0 if name else 2)


def _run(command: Subcommand, log: Log) -> None:
    command.check(log.warn)
    with importing():
        module = import_module(command.module)
    module.run(command, log)


def _overview() -> str:
    subcommands, tools = (
        "".join(f"  {command.name:<12} {command.purpose()}\n" for command in commands)
        for commands in (SUBCOMMANDS.values(), map(find_tool, tool_names()))
    )
    return (
        f"usage: usp COMMAND [options]\n\n{subcommands}\n"
        f"The tools are commands of their own, and `usp NAME` runs them too:\n\n{tools}\n"
        "`startjob FILE` runs a job file that was written for sh or csh.\n"
        "Every command explains itself with '-?', and has a manual page.\n"
    )
