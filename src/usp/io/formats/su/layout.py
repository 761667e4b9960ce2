"""Finding the layout of SU data, which do not state their byte order."""

from __future__ import annotations

import struct
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from usp.arrays import Bytes
from usp.axes import DISPERSION_IMAGE, GATHER, SPECTRA, TIME, Axes
from usp.errors import DataError, Warn
from usp.format import Format
from usp.io.files.source import ByteSource
from usp.io.formats import declaration, first_sizes
from usp.io.formats.layout import Layout, check_samples, fitting_samples, weigh
from usp.io.formats.samples import IEEE, SAMPLE_FORMATS
from usp.io.formats.su.format import AMPLITUDE_SPECTRUM, FEET, UNIT_WORD, declaration_words, transform_words
from usp.io.headers.tables import SEGY, SU_FLOATS
from usp.overrides import Overrides
from usp.record import NATIVE, Encoding, Order, Stream

_ORDERS: tuple[Order, ...] = ("<", ">") if NATIVE == "<" else (">", "<")


def _strides(source: ByteSource, given: Overrides) -> dict[Order, int]:
    """The trace size that each byte order implies."""
    header = source.peek(0, 240).ljust(240, b"\0")
    size = SAMPLE_FORMATS[given.sample_format or IEEE].size
    return {
        order: 240 + size * (given.samples or struct.unpack_from(order + "H", header, 114)[0])
        for order in _ORDERS
        if given.order in (None, order)
    }


def _believable_orders(source: ByteSource, given: Overrides, *, strict: bool) -> list[Order]:
    """The byte orders whose sample count leads to a second trace header.

    The shorter trace is tried first, so that we seldom wait for more bytes from a pipe than we need.
    """
    strides = _strides(source, given)
    for stride in sorted(set(strides.values()) - {240}):
        repeats, alike, _ = weigh(source, 0, stride, probes=1)
        if (repeats and alike) if strict else alike:
            return [order for order in strides if strides[order] == stride]
    return []


def _orders_of_other_sizes(source: ByteSource, orders: Iterable[Order], given: Overrides) -> list[Order]:
    """The byte orders that find a second header if the samples are not four bytes long."""
    header = source.peek(0, 240)
    counts = {order: given.samples or struct.unpack_from(order + "H", header, 114)[0] for order in orders}
    return [
        order
        for order, count in counts.items()
        if count and any(all(weigh(source, 0, 240 + count * size)[:2]) for size in (1, 2, 3, 8))
    ]


def is_su(source: ByteSource, given: Overrides, *, strict: bool) -> bool:
    """Whether a second trace header follows the first trace. Only if `strict` must it state the same length."""
    return bool(_believable_orders(source, given, strict=strict))


def header_bits(source: ByteSource, order: Order) -> float:
    """Mean significant bits per byte of the first header's used words. Swapped words and junk have more."""
    header = np.frombuffer(source.peek(0, 240).ljust(240, b"\0"), np.uint8)[None]
    words = [word for word in SEGY.values() if word.offset < 180]
    return sum(int(word.view(header, order)[0]).bit_length() for word in words) / 180


def _share_of_absurd_samples(source: ByteSource, order: Order, stride: int) -> float:
    """The share of the first trace's non-zero samples that have no ordinary size, to one decimal."""
    raw = source.peek(240, stride - 240)
    words = np.frombuffer(raw, order + "u4", len(raw) // 4)
    exponents = (words[words != 0] >> 23) & 0xFF
    return round(float(np.mean((exponents < 60) | (exponents > 190))), 1) if exponents.size else 0.0


def _axes(header: Bytes, order: Order) -> tuple[Axes, float | None]:
    """The axes and, unless they are time and offset, the frequency step in mHz (which `interval_us` then holds).

    Spectra have trid 118, and their step in Hz in d1. SU has no code for an image of `pomega`, so that is recognised by
    the words that `pomega` sets, and by having the step in both d1 and dt.
    """

    def word(name: str) -> float:
        return float((SEGY | SU_FLOATS)[name].view(header, order)[0])

    with np.errstate(invalid="ignore"):
        step_us = 1000 * word("d1")
    if word("trid") == AMPLITUDE_SPECTRUM and 1e-6 < step_us < 1e12:
        return SPECTRA, step_us
    is_image = word("tracf") == word("cdpt") > 0 and word("offset") > 0 and not any(map(word, ("cdp", "gx", "iline")))
    agrees = abs(step_us - word("dt")) <= 0.501 if word("dt") else 0xFFFF < step_us < 1e12  # too large for dt
    return (DISPERSION_IMAGE, step_us) if is_image and word("trid") == 1 and agrees else (GATHER, None)


def read_layout(format: Format, source: ByteSource, given: Overrides, warn: Warn) -> Layout:
    header = source.peek(0, 240)
    if len(header) < 240:
        raise DataError(f"{source.name} is cut short inside its first header, after 0 whole traces; copy it again")
    strides = _strides(source, given)
    orders = _believable_orders(source, given, strict=True) or _believable_orders(source, given, strict=False)
    orders = orders or _orders_of_other_sizes(source, strides, given)
    order = min(
        orders or strides,
        key=lambda order: (_share_of_absurd_samples(source, order, strides[order]), header_bits(source, order)),
    )
    stated, interval = struct.unpack_from(order + "HH", header, 114)
    samples = given.samples or stated
    check_samples(samples, source.name)
    encoding = Encoding(given.sample_format or IEEE, order)
    size = SAMPLE_FORMATS[encoding.code].size
    samples = given.samples or fitting_samples(source, 0, 240, stated, size, warn)
    headers = np.frombuffer(header, np.uint8)[None]
    axes, step_us = _axes(headers, order)
    is_stated = given.samples is not None
    stream = Stream(format, order, samples, step_us or interval or None, restamp=is_stated, axes=axes)
    stream = replace(stream, is_marked_feet=int(UNIT_WORD.view(headers, order)[0]) == FEET)
    if transform := first_sizes.decode(transform_words(headers, order)[0].tolist()):
        stream = replace(stream, axes=transform[0], first_sizes=transform[1])
    if declaration.is_marked(words := declaration_words(headers, order)[0].tolist()):
        has_axes = words[declaration.KEY_WORDS] and not transform
        spacing = struct.unpack(">4H", struct.pack(">2f", *struct.unpack_from(order + "2f", header, 188)[::-1]))
        stream = declaration.declared(stream, [*words, *spacing] if has_axes else words[: declaration.KEY_WORDS])
    if stream.interval_axes.samples != TIME and 0 < (step := float(SU_FLOATS["d1"].view(headers, order)[0])) < 1e9:
        stream = replace(stream, interval_us=1000 * step)
    return Layout(stream, encoding, 0, 240 + size * samples, SEGY["ns"], (stated, samples), header, is_stated)
