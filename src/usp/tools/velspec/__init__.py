"""The parameters of velspec."""

from usp.methods.moveout import fault_of_velocity
from usp.tool import (
    Others,
    ParameterError,
    PlottingTool,
    Warn,
    integer,
    number,
    option,
    output_file,
    record_range,
    trace_range,
)


class Velspec(PlottingTool):
    """Scan each gather's semblance over stacking velocities, and pick them."""

    usage = "[-N gathers] [-O out] [-vmin v] [-vmax v] [--picks table] [options]"
    example = "sisort -Nshots.sgy -D | davc | velspec --picks stack.vel --plot semblance.png -Osemblance.sgy"
    lacks = ("-F", "-L", "-A", "-S", "-W", "-log")

    slowest = option("-vmin", "lowest velocity, offset units a second", "v", number(), None, default_text="1400 m/s")
    fastest = option("-vmax", "highest velocity", "v", number(), None, default_text="5000 m/s")
    count = option("-nvel", "how many velocities", "n", integer(2, 10000), 100)
    gate_ms = option("-igt", "length of the gate, ms", "ms", number(0), 40)
    first_ms = option("-tmin", "first time to scan, ms", "ms", number(), None, default_text="the start")
    last_ms = option("-tmax", "last time to scan, ms", "ms", number(), None, default_text="the end")
    stretch = option("--stretch", "leave out what is stretched by more than this", "percent", number(0), 50)
    group = option("--group", "pool this many neighbouring gathers into each panel", "n", integer(1), 1)
    picks_path = output_file("--picks", "also pick a table of velocities, for bdnmo")
    kept_records = record_range("panel to make", Others.DROP)
    used_traces = trace_range("trace to use", Others.DROP)

    def record_change(self) -> tuple[str, str] | None:
        return ("records", "records") if self.group > 1 else None

    def check(self, warn: Warn) -> None:
        for key, velocity in (("-vmin", self.slowest), ("-vmax", self.fastest)):
            if velocity is not None and (problem := fault_of_velocity(velocity)):
                raise ParameterError(f"{key}: {problem}")
        self.plot_within(self.kept_records)
