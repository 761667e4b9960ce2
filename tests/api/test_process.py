"""usp.process gives what the commands give, with any of their options, and cleans up after itself."""

import os
import sys
import threading
import warnings
from itertools import count, islice

import files
import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import usp

pytestmark = pytest.mark.filterwarnings(
    "error::usp.UspWarning",
    "ignore:pomega.* no ridge:usp.UspWarning",  # the data are noise
    "error::pytest.PytestUnraisableExceptionWarning",
)

CUBE, OFFSETS = files.noise(6, 24, 120), 25 * np.arange(1, 25)
CARDS = """\
1EIGN    4    6    1    1    2    3    2
2EIGN    0         5    T    1
3EIGN         1    1   12    1   12   60    1   60
4EIGN         1    1   24    1   24  120    1  120
5EIGN    1    2
"""
SOURCES = {
    "name": lambda job: "in.sgy",
    "path": lambda job: job.folder / "in.sgy",
    "list": lambda job: list(usp.read("in.sgy")),
    "generator": lambda job: usp.read("in.sgy"),
    "arrays": lambda job: made(),
    "another flow": lambda job: usp.process("clean", "in.sgy"),
}


@pytest.fixture(autouse=True)
def _in_the_jobs_folder(job, monkeypatch):
    job["in.sgy"], job["cut.sgy"] = files.shots(CUBE), files.shots(CUBE)[:-100]
    job["picks"], job["boost"], job["cards"] = "1 1 40\n1 24 200\n6 1 90\n6 24 300", "0 0\n400 1", CARDS
    monkeypatch.chdir(job.folder)


@pytest.fixture
def no_leaks():
    threads, descriptors = set(threading.enumerate()), len(os.listdir("/dev/fd"))

    def check():
        assert set(threading.enumerate()) <= threads
        assert len(os.listdir("/dev/fd")) <= descriptors

    return check


def made(cube=CUBE):
    return [usp.Record(samples, 4, offsets=OFFSETS) for samples in cube]


def stacked(records):
    return np.vstack([record.samples for record in records])


@pytest.mark.parametrize(
    ("flow", "side_files"),
    [
        ("bdmute -Ppicks -Mon -rs2 -re5 | eign -Ccards -L/dev/null", []),
        ("clean | tvdafd --estimate fitted -lw200", ["fitted"]),
        ("fkkstrip --slices -l3 -i0.1", []),
        ("fkkstrip -l5 | pomega -c100 -C900 --stack --picks curve.csv", ["curve.csv"]),
        ("ttds3d | fkkstrip -l3 | clean | ttds3d -NDxyt -ODtxy | hdrswap -N2in.sgy", []),
    ],
    ids=["picks and cards", "estimate", "slices", "stack", "transposed"],
)
def test_every_source_gives_what_the_shell_gives(job, flow, side_files):
    job.report(f"cat in.sgy | {flow} -Oout.sgy")
    expected, contents = job.load("out.sgy"), [job[name] for name in side_files]
    for kind, source in SOURCES.items():
        for name in side_files:
            os.remove(name)
        records = list(usp.process(flow, source(job)))
        assert np.array_equal(stacked(records), expected.samples), kind
        for word in ("fldr", "offset"):
            assert np.concatenate([one.header(word) for one in records]).tolist() == expected.word(word), kind
        assert [job[name] for name in side_files] == contents, kind


def test_a_picture_is_the_commands(job):
    job.run("tvdafd -Nin.sgy -Bboost --plot shell.png --plot-record 2 -O/dev/null")
    assert len(list(usp.process("tvdafd -Nin.sgy -Bboost --plot python.png --plot-record 2"))) == 6
    assert job["python.png"] == job["shell.png"]


def test_eign_takes_inline_cards_and_lists_only_when_asked(job):
    before = job.names()
    inline = stacked(usp.process(f"eign -eign.crd'{CARDS}'", "in.sgy"))
    assert job.names() == before
    assert np.array_equal(inline, stacked(usp.process("eign -Ccards -Llisting", "in.sgy")))
    assert "record 6" in job.text("listing")


