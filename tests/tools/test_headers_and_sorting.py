"""getval, utop, presort and sisort, and the record key that a tool declares."""

import json

import files
import numpy as np
import pytest
import segyio

import usp

SHOT, CHANNEL = (index.ravel() for index in np.indices((5, 6)))
SOURCE, RECEIVER = 100 + 50 * SHOT, 125 + 50 * SHOT + 25 * CHANNEL
WORDS = {"fldr": 1 + SHOT, "tracf": 1 + CHANNEL, "sx": SOURCE, "gx": RECEIVER}
GEOMETRY = {"offset": RECEIVER - SOURCE, "cdp": (SOURCE + RECEIVER) // 25}
SAMPLES = 1 + np.arange(30.0)[:, None] + np.zeros(8)


@pytest.fixture
def job(job):
    job["bare.sgy"], job["in.sgy"] = files.segy(SAMPLES, **WORDS), files.segy(SAMPLES, **WORDS, **GEOMETRY)
    return job


def gathers(job, name):
    """The input's trace numbers in each record, from 0."""
    return [(record.samples[record.live, 0] - 1).astype(int).tolist() for record in usp.read(job.folder / name)]


def grouped(key, within):
    return [sorted(np.flatnonzero(key == value).tolist(), key=within.__getitem__) for value in np.unique(key)]


@pytest.mark.parametrize("route", ["sgy sgy", "su su", "usp usp", "sgy usp", "usp su", "su sgy"])
@pytest.mark.parametrize(
    ("option", "key", "within"),
    [
        ("-D", GEOMETRY["cdp"], GEOMETRY["offset"]),
        ("-G", RECEIVER, GEOMETRY["offset"]),
        ("-X", GEOMETRY["offset"], GEOMETRY["cdp"]),
        ("--by=-tracf,-fldr", -CHANNEL, -SHOT),
    ],
)
def test_gathers_read_back_as_they_were_sorted(job, route, option, key, within):
    first, second = route.split()
    job.run(f"clean -Nin.sgy -Oa.{first} && cat a.{first} | sisort {option} --memory 0.003 -Ob.{second}")
    assert gathers(job, f"b.{second}") == grouped(key, within)
    job.attempt(f"clean -Nb.{second} -Oc.sgy && sisort -Nb.{second} -S -Oback.sgy")
    assert gathers(job, "c.sgy") == grouped(key, within)
    assert np.array_equal(job.load("back.sgy").samples, SAMPLES)


def test_a_sort_is_stable_and_keeps_every_trace_and_header(job):
    draw = np.random.default_rng(0)
    words = {"cdp": draw.integers(0, 9, 500), "trid": draw.choice([1, 1, 1, 2, 6], 500), "gelev": np.arange(500)}
    job["many.su"] = files.su(files.noise(500, 30), fldr=1, **words)
    job.run("sisort -Nmany.su --by cdp --memory 0.01 -Oout.su")
    order, before, after = np.argsort(words["cdp"], kind="stable"), job.load("many.su"), job.load("out.su")
    assert np.array_equal(after.samples, before.samples[order])
    assert np.array_equal(after.headers[:, 8:216], before.headers[order, 8:216])


def test_midpoints_and_offsets_come_from_the_coordinates(job):
    job.run("sisort -Nbare.sgy -D -Od.sgy && sisort -Nbare.sgy -X -Ox.sgy")
    assert gathers(job, "d.sgy") == grouped(GEOMETRY["cdp"], GEOMETRY["offset"])
    assert gathers(job, "x.sgy") == grouped(GEOMETRY["offset"], GEOMETRY["cdp"])
    for option in ("-D", "-G", "-X"):
        job.fail(f"sisort {option} -Oout", 1, "utop --set", input=files.su(SAMPLES, fldr=1 + SHOT))


def test_presort_names_the_words_and_gathers_are_chosen_by_number(job):
    job.run("presort -Nin.sgy -Otable -Hw3 tracf && sisort -Nin.sgy -ntable -D -l2 -m3 -e12 -Oout.sgy")
    assert gathers(job, "out.sgy") == grouped(CHANNEL, SHOT)[1:3]
    assert job.load("out.sgy").samples.shape == (10, 4)
    job.fail("sisort -Nin.sgy -D -l90 -Oother", 2, "9 to 30")


def test_a_full_scratch_disk_loses_nothing(job):
    job["many.su"] = files.su(files.noise(600, 300), cdp=np.arange(600) % 7 + 1)
    job.fail("ulimit -f 100; trap '' XFSZ; sisort -Nmany.su -D --memory 0.1 -Oout.su", 1, "scratch file", "TMPDIR")


@pytest.mark.parametrize("name", ["sorted.su", "sorted.sgy"])
def test_a_declared_key_is_not_believed_once_another_program_has_sorted_or_stacked(job, name):
    job.run(f"sisort -Nin.sgy -D -O{name}")
    assert json.loads(job.run(f"usp info --json {name}"))["declared_key"] == ["cdp"]
    start = 3600 * name.endswith("sgy")
    rows = np.frombuffer(job[name], np.uint8, offset=start).reshape(30, -1).copy()
    job["shots"] = job[name][:start] + rows[np.argsort(job.load(name).samples[:, 0])].tobytes()
    assert gathers(job, "shots") == grouped(SHOT, CHANNEL)
    rows[:, 36:40] = 0
    job["section"] = job[name][:start] + rows[np.unique(job.load(name).word("cdp"), return_index=True)[1]].tobytes()
    assert len(gathers(job, "section")) == 1


@pytest.mark.parametrize("format", files.FORMATS)
def test_utop_rebuilds_the_geometry(job, format):
    job.run(f"clean -Nbare.sgy -Oa.{format} && utop -Na.{format} --set 'offset = gx - sx' "
            "--set 'cdp = round((sx + gx) / 2 / 12.5)' -k0 gelev=-7 -Oout.sgy")  # fmt: skip
    result = job.load("out.sgy")
    assert [result.word(name) for name in GEOMETRY] == [values.tolist() for values in GEOMETRY.values()]
    assert set(result.word("gelev")) == {-7}


def test_utop_works_in_true_units(job):
    data = files.segy(SAMPLES, **WORDS, scalco=-10, sy=5)
    job.run("utop --set 'offset = gx' --set 'gx = gx + 0.01 if trace > 3 and record != 1 else 0' -Oout.sgy", data)
    with segyio.open(job.folder / "out.sgy", ignore_geometry=True) as file:
        scalars, *values = (file.attributes(byte)[:] for byte in (71, 73, 77, 81))
        assert np.array_equal(file.attributes(37)[:], np.rint(RECEIVER / 10))
    expected = [SOURCE / 10, 0.5 + 0 * SHOT, (RECEIVER / 10 + 0.01) * (CHANNEL > 2) * (SHOT > 0)]
    assert np.array(values) / -scalars == pytest.approx(np.array(expected))


@pytest.mark.parametrize(
    ("formula", "code", "phrase"),
    [
        ("cdp = open(1)", 2, "not arithmetic"),
        ("cdp = sx.real", 2, "not arithmetic"),
        ("cdp = (sx", 2, "not arithmetic"),
        ("cdp = ofset", 2, "did you mean offset"),
        ("nhs = 40000", 1, "cannot take 40000"),
        ("cdp = 9 ** 9 ** 9 ** 9", 1, "cannot take inf"),
        ("cdp = 1 / (trace - 2)", 1, "record 1, trace 2"),
    ],
)
def test_bad_formulas(job, formula, code, phrase):
    job.fail(f"utop -Nin.sgy --set '{formula}' -Oout", code, phrase)


def test_what_getval_prints_utop_loads(job):
    assert job.run("getval -Nin.sgy -T fldr offset -L NumSmp,NumRec -rs2 -re2 -ne2") == b"8 5\n2 25\n2 50\n"
    assert b"\ncdp 9 30\n" in job.run("getval -Nin.sgy --range")
    job.run("getval -Nin.sgy -T fldr,tracf -T offset cdp --csv -Otable")
    job.run("utop -Nbare.sgy --table table --on fldr,tracf -Oout.sgy")
    assert job["out.sgy"] == job["in.sgy"]


@pytest.mark.parametrize(
    "table",
    [
        "Line 7, by channel\nChannel;GX (m);gelev;remark\n1;10,5;3;wet\n2;20,25;4\n",
        "Positions by channel\nchannel,gx,gelev,remark\n,m,m,\n1,10.5,3,\n2,20.25,4,\n,,,\n",
        "# tracf gx gelev remark\n2 20.25 4 dry\n1 10.5 3\n",
        "gelev\tremark\ttracf\tgx\n3\ta wet spot\t1\t10.5\n4\t\t2\t20.25\n",
    ],
)
def test_a_table_as_a_surveyor_types_it(job, table):
    job["table"] = table
    job.run("utop -Nin.sgy --table table --on tracf -Oout.sgy", warning=["remark", "no row for 20 traces"])
    assert job.run("getval -Nout.sgy -T gx gelev -re1 -ne3") == b"10.5 3\n20.25 4\n175 0\n"


@pytest.mark.parametrize("format", files.FORMATS)
def test_utop_sets_the_interval_and_the_record_length(job, format):
    job.run(f"clean -Nin.sgy --format {format.replace('sgy', 'segy')} | utop -dt0.5 -L10 -Oout.{format}")
    assert gathers(job, f"out.{format}") == np.arange(30).reshape(3, 10).tolist()
    assert job.run(f"getval -Nout.{format} -L hdt") == b"500\n"
    job.fail(f"cat out.{format} | utop -L7 -Oother", 1, "30 traces")


def test_line_header_words(job):
    job.run("clean -Nin.sgy --format usp | utop -h0JobNum==1+1 -h1 CDPFld=24 -Oout.usp")
    assert job.load("out.usp").field(74, "h") == 24
    assert job.run("getval -Nout.usp -L JobNum CDPFld --csv") == b"JobNum,CDPFld\n'=1+1,24\n"
    job.fail("utop -Nout.usp -h0NumSmp=4 -Oother", 2, "editt")
