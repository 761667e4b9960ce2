"""Files as they come from the field."""

import json
import struct

import files
import numpy as np
import pytest
from cases import in_turn

DATA = files.noise(6, 20)
WHOLE = np.arange(120).reshape(6, 20)
STANZA = b"((SEG: EndText))".ljust(3200)
TEXT = "((Our notes)) and more".ljust(3200).encode("cp037")
REVISION_2 = {3501: ("B", 2)}
SOURCES = {"file": "{} -Ninput", "pipe": "cat input | {}"}


@pytest.fixture(params=SOURCES)
def source(request):
    return SOURCES[request.param]


def from_either_source(names, cases):
    """Take files and pipes in turn. This is for what a word or a sample means, which no length of a file can tell."""
    return pytest.mark.parametrize(f"{names},source", in_turn(cases, list(SOURCES.values())))


@pytest.fixture
def read(job, source):
    def read(data, options="", warning=None, format="su", **layout):
        job["input"] = data
        command = source.format(f"clean --format {format.replace('sgy', 'segy')} {options}")
        return files.parse(job.run(command, warning=warning), format, **layout)

    return read


@pytest.fixture
def refuse(job, source):
    def refuse(data, *phrases, options=""):
        job["input"] = data
        job.fail(source.format(f"clean -Oout {options}"), 1, *phrases)

    return refuse


@pytest.mark.parametrize(
    ("in_binary", "in_traces", "warning", "order"),
    in_turn(
        [
            (0, 20, "gives 0 samples"),
            (20, 0, None),
            (35, 20, "reading 20"),
            (20, 7, "reading 20"),
            (100, 20, "reading 20"),
            (20, 100, "reading 20"),
        ],
        "<>>",
    ),
)
def test_sample_counts_that_disagree(read, order, in_binary, in_traces, warning):
    data = files.segy(DATA, order, binary={3221: in_binary}, ns=in_traces)  # 100 is two traces of 20, header and all
    assert np.array_equal(read(data, warning=warning).samples, DATA)


def test_no_sample_count_at_all(read, refuse):
    data = files.segy(DATA, binary={3221: 0}, ns=0)
    refuse(data, "--samples")
    assert np.array_equal(read(data, "--samples 20").samples, DATA)
    refuse(files.segy(DATA, binary={3221: 31}, ns=9), "--samples")


@pytest.mark.parametrize("make", [files.segy, files.su])
@pytest.mark.parametrize("count", [32768, 65535])
def test_long_traces(read, make, count):
    data = files.noise(3, count)
    assert np.array_equal(read(make(data), warning="over 32767").samples, data)


def test_the_extended_sample_count(job, read):
    data = files.noise(2, 70000)
    assert np.array_equal(read(files.segy(data, binary=REVISION_2 | {3269: ("i", 70000)}), format="usp").samples, data)
    job["long.usp"] = files.usp(data[None])
    output = job.run("clean -Nlong.usp --format segy | clean", warning=["over 32767"] * 2)
    assert np.array_equal(files.parse(output, "sgy").samples, data)
    job.fail("clean -Nlong.usp -Oout.su", 2, "65535")


@pytest.mark.parametrize("shape", [(40000, 1, 2), (1, 40000, 2)])
def test_counts_do_not_wrap(job, shape):
    cube = files.noise(*shape)
    job["input"] = files.usp(cube, RecNum=1, TrcNum=1)
    job.run("clean -Ninput -Oout.usp")
    result = job.load("out.usp")
    assert (result.field(52, "i"), result.field(48, "i")) == shape[:2]
    assert np.array_equal(result.samples, cube.reshape(-1, 2))


@from_either_source(
    "in_binary,in_traces,expected,warning",
    [
        (2000, 0, 2000, None),
        (0, 2000, 2000, "using 2 ms"),
        (2000, 4000, 2000, "using 2 ms"),
        (40000, 40000, 40000, "over 32767"),
        (-2, 500, 500, "0.5 ms"),
    ],
)
def test_intervals(read, in_binary, in_traces, expected, warning):
    assert set(read(files.segy(DATA, binary={3217: in_binary}, dt=in_traces), warning=warning).word("dt")) == {expected}


