"""Large data are filtered in strips, groups of lines and tiles. Here those are tiny, so seams are everywhere."""

import threading
import tracemalloc

import files
import literal
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from usp.tools.fkkstrip import band
from usp.tools.fkkstrip.average_median import AverageMedian
from usp.tools.fkkstrip.slices import spectra, tiles
from usp.tools.fkkstrip.slices.groups import SharedTasks
from usp.tools.fkkstrip.window_sums import block_sums, doubled_sums


def linear(operator):
    return lambda data, **edges: literal.correlate(data, operator, **edges)


FILTERS = {
    "-l3": linear(literal.bessel(3)),
    "-l11": linear(literal.bessel(11)),
    "-l15": linear(literal.bessel(15)),
    "-l21": linear(literal.bessel(21)),
    "-EDR": linear(np.transpose(literal.DETECTORS["-EDR"])),
    "-EG -l13 -sig2": linear(literal.gaussian_laplacian(13, 2)),
    "-AM -l3": lambda data, **edges: literal.average_median(data, 3, 1, **edges),
    "-AM -oa2 -l13": lambda data, **edges: literal.average_median(data, 13, 2, **edges),
    "-AM -oa3 -l23": lambda data, **edges: literal.average_median(data, 23, 3, **edges),
    "-H -l5": lambda data, **edges: literal.mean(data, 5, 1, **edges),
    "-H -oh2 -l23": lambda data, **edges: literal.mean(data, 23, 2, **edges),
    "-H -oh3 -l9": lambda data, **edges: literal.mean(data, 9, 3, **edges),
    "-H -oh4 -l3": lambda data, **edges: literal.mean(data, 3, 4, **edges),
}
EDGES = {"": {}, "-dup -xpad1 -ypad6 -xtaper2 -ytaper9": {"pads": (1, 6), "tapers": (2, 9)}}
CUBE = files.noise(43, 37, 5)
LINES, BINS = np.indices(CUBE.shape[:2])
RAGGED = (LINES != 16) & (LINES // 8 <= BINS + 1) & (LINES != BINS)


@pytest.fixture(autouse=True)
def tiny_parts(monkeypatch):
    monkeypatch.setattr(band, "_CACHED_SAMPLES", 300)
    monkeypatch.setattr(AverageMedian, "strip_samples", 300)
    monkeypatch.setattr(AverageMedian, "least_tile_area", 0)
    monkeypatch.setattr(spectra, "_PART_SAMPLES", 1000)
    monkeypatch.setattr(tiles, "_TILE_SAMPLES", 400)
    monkeypatch.setattr(tiles, "_TILE_REACHES", 2)
    monkeypatch.setattr(tiles, "HELD_BYTES", 0)


def cube_file(cube, present):
    lines, bins = np.nonzero(present)
    return files.segy(cube[present], iline=lines + 1, xline=bins + 1)


def by_slices(filter, cube, present, **edges):
    cube = cube * present[..., None]
    return np.stack([picture - filter(picture, **edges) for picture in np.moveaxis(cube, 2, 0)], axis=2)[present]


@pytest.mark.parametrize("edges", EDGES)
@pytest.mark.parametrize("options", FILTERS)
def test_a_record_in_strips(job, options, edges):
    record, dead = files.noise(71, 29), np.isin(np.arange(71), [0, 23, 24, 69])
    result = job.compute(f"fkkstrip {options} {edges}", record[None], dead=dead)
    expected = record - FILTERS[options](record * ~dead[:, None], **EDGES[edges])
    assert result[~dead] == pytest.approx(expected[~dead], abs=3e-5)
    assert np.array_equal(result[dead], record[dead])


@pytest.mark.parametrize("traces", [4, 5, 24, 72])
@pytest.mark.parametrize("options", ["-l3", "-EDR"])
@pytest.mark.parametrize("passes", [False, True])
def test_records_of_whole_and_of_broken_strips(job, options, traces, passes):
    record = files.noise(traces, 29)
    filtered = FILTERS[options](record)
    result = job.compute(f"fkkstrip {options}" + " -pass" * passes, record[None], warning="taper" if passes else None)
    assert result == pytest.approx(filtered if passes else record - filtered, abs=3e-6)


@pytest.mark.parametrize("length", [3, 9])
def test_a_record_normalized_in_strips(job, length):
    record, live = files.noise(71, 29), (np.arange(71) % 9 > 0)[:, None]
    smooth = linear(literal.bessel(length))
    expected = np.where(live, smooth(record * live) / smooth(live * np.ones(record.shape)), record)
    result = job.compute(f"fkkstrip -l{length} --normalize -pass", record[None], dead=~live[:, 0])
    assert result == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize("edges", EDGES)
@pytest.mark.parametrize("options", FILTERS)
def test_a_ragged_cube_in_groups_and_tiles(job, options, edges):
    job["in"] = cube_file(CUBE, RAGGED)
    result, threaded = (job.process(f"fkkstrip -Nin --slices {options} {edges} --threads {count}") for count in (1, 3))
    expected = by_slices(FILTERS[options], CUBE, RAGGED, **EDGES[edges])
    assert files.parse(result, "sgy").samples == pytest.approx(expected, abs=3e-5)
    assert threaded == result


@pytest.mark.parametrize("length", [3, 9, 21])
def test_a_normalized_constant_stays_constant_where_the_mask_is_thick_and_where_it_is_thin(job, length):
    lines, bins = np.indices((45, 190))
    present = (bins < 130) | ((lines % 22 == 0) & (bins % 29 == 15))  # with lone traces in a void
    cube = np.full((45, 190, 3), 3000, np.float32)
    written = job.process(f"fkkstrip --slices -l{length} --normalize -pass", cube_file(cube, present))
    assert files.parse(written, "sgy").samples == pytest.approx(3000, rel=8e-7)


@pytest.mark.parametrize("options", ["-l3", "-l21", "-AM -oa2 -l13"])
@pytest.mark.parametrize("width", [2, 3, 5, 30])
def test_a_pipe_of_narrow_lines_with_some_slices_left_alone(job, options, width):
    cube, present = CUBE[:, :width], np.ones((len(CUBE), width), bool)
    written = job.run(f"fkkstrip --slices {options} -s2 -e4", cube_file(cube, present))
    result = files.parse(written, "sgy").samples
    assert result[:, 1:4] == pytest.approx(by_slices(FILTERS[options], cube, present)[:, 1:4], abs=3e-5)
    assert np.array_equal(result[:, ::4], cube[present][:, ::4])


def test_the_last_group_frees_its_lines_as_the_others_do(job, monkeypatch):
    """With 28 lines, the two groups of 14 are both formed after the end of the data."""
    monkeypatch.setattr(tiles, "_TILE_SAMPLES", 20_000)
    held, filter_tile = [], tiles._TiledGroup._filter

    def measured(group, *tile):
        filter_tile(group, *tile)
        held.append(tracemalloc.get_traced_memory()[0])

    monkeypatch.setattr(tiles._TiledGroup, "_filter", measured)
    job["in"] = cube_file(files.noise(28, 40, 400), np.ones((28, 40), bool))
    tracemalloc.start()
    try:
        job.process("fkkstrip -Nin --slices -H -l27 --threads 1")
    finally:
        tracemalloc.stop()
    last_group, line_bytes = held[len(held) // 2 :], 4 * 40 * 400
    assert last_group[-1] < last_group[0] + 4 * line_bytes  # its results are 14 lines


def test_the_smaller_groups_of_a_large_cube(job, monkeypatch):
    monkeypatch.setattr(spectra, "HELD_BYTES", 0)
    result = files.parse(job.process("fkkstrip --slices", cube_file(CUBE, RAGGED)), "sgy").samples
    assert result == pytest.approx(by_slices(FILTERS["-l21"], CUBE, RAGGED), abs=3e-5)


@settings(max_examples=200)
@given(st.integers(1, 12), st.integers(1, 9), st.integers(1, 130))
def test_window_sums_are_the_plain_sums(length, step, count):
    values = np.random.default_rng(count).integers(100, size=count + (length - 1) * step).astype(np.float32)
    expected = [values[first::step][:length].sum() for first in range(count)]
    assert doubled_sums(values, length, step).tolist() == expected
    assert block_sums(values[::step], length).tolist() == expected[::step]


def test_shared_tasks_are_each_done_once_before_any_thread_goes_on():
    done, seen, started = [], [], threading.Barrier(4)
    tasks = SharedTasks(lambda number=number: done.append(np.ones(50_000).sum() * number) for number in range(60))

    def work():
        started.wait()
        tasks.complete()
        seen.append(len(done))

    threads = [threading.Thread(target=work) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert seen == [60] * 4
    assert sorted(done) == [50_000 * number for number in range(60)]


def test_a_failed_task_fails_every_thread_that_needs_it():
    tasks = SharedTasks([lambda: 1 / 0])
    for _ in range(2):
        with pytest.raises(ZeroDivisionError):
            tasks.complete()
