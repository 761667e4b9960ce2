"""Normal moveout: the options of `anmo` and `bdnmo` here, and beside them velocity tables and the correction."""

from usp.tool import Filter, ParameterError, Warn, input_file, number, option, switch

SLOWEST_VELOCITY = 20  # any slower, and it must be in km/s


class Moveout(Filter):
    usage = "[-N in] [-O out] (-v velocities | -cv velocity) [-R] [--stretch percent] [options]"
    lacks = ("-vs", "-Hw", "-sv", "-ev", "-t", "-T", "-E", "-B", "-L", "-XY", "-debug")

    velocity_path = input_file("-v", "table of RMS velocities, or a data set from velin")
    constant = option("-cv", "one velocity for all, offset units a second", "v", number(), None, default_text="use -v")
    reverse = switch("-R", "take the correction off again")
    first_for_all = switch("-S", "use the first velocity function for every record")
    stretch = option(
        "--stretch", "zero what is stretched by more than this", "percent", number(0), None, default_text="no mute"
    )

    def check(self, warn: Warn) -> None:
        if (self.velocity_path is None) == (self.constant is None):
            raise ParameterError("give the velocities by one of -v FILE and -cv VELOCITY")
        if self.constant is not None and (problem := fault_of_velocity(self.constant)):
            raise ParameterError(f"-cv: {problem}")


def fault_of_velocity(velocity: float) -> str | None:
    if velocity >= SLOWEST_VELOCITY:
        return None
    problem = "is not above 0" if velocity <= 0 else "looks like km/s"
    return f"the velocity {velocity:g} {problem}; give it in the offsets' unit a second"
