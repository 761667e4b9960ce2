"""SEG-Y's file header: what it says of the traces, checked against them, and writing it."""

import math
import struct
from collections.abc import Iterator
from typing import NamedTuple

from usp import limits
from usp.axes import BY_LETTERS, GATHER, Axes, FirstSizes
from usp.errors import DataError, Warn
from usp.format import Format
from usp.io.files.source import ByteSource
from usp.io.formats import declaration, first_sizes, text
from usp.io.formats.fields import Fields
from usp.io.formats.layout import Layout, check_samples, fitting_samples, no_traces, weigh
from usp.io.formats.samples import SAMPLE_FORMATS
from usp.io.formats.trace_header import short_interval
from usp.io.headers.tables import SEGY
from usp.overrides import Overrides
from usp.record import Encoding, Order, Stream

HEADER_BYTES = 3600
_ORDERS: tuple[Order, ...] = (">", "<")
_ORDER_MARK = 0x01020304
_PAIRS_SWAPPED = (b"\x02\x01\x04\x03", b"\x03\x04\x01\x02")
ENSEMBLE_OFFSET = 3212
_MOST_EXTRA_HEADERS = 255
_AXES_MARK = "USP:AX"  # followed by the letters of the axes
_FIRST_SIZES_OFFSET = 3408  # a transform's follow the mark of its axes
_DECLARATION_OFFSET = 3424
_FIELDS = {
    "traces": (ENSEMBLE_OFFSET, "H"),
    "auxiliary traces": (3214, "H"),
    "interval": (3216, "H"),
    "samples": (3220, "H"),
    "format": (3224, "h"),
    "units": (3254, "h"),
    "axes": (3400, "8s"),  # ours, in bytes that every revision leaves unassigned
    "fixed length": (3502, "h"),
    "text blocks": (3504, "h"),
    # Revision 2. Earlier revisions leave these bytes unassigned, and files have anything there.
    "long traces": (3260, "i"),
    "long samples": (3268, "i"),
    "exact interval": (3272, "d"),
    "order mark": (3296, "i"),
    "extra headers": (3506, "i"),
    "extra headers 2.1": (3506, "h"),
    "total traces": (3512, "Q"),
    "first trace": (3520, "Q"),
    "trailer blocks": (3528, "i"),
}


class _LayoutGuess(NamedTuple):
    order: Order
    start: int
    extra_headers: int
    samples: int


def fields(stream: Stream) -> Fields:
    return Fields(_FIELDS, stream.file_header, stream.order)


def _is_revision_2(header: Fields) -> bool:
    """The major number is byte 3501, but some writers store a 16-bit 2 or 0x0200 in their own byte order."""
    return bytes(header.bytes[3500:3502]) in (b"\2\0", b"\2\1", b"\0\2") or header["order mark"] == _ORDER_MARK


def has_trailer(stream: Stream) -> bool:
    """Whether the header announces stanzas after the last trace."""
    return _is_revision_2(header := fields(stream)) and header["trailer blocks"] != 0


def _marked_axes(header: Fields) -> Axes | None:
    mark = header["axes"].decode("latin-1")
    return BY_LETTERS.get(mark[-2:]) if mark.startswith(_AXES_MARK) else None


def _first_sizes(header: Fields) -> FirstSizes:
    words = struct.unpack_from(f"{header.order}{first_sizes.WORDS}H", header.bytes, _FIRST_SIZES_OFFSET)
    found = first_sizes.decode(words)
    return found[1] if found and found[0] == _marked_axes(header) else FirstSizes()


def _declaration(header: Fields) -> tuple[int, ...]:
    return struct.unpack_from(f"{header.order}{declaration.WORDS}H", header.bytes, _DECLARATION_OFFSET)


def has_format_code(source: ByteSource) -> bool:
    code = source.peek(3224, 2)
    return len(code) == 2 and any(struct.unpack(order + "h", code)[0] in SAMPLE_FORMATS for order in _ORDERS)


