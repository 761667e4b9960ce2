"""Converting samples: from every format that SEG-Y defines to float32, and from float32 to IBM floats."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from usp.arrays import Bytes, Floats, Integers
from usp.io.formats.undefined import has_no_marks
from usp.io.headers.tables import SEGY
from usp.record import NATIVE, Encoding, Record


class SampleFormat(NamedTuple):
    name: str
    size: int
    dtype: str | None  # None where NumPy has no such type


IBM, INT32, INT16, FIXED, IEEE = 1, 2, 3, 4, 5
SAMPLE_FORMATS = {
    IBM: SampleFormat("ibm", 4, None),
    INT32: SampleFormat("int32", 4, "i4"),
    INT16: SampleFormat("int16", 2, "i2"),
    FIXED: SampleFormat("fixed", 4, None),
    IEEE: SampleFormat("ieee", 4, "f4"),
    6: SampleFormat("float64", 8, "f8"),
    7: SampleFormat("int24", 3, None),
    8: SampleFormat("int8", 1, "i1"),
    9: SampleFormat("int64", 8, "i8"),
    10: SampleFormat("uint32", 4, "u4"),
    11: SampleFormat("uint16", 2, "u2"),
    12: SampleFormat("uint64", 8, "u8"),
    15: SampleFormat("uint24", 3, None),
    16: SampleFormat("uint8", 1, "u1"),
}

_STRIP_SAMPLES = 2**16  # decoding takes several passes, which strips of this size keep in the cache


def decode(record: Record) -> None:
    """Turn stored samples into native float32, in place where they are the same size."""
    encoding, record.encoding = record.encoding, None
    if encoding is None:
        return
    _to_float32(record, encoding)
    if encoding.is_weighted:
        powers = SEGY["trwf"].view(record.headers, record.stream.order)
        with np.errstate(all="ignore"):
            np.ldexp(record.samples, -powers.astype(np.int32)[:, None], out=record.samples)
        powers[:] = 0


def _to_float32(record: Record, encoding: Encoding) -> None:
    stream, stored = record.stream, record.block
    start, size = stream.samples_start, SAMPLE_FORMATS[encoding.code].size
    if size != 4 or stored.shape[1] != stream.trace_bytes:
        record.block = np.empty((len(stored), stream.trace_bytes), np.uint8)
        record.block[:, :start] = stored[:, :start]
    elif encoding.code == IEEE:
        if encoding.order != NATIVE:
            swap_samples(record)
        return
    source, target = stored[:, start : start + size * stream.samples], record.samples
    step = max(1, _STRIP_SAMPLES // stream.samples)
    with np.errstate(all="ignore"):  # what float32 cannot hold becomes infinite, and is counted as such
        for row in range(0, len(stored), step):
            target[row : row + step] = _values(source[row : row + step], encoding)


def swap_samples(record: Record) -> None:
    """Reverse the bytes of each sample, in place.

    One cast over the whole block is several times as fast as one for each trace, or as `ndarray.byteswap`. So the
    headers are reversed too, and then put back.
    """
    record.block = block = np.ascontiguousarray(record.block)
    headers = block[:, : record.stream.samples_start]
    kept, words = headers.copy(), block.reshape(-1).view(np.uint32)
    words[:] = words.view(words.dtype.newbyteorder())
    headers[:] = kept


def _values(stored: Bytes, encoding: Encoding) -> Floats | Integers:
    code, order, _ = encoding
    dtype = SAMPLE_FORMATS[code].dtype
    if dtype is not None:
        return stored.view(order + dtype).astype(np.float32)
    if code == IBM:
        return _from_ibm(stored.view(order + "u4").astype(np.uint32))
    if code == FIXED:  # a zero byte, a gain G and an int16 I stand for I / 2^G
        words = stored.view(order + "u4")
        return np.ldexp(words.astype(np.int16).astype(np.float32), -((words >> 16) & 0xFF).astype(np.int32))
    triples = stored.reshape(len(stored), -1, 3)[:, :, :: 1 if order == ">" else -1]
    top = triples[..., 0].view(np.int8 if SAMPLE_FORMATS[code].name == "int24" else np.uint8)
    values: Integers = top.astype(np.int32) << 16 | triples[..., 1].astype(np.int32) << 8 | triples[..., 2]
    return values


def _from_ibm(words: Integers) -> Floats:
    """Decode IBM floats, whose value is fraction * 2^-24 * 16^(E - 64).

    Read as an IEEE float, the exponent byte alone is 2^(2E - 127). Multiplying by that twice (once with the sign bit)
    and by 2^-26 gives the scale.

    segyio's converter is several times slower, and misreads words that are not normalised.
    """
    values = (words & 0x00FFFFFF).view(np.int32).astype(np.float32)
    values *= np.float32(2.0**-26)
    words &= 0xFF000000
    values *= words.view(np.float32)
    words &= 0x7F000000
    values *= words.view(np.float32)
    return values


def to_ibm(samples: Floats) -> Integers:
    """The nearest IBM words to finite float32 samples."""
    mantissa, exponent = np.frexp(np.abs(samples))
    hex_exponent = (exponent + 3) >> 2
    # Rounding cannot carry out of 24 bits: a fraction that fills them all is exact.
    fraction = np.rint(np.ldexp(mantissa, 24 + exponent - 4 * hex_exponent)).astype(np.uint32)
    words = (samples < 0).astype(np.uint32) << 31 | (hex_exponent + 64).astype(np.uint32) << 24 | fraction
    return np.where(fraction == 0, np.uint32(0), words)


def ibm_looks_like_ieee(words: Integers) -> bool:
    """Whether words labelled as IBM floats are more likely IEEE.

    An IBM writer never starts the fraction with a zero hex digit, but about one IEEE word in twelve has one there.
    """
    used = words[(words & 0x00FFFFFF) != 0]
    unnormalised = int(np.count_nonzero((used & 0x00F00000) == 0))
    return unnormalised >= max(2, 0.01 * used.size)


def look_like_integers(words: Integers) -> bool:
    """Whether words labelled as floats are more likely 32-bit integers.

    Read as floats, small integers are NaN or below 1e-38, and real data do not consist of such values. A modelled wave
    may fade to that size, so one float of an ordinary size is enough to answer no.
    """
    used = words[words != 0].astype(np.int32).astype(np.int64)
    sizes = np.abs(used)
    return bool(used.size >= 8 and np.ptp(used) and np.mean(sizes < 2**23) > 0.9 and sizes.max() < 2**29)


def all_finite(samples: Floats) -> bool:
    return math.isfinite(_size(samples)) or bool(np.isfinite(samples).all())  # the sums can overflow


def _size(samples: Floats) -> float:
    """A total that is huge, infinite or NaN if any sample is. A matrix product is the fastest pass there is."""
    with np.errstate(all="ignore"):
        # The sums go along the shorter axis, since NumPy lets other threads run only if there are over 500 of them.
        longer_first = samples.T if samples.shape[0] < samples.shape[1] else samples
        sums = np.abs(longer_first @ _ones(longer_first.shape[1]))
        return float(sums @ _ones(len(sums)))


@lru_cache(maxsize=4)
def _ones(count: int) -> Floats:
    return np.ones(count, np.float32)


def make_usable(record: Record) -> None:
    """Decode a record, and set its NaN and infinite samples to 0 so that they never spread."""
    if record.non_finite is not None:
        return
    decode(record)
    record.non_finite = 0
    if has_no_marks(record.samples, size := _size(record.samples)):  # which spares a second pass to look for them
        record.undefined = record.undefined or ""
    elif not math.isfinite(size):
        bad = ~np.isfinite(record.samples)
        record.samples[bad] = 0
        record.non_finite = int(np.count_nonzero(bad))


def non_finite_warning(count: int) -> str:
    return f"{count} NaN or infinite sample{'s were' if count > 1 else ' was'} treated as 0"
