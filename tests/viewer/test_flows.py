"""What is shown of the data, and that a flow's numbers are those of a run on the whole file."""

from concurrent.futures import ThreadPoolExecutor, wait

import files
import numpy as np
import pytest
import viewing
from numpy.testing import assert_array_equal

pytestmark = pytest.mark.xdist_group("viewer")


def really(job, flow, name="in.sgy"):
    suffix = name.rpartition(".")[2]
    return files.parse(job.process(f"{flow} --format {suffix.replace('sgy', 'segy')}", job[name]), suffix)


def record_of(parsed, value):
    return parsed.samples[np.equal(parsed.word("fldr"), value)]


@pytest.mark.parametrize(
    "flow",
    [
        "bdmute -Pmute -Mon | eign --vectors 1 | tvdafd -Bboost | fkkstrip -l3",
        "tvdafd --estimate fitted",
        "bdmute -Pmute -Mon | tvdafd --estimate fitted",
        "fftxy | polymute -Ppolygon | fftxy -R",
        "pomega -c100 -C900",
        "editt -s100 | bdmute -Pmute -Mon",
        "fkkstrip -l3 --format usp | bdmute -Pmute -Mon",
        "ttds3d | clean --above 1 | ttds3d -NDxyt -ODtxy | hdrswap -N2in.sgy",
        "bdmute -Pmute -Mon -ns3 -ne20 | pomega",
        "tvdafd -Bboost -rs4",
        "editt -ne12 -e400",
        "editt -rs2 -T02 | tvdafd -Bboost",
        "editt -R0-1",
        "tvdafd -Bboost --interval 2",
        "scale -amp2 | gscl -A2 | davc -ts0 -te100 | filt | mute -vm2000 | pred",
        "recshift -r11 -s4 -r15 -s30 | rest -SWWDepDP | bdnmo -cv2000 | anmo -cv3000 -R",
        "gscl | vstak -N2in.sgy -amp-1 | vmult -N2in.sgy",
        "utop --set 'offset = 10 * trace + record' | velspec -nvel20",
        "sisort --by=fldr,-offset",
        "velin -vspeeds -flat",
    ],
)
def test_a_flow_gives_the_real_runs_numbers(job, viewer, flow):
    real = really(job, flow)
    for number in (5, 2):
        assert_array_equal(viewer.frame(number, flow).values, record_of(real, 10 + number))


@pytest.mark.parametrize("flow", ["editt -re3", "editt -R02", "editt -R0-2 | clean", "fkkstrip -l3 -re3 | clean"])
def test_no_other_record_stands_in_for_one_that_is_dropped(viewer, flow):
    assert "nothing comes out" in viewer.flow_refusal(flow, 4)
    assert "nothing comes out" in viewer.flow_refusal("editt -rs2", 1)


@pytest.mark.parametrize(
    ("flow", "shown"),
    [
        ("pomega --stack", 1),
        ("editt -rs2 -U", 2),
        ("ttds3d", 2),
        ("sisort -X", 2),
        ("editt -rs2 | stack", 1),
        ("utop --set 'cdp = record + trace' | sisort -D | bdnmo -vspeeds | stack", 1),
    ],
)
def test_new_records_go_by_position_and_it_says_so(job, viewer, flow, shown):
    frame, real = viewer.frame(2, flow), really(job, flow)
    assert frame.about["warnings"][-1].endswith(f"this is its record {shown}")
    assert_array_equal(frame.values, real.samples.reshape(-1, *frame.values.shape)[shown - 1])


@pytest.mark.parametrize("flow", ["getval -T offset", "gscl | presort"])
def test_a_tool_that_writes_text_is_refused(viewer, flow):
    assert "writes text and no traces" in viewer.flow_refusal(flow)


def test_the_copied_command_gives_the_same(job, viewer):
    flow = "ttds3d | fkkstrip -l3 | ttds3d -NDxyt -ODtxy | hdrswap -N2in.sgy"
    command = viewer.ask("command", flow=flow)["command"]
    assert command == f"usp run '{flow}' -Nin.sgy -O output.sgy"
    job.run(command)
    assert_array_equal(viewer.frame(3, flow).values, record_of(job.load("output.sgy"), 13))


def test_warnings_are_the_commands(job, viewer):
    flow = "fkkstrip -l3 -sig2"
    said = job.report(f"{flow} -Nin.sgy").splitlines()
    assert viewer.frame(1, flow).about["warnings"] == said != []


