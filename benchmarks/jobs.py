"""The commands that are timed, each with its answer from the tests' slow, literal formulas."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import checks
import data
import literal
import numpy as np
from checks import Job

FILTERS = ["", "--normalize", "-AM", "-AM -oa2", "-AM -oa3", *(f"-H -oh{kind}" for kind in range(1, 5))]
_OPENCV = f"python {Path(__file__).with_name('opencv_peer.py')}"
_RELAY = f"python -S {Path(__file__).with_name('relay.py')}"
_STAGES = ["bdmute -Ppicks -Mdiston", "tvdafd -Bboost", "fkkstrip -l3"]


def _muted(shot: np.ndarray, times: tuple[float, float] = (100, 1500)) -> np.ndarray:
    picks = np.interp(data.OFFSETS[: len(shot)], [10, 1205], times)
    return shot * literal.mute_weights(2 * np.arange(shot.shape[1]), picks, 48, on=True)


def _boosted(shot: np.ndarray) -> np.ndarray:
    return literal.boost(shot, 2, data.POINTS)


def _image(shot: np.ndarray, farther: int = 0) -> np.ndarray:
    return literal.dispersion(shot, 2, data.OFFSETS[: len(shot)] + farther, 100, 1095, 200)


def _residual(shot: np.ndarray, corners: list[tuple[int, int]], biweight: float = 0) -> np.ndarray:
    blocks = (6, 4), (1, 1), (1, 1)
    _, vectors = literal.eigenvectors(shot, literal.region_mask(shot.shape, corners), blocks)
    return shot - literal.encode(shot, np.ones(shot.shape, bool), blocks, vectors[:, :2], biweight)


def _intercept(length: int) -> float:
    """The default, unless that would make a long Bessel operator pass a ring of wavenumbers."""
    return 0.05 if length <= 21 else 0.02


def filter_options(name: str, length: int) -> str:
    is_bessel = not name.startswith(("-AM", "-H"))
    return f"-l{length} {name}".strip() + f" -i{_intercept(length)}" * (is_bessel and length > 21)


def _stripped(picture: np.ndarray, name: str = "", length: int = 21, **edges) -> np.ndarray:
    kind = int(name[-1]) if name[-1:].isdigit() else 1
    if name.startswith(("-AM", "-H")):
        return picture - (literal.average_median if name[1] == "A" else literal.mean)(picture, length, kind, **edges)
    smooth = partial(literal.correlate, operator=literal.bessel(length, _intercept(length)), **edges)
    return picture - smooth(picture) / (smooth(np.ones(picture.shape)) if name == "--normalize" else 1)


def _on(make: Callable, count: int, formula: Callable, tolerance: float, format: str = "su") -> Callable[[str], None]:
    return checks.records(count, cache(lambda number: formula(make(number))), tolerance, format)


def bdmute(count: int = 1000) -> Job:
    return Job(f"{_STAGES[0]} -N{data.shots(count)}", _on(data.shot, count, _muted, 1e-6))


def moving_mute() -> Job:
    def expected(number: int) -> np.ndarray:
        return _muted(data.shot(number), (100, 1500) if number == 1 else (300, 1900))

    return Job(f"bdmute -Pmoving-picks -Mdiston -N{data.shots(1000)}", checks.records(1000, expected, 1e-6))


def tvdafd(count: int = 200, format: str = "su") -> Job:
    """USP input is big-endian, and SEG-Y has IBM floats."""
    name = data.shots(count)
    if format != "su":
        name = data.converted(name, f"shots{count}.{format}", *["--ibm"] * (format == "sgy"))
    return Job(f"{_STAGES[1]} -N{name}", _on(data.shot, count, _boosted, 1e-3, format))


def pomega(count: int = 200) -> Job:
    return Job(f"pomega -c100 -C1095 -nray200 -N{data.shots(count)}", _on(data.shot, count, _image, 1e-4))


def moving_pomega() -> Job:
    check = checks.records(200, lambda number: _image(data.shot(number), number), 1e-4)
    return Job(f"pomega -c100 -C1095 -nray200 -N{data.moving_shots(200)}", check)


@cache
def eign(count: int = 200, *, biweight: int = 0) -> Job:
    formula = partial(_residual, corners=[(20, 300), (120, 300), (120, 1300), (20, 1300)], biweight=biweight)
    command = f"eign -C{'biweight' if biweight else 'cards'} -Llisting -N{data.shots(count)}"
    return Job(command, _on(data.shot, count, formula, 1e-3 if biweight else 1e-5))


@cache
def fkkstrip(count: int = 200, name: str = "", length: int = 21) -> Job:
    check = _on(data.panel, count, partial(_stripped, name=name, length=length), 1e-4)
    return Job(f"fkkstrip {filter_options(name, length)} -N{data.panels(count)}", check)


def pipeline(*, fused: bool = False, option: str = "") -> Job:
    name, stages = data.shots(1000), " | ".join(stage + option for stage in _STAGES)
    command = f"usp run '{stages}' -N{name}" if fused else stages.replace("bdmute", f"bdmute -N{name}")
    return Job(command, _on(data.shot, 1000, lambda shot: _stripped(_boosted(_muted(shot)), length=3), 1e-3))


def on_a_tiny_file() -> list[Job]:
    formulas = {
        _STAGES[0]: _muted,
        _STAGES[1]: _boosted,
        _STAGES[2]: partial(_stripped, length=3),
        "fkkstrip": _stripped,
        "pomega -c100 -C1095 -nray200": _image,
        "eign -Ctiny-cards -Llisting": partial(_residual, corners=[(1, 1), (24, 1), (24, 100), (1, 100)]),
    }
    return [Job(f"{command} -Ntiny.su", _on(data.tiny, 2, formula, 1e-3)) for command, formula in formulas.items()]


def _time_slice(lines: int, index: int = checks.SLICE) -> np.ndarray:
    distinct = [data.line(number)[:, index] for number in range(7)]
    return np.array([distinct[number % 7] for number in range(1, lines + 1)])


@cache
def _on_survey(lines: int, formula: Callable = _stripped, **settings) -> Callable[[str], None]:
    return checks.time_slice((lines, *data.SURVEY_SHAPE[1:]), cache(lambda: formula(_time_slice(lines), **settings)))


def slices(lines: int = data.SURVEY_SHAPE[0], name: str = "", length: int = 21, *, piped: bool = False) -> Job:
    command, survey = f"fkkstrip --slices {filter_options(name, length)}", data.survey(lines)
    command = f"cat {survey} | {command}" if piped else f"{command} -N{survey}"
    return Job(command, _on_survey(lines, name=name, length=length))


def five_processes(lines: int = data.SURVEY_SHAPE[0], name: str = "", length: int = 3) -> Job:
    """The legacy way to filter time slices."""
    survey = data.survey(lines)
    return Job(
        f"ttds3d -N{survey} -NDtxy -ODxyt -M16 -Ttmp1 | fkkstrip {filter_options(name, length)} | "
        f"ttds3d -NDxyt -ODtxy -M16 -Ttmp2 | hdrswap -N2{survey} | clean -Z",
        _on_survey(lines, name=name, length=length),
    )


def bare_pipes() -> Job:
    return Job(f"cat {data.survey()}" + " | cat" * 4, _on_survey(data.SURVEY_SHAPE[0], np.array))


def bare_flow() -> Job:
    """The five-process flow's pipes and scratch files, with nothing done to the bytes."""
    stages = f"{_RELAY} scratch <{data.survey()}", _RELAY, f"{_RELAY} scratch", _RELAY, _RELAY
    return Job(" | ".join(stages), _on_survey(data.SURVEY_SHAPE[0], np.array))


def ttds3d(megabytes: int) -> Job:
    lines, _, samples = data.SURVEY_SHAPE
    check = checks.records(samples, lambda number: _time_slice(lines, number - 1), 0, "usp")
    return Job(f"ttds3d -M{megabytes} -N{data.survey()}", check)


def opencv_on_panels(length: int) -> Job:
    check = _on(data.panel, 200, partial(_stripped, length=length, tapers=(0, 0)), 1e-4)
    return Job(f"{_OPENCV} panels {data.panels(200)} {_operator_file(length)} 1000 1000", check)


def opencv_on_survey(length: int) -> Job:
    lines, traces, samples = data.SURVEY_SHAPE
    check = _on_survey(lines, length=length, tapers=(0, 0))
    return Job(f"{_OPENCV} cube {data.survey()} {_operator_file(length)} {traces} {samples}", check)


def _operator_file(length: int) -> str:
    np.save(name := f"bessel{length}.npy", literal.bessel(length))
    return name
