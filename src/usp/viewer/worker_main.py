"""What the worker's process runs: it takes requests on standard input, and answers on standard output."""

from __future__ import annotations

import os
import pickle
import threading
from queue import SimpleQueue
from typing import Any, BinaryIO

from usp.engine.tuning import importing, tune_process


def _listen(pipe: BinaryIO, requests: SimpleQueue[Any]) -> None:
    """The pipe closes however the server ends, and then so does this process, even in the middle of a flow."""
    try:
        while True:
            requests.put(pickle.load(pipe))
    finally:
        os._exit(0)


def serve() -> None:
    tune_process()
    with importing():
        from usp.viewer.survey import Survey
        from usp.viewer.trial import Answer, Request, try_flow

    pipe, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for descriptor in (0, 1):  # a tool that uses the standard streams must not get at ours
        os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    requests: SimpleQueue[Request] = SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, requests), daemon=True).start()
    survey = None
    while request := requests.get():
        try:
            if survey is None or survey.place != request.place:
                survey = Survey(request.place, lambda _: None)
            answer = try_flow(survey, request)
        except MemoryError:
            answer = Answer(None, ["out of memory"])
        except Exception as error:
            answer = Answer(None, [f"internal error ({error!r}); please report it"])
        pickle.dump(answer, answers)
        answers.flush()


if __name__ == "__main__":
    serve()
