"""Every public data file reads as its publisher says, from a file or a pipe, and most from both."""

import csv
import json

import files
import numpy as np
import pytest
import segyio
from cases import in_turn

from usp.io.headers import words

FILE, PIPE = "{tool} -N{path}", "cat {path} | {tool}"
SOURCES = pytest.mark.parametrize("source", [FILE, PIPE], ids=["file", "pipe"])
COUNTS_DISAGREE = "75 samples a trace and the first trace header 462"


def by_segyio(path):
    opener = segyio.su.open if path.suffix in (".su", ".16") else segyio.open
    with opener(path, ignore_geometry=True, endian="little" if "lsb" in path.name else "big") as file:
        return file.trace.raw[:].astype(np.float32)


def read(job, source, name, warning=None):
    info = json.loads(job.run(source.format(tool="usp info --json", path=f"data/{name}")))
    warnings = ["additional"] if "extension" in name else [warning] if warning else []  # SU has one header a trace
    warnings += ["segyclean"] * (name.endswith("sgy") and bool({"cdpx", "cdpy", "iline"} & set(info["header_words"])))
    output = job.run(source.format(tool="usp convert --format su", path=f"data/{name}"), warning=warnings)
    return info, files.parse(output, "su")


@SOURCES
@pytest.mark.parametrize(
    ("name", "records", "lengths", "samples", "interval", "warning"),
    [
        ("land_split_280ch.su", 1, (280, 280), 2501, 4, None),
        ("ozdata.16", 1, (48, 48), 1325, 4, None),
        ("pyrefra_3shots.sgy", 3, (60, 60), 4096, 0.25, None),
        ("31_81_PR.sgy", 1, (534, 534), 1501, 4, None),
        ("f3.sgy", 23, (18, 18), 75, 4, COUNTS_DISAGREE),
        ("oysand_4shots.sgy", 4, (24, 24), 2201, 1, None),
        ("segy/small.sgy", 5, (5, 5), 50, 4, None),
        ("segy/small-lsb.sgy", 5, (5, 5), 50, 4, None),
        ("segy/text-embed-null.sgy", 5, (5, 5), 50, 4, None),
        ("segy/Format8msb.sgy", 23, (18, 18), 75, 4, COUNTS_DISAGREE),
        ("segy/Format11msb.sgy", 23, (18, 18), 75, 4, COUNTS_DISAGREE),
        ("segy/interval-neg-bin-pos-trace.sgy", 1, (1, 1), 1, 4, "using 4 ms"),
        ("segy/long.sgy", 1, (3, 3), 60000, 1, "over 32767"),
        ("segy/multi-text.sgy", 1, (1, 1), 1, 4, None),
        ("segy/stanzas-known-count.sgy", 3, (2, 2), 4, 1, None),
        ("segy/shot-gather.sgy", 4, (10, 26), 25, 1, None),
    ],
)
def test_geometry_and_samples(real, source, name, records, lengths, samples, interval, warning):
    info, result = read(real, source, name, warning)
    assert (info["records"], tuple(info["traces_per_record"].values())) == (records, lengths)
    assert (info["samples"], info["interval_ms"]) == (samples, interval)
    assert np.array_equal(result.samples, by_segyio(real.folder / "data" / name))


OTHER_LAYOUTS = [
    ("small.su", "segy/small.sgy"),
    ("small-lsb.su", "segy/small.sgy"),
    ("stanzas-unknown-count.sgy", "segy/stanzas-known-count.sgy"),
    ("trace-header-extension1.sgy", "segy/stanzas-known-count.sgy"),
]
OTHER_SAMPLE_FORMATS = [
    (name + ".sgy", "f3.sgy")
    for name in ("f3-lsb", "Format1lsb", "Format2msb", "Format5lsb", "Format6msb", "Format9msb")
]


@pytest.mark.parametrize(
    ("name", "twin", "source"),
    [(*pair, source) for pair in OTHER_LAYOUTS for source in (FILE, PIPE)]
    + in_turn(OTHER_SAMPLE_FORMATS, [FILE, PIPE]),
)
def test_same_samples_as_a_twin(real, source, name, twin):
    _, result = read(real, source, f"segy/{name}", COUNTS_DISAGREE if twin == "f3.sgy" else None)
    assert np.array_equal(result.samples, by_segyio(real.folder / "data" / twin))


@SOURCES
def test_ragged_cube(real, source):
    info, result = read(real, source, "f3-withdead.sgy")
    assert (info["records"], info["traces"], info["record_key"]) == (23, 239, "iline")
    assert info["traces_per_record"]["min"] < info["traces_per_record"]["max"]
    assert np.array_equal(result.samples, by_segyio(real.folder / "data/f3-withdead.sgy"))


