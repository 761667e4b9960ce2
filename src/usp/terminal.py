"""Writing text for a person to read."""

import contextlib
import os


def one_line(text: str) -> str:
    """The text with its control characters spelt out, as a file name may have any."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def write_text(text: str, descriptor: int) -> None:
    """One write a message, so that the tools of a pipeline do not interleave. A closed stream stops no job."""
    data = text.encode(errors="backslashreplace")
    with contextlib.suppress(OSError):
        while data:
            data = data[os.write(descriptor, data) :]
