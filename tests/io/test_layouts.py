"""Surveys in every common layout come back as the records that they were built from."""

import json
import os
import warnings

import files
import numpy as np
import pytest
import surveys

import usp

SEEDS = range(int(os.environ.get("USP_TEST_SEEDS", "12")))  # set it higher after a change to the points
EIGN = "1EIGN 3 2 1 1 1 1 2\n2EIGN    0         5    T{:5}{:5}\n{}\n4EIGN 1 1 12 1 12 40 1 40\n5EIGN 1 2\n"
TRAINING = "3EIGN 1 1 12 1 12 40 1 40 {}"


def lengths(tmp_path, content, may_doubt=False):
    """Of the records that are read, with no warning."""
    (tmp_path / "data").write_bytes(content)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        if may_doubt:
            warnings.filterwarnings("ignore", 'the traces are grouped .* key="fldr" too')
        return [len(record.samples) for record in usp.read(tmp_path / "data")]


@pytest.mark.parametrize("pad", [False, True], ids=["plain", "padded"])
@pytest.mark.parametrize("layout", surveys.LAYOUTS)
def test_the_records_come_back(tmp_path, layout, pad):
    for seed in SEEDS:
        made = surveys.build(layout, seed, pad=pad)
        # With its left-over offsets, such a stack has the very headers of single-fold shots of a few channels.
        may_doubt = layout == "stack_of_a_shot_line" and len(set(made.words["offset"])) > 2
        assert lengths(tmp_path, made.file(("sgy", "su")[seed % 2]), may_doubt) == made.lengths(), f"seed {seed}"


@pytest.mark.parametrize(
    ("layout", "format"),
    [("binned_shots_3d", "su"), ("gathers_3d", "sgy"), ("cube_by_crossline", "su"), ("arbitrary_line", "sgy")],
)
def test_a_pipe_gives_the_same_records_and_no_warning(job, layout, format):
    made = surveys.build(layout, 1, pad=True)
    renumbered = job.run("clean | usp convert - --renumber", made.file(format))
    numbers = np.array(files.parse(renumbered, format).word("fldr"))
    assert numbers.tolist() == np.repeat(np.arange(len(made.lengths())) + 1, made.lengths()).tolist()


@pytest.mark.parametrize("words", [{"fldr": 1, "tracf": 2, "offset": 2}, {"iline": 1, "xline": 2}])
def test_a_record_longer_than_the_look(tmp_path, words):
    indices = dict(zip((1, 2), surveys.grid(2, 150), strict=True))
    made = surveys.survey({name: 1 + indices[which] for name, which in words.items()}, indices[1])
    assert lengths(tmp_path, made.file("su", samples=60000)) == [150, 150]


def test_megabytes_of_blank_traces_before_the_first_shot(tmp_path):
    shot = np.repeat([0, 1, 2, 0, 3], [50, 4, 4, 2, 4])
    made = surveys.Survey({"fldr": shot, "offset": shot.astype(bool) * (1 + np.arange(64) % 4)}, shot - 1)
    assert lengths(tmp_path, made.file("su", samples=60000)) == [54, 6, 4]


def test_a_dead_trace_with_an_inline_but_no_bin_stays_in_its_gather(tmp_path):
    line, along, plane = surveys.grid(2, 3, 5)
    dead = plane == 2
    words = {"iline": 1 + line, "xline": (1 + along) * ~dead, "offset": 100 * plane, "trid": 1 + dead}
    assert lengths(tmp_path, files.segy(files.noise(30, 2), **words)) == [5] * 6


@pytest.mark.parametrize(
    "words",
    [
        lambda record, trace: {"fldr": 1 + record, "tracf": 1 + 12 * record + trace},
        lambda record, trace: {"fldr": 1 + record, "tracf": 1 + trace, "ep": 1 + 12 * record + trace},
        lambda record, trace: {"xline": 1 + record, "iline": 1 + trace, "offset": 1 + trace},
        lambda record, trace: {"offset": 100 + 100 * record, "cdp": 1 + trace},
    ],
    ids=["channels that count on", "source points that count on", "a cube with a stray offset", "common offsets"],
)
def test_words_put_to_other_uses(tmp_path, words):
    assert lengths(tmp_path, files.segy(files.noise(72, 2), **words(*surveys.grid(6, 12)))) == [12] * 6


@pytest.mark.parametrize("channels", [2, 4, 8])
@pytest.mark.parametrize("shots", [2, 3, 10])
def test_small_shots_with_few_words(tmp_path, shots, channels):
    shot, channel = surveys.grid(shots, channels)
    for more in ({}, {"sx": 100 * shot}, {"sx": 100 * shot, "ep": 5 + shot, "offset": 5}, {"offset": 10 * channel}):
        assert lengths(tmp_path, files.segy(files.noise(len(shot), 2), fldr=1 + shot, **more)) == [channels] * shots


def test_one_modelled_shot_with_coordinates_and_no_numbers(tmp_path):
    assert lengths(tmp_path, files.su(files.noise(24, 2), sx=5, gx=10 + 2 * np.arange(24))) == [24]


def doubtful(kind):
    """Data that can be grouped in two ways, and the key that is not taken."""
    record, trace = surveys.grid(4, 12)
    words, other = {
        "shots or a stack": ({"fldr": 1 + record, "tracf": 1 + trace, "cdp": 1 + 12 * record + trace}, "fldr"),
        "lines or shot points": ({"iline": 1 + record, "cdp": 1 + 12 * record + trace}, "none"),
    }[kind]
    return files.segy(files.noise(48, 40), **words), other


