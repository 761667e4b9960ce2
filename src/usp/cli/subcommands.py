"""The options of the subcommands of `usp`. Like a tool's, they import no NumPy."""

from __future__ import annotations

from typing import ClassVar

from usp import limits
from usp.cli.execute import refuse_terminal
from usp.errors import ParameterError, Warn
from usp.tool.command import Command
from usp.tool.options import Range, option, output_file, required, switch, trace_range
from usp.tool.shared import Reading, Writing, crossline_option
from usp.tool.spread import StatedSpread
from usp.tool.values import choice, counting_numbers, integer, number, path_or_pipe, picture_path, rising_pair


class Subcommand(Command):
    takes_operands = True
    module: ClassVar[str]  # has `run(command, log)`, and is imported only once the options are right


class _ReadsFiles(Subcommand, Reading):
    """The inputs may be named with or without -N. None stands for standard input."""

    def input_paths(self) -> list[str | None]:
        paths = [self.input_path] if self.has(Reading.input_path) else []
        paths += [path_or_pipe(word) for word in self.operands]
        if not paths or None in paths:
            refuse_terminal(0, type(self))
        return paths or [None]

    def only_input(self) -> str | None:
        first, *others = self.input_paths()
        if others:
            raise ParameterError(f"{others[0] or '-'} would be a second input, and this takes one; see '-?'")
        return first


class Info(_ReadsFiles):
    """Describe a data set, and anything suspicious in it."""

    name, module = "usp info", "usp.cli.info"
    usage = "[FILE] [--check] [--json] [options]"
    example = "usp info shots.sgy"

    checks_traces = switch("--check", "also list bad traces, gaps, and offsets that disagree with the coordinates")
    as_json = switch("--json", "write JSON, for scripts")


class Convert(_ReadsFiles, Writing):
    """Write one or several data sets as one, in any format."""

    name, module = "usp convert", "usp.cli.convert"
    usage = "[FILE ...] [-O out] [options]"
    example = "usp convert day1.su day2.su -O survey.sgy --ibm"

    ibm = switch("--ibm", "write SEG-Y with IBM floats")
    renumber = switch("--renumber", "number the records 1, 2, ... through all the inputs")


class Plot(_ReadsFiles):
    """Draw a record or a time slice."""

    name, module = "usp plot", "usp.cli.plot"
    usage = "[FILE] -O picture [options]"
    example = "usp plot shots.sgy --record 3 --axes numbers -O shot3.png"

    picture = required("-O", "the picture: PNG, PDF or SVG", "file", picture_path, aliases=("--plot",))
    record = option(
        "--record", "the record to draw", "n", integer(0), 0, default_text="the first", aliases=("--plot-record",)
    )
    trace_range = trace_range("trace to draw")
    sample_range = Range("-s", "-e", "sample to draw")
    wiggle = switch("--wiggle", "draw wiggle traces, not an image")
    slice_ms = option(
        "--slice",
        "draw the time slice of a cube nearest this time, ms",
        "ms",
        number(),
        None,
        default_text="draw a record",
    )
    axes = option(
        "--axes", "units, or numbers for trace and sample numbers", "kind", choice("units", "numbers"), "units"
    )
    clip = option("--clip", "percentile of the magnitudes at which the scale ends", "percent", number(1, 100), 98)
    balance = switch("--balance", "scale each trace to the same RMS")
    no_gain = switch("--no-gain", "draw true amplitudes, even if they decay with time")
    title = option("--title", "of the picture", "text", str, None, default_text="the file and record")
    crossline = crossline_option()

    def check(self, warn: Warn) -> None:
        if self.slice_ms is None:
            self.warn_unused(warn, "without --slice", Plot.crossline)
        else:
            of_records = Plot.record, Plot.trace_range, Plot.sample_range, Plot.wiggle, Plot.balance, Plot.no_gain
            self.warn_unused(warn, "with --slice", *of_records)


class Run(Subcommand, Writing):
    """Run a pipeline in one process, or on a cluster."""

    name, module = "usp run", "usp.cli.run"
    usage = "'tool ... | tool ...' [-N in] [-O out] [--workers n | --scheduler address] [options]"
    example = "usp run 'bdmute -Ppicks -Mon | tvdafd -Bboost' -Nshots.sgy -Oout.sgy --workers 2"

    workers = option(
        "--workers",
        "start a local cluster of this many processes",
        "n",
        integer(1, limits.THREADS),
        None,
        default_text="no cluster",
    )
    scheduler = option(
        "--scheduler", "join the Dask cluster at this address", "address", str, None, default_text="no cluster"
    )
    threads = Writing.threads.reworded(default_text="all cores; with --workers, 1 for each")

    def check(self, warn: Warn) -> None:
        if len(self.operands) != 1:
            raise ParameterError("give the flow as one quoted argument, such as 'bdmute -Ppicks -Mon | tvdafd -Bboost'")
        if self.workers and self.scheduler:
            raise ParameterError("--workers starts a cluster and --scheduler joins one; give one of them")