def test_a_stated_interval_goes_into_every_header(read):
    result = read(files.segy(DATA), "--interval 0.5", format="sgy")
    assert (result.field(3217, "H"), set(result.word("dt"))) == (500, {500})
    result = read(files.usp(DATA[None], delay=8), "--interval 0.5", format="usp")
    assert (result.field(56, "i"), result.unit, result.field(160, "f")) == (500, pytest.approx(1e-6), 8000)


@pytest.mark.parametrize("marker", [{}, REVISION_2 | {3297: ("i", 0x01020304)}])
def test_little_endian_segy_stays_so(job, source, marker):
    job["input"] = files.segy(DATA, "<", binary=marker, fldr=3)
    assert job.run(source.format("clean")) == job["input"]


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    ("count", "interval"), [(20, 4000), (1028, 4000), (1028, 10000), (1028, 0), (256, 2000), (2048, 1000)]
)
def test_su_in_either_order(read, order, count, interval):
    data = files.noise(3, count)
    assert np.array_equal(read(files.su(data, order, dt=interval)).samples, data)


def test_su_whose_first_word_could_be_a_usp_length(read):
    assert np.array_equal(read(files.su(files.noise(3, 900), tracl=1556)).samples, files.noise(3, 900))


@from_either_source("order", "<>")
def test_every_sample_format(read, order):
    def packed(values, size):
        return np.frombuffer(
            b"".join(int(v).to_bytes(size, "big" if order == ">" else "little", signed=v < 0) for v in values.flat),
            np.uint8,
        )

    signed = WHOLE - 60
    cases = {
        code: (signed, np.array(signed, order + kind))
        for code, kind in {2: "i4", 3: "i2", 5: "f4", 6: "f8", 8: "i1", 9: "i8"}.items()
    }
    cases |= {
        code: (2 * WHOLE, np.array(2 * WHOLE, order + kind))
        for code, kind in {10: "u4", 11: "u2", 12: "u8", 16: "u1"}.items()
    }
    cases[7], cases[15] = (signed * 70001, packed(signed * 70001, 3)), (WHOLE * 140001, packed(WHOLE * 140001, 3))
    cases[4] = signed / 8, packed(3 << 16 | signed & 0xFFFF, 4)
    cases[1] = np.full((6, 20), -118.625), packed(np.full(120, 0xC276A000), 4)
    for code, (expected, stored) in cases.items():
        data = files.segy(stored.view(np.uint8).reshape(6, -1), order, None, {3221: 20, 3225: code}, ns=20)
        assert np.array_equal(read(data).samples, expected), code


def test_ieee_labelled_ibm(read):
    data = files.segy(DATA, binary={3225: 1})
    assert not np.array_equal(read(data, warning="look like IEEE").samples, DATA)
    assert np.array_equal(read(data, "--sample-format ieee").samples, DATA)


@pytest.mark.parametrize("order", "<>")
@from_either_source("code", [0, 13, 99])
def test_an_unknown_sample_format_is_named(read, refuse, order, code):
    data = files.segy(DATA, order, binary={3225: code})
    refuse(data, f"code {code} ", "--sample-format")
    assert np.array_equal(read(data, "--sample-format 5").samples, DATA)


@pytest.mark.parametrize(
    ("count", "blocks"), [(2, TEXT * 2), (-1, TEXT + STANZA), (1, bytes(3200)), (1, b"x" * 3200)], ids=range(4)
)
def test_extended_textual_headers_survive(job, source, count, blocks):
    job["input"] = files.segy(DATA, binary={3501: 256, 3505: count}, extended=blocks)
    assert job.run(source.format("clean")) == job["input"]