def read_layout(format: Format, source: ByteSource, given: Overrides, warn: Warn) -> Layout:
    name = source.name
    raw = source.peek(0, HEADER_BYTES)
    if len(raw) < HEADER_BYTES:
        raise DataError(f"{name} is cut short inside its SEG-Y file header, after 0 whole traces; copy it again")
    if raw[3296:3300] in _PAIRS_SWAPPED and raw[3500:3502] in (b"\2\0", b"\0\2"):
        raise DataError(f"{name} has its bytes swapped in pairs; undo that with `dd conv=swab`")
    headers = [Fields(_FIELDS, raw, order) for order in _ORDERS if given.order in (None, order)]
    headers = [header for header in headers if header["format"] in SAMPLE_FORMATS] or headers
    code = given.sample_format or min((header["format"] for header in headers), key=abs)
    if code not in SAMPLE_FORMATS:
        raise DataError(f"{name} has the unknown sample format code {code} (bytes 3225-3226); give --sample-format")

    def stride(guess: _LayoutGuess) -> int:
        return 240 * (1 + guess.extra_headers) + SAMPLE_FORMATS[code].size * guess.samples

    def merit(guess: _LayoutGuess) -> tuple[object, ...]:
        # Of two sizes that both fit, the larger is a multiple of the true one.
        is_stated = source.peek(guess.start + 114, 2) == struct.pack(guess.order + "H", guess.samples & 0xFFFF)
        return weigh(source, guess.start, stride(guess)), -stride(guess), is_stated, -guess.start

    guesses = list(dict.fromkeys(guess for header in headers for guess in _guesses(source, header, given)))
    if not guesses:
        if not source.peek(_text_end(source, headers[0]), 1):
            raise no_traces(name)
        check_samples(max(headers[0]["long samples"], 0) if _is_revision_2(headers[0]) else 0, name)
    guess = max(guesses, key=merit) if len(guesses) > 1 else guesses[0]
    first = source.peek(guess.start, 240)
    if not first:
        raise no_traces(name)
    if given.samples is None:
        before_samples = 240 * (1 + guess.extra_headers)
        samples = fitting_samples(source, guess.start, before_samples, guess.samples, SAMPLE_FORMATS[code].size, warn)
        guess = guess._replace(samples=samples)
    trace_samples, trace_interval = struct.unpack_from(guess.order + "HH", first.ljust(240, b"\0"), 114)
    if len(guesses) > 1 and not any(weigh(source, guess.start, stride(guess))[:2]):
        stated = " or ".join(str(samples) for samples in dict.fromkeys(guess.samples for guess in guesses))
        if source.peek(guess.start + stride(guess) + 239, 1):
            raise DataError(f"the headers of {name} give {stated} samples a trace, and neither fits; give --samples")

    header = Fields(_FIELDS, source.peek(0, guess.start), guess.order)
    if given.samples is None:
        _check_counts(header, guess.samples, trace_samples, name, warn)
    _mend_structure(header, guess, _text_end(source, header), name, warn)
    stream = Stream(
        format,
        guess.order,
        guess.samples,
        None if given.interval_ms else _interval_us(header, trace_interval, name, warn),
        file_header=bytes(header.bytes),
        extra_headers=guess.extra_headers,
        restamp=given.samples is not None,
        axes=_marked_axes(header) or GATHER,
        first_sizes=_first_sizes(header),
    )
    return Layout(
        declaration.declared(stream, _declaration(header)),
        Encoding(code, guess.order),
        guess.start,
        stride(guess),
        length_word=SEGY["ns"],
        length_words=(trace_samples, guess.samples, 0),
        first_header=first,
        trusts_size=given.samples is not None,
        has_trailer=has_trailer(stream),
        stated_traces=header["total traces"] or None if _is_revision_2(header) else None,
    )


def _text_end(source: ByteSource, header: Fields) -> int:
    """Where the extended textual headers end. Their count is believed only as far as the blocks are text."""
    stated = header["text blocks"]
    most = limits.FILE_HEADER_BYTES // text.BLOCK if stated == -1 else stated
    end, in_stanza = HEADER_BYTES, False
    for _ in range(most):
        block = source.peek(end, text.BLOCK)
        in_stanza = in_stanza or (text.opens_stanza(block) and stated > 0)  # a stanza may run on in binary
        if len(block) < text.BLOCK or not (in_stanza or text.is_text(block)):
            break
        end += text.BLOCK
        if text.ends_text(block):
            in_stanza = False
            if stated == -1:
                break
    while end < limits.FILE_HEADER_BYTES and _is_surely_text(source, end):  # more than were counted
        end += text.BLOCK
    return end


def _is_surely_text(source: ByteSource, offset: int) -> bool:
    if b"\0" in source.peek(offset, 240):
        return False
    block = source.peek(offset, text.BLOCK)
    return len(block) == text.BLOCK and text.is_text(block)


