"""The text of a flow, as `usp run` and `usp.process` take it, turned into the parameters of its tools."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from usp.cli.grammar import parse
from usp.cli.pipeline import split_pipeline
from usp.engine.log import Log
from usp.errors import ParameterError, raised_by
from usp.overrides import Overrides
from usp.tool.base import PrintingTool, Tool
from usp.tool.shared import OF_THE_OUTPUT, Reading
from usp.tools import find_tool, tool_names

_OF_EVERY_TOOL = ("-V", "--key")


def parse_flow(text: str, outer: Mapping[str, Any], new_log: Callable[[str], Log]) -> list[tuple[Tool, Log]]:
    """Each tool has its own options, and those of the `outer` ones, given by key, that concern it."""
    commands, names = split_pipeline(text), tool_names()
    for name, *_ in commands:
        if name not in names:
            raise ParameterError(f"{name!r} cannot be a stage of a flow; those are {', '.join(names)}")
    tools = []
    for position, (name, *words) in enumerate(commands, 1):
        log, command = new_log(name), find_tool(name)
        with raised_by(name):
            if asked := [word for word in words if word in (*command.help_keys, "--version")]:
                raise ParameterError(f"{asked[0]} has no place in a flow; run {name} '{asked[0]}' by itself")
            tool = parse(command, words, log.warn)
            _check_place(tool, position, len(commands))
            inherited = list(_OF_EVERY_TOOL)
            if position == 1:
                inherited += [option.key for option in Reading.options()]
            if position == len(commands):
                inherited += OF_THE_OUTPUT
            _inherit(tool, outer, inherited)
        tools.append((tool, log))
    return tools


def shortened(stages: list[tuple[Tool, Log]]) -> list[tuple[Tool, Log]]:
    """The stages, or fewer that give the same result."""
    if stages[0][0].name != "ttds3d":
        return stages
    from usp.cli.shortcut import without_transposes

    return without_transposes(stages)


def _check_place(tool: Tool, position: int, count: int) -> None:
    """Between two tools there are no bytes, so there is nothing for a file name or a byte order to describe."""
    given = tool.overrides()._replace(key=None, interval_ms=None, delay_ms=None)
    if position > 1 and (tool.input_path or given != Overrides()):
        allowed = (Reading.key, Reading.interval_ms, Reading.delay_ms)
        key = next(one.key for one in Reading.options() if one not in allowed and tool.given.get(one.key))
        raise ParameterError(f"{key} is for the first stage of a flow, and this is stage {position}; move it")
    if position < count and isinstance(tool, PrintingTool):
        raise ParameterError(f"it writes text and no data, so it must be the last stage, and not stage {position}")
    if position < count and tool.output_path:
        raise ParameterError(f"-O is for the last stage of a flow, and this is stage {position}; move it")


def _inherit(tool: Tool, outer: Mapping[str, Any], keys: Sequence[str]) -> None:
    for key in keys:
        own, theirs = tool.given.get(key), outer.get(key)
        if own is None and theirs is not None:
            tool.given[key] = theirs
        elif theirs not in (None, own) and key != "--key":
            raise ParameterError(f"{key} is given both in the flow and to usp run, and they differ; keep one")