@pytest.mark.parametrize("count", [1, 30000, -1, -7])
def test_a_junk_count_of_textual_headers(read, count):
    data = files.noise(9, 300)
    result = read(files.segy(data, binary={3505: count}), warning="extended textual", format="sgy")
    assert np.array_equal(result.samples, data)
    assert result.field(3505, "h") == 0


@pytest.mark.parametrize("seed", range(4))
def test_junk_in_unassigned_bytes(read, seed):
    data = bytearray(files.segy(DATA))
    data[3260:3600] = np.random.default_rng(seed).bytes(340)
    data[3504:3506] = bytes(2)
    result = read(bytes(data), format="sgy")
    assert result.file_header == data[:3600]
    assert np.array_equal(result.samples, DATA)


@pytest.mark.parametrize("count", [("i", 1), ("h", 1)])
def test_additional_trace_headers(job, source, count):
    rows = np.hstack(
        [np.tile(np.frombuffer(b"SEG00001".rjust(240, b"\0"), np.uint8), (6, 1)), DATA.astype(">f4").view(np.uint8)]
    )
    job["input"] = files.segy(rows, ">", None, REVISION_2 | {3221: 20, 3507: count}, ns=20)
    assert job.run(source.format("clean")) == job["input"]
    assert json.loads(job.run(source.format("usp info --json")))["traces"] == 6


def test_revision_2_words_are_checked_against_the_data(read):
    data = files.segy(DATA, binary=REVISION_2 | {3507: ("h", 3), 3269: ("i", 999), 3521: ("Q", 4000)})
    assert np.array_equal(read(data, warning="additional trace headers").samples, DATA)


@pytest.mark.parametrize("count", [2, -1])
def test_stanzas_after_the_traces_survive(job, source, count):
    job["input"] = files.segy(DATA, binary=REVISION_2 | {3529: ("i", count)}) + TEXT + STANZA
    assert job.run(source.format("clean")) == job["input"]


def test_the_offset_of_the_first_trace(job, source):
    job["input"] = files.segy(DATA, binary=REVISION_2 | {3521: ("Q", 4096)}, extended=bytes(496))
    assert job.run(source.format("clean")) == job["input"]


@from_either_source(
    "make,delay,scalar,expected",
    [
        (files.segy, -200, 0, -200),
        (files.segy, 125, -10, 12.5),
        (files.segy, 3, 100, 300),
        (files.segy, 4, 10016, 4),
        (files.su, 40, -10, 40),
    ],
)
def test_delays(read, make, delay, scalar, expected):
    assert read(make(DATA, delrt=delay, sctrh=scalar), format="usp").field(160, "f") == expected


@pytest.mark.parametrize("make", [files.segy, files.su])
@pytest.mark.parametrize("before", [1, 6])
@pytest.mark.parametrize("length", [12, 33])
def test_traces_that_change_length(refuse, make, before, length):
    order = ">" if make is files.segy else "<"
    refuse(
        make(DATA[:before]) + files.su(files.noise(3, length), order),
        f"trace {before + 1} ",
        f"{length} samples",
        "have 20",
    )


def test_usp_traces_that_change_length(refuse):
    refuse(files.usp(DATA[None]) + files.usp(files.noise(1, 6, 30))[1008:], "trace 7 ", "30 samples, not 20")


@pytest.mark.parametrize("order", "<>")
@from_either_source("dtype,padding", [("i2", 0), ("i4", 0), ("f4", 6), ("i2", 3)])
def test_usp_samples(read, order, dtype, padding):
    data = files.usp(WHOLE.reshape(2, 3, 20), order, dtype=dtype, padding=padding, history=[b"odd"])
    result = read(data, warning="padding" if padding else None, format="usp")
    assert np.array_equal(result.samples, WHOLE)
    assert (result.field(64, "h"), result.history[0]) == (3, "odd")


@from_either_source(
    "interval,unit,expected", [(500, 1e-6, 500), (4000, 0, 4000), (33, 0, 33), (32, 0, 32000), (4, 0, 4000)]
)
def test_usp_intervals(read, interval, unit, expected):
    assert set(read(files.usp(DATA[None], interval=interval, unit=unit)).word("dt")) == {expected}


