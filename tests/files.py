"""USP, SEG-Y and SU files made and taken apart byte by byte, without the package."""

import struct
from typing import NamedTuple

import numpy as np

SEGY_WORDS = {
    "tracl": (1, "i4"), "fldr": (9, "i4"), "tracf": (13, "i4"), "ep": (17, "i4"), "cdp": (21, "i4"), "cdpt": (25, "i4"),
    "trid": (29, "i2"), "offset": (37, "i4"), "gelev": (41, "i4"), "scalel": (69, "i2"), "scalco": (71, "i2"),
    "sx": (73, "i4"), "sy": (77, "i4"), "gx": (81, "i4"), "gy": (85, "i4"), "counit": (89, "i2"), "delrt": (109, "i2"),
    "ns": (115, "u2"), "dt": (117, "u2"), "year": (157, "i2"), "day": (159, "i2"), "hour": (161, "i2"),
    "d1": (181, "f4"), "d2": (189, "f4"), "iline": (189, "i4"), "xline": (193, "i4"), "sctrh": (215, "i2"),
    "tracr": (5, "i4"), "sstat": (99, "i2"), "tstat": (103, "i2"), "nhs": (33, "i2"),
    "cdpx": (181, "i4"), "cdpy": (185, "i4"), "f1": (185, "f4"),
    "ntr": (205, "i4"), "trwf": (169, "i2"), "trunit": (211, "i2"),
}  # fmt: skip
USP_WORDS = {
    "SGRDat": (5, "i4"), "SrPtXC": (45, "i4"), "SrPtYC": (49, "i4"), "RcPtXC": (53, "i4"), "RecNum": (211, "i2"),
    "TrcNum": (213, "i2"), "PrRcNm": (219, "i2"), "PrTrNm": (221, "i2"), "DstUsg": (233, "i2"), "DstSgn": (237, "i2"),
    "GrpElv": (239, "i2"), "LinInd": (241, "i2"), "DphInd": (243, "i2"), "StaCor": (249, "i2"), "SoPtNm": (253, "i2"),
}  # fmt: skip
FORMATS = ("usp", "sgy", "su")


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape).astype(np.float32)


def _view(headers, name, order):
    byte, kind = (SEGY_WORDS | USP_WORDS)[name]
    return headers[:, byte - 1 : byte - 1 + int(kind[1])].view(order + kind)[:, 0]


def _traces(samples, size, order, dtype, words):
    headers = np.zeros((len(samples), size), np.uint8)
    for name, values in words.items():
        _view(headers, name, order)[:] = np.ravel(values)
    stored = samples if dtype is None else np.ascontiguousarray(samples, order + dtype).view(np.uint8)
    return np.hstack([headers, stored])


def su(samples, order="<", dtype="f4", **words):
    """With `dtype` None, `samples` are already (trace, byte)."""
    defaults = {"tracl": np.arange(len(samples)) + 1, "ns": samples.shape[1] % 65536, "dt": 4000, "trid": 1}
    return _traces(samples, 240, order, dtype, defaults | words).tobytes()


def segy(samples, order=">", dtype="f4", binary=None, extended=b"", **words):
    """`binary` maps bytes of the binary header to 16-bit values, or to (struct code, value)."""
    header = bytearray("".join(f"C{n:2} TEST CARD {n}".ljust(80) for n in range(1, 41)).encode("cp037") + bytes(400))
    for byte, value in ({3217: 4000, 3221: samples.shape[1] % 65536, 3225: 5} | (binary or {})).items():
        code, number = value if isinstance(value, tuple) else ("H", value % 65536)
        struct.pack_into(order + code, header, byte - 1, number)
    return bytes(header) + extended + su(samples, order, dtype, **words)


def usp(
    cube, order=">", *, dtype="f4", interval=4, unit=0.001, delay=0.0, records=None, history=(), padding=0, **words
):
    count, traces, length = cube.shape
    entries = b"".join(struct.pack(order + "h", len(entry)) + entry for entry in history)
    line = bytearray(1004) + entries
    code = {"f4": 3, "i2": 1, "i4": 2}[dtype]
    struct.pack_into(order + "4ih", line, 48, traces, count if records is None else records, interval, length, code)
    struct.pack_into(order + "f", line, 160, delay)
    struct.pack_into(order + "2H", line, 696, *struct.unpack(">2H", struct.pack(">f", unit)))
    struct.pack_into(order + "2h", line, 1000, len(history), 4 + len(entries))
    record, trace = np.divmod(np.arange(count * traces), traces)
    rows = _traces(
        cube.reshape(count * traces, length), 256, order, dtype, {"RecNum": record + 1, "TrcNum": trace + 1} | words
    )
    green = np.full((len(rows), 1), rows.shape[1] + padding, order + "i4").view(np.uint8)
    body = np.hstack([green, rows, np.full((len(rows), padding), 0xEE, np.uint8)])
    return struct.pack(order + "i", len(line)) + bytes(line) + body.tobytes()


