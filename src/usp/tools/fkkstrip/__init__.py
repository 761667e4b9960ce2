"""The parameters of fkkstrip."""

from typing import Any

from usp.tool import (
    Option,
    ParameterError,
    PlottingTool,
    Range,
    RecordNumbers,
    Span,
    Warn,
    crossline_option,
    integer,
    limits,
    number,
    option,
    output_file,
    record_range,
    switch,
)

AVERAGE_MEDIANS = ("average-median-1", "average-median-2", "average-median-3")
MEANS = ("arithmetic", "geometric", "contra-harmonic", "harmonic")
LINEAR_SMOOTHERS = ("bessel", "arithmetic")
_WIDTH = integer(0, limits.SAMPLES_PER_TRACE)


class Fkkstrip(PlottingTool):
    """Filter each record, or each time slice of a cube, as a picture."""

    usage = "[-N in] [-O out] [filter] [-pass] [options]"
    example = "fkkstrip -Ncube.sgy --slices -l3 -i0.005 | tvdafd -Bboost -Oout.sgy"

    operator_path = output_file("-F", "also write the operator, as one record", is_seismic=True)
    kept_records = record_range("record to keep")
    chosen = Range("-s", "-e", "record to filter, or time slice with --slices")
    length = option(
        "-l",
        "points along a side of the operator; raised to be odd and at least 3",
        "n",
        integer(0, limits.OPERATOR_LENGTH),
        21,
    )
    intercept = option(
        "-i", "intercept of the Bessel operator, as a fraction of the Nyquist wavenumber", "k", number(0, 10), 0.05
    )
    taper_percent = option(
        "-ftaper", "part of the Bessel operator that is cosine-tapered, percent", "percent", number(0, 100), 50
    )
    pad_across = option(
        "-xpad",
        "padding on each side, traces",
        "n",
        _WIDTH,
        None,
        default_text="10; with -dup at least half the operator",
        keyword="pads[0]",
    )
    pad_down = option(
        "-ypad", "padding at top and bottom, samples", "n", _WIDTH, None, default_text="as for -xpad", keyword="pads[1]"
    )
    taper_across = option(
        "-xtaper", "taper on each side, traces", "n", _WIDTH, None, default_text="10; with -dup 0", keyword="tapers[0]"
    )
    taper_down = option(
        "-ytaper",
        "taper at top and bottom, samples",
        "n",
        _WIDTH,
        None,
        default_text="as for -xtaper",
        keyword="tapers[1]",
    )
    passes = switch("-pass", "write the filtered record, not the input minus it", keyword="subtract=False")
    duplicate_edges = switch("-dup", "fill the padding with the record's edge samples, as for a velocity model")
    normalize = switch("--normalize", "keep the level at edges, dead traces and holes; for the Bessel filter and -H")
    average_median = switch("-AM", "average-median filter")
    median_kind = option(
        "-oa", "its kind: 1 eight arms, 2 four arms, 3 upright and diagonal arms apart", "n", integer(1, 3), 1
    )
    mean = switch("-H", "mean filter")
    mean_kind = option(
        "-oh", "its kind: 1 arithmetic, 2 geometric, 3 contra-harmonic, 4 harmonic", "n", integer(1, 4), 1
    )
    exponent = option("-p", "exponent of the contra-harmonic mean", "x", number(-50, 50), 2)
    edge = switch("-E", "3 x 3 edge detector")
    edge_vertical = switch("-EV", "detector of vertical edges")
    edge_horizontal = switch("-EH", "detector of horizontal edges")
    edge_right = switch("-EDR", "detector of right diagonal edges")
    edge_left = switch("-EDL", "detector of left diagonal edges")
    gaussian_laplacian = switch("-EG", "Laplacian of a Gaussian")
    sigma = option("-sig", "its standard deviation, samples", "x", number(0.01, 10000), 4)
    slices = switch("--slices", "filter the time slices of a cube that stays in trace order")
    crossline = crossline_option()
    spool = switch("--spool", "with --slices, see all of a pipe first, as a cube that widens late needs")

    @property
    def filter_name(self) -> str:
        """The one of the `FILTERS` that the switches select."""
        selected = [
            name
            for name, options in FILTERS.items()
            if options and all(self.given.get(one.key, one.default) == value for one, value in options.items())
        ]
        if any(name.startswith(("edge-", "gaussian")) for name in selected):  # scripts write -E -EV
            selected = [name for name in selected if name != "edge"]
        if len(selected) > 1:
            first, second = (next(iter(FILTERS[name])).key for name in selected[:2])
            raise ParameterError(
                f"{first} and {second} name two filters; choose one, or pipe one fkkstrip into another"
            )
        return selected[0] if selected else "bessel"

    @property
    def filter_settings(self) -> list[Option[Any]]:
        """The options that shape the selected filter."""
        name = self.filter_name
        if name.startswith("edge"):
            return []
        own: dict[str, list[Option[Any]]] = {
            "bessel": [Fkkstrip.intercept, Fkkstrip.taper_percent],
            "gaussian-laplacian": [Fkkstrip.sigma],
            "contra-harmonic": [Fkkstrip.mean_kind, Fkkstrip.exponent],
        }
        return [Fkkstrip.length, *own.get(name, list(FILTERS[name])[1:])]

    @property
    def filtered_records(self) -> Span:
        lasts = [last for last in (self.kept_records.last, self.chosen.last) if last is not None]
        return Span(max(self.kept_records.first, self.chosen.first), min(lasts, default=None))

    def check(self, warn: Warn) -> None:
        if self.normalize and self.filter_name not in LINEAR_SMOOTHERS:
            raise ParameterError(
                f"--normalize is for the Bessel filter and the arithmetic mean, not the {self.filter_name} filter; "
                "leave it out, and give -dup to keep the edges from fading"
            )
        unused = (one for one in _SETTINGS if one not in self.filter_settings)
        self.warn_unused(warn, f"on the {self.filter_name} filter", *unused)
        edges = Fkkstrip.pad_across, Fkkstrip.pad_down, Fkkstrip.taper_across, Fkkstrip.taper_down
        if self.passes and self.duplicate_edges and (keys := [one.key for one in edges if self.has(one)]):
            warn(f"-pass -dup keeps a model's values up to its edges, so it ignores {', '.join(keys)}")
        if self.slices:
            if self.limits(Fkkstrip.kept_records):
                raise ParameterError("-rs and -re cannot drop time slices from a cube; with --slices, use -s and -e")
            return
        self.warn_unused(warn, "without --slices", Fkkstrip.crossline, Fkkstrip.spool)
        if self.filtered_records.ends_before(self.filtered_records.first):
            warn(f"no record is both kept ({self.kept_records}) and filtered ({self.chosen})")
        else:
            self.record_numbers.append(RecordNumbers(self.chosen, "-s", "-e"))
        self.plot_within(self.filtered_records)


_SETTINGS: list[Option[Any]] = [
    Fkkstrip.length,
    Fkkstrip.intercept,
    Fkkstrip.taper_percent,
    Fkkstrip.median_kind,
    Fkkstrip.mean_kind,
    Fkkstrip.exponent,
    Fkkstrip.sigma,
]

# Each filter's name, and the options that select it.
FILTERS: dict[str, dict[Option[Any], object]] = {
    "bessel": {},
    **{name: {Fkkstrip.average_median: True, Fkkstrip.median_kind: n} for n, name in enumerate(AVERAGE_MEDIANS, 1)},
    **{name: {Fkkstrip.mean: True, Fkkstrip.mean_kind: n} for n, name in enumerate(MEANS, 1)},
    "edge-vertical": {Fkkstrip.edge_vertical: True},
    "edge-horizontal": {Fkkstrip.edge_horizontal: True},
    "edge-right": {Fkkstrip.edge_right: True},
    "edge-left": {Fkkstrip.edge_left: True},
    "gaussian-laplacian": {Fkkstrip.gaussian_laplacian: True},
    "edge": {Fkkstrip.edge: True},
}
