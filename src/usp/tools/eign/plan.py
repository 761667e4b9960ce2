"""What eign's two ways of working share: the name of the listing. Only the one in use is imported."""

from __future__ import annotations

import itertools
import os
from collections.abc import Callable
from functools import partial

from usp.tool import Kind, Warn
from usp.tool.work import Notes, Plan, Source
from usp.tools.eign import Eign

_LISTINGS_SO_FAR = itertools.count()  # the tools of one `usp run` share a process id, and must not share a listing


def prepare(tool: Eign, warn: Warn) -> Callable[[Source, Notes], Plan]:
    if tool.listing_path == "" or (tool.listing_path is None and tool.has_shell):
        own, parent = os.getpid() + next(_LISTINGS_SO_FAR), os.getppid()
        name = f"EI.{own:05}.{parent:05}" if tool.listing_path is None else f"EIGN.{own % 1000:03}.{parent % 1000:03}"
        tool.files.append((Kind.REPORT_FILE, name))
    if tool.fan is not None:
        from usp.tools.eign.fan.plan import plan

        return partial(plan, tool, tool.fan)
    from usp.tools.eign import by_regions

    return by_regions.prepare(tool, warn)
