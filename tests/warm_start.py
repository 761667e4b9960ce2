"""Starting the commands from a process that has their imports loaded, since importing is most of a small test's time.

`stand_ins` makes a script for each command. The script passes its words, its folder and its open files to a server,
which forks and calls the command's own entry point. So the shell, the pipes and the exit code are still real. A command
that is given other limits or another environment than the server's is started from its installed script.

With USP_TESTS_COLD_START=1, as in .ci/run, every command is.
"""

import contextlib
import fcntl
import gc
import importlib
import marshal
import os
import pkgutil
import resource
import select
import socket
import subprocess
import sys
import sysconfig
import tempfile
import traceback
from importlib.metadata import distribution
from pathlib import Path

ENTRY_POINTS = {entry.name: entry for entry in distribution("usp-seismic").entry_points.select(group="console_scripts")}
LIBRARIES = ["matplotlib.backends.backend_agg", "scipy.fft", "scipy.ndimage", "segyio"]
CHANGING_VARIABLES = {b"_", b"OLDPWD", b"PATH", b"PWD", b"PYTEST_CURRENT_TEST", b"SHLVL"}
LIMITS = (resource.RLIMIT_AS, resource.RLIMIT_FSIZE, resource.RLIMIT_NOFILE)
ABOVE_THE_SHELLS = 100  # a file descriptor that no test's shell gets up to

# It imports only modules that are written in C, as each of the others would cost as much as the fork.
STAND_IN = """\
#!{python} -IS
import _socket, marshal, posix, resource, sys

def is_inherited(descriptor):
    try:
        return posix.get_inheritable(descriptor)
    except OSError:
        return False

environment = {{name: value for name, value in posix.environ.items() if name not in {changing!r}}}
if environment != {environment!r} or any(resource.getrlimit(kind) != limit for kind, limit in {limits!r}):
    posix.execv({installed!r}, [{installed!r}, *sys.argv[1:]])
descriptors = [number for number in map(int, posix.listdir("/dev/fd")) if is_inherited(number)]
rights = b"".join(number.to_bytes(4, sys.byteorder) for number in descriptors)
server = _socket.socket(_socket.AF_UNIX)
server.connect({address!r})
server.sendmsg([b"."], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, rights)])
server.sendall(marshal.dumps((sys.argv, posix.getcwd(), posix.umask(0), descriptors)))
server.shutdown(_socket.SHUT_WR)
posix._exit(server.recv(1)[0])
"""


@contextlib.contextmanager
def stand_ins():
    """What to put first on PATH: the folder of the scripts, or nothing for cold starts."""
    if os.environ.get("USP_TESTS_COLD_START"):
        yield []
        return
    with tempfile.TemporaryDirectory(prefix="usp-") as folder, socket.socket(socket.AF_UNIX) as listener:
        settings = {
            "python": sys.executable,
            "changing": CHANGING_VARIABLES,
            "environment": {name: value for name, value in os.environb.items() if name not in CHANGING_VARIABLES},
            "limits": [(kind, resource.getrlimit(kind)) for kind in LIMITS],
            "address": os.path.join(folder, "socket"),
        }
        for name in ENTRY_POINTS:
            installed = os.path.join(sysconfig.get_path("scripts"), name)
            Path(folder, name).write_text(STAND_IN.format(installed=installed, **settings))
            Path(folder, name).chmod(0o700)
        listener.bind(settings["address"])
        listener.listen(64)
        command = [sys.executable, "-P", __file__, str(listener.fileno())]
        with subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=[listener.fileno()]):
            listener.close()  # so that a server which has died refuses its callers, and does not keep them waiting
            yield [folder]


def load_everything():
    import usp
    from usp.engine.tuning import tune_process

    tune_process()
    for name in [*(module.name for module in pkgutil.walk_packages(usp.__path__, "usp.")), *LIBRARIES]:
        importlib.import_module(name)
    gc.freeze()


def serve(listener):
    """Until standard input closes. Each command holds a pipe open, by whose closing we know that it has ended."""
    running = {}
    while sys.stdin not in (ready := select.select([sys.stdin, listener, *running], [], [])[0]):
        for ended in set(ready) - {listener}:
            child, connection = running.pop(ended)
            code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
            with connection, contextlib.suppress(OSError):
                connection.send(bytes([code if code >= 0 else 128 - code]))
            os.close(ended)
        if listener in ready:
            connection, (ended, alive) = listener.accept()[0], os.pipe()
            if (child := os.fork()) == 0:
                become_command(connection, alive)
            os.close(alive)
            running[ended] = child, connection


def become_command(connection, alive):
    try:
        received = socket.recv_fds(connection, 1, ABOVE_THE_SHELLS)[1]
        sys.argv, folder, mask, numbers = marshal.loads(connection.makefile("rb").read())
        *moved, _ = (fcntl.fcntl(one, fcntl.F_DUPFD_CLOEXEC, ABOVE_THE_SHELLS) for one in (*received, alive))
        os.closerange(0, ABOVE_THE_SHELLS)
        for descriptor, number in zip(moved, numbers, strict=True):
            os.dup2(descriptor, number)
            os.close(descriptor)
        os.chdir(folder)
        os.umask(mask)
        ENTRY_POINTS[os.path.basename(sys.argv[0])].load()()
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)  # an entry point never returns


if __name__ == "__main__":
    load_everything()
    serve(socket.socket(fileno=int(sys.argv[1])))