def _guesses(source: ByteSource, header: Fields, given: Overrides) -> Iterator[_LayoutGuess]:
    """Every layout that some header word suggests, starting with the one that the standard prescribes."""
    starts, extras = [_text_end(source, header)], [0]
    revision_2 = _is_revision_2(header)
    if revision_2:
        if starts[0] < header["first trace"] <= limits.FILE_HEADER_BYTES:
            starts.insert(0, header["first trace"])
        stated = (header["extra headers"], header["extra headers 2.1"])
        extras = [count for count in stated if 0 < count <= _MOST_EXTRA_HEADERS] + extras
    if starts[-1] > HEADER_BYTES and not source.peek(HEADER_BYTES, text.BLOCK).strip(b"\0"):
        starts.append(HEADER_BYTES)  # a block of zeros is an empty header, or a blank trace
    for start in starts:
        first = source.peek(start, 240).ljust(240, b"\0")
        counts = [header["samples"], struct.unpack_from(header.order + "H", first, 114)[0]]
        if revision_2 or not any(counts):
            counts.insert(0, header["long samples"])
        for samples in [given.samples] if given.samples else counts:
            if 0 < samples <= limits.SAMPLES_PER_TRACE:
                yield from (_LayoutGuess(header.order, start, extra, samples) for extra in extras)


def _check_counts(header: Fields, samples: int, in_trace: int, name: str, warn: Warn) -> None:
    if samples > 0xFFFF:
        return  # the 16-bit words cannot hold it, whatever they say
    in_binary = samples if header["long samples"] == samples else header["samples"]
    if in_binary != samples or in_trace not in (0, samples):
        warn(
            f"the binary header of {name} gives {in_binary} samples a trace and the first trace header {in_trace}; "
            f"reading {samples}, which fits the data"
        )


def _mend_structure(header: Fields, guess: _LayoutGuess, text_end: int, name: str, warn: Warn) -> None:
    """Correct wrong counts of extended and additional headers, so that they do not mislead a reader of our output."""
    blocks = (min(text_end, guess.start) - HEADER_BYTES) // text.BLOCK
    stated = header["text blocks"]
    if stated != blocks and not (stated == -1 and blocks):
        warn(f"bytes 3505-3506 of {name} announce {stated} extended textual headers, but it has {blocks}")
        header["text blocks"] = blocks
    if _is_revision_2(header) and not guess.extra_headers and header["extra headers 2.1"]:
        warn(f"bytes 3507-3510 of {name} announce additional trace headers, but it has none")
        header["extra headers"] = 0
    if _is_revision_2(header) and header["first trace"] not in (0, guess.start):
        header["first trace"] = guess.start


def _exact_interval(header: Fields) -> float | None:
    """Revision 2's floating-point interval, if it is believable. In other revisions it must round to the whole one."""
    exact = header["exact interval"]
    if not 1e-6 <= exact <= 1e9:
        return None
    return exact if _is_revision_2(header) or (header["interval"] and round(exact) == header["interval"]) else None


def _interval_us(header: Fields, in_trace: int, name: str, warn: Warn) -> float | None:
    in_binary, exact = header["interval"], _exact_interval(header)
    if exact is not None:
        if in_binary and exact <= 0xFFFF and abs(exact - in_binary) >= 1:
            warn(f"{name} gives intervals of {in_binary} and, in bytes 3273-3280, {exact:g} us; using the latter")
        return exact
    if in_trace in (0, in_binary):
        return in_binary or None
    # Above 32767 a word may be a long interval or a negative number, so a smaller one elsewhere is likelier.
    chosen = in_trace if in_binary == 0 or in_trace <= 0x7FFF < in_binary else in_binary
    warn(
        f"the binary header of {name} gives an interval of {in_binary} us and the first trace header {in_trace}; "
        f"using {chosen / 1000:g} ms, which --interval overrides"
    )
    return float(chosen)


def _needs_revision_2(stream: Stream) -> bool:
    """Whether the sample count or the interval cannot be stated in 16 bits, even roughly.

    Revision 2 is avoided otherwise, since `obspy.read` and older programs refuse it.
    """
    return stream.samples > 0xFFFF or (stream.interval_us is not None and not short_interval(stream))


