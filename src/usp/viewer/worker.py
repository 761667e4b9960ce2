"""The process in which flows are tried. Ending it cancels a slow flow, and a failing one cannot end the server."""

from __future__ import annotations

import pickle
import subprocess
import sys
import threading
from collections import Counter
from collections.abc import Sequence

from usp.viewer.trial import Answer, Request

CANCELLED = "cancelled"


class Worker:
    """Runs one flow at a time. A tab's new request cancels its own last one, and waits for another tab's."""

    def __init__(self, descriptors: Sequence[int]) -> None:
        self._descriptors = descriptors
        self._process: subprocess.Popen[bytes] | None = None
        self._turn, self._guard = threading.Lock(), threading.Lock()
        self._latest: Counter[str] = Counter()  # the number of each tab's last request
        self._busy_for: str | None = None

    def cancel(self, tab: str) -> int:
        with self._guard:
            self._latest[tab] += 1
            if self._busy_for == tab and self._process is not None:
                self._process.kill()
            return self._latest[tab]

    def close(self) -> None:
        if (process := self._process) is not None:
            process.kill()

    def ask(self, request: Request, tab: str) -> Answer:
        ticket = self.cancel(tab)
        with self._turn:
            with self._guard:
                if ticket != self._latest[tab]:
                    return Answer(None, [CANCELLED])
                process, self._busy_for = self._started(), tab
            assert process.stdin is not None
            assert process.stdout is not None
            try:
                process.stdin.write(pickle.dumps(request))
                process.stdin.flush()
                answer: Answer = pickle.load(process.stdout)
            except (EOFError, OSError, pickle.UnpicklingError):
                process.kill()
                process.wait()
                answer = Answer(
                    None, [CANCELLED if ticket != self._latest[tab] else "the flow's process died; is memory short?"]
                )
            with self._guard:
                self._busy_for = None
                if ticket != self._latest[tab] or (answer.frame is None and process.poll() is not None):
                    process.kill()
                    process.communicate()
                    self._process = None
            return answer

    def _started(self) -> subprocess.Popen[bytes]:
        if self._process is None or self._process.poll() is not None:
            self._process = subprocess.Popen(
                [
                    sys.executable,
                    "-P",
                    "-m",
                    "usp.viewer.worker_main",
                ],  # -P: nothing is imported from the user's folder
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,  # or a long flow would draw its progress on the terminal
                pass_fds=self._descriptors,
                start_new_session=True,  # Ctrl-C is for the server, whose end closes this process's input
            )
        return self._process