def shots(cube, format="sgy", *, offsets=None, dead=False, numbers=None):
    """A (record, trace, sample) array at 4 ms, in any of the `FORMATS`."""
    shape = cube.shape[:2]
    offsets = np.broadcast_to(25 * np.arange(1, shape[1] + 1) if offsets is None else offsets, shape)
    numbers = np.broadcast_to(np.reshape(np.arange(1, shape[0] + 1) if numbers is None else numbers, (-1, 1)), shape)
    dead = np.broadcast_to(dead, shape)
    if format == "usp":
        return usp(cube, RecNum=numbers, DstSgn=offsets, StaCor=30000 * dead)
    return {"sgy": segy, "su": su}[format](cube.reshape(-1, cube.shape[2]), fldr=numbers, offset=offsets, trid=1 + dead)


class Parsed(NamedTuple):
    format: str
    order: str
    file_header: bytes
    headers: np.ndarray
    samples: np.ndarray

    def word(self, name):
        return _view(self.headers, name, self.order).tolist()

    def field(self, offset, code):
        """Of a USP line header by its offset, or of a SEG-Y binary header by its byte."""
        return struct.unpack_from(self.order + code, self.file_header, offset - (self.format == "sgy"))[0]

    @property
    def unit(self):
        return struct.unpack(">f", struct.pack(">2H", self.field(696, "H"), self.field(698, "H")))[0]

    @property
    def history(self):
        entries, offset = [], 1004
        for _ in range(self.field(1000, "h")):
            size = self.field(offset, "h")
            entries.append(self.file_header[offset + 2 : offset + 2 + size].decode("ascii"))
            offset += 2 + size
        assert self.field(1002, "h") == offset - 1000
        return entries


def parse(data, format, *, start=3600, header=240):
    """Float32 output as the suite writes it."""
    if format == "usp":
        order = ">" if 1004 <= int.from_bytes(data[:4], "big") <= 32758 else "<"
        start = 4 + struct.unpack_from(order + "i", data)[0]
        count = struct.unpack_from(order + "i", data, 64)[0]
        rows = np.frombuffer(data, np.uint8, offset=start).reshape(-1, 260 + 4 * count)
        assert (rows[:, :4].view(order + "i4") == 256 + 4 * count).all()
        return Parsed(format, order, data[4:start], rows[:, 4:260], rows[:, 260:].view(order + "f4").astype("f4"))
    if format == "su":
        order, start, count = "=", 0, struct.unpack_from("=H", data, 114)[0]
    else:
        order = {b"\0\5": ">", b"\5\0": "<"}[data[3224:3226]]
        count = struct.unpack_from(order + "H", data, 3220)[0] or struct.unpack_from(order + "i", data, 3268)[0]
    rows = np.frombuffer(data, np.uint8, offset=start).reshape(-1, header + 4 * count)
    return Parsed(format, order, data[:start], rows[:, :header], rows[:, header:].view(order + "f4").astype("f4"))


def seg2(samples, strings, order="<"):
    """One record of float32 traces. `strings` gives each trace's keywords and values."""

    def free_form(items):
        texts = [f"{key} {value}".encode() + b"\0" for key, value in items.items()]
        raw = b"".join(struct.pack(order + "H", len(text) + 2) + text for text in texts) + b"\0\0"
        return raw + bytes(-len(raw) % 4)

    notes, blocks = free_form({"UNITS": "METERS"}), []
    for trace, items in zip(samples, strings, strict=True):
        text = free_form(items)
        head = struct.pack(order + "HHIIB", 0x4422, 32 + len(text), 4 * len(trace), len(trace), 4).ljust(32, b"\0")
        blocks.append(head + text + trace.astype(order + "f4").tobytes())
    pointers = 32 + 4 * len(blocks) + len(notes) + np.cumsum([0, *map(len, blocks[:-1])])
    head = struct.pack(order + "4H6B", 0x3A55, 1, 4 * len(blocks), len(blocks), 1, 0, 0, 1, 10, 0).ljust(32, b"\0")
    return head + pointers.astype(order + "u4").tobytes() + notes + b"".join(blocks)
