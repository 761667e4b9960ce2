"""`startjob`, which runs a job file. It is a command of its own, but no tool, since it reads no data."""

from __future__ import annotations

import os
import sys
from functools import partial
from typing import NoReturn

from usp.cli.entry import exit_if_help
from usp.tool.command import Command


class Startjob(Command):
    """Run a job file that was written for sh or csh."""

    name = "startjob"
    usage = "FILE [argument ...]"
    example = "startjob groundroll.job"
    takes_operands = True


def main() -> NoReturn:
    own, arguments = sys.argv[1:2], sys.argv[2:]  # whatever follows the file is the job's
    exit_if_help(Startjob, own)
    from usp.cli.execute import execute
    from usp.cli.startjob.running import run

    execute(Startjob, own, partial(run, arguments, dict(os.environ)))  # as it is before `execute` tunes it