@pytest.mark.parametrize("kind", ["shots or a stack", "lines or shot points"])
def test_two_plausible_groupings_are_reported_until_a_key_is_named(job, kind):
    job["in"], other = doubtful(kind)
    job.run("fkkstrip -l3 -Nin", warning=f"--key {other}")
    job.run(f"fkkstrip -l3 -Nin --key {other}")
    assert any(f"--key {other}" in line for line in json.loads(job.attempt("usp info --json in").stdout)["warnings"])


@pytest.mark.parametrize(
    ("command", "depends"),
    [
        ("eign -Ccards -Llisting", True),
        ("bdmute -Ppicks -Mon", True),
        ("bdmute -Ppicks -Mnearon", False),
        ("bdmute -Ppicks -Mnearon -ne5", True),
        ("tvdafd -Bboost -lw80", False),
        ("tvdafd -Bboost -lw80 -ns2", True),
        ("clean", False),
        ("clean --format usp", True),
        ("usp convert - --renumber", True),
    ],
)
def test_only_a_result_that_depends_on_the_grouping_is_warned_of(job, command, depends):
    job["cards"], job["picks"] = EIGN.format(0, 0, TRAINING.format("")), "1 1 80"
    job["boost"] = "0 0\n100 0.5"
    job.run(command, doubtful("shots or a stack")[0], warning="--key fldr" if depends else None)


def muted(job, made, word, kind):
    """The first sample that is left on each trace, under picks that rise from 8 to 152 ms with the word."""
    low, high = made.words[word].min(), made.words[word].max()
    job["picks"] = f"{low} 1 8\n{high} 1 152"
    done = job.attempt(f"bdmute -Ppicks -M{kind} -hw {word} -rp0 -md-1", made.file("su", samples=40))
    assert done.returncode == 0, done.stderr
    times = np.interp(made.words[word], [low, high], [8, 152])
    return files.parse(done.stdout, "su").samples.argmax(axis=1) - times / 4, done.stderr


def small(layout):
    slow, fast = surveys.grid(6, 12)
    words = {
        "shots": {"fldr": 1 + slow, "ep": 11 + slow // 2, "cdp": 1 + 2 * slow + fast, "offset": 25 + 25 * fast},
        "gathers": {"cdp": 1 + slow, "iline": 1 + slow // 3, "fldr": 1 + slow + fast, "offset": 25 + 50 * fast},
        "cube": {"xline": 1 + slow, "iline": 1 + fast},
        "stack": {"cdp": 1 + 12 * slow + fast, "fldr": 1 + (12 * slow + fast) // 4},
    }[layout]
    return surveys.survey(words, slow)


@pytest.mark.parametrize(
    ("layout", "word", "kind"),
    [
        ("shots", "ep", "on"),
        ("gathers", "iline", "diston"),
        ("cube", "xline", "on"),
        ("cube", "iline", "nearon"),
        ("stack", "cdp", "nearon"),
        ("stack", "cdp", "diston"),
        ("stack", "fldr", "on"),
    ],
)
def test_each_trace_is_muted_by_its_own_value_of_the_named_word(job, layout, word, kind):
    late, said = muted(job, small(layout), word, kind)
    assert said == ""
    assert ((late > -1e-3) & (late < 1.001)).all()


@pytest.mark.parametrize(("layout", "word"), [("shots", "cdp"), ("gathers", "fldr")])
def test_a_gather_goes_by_its_first_trace_with_a_warning(job, layout, word):
    late, said = muted(job, small(layout), word, "on")
    assert f"--key {word}" in said
    assert ((late > -1e-3) & (late < 1.001))[::12].all()


def test_picks_by_trace_on_lines_that_the_cube_is_not_sorted_by(job):
    job["picks"] = "1 1 20\n1 6 80\n12 1 40\n12 6 100"
    job.run("bdmute -Ppicks -Mon -hw iline", small("cube").file("su", samples=40), warning="--key iline")


@pytest.mark.parametrize(
    ("command", "cards"),
    [
        ("fkkstrip -l3 -e103", None),
        ("tvdafd -Bboost -lw80 -re103", None),
        ("bdmute -Ppicks -Mon -re103", None),
        ("eign -Ccards -Llisting", (0, 103, TRAINING.format(""))),
        ("eign -Ccards -Llisting", (0, 0, TRAINING.format(103) + "\n" + TRAINING.format(""))),
    ],
)
def test_an_end_that_is_a_record_number(job, command, cards):
    job["picks"], job["cards"] = "101 1 80", EIGN.format(*cards) if cards else ""
    job["boost"] = "0 0\n100 0.5"
    job.run(command, files.shots(files.noise(4, 12, 40), numbers=[101, 102, 103, 104]), warning="go by position")


@pytest.mark.parametrize("command", ["fkkstrip -l3 -s102", "bdmute -Ppicks -Mon -rs102", "eign -Ccards -L/dev/null"])
def test_a_start_that_is_a_record_number(job, command):
    job["picks"], job["cards"] = "101 1 80", EIGN.format(102, 0, TRAINING.format(""))
    job["in"] = files.shots(files.noise(4, 12, 40), numbers=[101, 102, 103, 104])
    job.fail(f"{command} -Nin -Oout", 2, "go by position")