@pytest.mark.parametrize(
    ("name", "delay", "source"),
    in_turn([("segy/delay-scalar.sgy", 1000), ("ozdata.16", 4), ("pyrefra_3shots.sgy", -200)], [PIPE, FILE]),
)
def test_delays(real, source, name, delay):
    info, result = read(real, source, name)
    assert info["delay_ms"] == {"min": delay, "max": delay}
    assert set(result.word("delrt")) == {delay}


@SOURCES
@pytest.mark.parametrize(
    ("name", "phrase"),
    [("broken.sgy", "after 3 whole"), ("File010690.sgy", "after 63 whole"), ("text.sgy", "no traces")],
)
def test_damaged_files(real, source, name, phrase):
    real.fail(source.format(tool="clean -Oout", path=f"data/segy/{name}"), 1, phrase)


@SOURCES
@pytest.mark.parametrize("name", ["small.su", "small-lsb.su"])
def test_a_missing_interval_is_asked_for(real, source, name):
    real["boost"] = "0 1"
    real.fail(source.format(tool="tvdafd -Bboost -Oout", path=f"data/segy/{name}"), 2, "--interval")
    output = real.run(source.format(tool="tvdafd -Bboost --interval 4", path=f"data/segy/{name}"))
    assert set(files.parse(output, "su").word("dt")) == {4000}


@pytest.mark.parametrize("name", ["stanzas-unknown-count.sgy", "trace-header-extension1.sgy", "text-embed-null.sgy"])
def test_every_header_byte_survives(real, name):
    layout = {"start": 3600 + 9600 * ("stanzas" in name), "header": 480 if "extension" in name else 240}
    original = bytearray(real[f"data/segy/{name}"])
    original[3225] = 5
    before, after = (
        files.parse(bytes(data), "sgy", **layout) for data in (original, real.run(f"clean -Ndata/segy/{name}"))
    )
    assert after.file_header == before.file_header
    assert np.array_equal(after.headers, before.headers)


@SOURCES
@pytest.mark.parametrize(
    ("name", "microseconds"), [("disk-4ms", 4000), ("pipe-4ms", 4000), ("disk-500us", 500), ("disk-padded", 4000)]
)
def test_usp_from_an_independent_writer(job, shared, source, name, microseconds):
    result = files.parse(
        job.run(source.format(tool="usp convert --format segy", path=shared / f"format/samples/{name}.usp")), "sgy"
    )
    record, trace = np.mgrid[1:4, 1:5].reshape(2, -1)
    live = ~((record == 2) & (trace > 2) & (name == "disk-padded"))
    assert np.array_equal(result.samples, live[:, None] * ((100 * record + 10 * trace)[:, None] + np.arange(8) / 2))
    offset = 100 * trace - 250 + record
    stated = {
        "offset": offset,
        "iline": 10 + record,
        "xline": 200 + trace,
        "gx": 500000 + 1000 * record + offset,
        "year": 2000,
    }
    for word, values in stated.items():
        assert result.word(word) == (values * live).tolist()
    assert (result.word("fldr"), result.word("tracf")) == (record.tolist(), trace.tolist())
    assert result.word("trid") == (2 - live).tolist()
    assert result.field(3217, "H") == microseconds


def test_usp_byte_orders_agree_with_the_independent_writer(job, shared):
    samples = shared / "format/samples"
    for name, twin, command in (
        ("disk-4ms", "pipe-4ms", "clean -N{} | cat >out"),
        ("pipe-4ms", "disk-4ms", "clean -N{} >out"),
    ):
        job.run(command.format(samples / f"{name}.usp"))
        ours, theirs = job.load("out", "usp"), files.parse((samples / f"{twin}.usp").read_bytes(), "usp")
        assert ours.file_header[:1000] == theirs.file_header[:1000]
        assert np.array_equal(ours.headers, theirs.headers)
        assert ours.history[:40] == theirs.history[:40]


def test_usp_header_words_are_those_of_the_format_table(shared):
    with open(shared / "format/trace-header.tsv") as table:
        rows = [
            row for row in csv.DictReader(table, delimiter="\t") if row["type"].startswith("int") and not row["overlap"]
        ]
    stated = {row["mnemonic"]: (int(row["offset"]), "i4" if row["type"] == "int32" else "i2") for row in rows}
    assert {name: (word.offset, word.kind) for name, word in words.USP.items()} == stated