def test_a_full_usp_history_is_kept(read):
    history = [b"x" * 80] * 387 + [b"y" * 15]
    result = read(files.usp(DATA[None], history=history), warning="history is full", format="usp")
    assert result.history == [entry.decode() for entry in history]


@pytest.mark.parametrize("stated", [1, 9])
def test_a_wrong_record_count(job, source, stated):
    job["input"] = files.usp(DATA.reshape(3, 2, 20), records=stated)
    job.run(source.format("clean -Oout.usp"), warning=f"gives {stated} records")
    assert job.load("out.usp").field(52, "i") == 3


@pytest.mark.parametrize("format", files.FORMATS)
def test_input_that_is_cut_short(read, refuse, format):
    data = files.shots(DATA.reshape(2, 3, 20), format)[:-30]
    refuse(data, "after 5 whole traces", "--salvage")
    result = read(data, "--salvage", warning="after 5 whole traces", format=format)
    assert np.array_equal(result.samples[:5], DATA[:5])
    assert len(result.samples) == 5 or result.word("StaCor")[5:] == [30000]


def test_usp_that_stops_between_the_traces_of_a_record(refuse):
    refuse(files.usp(DATA.reshape(2, 3, 20))[:-340], "inside record 2", "5 whole traces")


@pytest.mark.parametrize(
    ("data", "phrase"),
    [
        (b"", "is empty"),
        (b"Dear colleague,\n" * 400, "looks like text"),
        (b"\x1f\x8b\x08" + bytes(range(256)) * 20, "zcat"),
        (np.random.default_rng(1).bytes(9000), "not USP, SEG-Y, SU"),
        (files.segy(DATA)[:3600], "no traces"),
        (files.usp(DATA[None])[:1008], "no traces"),
        (files.su(DATA)[:290], "after 0 whole traces"),
    ],
    ids=range(7),
)
def test_what_is_no_data_set(refuse, data, phrase):
    refuse(data, phrase)


def test_limits_are_refused_before_allocating(job):
    data = bytearray(files.usp(DATA[None]))
    struct.pack_into(">i", data, 4 + 60, 2**30)
    job.fail("ulimit -v 1500000; clean", 1, "limit", input=bytes(data))
    data = bytearray(files.usp(DATA[None]))
    struct.pack_into(">i", data, 4 + 48, 2**30)
    job.fail("ulimit -v 1500000; fkkstrip", 1, "limit", input=bytes(data))


def test_overrides_of_format_and_order(read):
    data = files.su(np.zeros((2, 1028), np.float32), ">", dt=0x1027, tracl=0, trid=0)
    assert read(data, "--input-format su --byte-order big").word("dt") == [0x1027] * 2
    assert read(data, "--input-format su --byte-order little").word("dt") == [0x2710] * 2


def test_non_finite_samples_are_counted_and_zeroed(job):
    cube = files.noise(2, 5, 20)
    cube[0, 1, 2], cube[1, 3, 4], cube[1, 4, 4] = np.nan, np.inf, -np.inf
    expected = job.through("fkkstrip -l3", np.nan_to_num(cube, posinf=0, neginf=0))
    assert np.array_equal(job.through("fkkstrip -l3", cube, warning="3 NaN or infinite samples"), expected)


def test_an_interval_that_changes(read):
    assert np.array_equal(
        read(files.su(DATA, dt=[4000] * 5 + [2000]), warning="different sample intervals").samples, DATA
    )


def test_an_interval_that_only_later_traces_have(read):
    assert read(files.su(DATA, dt=[0] + [2000] * 5), warning="2 ms", format="usp").field(56, "i") == 2


def test_an_extended_textual_header_that_is_not_counted(read):
    assert np.array_equal(read(files.segy(DATA, extended=TEXT), warning="announce 0 extended").samples, DATA)