def test_the_records_given_are_left_alone():
    records = made()
    assert np.array_equal(stacked(usp.process("clean -t1", records)), np.vstack(np.where(abs(CUBE) > 1, 0, CUBE)))
    assert np.array_equal(stacked(records), np.vstack(CUBE))


def test_one_record_is_a_source():
    (result,) = usp.process("clean", made()[0])
    assert np.array_equal(result.samples, CUBE[0])


@pytest.mark.parametrize(
    ("flow", "interval", "delay"),
    [("clean", 4, 0), ("clean --interval 2", 2, 0), ("clean | clean --delay 8", 4, 8), ("clean -Z | clean", 4, 0)],
)
def test_records_with_equal_headers_stay_apart(flow, interval, delay):
    results = usp.process(flow, [next(usp.read("in.sgy"))] * 3)
    assert [(len(one.samples), one.interval_ms, one.delays_ms[0]) for one in results] == [(24, interval, delay)] * 3


def test_a_key_groups_records_afresh():
    assert [len(one.samples) for one in usp.process("clean --key none", made())] == [144]


def test_a_long_record_comes_out_whole(job):
    samples = files.noise(1100, 2000)
    job["long.su"] = files.su(samples, fldr=1)
    (result,) = usp.process("clean", "long.su")
    assert np.array_equal(result.samples, samples)


def test_an_output_is_written_at_once(job):
    results = usp.process("clean -Oout.usp", made())
    assert np.array_equal(job.load("out.usp").samples, np.vstack(CUBE))
    assert len(list(results)) == 6
    assert list(usp.process("pomega --picks curve.csv -O/dev/null", "in.sgy")) == []
    assert "curve.csv" in job.names()


@pytest.mark.parametrize("flow", ["fkkstrip -l5 --threads 3", "pomega --threads 3 | clean"])
def test_an_endless_source_is_read_only_as_needed(flow, no_leaks):
    numbers, record = count(), made()[0]
    results = usp.process(flow, (record for _ in numbers))
    assert len(list(islice(results, 2))) == 2
    results.close()
    no_leaks()
    assert next(numbers) < 20


@pytest.mark.parametrize("taken", [0, 1])
@pytest.mark.parametrize("rest", ["", "| clean"])
def test_stopping_early_leaves_a_whole_table_and_no_thread(job, no_leaks, taken, rest):
    sources = files.noise(30, 120)
    records = made(np.stack([np.roll(sources, 2 * trace, axis=1) for trace in range(24)], axis=1))  # at 3125 m/s
    list(usp.process("pomega -c2000 -C5000 --picks whole.csv", records))
    assert job.text("whole.csv").splitlines()[-1].startswith("30,")
    before = job.names()
    results = usp.process(f"pomega -c2000 -C5000 --picks early.csv --threads 3 {rest}", records)
    list(islice(results, taken))
    assert job.names() == before
    del results
    no_leaks()
    assert job["early.csv"] == job["whole.csv"]
    assert job.names() == sorted([*before, "early.csv"])


@pytest.mark.parametrize("rest", ["", "| clean"])
def test_a_table_that_cannot_be_finished_is_an_error(job, no_leaks, rest):
    before, has_failed = job.names(), threading.Event()

    def failing():
        yield from made()[:3]
        has_failed.set()
        raise KeyError("mine")

    results = usp.process(f"pomega --picks curve.csv --threads 3 {rest}", failing())
    next(results)
    assert has_failed.wait(60)
    with pytest.raises(KeyError, match="mine"):
        results.close()
    no_leaks()
    assert job.names() == before


def test_a_program_may_end_in_the_middle_of_a_flow(job):
    job["program.py"] = (
        "import usp\n"
        "images = usp.process('pomega --picks early.csv --threads 2', list(usp.read('in.sgy')) * 5)\n"
        "next(images)\n"
    )
    job.report(f"timeout 100 {sys.executable} program.py")
    list(usp.process("pomega --picks whole.csv", list(usp.read("in.sgy")) * 5))
    assert job["early.csv"] == job["whole.csv"]


