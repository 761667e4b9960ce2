"""The page in a browser, driven by mouse and keys."""

import files
import numpy as np
import pytest
from numpy.testing import assert_array_equal

pytestmark = pytest.mark.xdist_group("browser")


def table(job, name):
    return np.loadtxt(job.folder / name, skiprows=2)


def test_a_mute_on_two_records(job, view):
    cube = files.noise(3, 24, 100)
    job["in.sgy"] = files.shots(cube, numbers=[101, 102, 103])
    user = view("in.sgy --picks mute")
    user.click((2, 20), (12, 80), (20, 30))
    user.drag((20, 30), (23, 40))
    user.click((12, 80), button="right")
    user.press("n", "n")
    user.click((2, 40), (23, 80), (10, 10))
    user.press("u")
    expected = [[101, 2, 76], [101, 23, 156], [103, 2, 156], [103, 23, 316]]
    assert table(job, "mute") == pytest.approx(np.array(expected), abs=0.9)

    user.reload()
    user.press("Home")
    assert user.picks() == [[(2, 20), (23, 40)]]

    user.enter("f", "bdmute -Pmute -Mon")
    user.click((12, 50))  # the flow follows the picks
    real = files.parse(job.run("bdmute -Nin.sgy -Pmute -Mon"), "sgy").samples.reshape(cube.shape)
    assert_array_equal(user.shown(), real[0])
    for number in (2, 3):
        user.enter("g", f"fldr {100 + number}")
        assert_array_equal(user.shown(), real[number - 1])
    assert not real[1, 22, :45].any()
    assert_array_equal(real[1, 22, 61:], cube[1, 22, 61:])

    user.enter("f", "bdmute -Pmute -Msideways")
    assert "bdmute: " in user.page.inner_text("#messages")
    assert_array_equal(user.shown(), cube[2])


def test_a_polygon_on_a_transformed_slice_from_a_pipe(job, view):
    job["slices.usp"] = files.usp(files.noise(3, 32, 32))
    user = view("--picks polygon", pipe="fftxy -Nslices.usp -rs2 -re2")
    corners = [(10, 9), (24, 9), (24, 25), (10, 25)]
    user.click(*corners)
    assert table(job, "polygon") == pytest.approx(np.array([(2, *corner) for corner in corners]), abs=0.25)
    before = user.shown()
    user.enter("f", "polymute -Ppolygon")
    real = files.parse(job.run("fftxy -Nslices.usp -rs2 -re2 | polymute -Ppolygon"), "usp").samples
    assert_array_equal(user.shown(), real[:, : before.shape[1]])  # the amplitudes; the phases follow them
    assert_array_equal(user.shown()[11:22, 10:23], before[11:22, 10:23])
    assert (before[:3].all(), user.shown()[:3].any()) == (True, False)


def test_eigns_regions_are_saved_as_cards(job, view):
    job["in.sgy"] = files.shots(files.noise(2, 24, 100))
    user = view("in.sgy --cards cards")
    user.drag((4, 20), (14, 70))
    user.press("9")
    user.drag((3, 10), (20, 90))
    user.drag((20, 90), (22, 95))
    cards = {line[:5]: [int(n) for n in line[5:].split()[-8:]] for line in job.text("cards").splitlines()[2:4]}
    assert cards == {"3EIGN": [4, 20, 14, 20, 14, 70, 4, 70], "4EIGN": [3, 10, 20, 10, 22, 95, 3, 90]}
    before = user.shown()
    user.enter("f", "eign -Ccards")
    assert_array_equal(user.shown(), files.parse(job.run("eign -Nin.sgy -Ccards"), "sgy").samples[:24])
    is_changed = user.shown() != before
    assert (is_changed[2:20, 9:90].any(), is_changed[:2].any(), is_changed[:, :9].any()) == (True, False, False)


def test_a_cube_in_three_directions_beside_another_whose_name_has_markup(job, view):
    cube, (line, along), name = files.noise(5, 7, 21), np.indices((5, 7)), "<img src=x id=made>&amp;.sgy"
    job["in.sgy"], job[name] = (
        files.segy(one.reshape(-1, 21), iline=line + 10, xline=along + 20) for one in (cube, -cube)
    )
    user = view(f"in.sgy '{name}'")
    assert name in user.page.title()
    user.press("n")
    assert_array_equal(user.shown(), cube[1])
    user.press("v", "n")
    assert_array_equal(user.shown(), cube[:, 4])
    user.press("v", "p")
    assert_array_equal(user.shown(), cube[:, :, 9])
    user.press("Space")
    assert_array_equal(user.shown(), -cube[:, :, 9])
    user.press("v", "End")
    assert_array_equal(user.shown(), -cube[4])

    user.enter("f", f"bdmute -Mon '-P{name}.picks'")
    assert f"{name}.picks" in user.page.inner_text("#messages")
    assert user.page.locator("#made").count() == 0