def new_file_header(stream: Stream, lines: list[str], length_unit: str | None) -> bytes:
    """A big-endian revision 1 header, which `encode` raises to revision 2 if it must."""
    cards = text.textual_header(lines, 2 if _needs_revision_2(stream) else 1)
    header = Fields(_FIELDS, cards + bytes(400), ">")
    header["units"] = {"m": 1, "ft": 2, None: 0}[length_unit]
    header["fixed length"], header.bytes[3500] = 1, 1
    return bytes(header.bytes)


def ensemble_word(traces: int) -> int:
    """The traces per ensemble as bytes 3213-3214 can state them: most readers take the word as signed."""
    return traces if traces <= 0x7FFF else 0


def with_counts(stream: Stream, traces_per_record: int | None, *, keep_trailer: bool = True) -> bytes:
    """The file header for data whose traces are no longer the input's. None leaves the record length as it is."""
    header = fields(stream)
    if traces_per_record is not None:
        header["traces"] = ensemble_word(traces_per_record)
    if _is_revision_2(header):
        header["total traces"] = 0  # not stated
        header["trailer blocks"] *= keep_trailer
        if traces_per_record is not None:
            header["long traces"] = traces_per_record
    return bytes(header.bytes)


def for_new_traces(stream: Stream, traces_per_record: int) -> bytes:
    """The file header for traces that are all new: with no auxiliary ones, and of revision 2 only if they need it."""
    header = Fields(_FIELDS, with_counts(stream, traces_per_record, keep_trailer=False), stream.order)
    header["auxiliary traces"] = 0
    if _is_revision_2(header):
        header.bytes[3264:3268] = bytes(4)  # the longer count of auxiliary traces
        has_gap = (len(header.bytes) - HEADER_BYTES) != text.BLOCK * header["text blocks"]
        if not (_needs_revision_2(stream) or stream.extra_headers or has_gap):
            header.bytes[3260:3300], header.bytes[3506:3532], header.bytes[3500:3502] = bytes(40), bytes(26), b"\1\0"
    return bytes(header.bytes)


def encode(stream: Stream, order: Order, sample_format: int) -> bytes:
    """The stream's file header, changed only where it would misdescribe the traces."""
    header = fields(stream)
    if _needs_revision_2(stream) and not _is_revision_2(header):
        header.bytes[3260:3300], header.bytes[3506:3532] = bytes(40), bytes(26)
        header.bytes[3500:3502], header["order mark"] = b"\2\0", _ORDER_MARK
    is_fraction = not math.isclose(stream.interval_us or 0, short_interval(stream), rel_tol=1e-9)
    if is_fraction or _exact_interval(header):
        header["exact interval"] = stream.interval_us or 0
    header["format"] = sample_format
    header["samples"] = stream.samples if stream.samples <= 0xFFFF else 0
    header["interval"] = short_interval(stream)
    if _is_revision_2(header) and (header["long samples"] or stream.samples > 0xFFFF):
        header["long samples"] = stream.samples
    if stream.axes.is_transform or (_marked_axes(header) or GATHER).is_transform:
        words = first_sizes.encode(stream) if stream.axes.is_transform else [0] * first_sizes.WORDS
        struct.pack_into(f"{header.order}{first_sizes.WORDS}H", header.bytes, _FIRST_SIZES_OFFSET, *words)
        header["axes"] = bytes(8)
    if stream.axes.letters not in ("", GATHER.letters) or _marked_axes(header):
        header["axes"] = (_AXES_MARK + (stream.axes.letters or GATHER.letters)).encode()
    if any(words := declaration.encode(stream)) or declaration.is_marked(_declaration(header)):
        struct.pack_into(f"{order}{declaration.WORDS}H", header.bytes, _DECLARATION_OFFSET, *words)
    if order != stream.order:
        _reverse_words(header, has_first_sizes=stream.axes.is_transform)
    return bytes(header.bytes)


def _reverse_words(header: Fields, *, has_first_sizes: bool) -> None:
    """Change the byte order of the binary header. Unassigned bytes stay as they are."""
    layouts = {3200: "3i24h", 3502: "2h"}
    if _is_revision_2(header):
        layouts |= {3260: "3i2q3i", 3506: "3h2qi" if header.bytes[3501] == 1 else "ih2qi"}
    if has_first_sizes:
        layouts[_FIRST_SIZES_OFFSET] = f"{first_sizes.WORDS}H"
    for offset, words in layouts.items():
        struct.pack_into("<" + words, header.bytes, offset, *struct.unpack_from(">" + words, header.bytes, offset))
