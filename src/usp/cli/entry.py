"""Where a command starts. Help is answered here, before anything else is loaded.

Any tool's name in this module is its console entry point, as in `gain = "usp.cli.entry:gain"`.
"""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Callable, Sequence
from typing import NoReturn

from usp import __version__
from usp.terminal import write_text
from usp.tool.command import Command
from usp.tools import find_tool, tool_names


def __getattr__(name: str) -> Callable[[], NoReturn]:
    if name not in tool_names():
        raise AttributeError(f"there is no tool called {name!r}")
    return lambda: run_tool_named(name, sys.argv[1:])


def run_tool_named(name: str, argv: Sequence[str]) -> NoReturn:
    gc.disable()  # until the imports are done; see `usp.engine.tuning.importing`
    tool = find_tool(name)
    exit_if_help(tool, argv)
    from usp.cli.execute import execute, run_tool

    execute(tool, argv, run_tool)


def exit_if_help(command: type[Command], argv: Sequence[str]) -> None:
    """Show the help or the version, if one is asked for, and end the process."""
    if any(word in command.help_keys for word in argv):
        from usp.cli.help import help_text

        write_text(help_text(command), 2)
        os._exit(0)
    if "--version" in argv:
        write_text(f"{command.name} (usp-seismic) {__version__}\n", 1)
        os._exit(0)
