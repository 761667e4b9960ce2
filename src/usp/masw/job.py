"""The steps of `usp masw`: read the blows, stack each position, pick its curve, combine the curves, and write."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack

from usp.cli.subcommands import Masw
from usp.engine.ledger import refuse_overwriting
from usp.engine.log import Log
from usp.engine.signals import ignore_stop_signals
from usp.errors import ClosedPipeError, DataError, ParameterError
from usp.io.files.side_file import SideFile
from usp.masw.blows import field_files, of_one_component, read_blows
from usp.masw.combining import Point, combine
from usp.masw.comparing import compare_modes
from usp.masw.curves import PositionCurve, curve_of
from usp.masw.positions import group
from usp.masw.report import but_for_air, describe, warn_of
from usp.masw.tables import curve_table, picks_table
from usp.wording import counted

_SCATTERED = 0.1  # of the velocity
_FEW_POINTS = 6  # half an octave


def run(command: Masw, log: Log) -> None:
    log.verbose = command.verbose
    paths = field_files(command.input_paths(), log.warn)
    _refuse_to_overwrite_data(command, paths)
    with ExitStack() as stack:
        names = [*filter(None, (command.picks_path, command.plot_path)), command.output_path]
        files = {name: stack.enter_context(SideFile(name)) for name in names}
        blows = [blow for path in paths for blow in read_blows(path, command, log.warn, is_alone=len(paths) == 1)]
        if not blows:
            raise DataError("no file holds a blow that can be used; see `usp info`")
        positions = group(of_one_component(blows, log.warn), log.warn, stack=not command.keeps_blows_apart)
        curves = [curve_of(number, position, command) for number, position in enumerate(positions, 1)]
        chosen = [one for one in curves if not command.chosen_positions or one.number in command.chosen_positions]
        if not command.keeps_all_modes:
            chosen = compare_modes(chosen)
            curves = list({one.number: one for one in curves + chosen}.values())
        for curve in curves:
            describe(curve, log)
        if beyond := [number for number in command.chosen_positions or () if number > len(positions)]:
            raise ParameterError(f"--positions names {beyond[0]}, but the last is {len(positions)}; -V lists them")
        if any(one.fundamental for one in chosen):  # or else the error says it all
            for curve in chosen:
                warn_of(curve, command, log)
        combined, scatter = _combined([one for one in chosen if one.fundamental], log)

        contents = {command.output_path: curve_table(combined).encode()} if combined else {}
        if command.picks_path:
            contents[command.picks_path] = picks_table(curves).encode()
        if command.plot_path:
            from usp.masw.picture import draw_masw
            from usp.plot.canvas import render

            contents[command.plot_path] = render(command.plot_path, draw_masw, curves, combined, scatter)
        _write({files[name]: content for name, content in contents.items()})
    if not combined:  # the picture and the picks are written all the same, as they show why
        remedy = "look at the picture" if command.plot_path else "look at --plot"
        if not any(one.fundamental for one in chosen) and any(one.higher for one in chosen):
            raise DataError(f"no ridge looks like the fundamental mode; {remedy}, and see --all-modes")
        if sum(bool(one.fundamental) for one in chosen) == 1:
            raise DataError(f"the one position with picks has too few that its blows agree on; {remedy}")
        if any(one.fundamental for one in chosen):
            raise DataError(
                f"no two positions have a frequency in common; {remedy}, and choose among them with --positions"
            )
        raise DataError(
            f"no surface wave stands above the noise{but_for_air(any(one.air for one in chosen))}; {remedy}, and check "
            "the geometry, -c, -C and --window"
        )


def _refuse_to_overwrite_data(command: Masw, paths: Sequence[str | None]) -> None:
    """After `usp masw -O *.dat`, the shell has made the first field file the output."""
    used = [path or "/dev/stdin" for path in paths] + ["/dev/stdout"] * (command.output_path is None)
    for path in filter(None, (command.output_path, command.picks_path, command.plot_path)):
        refuse_overwriting(path, used)
        used.append(path)


def _combined(curves: Sequence[PositionCurve], log: Log) -> tuple[list[Point], str]:
    """The curve, and what its deviation is of."""
    own = [curve.of_the_stack() for curve in curves]
    if len(curves) != 1:
        combined, scatter = combine(own, 2), "with the standard deviation between positions"
    elif len(curves[0].position.blows) > 1:
        deviations = {point.frequency_hz: point.deviation for point in combine(curves[0].of_each_blow(), 2)}
        stacked = (point for point in combine(own, 1) if point.frequency_hz in deviations)
        combined = [point._replace(deviation=deviations[point.frequency_hz]) for point in stacked]
        scatter = "with the standard deviation between blows"
    else:
        log.warn("one blow has no scatter to measure, so Velstd is 0; give an inversion an uncertainty of your own")
        combined, scatter = combine(own, 1), "of one blow, which has no scatter"
    if 0 < len(combined) < _FEW_POINTS:
        log.warn(f"the curve has only {counted(len(combined), 'point')}, too few to invert; look at --plot")
    if wide := [point.frequency_hz for point in combined if point.deviation > _SCATTERED * point.velocity]:
        cause = "the blows disagree, as weak or noisy ones do"
        cause = "the ground may change along the line, or a position may be on another mode" if curves[1:] else cause
        log.warn(
            f"the scatter is over {100 * _SCATTERED:g}% at {counted(len(wide), 'point')} from {wide[0]:.3g} to "
            f"{wide[-1]:.3g} Hz; {cause}, so look at --plot"
        )
    return combined, scatter


def _write(contents: dict[SideFile, bytes]) -> None:
    whole = []
    for file, content in contents.items():
        try:
            file.write(content)
        except ClosedPipeError:  # its reader has seen enough, and the other files are still wanted
            continue
        file.seal(len(content))
        whole.append(file)
    ignore_stop_signals()
    for file in whole:
        file.commit()
