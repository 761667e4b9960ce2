"""The parameters of bdmute."""

from collections.abc import Sequence
from typing import Any

from usp.tool import (
    Kind,
    Others,
    ParameterError,
    PlottingTool,
    Warn,
    choice,
    number,
    option,
    output_file,
    pick_unit_option,
    record_range,
    switch,
    trace_range,
)

_TYPES = ("on", "off", "nearon", "nearoff", "diston", "distoff")


class Bdmute(PlottingTool):
    """Zero the data above or below times picked on some records."""

    usage = "[-N in] [-O out] {-P picks -M type | --first-breaks file} [options]"
    example = "bdmute -Nshots.sgy -Ppicks -Mon -rp24 | tvdafd -Bboost -Oout.sgy"

    picks_path = option(
        "-P",
        "the picks: an xsd file, or a table of record, trace and time",
        "file",
        str,
        "",
        default_text="required",
        kind=Kind.INPUT_FILE,
    )
    stated_mute = option("-M", ", ".join(_TYPES), "type", choice(*_TYPES), "", default_text="required", keyword="mute")
    breaks_path = output_file(
        "--first-breaks", "in place of -P: pick the first arrivals, and write them to this table; -M is then on, or off"
    )
    shift_ms = option("--shift", "moves the mute later than the picks, or earlier if negative, ms", "ms", number(), 0)
    word = option("-hw", "header word that the picks' record values refer to", "word", str, "RecNum")
    ramp_ms = option("-rp", "length of the ramp before the pick, ms; 0 is a hard cut", "ms", number(0), 48)
    velocity = option("-v", "velocity for the near types, distance units a second", "v", number(above=0), 99999)
    spared_offset = option(
        "-md", "traces with an offset of this size or less pass unmuted, distance units", "x", number(), 0
    )
    time_factor = option("-dt", "multiplies every pick time", "x", number(above=0), 1, aliases=("-d",))
    first_value = option(
        "-fs", "renumber the segments from this record value", "n", number(), None, default_text="as in the file"
    )
    value_step = option("-inc", "and in steps of this", "n", number(), None, default_text="as in the file")
    no_extrapolation = switch("-noextrap", "leave records outside the picked range unmuted")
    no_interpolation = switch("-nointerp", "mute only records that were picked")
    ignore_sign = switch("-A", "diston and distoff ignore the sign of offsets")
    kept_traces = trace_range("trace to keep")
    kept_records = record_range("record to keep", Others.DROP)
    pick_unit = pick_unit_option()

    def __init__(self, given: dict[str, Any], typed: Sequence[str] = (), operands: Sequence[str] = ()) -> None:
        super().__init__(given, typed, operands)
        if self.has(Bdmute.breaks_path):
            return
        for needed, other in ((Bdmute.picks_path, ", or --first-breaks file"), (Bdmute.stated_mute, "")):
            if not self.has(needed):
                advice = f"add {needed.key} {needed.placeholder}{other}"
                raise ParameterError(f"{needed.key} is required ({needed.meaning}); {advice}")

    @property
    def mute(self) -> str:
        return self.stated_mute or "on"

    @property
    def above(self) -> bool:
        """Whether the data above the picks are zeroed, and not those below."""
        return self.mute.endswith("on")

    @property
    def from_near_trace(self) -> bool:
        """Whether each record has one pick, at zero offset, from which the mute follows a velocity."""
        return self.mute.startswith("near")

    @property
    def by_offset(self) -> bool:
        return self.mute.startswith("dist")

    def check(self, warn: Warn) -> None:
        self.plot_within(self.kept_records)
        if self.has(Bdmute.breaks_path):
            self._check_first_breaks(warn)
        if not self.from_near_trace:
            self.warn_unused(warn, f"with -M{self.mute}", Bdmute.velocity)
        if not self.by_offset:
            self.warn_unused(warn, f"with -M{self.mute}", Bdmute.ignore_sign)
        if self.together(Bdmute.first_value, Bdmute.value_step) and self.value_step == 0:
            raise ParameterError("-inc 0 would put every segment on one record; give the step between picked records")

    def _check_first_breaks(self, warn: Warn) -> None:
        if not self.breaks_path:
            raise ParameterError("--first-breaks needs the name of the table to write")
        if self.has(Bdmute.picks_path):
            raise ParameterError("--first-breaks makes the picks, and -P reads them; give one or the other")
        if self.from_near_trace or self.by_offset:
            raise ParameterError(f"--first-breaks picks by trace, which -M{self.mute} does not; give -Mon or -Moff")
        for changing in (Bdmute.time_factor, Bdmute.first_value, Bdmute.value_step):
            if self.has(changing):
                raise ParameterError(f"{changing.key} changes the picks of -P; with --first-breaks, leave it out")
        unused = Bdmute.pick_unit, Bdmute.no_extrapolation, Bdmute.no_interpolation
        self.warn_unused(warn, "with --first-breaks", *unused)
