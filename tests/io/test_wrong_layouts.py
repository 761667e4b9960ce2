"""Headers that misdescribe their traces get the right reading, or a true message whose advice leads to no garbage."""

import re

import files
import numpy as np
import pytest

import usp

pytestmark = pytest.mark.filterwarnings("error::usp.UspWarning")

TRACES = files.noise(12, 100)
COUNTS = np.random.default_rng(0).integers(-100, 100, (12, 100))
WRITERS = {"sgy": files.segy, "su": files.su}


def read(job, data, **overrides):
    job["input"] = data
    return np.vstack([record.samples for record in usp.read(job.folder / "input", **overrides)])


def of_lengths(format, lengths):
    traces = [files.su(files.noise(1, length), ">", fldr=1, tracl=at + 1) for at, length in enumerate(lengths)]
    return (files.segy(np.ones((1, lengths[0])))[:3600] if format == "sgy" else b"") + b"".join(traces)


@pytest.mark.parametrize("format", WRITERS)
@pytest.mark.parametrize(
    "lengths",
    [[100] * 5 + [150] * 5, [100] * 5 + [60] * 5, [100, 130, 90, 100], [100] * 9 + [70], [100] * 4 + [260] * 4],
    ids=["longer", "shorter", "all differ", "last", "one fills the room of two"],
)
@pytest.mark.parametrize("overrides", [{}, {"samples": 100}, {"samples": 100, "salvage": True}], ids=str)
def test_varying_lengths_are_named_whatever_is_tried(job, format, lengths, overrides):
    odd = next(at for at, length in enumerate(lengths) if length != 100)
    with pytest.raises(usp.DataError, match=f"trace {odd + 1} of .* has {lengths[odd]} samples, .* one length"):
        read(job, of_lengths(format, lengths), **overrides)


def test_varying_lengths_in_a_pipe(job):
    data = of_lengths("su", [100] * 5 + [150] * 5)
    said = job.fail("clean --samples 100 --salvage -Oout", 1, "trace 6", "150 samples", input=data)
    assert "--samples" not in said


@pytest.mark.parametrize("format", WRITERS)
def test_a_length_word_that_alone_is_wrong(job, format):
    data = WRITERS[format](TRACES, fldr=1, ns=[100] * 7 + [90] + [100] * 4)
    with pytest.raises(usp.DataError, match="give samples=100 if"):
        read(job, data)
    job.fail("clean -Ninput -Oout", 1, "give --samples 100 if")
    assert np.array_equal(read(job, data, samples=100), TRACES)


@pytest.mark.parametrize("format", WRITERS)
@pytest.mark.parametrize("length", [65536 + 100, 2 * 65536 + 40000])
def test_a_count_that_has_wrapped(job, format, length):
    samples = files.noise(3, length)
    with pytest.warns(usp.UspWarning, match=f"wrapped.*{length}"):
        assert np.array_equal(read(job, WRITERS[format](samples, fldr=1)), samples)


def test_a_wrapped_count_in_a_pipe_is_written_whole(job):
    samples = files.noise(2, 70000)
    result = files.parse(job.run("clean", files.segy(samples, fldr=1), warning=["wrapped", "over 32767"]), "sgy")
    assert np.array_equal(result.samples, samples)


def test_a_wrapped_count_on_a_single_trace_is_not_salvaged_into_pieces(job):
    samples = files.noise(1, 70000)
    with pytest.warns(usp.UspWarning, match="wrapped"):
        assert np.array_equal(read(job, files.segy(samples, fldr=1), salvage=True), samples)


@pytest.mark.parametrize(
    ("format", "dtype", "code"),
    [("sgy", "i2", 5), ("sgy", "i1", 3), ("sgy", "f8", 1), ("sgy", "f4", 3), ("su", "i2", 5)],
)
def test_samples_of_another_size_get_advice_that_works(job, format, dtype, code):
    data = WRITERS[format](COUNTS, dtype=dtype, fldr=1, **{"binary": {3225: code}} if format == "sgy" else {})
    with pytest.raises(usp.DataError, match=f"had {dtype[1]} byte") as caught:
        read(job, data)
    advice = re.search(r'give sample_format="(\w+)"', str(caught.value))[1]
    job.fail("clean -Ninput -Oout", 1, f"give --sample-format {advice}")
    assert np.array_equal(read(job, data, sample_format=advice), COUNTS)


@pytest.mark.parametrize("format", WRITERS)
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("counts", [COUNTS * 5000, np.abs(COUNTS), COUNTS[:1]], ids=["large", "positive", "one trace"])
def test_integers_labelled_as_floats(job, format, order, counts):
    with pytest.warns(usp.UspWarning, match="integers"):
        assert np.array_equal(read(job, WRITERS[format](counts, order, "i4", fldr=1)), counts)


@pytest.mark.parametrize("size", [1e-30, 1e30])
def test_floats_of_an_odd_size_are_still_floats(job, size):
    samples = TRACES * np.float32(size)
    assert np.array_equal(read(job, files.su(samples, fldr=1)), samples)


def test_a_wave_that_fades_to_the_smallest_floats(job):
    samples = np.float32([np.exp(-np.minimum(20.0 * np.arange(100), 95))] * 3)
    assert np.array_equal(read(job, files.su(samples, fldr=1)), samples)


@pytest.mark.parametrize("gained", [-120, -100, -4, 4, 60, 200])
def test_bytes_lost_or_gained_are_damage_even_if_a_length_word_then_reads_0(job, gained):
    data = files.segy(TRACES, fldr=1)
    with pytest.raises(usp.DataError, match=r"no trace header where trace 7 .* damaged"):
        read(job, data[:7200] + data[7200 - gained :], salvage=True)


def test_length_words_that_are_merely_unset(job):
    is_set = np.arange(12) < 5
    assert np.array_equal(read(job, files.segy(TRACES, fldr=1, ns=100 * is_set, dt=4000 * is_set)), TRACES)
