"""Running a job in bash, which can tell which stage of a pipeline failed."""

from __future__ import annotations

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from usp.cli.startjob import Startjob
from usp.cli.startjob.csh import translated
from usp.engine.log import Log
from usp.engine.signals import Stopped
from usp.errors import DataError, ParameterError
from usp.params.text import read_text

_WATCH = Path(__file__).with_name("watch.bash")
_SIGNS_OF_CSH = r"(?m)^\s*(set\s+\w+\s*=|(setenv|foreach|endif|@)\s)|>>?&?!|>&\s*[^\s\d-]|\\\n\s*[1-6]EIGN"
_SIGNS_OF_SH = r"(?m)^\s*(\w+=|(export|fi|done|esac)\b)|\$\(|\s2>"
_GROUPED_COMMANDS = r"(?m)(^|[;|&])\s*[({]|\(\)|\b(done|fi|esac)\b[^\n;]*\||\|\s*(while|until|for|if|case)\b"


def run(arguments: list[str], environment: dict[str, str], command: Startjob, log: Log) -> None:
    if not command.operands:
        raise ParameterError(f"name the job file (usage: startjob {Startjob.usage})")
    path, commands = command.operands[0], os.path.dirname(os.path.abspath(sys.argv[0]))
    environment["PATH"] = os.pathsep.join([*os.get_exec_path(), commands])
    text = re.sub(r"\r\n?", "\n", read_text(path)) + "\n"
    interpreter = text.partition("\n")[0][2:].split(maxsplit=1) if text.startswith("#!") else []
    if (syntax := _syntax(interpreter, text)) not in ("sh", "csh", "tcsh"):
        if shutil.which(interpreter[0]) is None:
            raise ParameterError(f"{path} line 1: there is no {interpreter[0]} here; install it, or change that line")
        status, failure = _status_of([*map(str.strip, interpreter), path, *arguments], environment), ""
    elif not re.search(r"(?m)^\s*[^\s#]", text):
        raise ParameterError(f"{path} has no commands; is it the right file?")
    else:
        script = text if syntax == "sh" else "set -u; " + translated(text, path)
        status, failure = _run_in_bash(script, path, arguments, environment)
    if failure or status:
        raise DataError(failure or f"{path} {_outcome(status)}")


def _syntax(interpreter: list[str], text: str) -> str:
    """The name of the program that the job was written for."""
    if not interpreter:
        commands = re.sub(r"(?m)^\s*#.*", "", text)
        return "csh" if re.search(_SIGNS_OF_CSH, commands) and not re.search(_SIGNS_OF_SH, commands) else "sh"
    names = (os.path.basename(word) for word in " ".join(interpreter).split() if not word.startswith("-"))
    return next((name for name in names if name != "env"), "")


def _run_in_bash(script: str, path: str, arguments: list[str], environment: dict[str, str]) -> tuple[int, str]:
    """The exit status, and which stage failed, if one did."""
    if (bash := shutil.which("bash") or shutil.which("/bin/bash")) is None:
        raise DataError("jobs are run by bash, which is not on the PATH; install it")
    check = subprocess.run(
        [bash, "-n", "-c", script, path], capture_output=True, text=True, errors="replace", check=False
    )
    if check.returncode:
        problem = check.stderr.partition("\n")[0].replace(": -c:", "")
        raise ParameterError(f"{problem}; nothing was run, so correct it, or name the job's shell in a first line #!")
    with tempfile.NamedTemporaryFile("r", prefix="startjob-", errors="replace") as report:
        # The watch is loaded on the job's first line, so that its lines keep their numbers.
        words = [bash, "-c", f'. "$1" "${{@:2}}"; shift 2; {script}', path, str(_WATCH), report.name, *arguments]
        status = _status_of(words, environment)
        if not (failed := report.readline().split()):
            return 0 if status == 128 + signal.SIGPIPE else status, ""
    code, line, position, stages = map(int, failed[:4])
    is_named = len(failed) > 4 and not re.search(_GROUPED_COMMANDS, script)  # bash does not announce a group
    if stages == 0:
        stage = "a job in the background" + (f" that ends with {failed[4]}" if is_named else "")
    elif stages == 1:
        stage = failed[4] if is_named else "a command"
    else:
        stage = f"stage {position} of {stages}" + (f", {failed[4]}," if is_named else "")
    return status, f"{path}, near line {line}: {stage} {_outcome(code)}, so the job was stopped"


def _outcome(status: int) -> str:
    with suppress(ValueError):
        return f"was killed by {signal.Signals(-status if status < 0 else status - 128).name}"
    return f"failed with status {status}"


def _status_of(words: list[str], environment: dict[str, str]) -> int:
    """A signal to stop is passed on to all the job's stages. At a terminal they share our group, and so its signals."""
    has_own_group = not any(map(os.isatty, range(3)))
    with subprocess.Popen(words, env=environment, close_fds=False, process_group=0 if has_own_group else None) as job:
        try:
            return job.wait()
        except Stopped as stop:
            with suppress(ProcessLookupError):
                (os.killpg if has_own_group else os.kill)(job.pid, stop.args[0])
            job.wait()
            signal.signal(stop.args[0], signal.SIG_DFL)
            signal.raise_signal(stop.args[0])
            raise