def test_slices_of_a_cube_from_a_pipe(job):
    cube, (line, along) = files.noise(9, 12, 40), np.indices((9, 12))
    job["in.su"] = files.su(cube.reshape(-1, 40), iline=line + 1, xline=along + 1)
    with viewing.start(job, "", pipe="cat in.su") as viewer:
        assert_array_equal(viewer.frame(4).values, cube[3])
        for flow in (
            "fkkstrip --slices -l3",
            "fkkstrip --slices -l3 | pomega --x1 5 --dx 5 -c100",
            "clean --above 1 | fkkstrip --slices -l3",
        ):
            real = really(job, flow, "in.su")
            for number in (1, 5, 9):
                assert_array_equal(viewer.frame(number, flow).values, np.split(real.samples, 9)[number - 1])
        job.run(f"cat in.su | {viewer.ask('command', flow=flow)['command']}")
        assert_array_equal(job.load("output.su").samples, real.samples)


def test_input_options_hold_for_the_flow_and_the_copied_command(job):
    """The field records are not the records that --key asks for, and the key's values come twice."""
    job["my shots.sgy"] = files.segy(files.noise(48, 200), fldr=np.repeat([1, 2], 24), cdp=np.repeat([7, 8, 7, 9], 12))
    job["boost"] = "0 0\n400 1\n"
    with viewing.start(job, "'my shots.sgy' --key cdp --interval 2") as viewer:
        assert viewer.frame(1).about["down"]["step"] == 2
        for flow in ("tvdafd -Bboost | fkkstrip -l3", "editt -T0-1 | fkkstrip -l3"):
            job.run(viewer.ask("command", flow=flow)["command"])
            for number, real in enumerate(job.load("output.sgy").samples.reshape(4, 12, 200), 1):
                assert_array_equal(viewer.frame(number, flow).values, real)
            job.run("rm output.sgy")


def test_the_copied_command_replaces_no_file(job):
    job["output.su"] = job["-1.su"] = data = files.su(files.noise(6, 20), fldr=1)
    for count, name in enumerate(("output.su", "./-1.su"), 1):
        with viewing.start(job, name) as viewer:
            job.run(viewer.ask("command", flow="fkkstrip -l3")["command"])
        assert job["output.su"] == data != job[f"output{count}.su"]


def test_seg2(job):
    samples = files.noise(12, 300)
    strings = [{"SAMPLE_INTERVAL": 0.001, "RECEIVER_LOCATION": 2 * n + 5, "SOURCE_LOCATION": 0} for n in range(12)]
    job["shot.dat"], job["boost"] = files.seg2(samples, strings), "0 1\n"
    with viewing.start(job, "shot.dat") as viewer:
        for flow in ("tvdafd -Bboost -lw100", "editt -T0-1 | pomega"):
            job.run(viewer.ask("command", flow=flow)["command"])
            assert_array_equal(viewer.frame(1, flow).values, job.load("output.sgy").samples)
            job.run("rm output.sgy")
        assert_array_equal(viewer.frame(1).values, samples)


def test_a_record_larger_than_a_picture_and_cancelling(job):
    samples = files.noise(2200, 2000)
    job["in.su"], job["mute"] = files.shots(samples[None], "su", offsets=np.arange(2200)), "1 1 100\n1 2200 5000\n"
    flow = "bdmute -Pmute -Mon"
    real = really(job, flow, "in.su").samples
    with viewing.start(job, "in.su") as viewer, ThreadPoolExecutor(1) as pool:
        assert_array_equal(viewer.frame(1).values, samples[::2])
        assert_array_equal(viewer.frame(1, flow).values, real[::2])
        assert_array_equal(viewer.frame(1, flow, first=1500, last=1600).values, real[1499:1600])
        assert viewer.frame(1, "editt -e400 | pomega -nray20").values.shape[0] == 20

        slow = pool.submit(viewer.flow_refusal, " | ".join(["fkkstrip -AM -l51"] * 50))
        while not wait([slow], timeout=0.1).done:  # the first may come before the flow does
            viewer.ask("cancel")
        assert slow.result() == "cancelled"
        assert_array_equal(viewer.frame(1, flow, first=5, last=9).values, real[4:9])


@pytest.mark.parametrize("format", ["sgy", "usp"])
def test_a_file_cut_short_shows_the_records_that_it_has(job, format):
    cube = files.noise(6, 10, 100)
    job["in"] = files.shots(cube, format)[: -15 * (400 + {"sgy": 240, "usp": 260}[format]) - 100]
    with viewing.start(job, "in") as viewer:
        assert_array_equal(viewer.frame(4).values, cube[3])
        assert_array_equal(viewer.frame(4, "clean").values, cube[3])
        assert_array_equal(viewer.frame(5).values, cube[4, :4])
        assert "in has 5" in viewer.refusal("frame", view="record", number=6, source=0)
        assert "--salvage" in viewer.ask("info")["warnings"][-1]