@pytest.mark.parametrize(
    ("flow", "source", "error", "message"),
    [
        ("clean", [], usp.ParameterError, "no records"),
        ("clean", iter(()), usp.ParameterError, "no records"),
        ("clean", "missing", usp.DataError, "cannot read missing"),
        ("clean", None, usp.ParameterError, "give one of the two"),
        ("clean -Nin.sgy", "in.sgy", usp.ParameterError, "give one of the two"),
        ("clean", CUBE[0], usp.ParameterError, "source must be a path or usp.Record"),
        ("clean", 5, usp.ParameterError, "source must be"),
        ("clean", [CUBE[0]], usp.ParameterError, "item 1 is a ndarray"),
        (["clean"], "in.sgy", usp.ParameterError, "flow must be text"),
        ("klean", "in.sgy", usp.ParameterError, "'klean' cannot be a stage"),
        ("clean > out", "in.sgy", usp.ParameterError, "only a shell"),
        ("clean | tvdafd -Bboost -lwx", "in.sgy", usp.ParameterError, "^tvdafd: -lw must be a number"),
        ("tvdafd -Bmissing", "in.sgy", usp.ParameterError, "^tvdafd: cannot read missing"),
        ("eign", "in.sgy", usp.ParameterError, "(?s)no cards.*1EIGN"),
        ("pomega --picks in.sgy", "in.sgy", usp.ParameterError, "two purposes"),
        ("clean --samples 9", made(), usp.ParameterError, "records take only"),
    ],
)
def test_mistakes_are_refused_at_the_call(job, no_leaks, flow, source, error, message):
    before = job.names()
    with pytest.raises(error, match=message):
        usp.process(flow, source)
    no_leaks()
    assert job.names() == before


def test_a_failure_leaves_no_file_and_keeps_the_flows_flags(job, no_leaks):
    before = job.names()
    with pytest.raises(usp.DataError, match=r"^pomega: cut\.sgy is cut short.* with --salvage$"):
        usp.write("out.su", usp.process("clean", usp.process("pomega --picks curve.csv --threads 2", "cut.sgy")))
    no_leaks()
    assert job.names() == before


def test_records_that_do_not_match_are_refused():
    with pytest.raises(usp.DataError, match="record 2 has 2000 us"):
        list(usp.process("clean", [usp.Record(CUBE[0], 4), usp.Record(CUBE[1], 2)]))


def test_a_warning_comes_once_and_points_at_the_caller():
    with pytest.warns(usp.UspWarning, match="^tvdafd: the high cut") as caught:
        list(usp.process("tvdafd -Bboost -fh500", "in.sgy"))
    assert [one.filename for one in caught] == [__file__]


def test_a_warning_is_not_lost_while_another_thread_draws():
    from usp.plot.canvas import drawn

    is_drawing, may_end = threading.Event(), threading.Event()
    with warnings.catch_warnings(record=True, action="always") as caught:
        artist = threading.Thread(target=drawn, args=[lambda _: (is_drawing.set(), may_end.wait(60))])
        artist.start()
        is_drawing.wait(60)
        list(usp.process("tvdafd -Bboost -fh500", "in.sgy"))
        may_end.set()
        artist.join()
    assert [one.category for one in caught] == [usp.UspWarning]


def test_the_report_goes_to_pythons_standard_error(capsys):
    list(usp.process("pomega -V", "in.sgy"))
    said = capsys.readouterr()
    assert (said.out, "pomega: record 6: 24 traces" in said.err) == ("", True)


def test_flows_hold_blas_to_one_thread_until_the_last_has_ended():
    def threads():
        return max(library["num_threads"] for library in threadpool_info() if "numpy" in library["filepath"])

    with threadpool_limits(2):
        before = threads()
        first, second = (usp.process("clean", usp.Record(np.ones((2, 9)), 4)) for _ in range(2))
        list(first)
        assert threads() == 1
        list(second)
        assert threads() == before
