"""Where the traces lie in an input, and how a guess at their size is checked against the data."""

from typing import NamedTuple

import numpy as np

from usp import limits
from usp.errors import DataError, Warn
from usp.io.files.source import ByteSource
from usp.record import Encoding, Stream, Word

_MOST_WRAPS = 16
_FORMATS_BY_SIZE = {
    1: "int8 or uint8",
    2: "int16 or uint16",
    3: "int24",
    4: "ieee, ibm or int32",
    8: "float64 or int64",
}


class Layout(NamedTuple):
    """An input's traces: `stride` bytes each, from byte `start`."""

    stream: Stream
    encoding: Encoding
    start: int
    stride: int
    length_word: Word  # by which each trace states its own length
    length_words: tuple[int, ...]  # values that it may have
    first_header: bytes = b""  # of SEG-Y or SU; later headers are recognised by their likeness to it
    trusts_size: bool = False  # the user gave --samples, so a wrong length word alone is not an error
    has_trailer: bool = False
    stated_traces: int | None = None


class Evidence(NamedTuple):
    """Reasons to believe in a trace size. The strongest comes first, so the greater tuple is the better guess."""

    length_word_repeats: bool
    next_header_is_alike: bool
    ends_on_a_trace: bool


def weigh(source: ByteSource, start: int, stride: int, probes: int = 3) -> Evidence:
    """Look where the next 240-byte headers would be if traces were `stride` bytes long."""
    first = source.peek(start, 240)
    following = []
    ends_on_a_trace = False
    for index in range(1, probes + 1):
        header = source.peek(start + index * stride, 240)
        if len(header) < 240:
            ends_on_a_trace = source.ends_at(start + index * stride)
            break
        following.append(header)
    if not following:
        return Evidence(ends_on_a_trace, ends_on_a_trace, ends_on_a_trace)
    repeats = all(header[114:116] == first[114:116] for header in following)
    return Evidence(repeats, are_alike(first, following[0]), ends_on_a_trace or len(following) == probes)


def are_alike(one: bytes, other: bytes) -> bool:
    """Whether two headers have their zeros in much the same bytes, as real neighbours do and samples seldom do."""
    used, also_used = np.frombuffer(one, np.uint8) != 0, np.frombuffer(other, np.uint8) != 0
    shares = [also_used[used].mean() if used.any() else 1, 1 if used.all() else 1 - also_used[~used].mean()]
    return bool(min(shares) >= 0.6 and sum(shares) >= 1.5)


def fitting_samples(source: ByteSource, start: int, header_bytes: int, stated: int, size: int, warn: Warn) -> int:
    """The number of samples a trace: the `stated` one, unless the next headers show that it overflowed 16 bits.

    If they show that the samples have another size than `size` bytes, that is an error.
    """

    def fits(samples: int, sample_size: int) -> bool:
        return all(weigh(source, start, header_bytes + samples * sample_size)[:2])

    if not source.peek(start, 240).strip(b"\0") or any(weigh(source, start, header_bytes + stated * size, 1)[:2]):
        return stated
    for other, names in _FORMATS_BY_SIZE.items():
        if other != size and fits(stated, other):
            raise DataError(
                f"the traces of {source.name} lie as if their samples had {other} byte{'s' if other > 1 else ''}, "
                f"not the {size} that its headers imply; give --sample-format {names}"
            )
    for samples in range(stated + 2**16, stated + _MOST_WRAPS * 2**16 + 1, 2**16):
        if fits(samples, size):
            warn(f"the sample count of {source.name}, {stated}, has wrapped past 65535; reading {samples}, which fits")
            return samples
    return stated


def check_samples(samples: int, name: str) -> None:
    if samples <= 0:
        raise DataError(f"the headers of {name} give no number of samples; state it with --samples")
    if samples > limits.SAMPLES_PER_TRACE:
        raise DataError(
            f"{name} claims {samples} samples a trace, and the limit is {limits.SAMPLES_PER_TRACE}; if the header "
            "is wrong, give --samples"
        )


def no_traces(name: str) -> DataError:
    return DataError(f"{name} has a file header but no traces; check the job that wrote it")


def check_record_size(stream: Stream, traces: int, number: int) -> None:
    if traces * stream.trace_bytes > limits.RECORD_BYTES:
        raise DataError(
            f"record {number} has {traces} traces or more, past the limit of {limits.RECORD_BYTES >> 30} GiB for a "
            "record held whole; name the word that divides the data with --key"
        )
