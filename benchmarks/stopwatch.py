"""Run a shell command, and print its seconds and the peak resident bytes of its largest process.

A child's peak starts at its parent's, so this runs as a small process of its own.
"""

import os
import sys
import time


def main(command: str) -> None:
    start = time.perf_counter()
    child = os.posix_spawnp("bash", ["bash", "-o", "pipefail", "-c", f"exec >/dev/null; {command}"], os.environ)
    _, status, usage = os.wait4(child, 0)
    print(time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
    sys.exit(os.waitstatus_to_exitcode(status))


if __name__ == "__main__":
    main(sys.argv[1])