class Masw(_ReadsFiles, StatedSpread):
    """Make one surface-wave dispersion curve, with its uncertainty, from field files."""

    name, module = "usp masw", "usp.masw.job"
    usage = "FILE ... [-O curve.csv] [--plot picture] [options]"
    example = "usp masw *.dat -O curve.csv --plot curve.png"

    output_path = option("-O", "the curve, as CSV", "file", path_or_pipe, None, default_text="standard output")
    verbose = switch("-V", "report each position's files, window and picks")
    picks_path = output_file("--picks", "also write each position's own curve, as CSV")
    plot_path = option(
        "--plot",
        "also draw the images and the curve, as PNG, PDF or SVG",
        "file",
        picture_path,
        "",
        default_text="no picture",
    )
    low_hz = option("-fmin", "lowest frequency, Hz", "Hz", number(0.1, 1e4), 3)
    high_hz = option("-fmax", "highest frequency, Hz", "Hz", number(1, 1e4), 100)
    slowest = option(
        "-c", "lowest phase velocity, in the data's unit", "v", number(1, 1e5), None, default_text="50 m/s"
    )
    fastest = option("-C", "highest phase velocity, likewise", "v", number(1, 1e5), None, default_text="1000 m/s")
    unit = option(
        "--unit",
        "of the data's lengths: m or ft",
        "unit",
        choice("m", "ft"),
        None,
        default_text="from the headers, else m",
    )
    used_traces = trace_range("trace to use in each record")
    window_ms = option(
        "--window",
        "times to use, ms after the shot",
        "FROM:TO",
        rising_pair,
        None,
        default_text="until the waves have passed",
    )
    wavelengths = option(
        "--wavelengths",
        "to pick, in the data's unit",
        "MIN:MAX",
        rising_pair,
        None,
        default_text="what the spread resolves",
    )
    chosen_positions = option(
        "--positions",
        "those to combine, as -V and the picture number them",
        "N,N",
        counting_numbers,
        None,
        default_text="all",
    )
    keeps_blows_apart = switch("--no-stack", "treat each blow as a position of its own")
    fold = switch("--fold", "treat the two sides of a split spread as one")
    keeps_air_wave = switch("--keep-air-wave", "pick a steady ridge at the speed of sound like any other")
    keeps_all_modes = switch("--all-modes", "keep what looks like a higher mode in the curve")
    plane_waves = switch("--plane-waves", "steer with plane waves, as pomega does, and not cylindrical ones")

    def check(self, warn: Warn) -> None:
        self.stated_spread()
        if self.high_hz < self.low_hz + 1:
            raise ParameterError(f"-fmin {self.low_hz:g} to -fmax {self.high_hz:g} is less than 1 Hz; widen it")


class View(_ReadsFiles):
    """Look at data, pick on them and try flows, in a browser."""

    name, module = "usp view", "usp.viewer.command"
    usage = "[FILE [FILE]] [--picks file] [--cards file] [--flow 'tool ... | tool ...'] [options]"
    example = "usp view shots.sgy --picks mute.picks --flow 'bdmute -Pmute.picks -Mon'"

    picks_path = output_file(
        "--picks", "mutes, polygons or velocities: loaded if it exists, and saved after each change"
    )
    cards_path = output_file("--cards", "eign's cards, for its regions, likewise")
    pick_unit = option(
        "--pick-unit",
        "of the times in --picks, unless their heading or the flow states it: s, ms or us",
        "unit",
        choice("s", "ms", "us"),
        None,
        default_text="as the tools take it",
    )
    flow = option("--flow", "a flow to try, as usp run takes it", "text", str, "", default_text="none")
    port = option(
        "--port", "on this machine's loopback address", "n", integer(0, 65535), 0, default_text="any free one"
    )
    no_browser = switch("--no-browser", "only print the address")
    crossline = crossline_option()


class Demo(Subcommand):
    """Make a small synthetic survey in a new folder, and run the main tools on it."""

    name, module = "usp demo", "usp.demo.tour"
    usage = "[FOLDER]"
    example = "usp demo"


SUBCOMMANDS = {command.name.split()[1]: command for command in (Info, Convert, Plot, View, Run, Masw, Demo)}
