"""The parameters of dafd."""

from usp.methods.boost import Whitening
from usp.tool import ParameterError, Warn, input_file, limits, number, option, repeated, switch

MOST_DECIBELS = 200


class Dafd(Whitening):
    """Shape the amplitude spectrum, with one zero-phase operator for all traces."""

    usage = "[-N in] [-O out] [-P | -E | -W | -F | -G] [-fl low] [-fh high] [options]"
    example = "dafd -Nstack.sgy -P -exp0.8 -fl8 -fh80 -Oout.sgy"
    lacks = ("-R", "-sm", "-sf", "-ep", "-I", "-ff", "-fxp", "-fm")

    by_power = switch("-P", "multiply by a power of frequency, as is done if no mode is given")
    by_exponential = switch("-E", "multiply by exp(e f / Nyquist)")
    by_weights = switch("-W", "multiply by the weights of -fr and -wt, or of -wf")
    flattens = switch("-F", "flatten the data set's mean spectrum")
    equalises = switch("-G", "equalise Gaussian bands, and keep the envelope")
    exponent = option("-exp", "the exponent e of -P and -E", "e", number(-limits.EXPONENT, limits.EXPONENT), 1)
    frequencies_hz = repeated("-fr", "a frequency for -W, Hz; it repeats", "Hz", number(0))
    weights_db = repeated("-wt", "the weight there, dB; it repeats", "dB", number(-MOST_DECIBELS, MOST_DECIBELS))
    weights_path = input_file("-wf", "a table for -W, with a frequency and a weight on each line")
    reference_hz = option(
        "--fref",
        "frequency that -P leaves alone, Hz",
        "Hz",
        number(1e-3, 1e12),
        None,
        default_text="the cuts' geometric mean",
    )

    def check(self, warn: Warn) -> None:
        super().check(warn)
        modes = Dafd.by_power, Dafd.by_exponential, Dafd.by_weights, Dafd.flattens, Dafd.equalises
        mode, *others = [one.key for one in modes if self.has(one)] or ["-P"]
        if others:
            raise ParameterError(f"{mode} and {others[0]} are different modes; give one, or run dafd twice")
        has_points = bool(self.frequencies_hz or self.weights_db)
        if not self.by_weights and (has_points or self.weights_path):
            raise ParameterError(f"-fr, -wt and -wf are for -W, and the mode is {mode}; give -W, or leave them out")
        if self.by_weights and has_points == bool(self.weights_path):
            raise ParameterError("-W takes its weights from -fr and -wt, or from the table -wf; give one of the two")
        if not len(self.weights_db) == len(self.frequencies_hz) == len(set(self.frequencies_hz)):
            raise ParameterError("each -wt needs a frequency of its own; give as many different -fr as -wt")
        for its_modes, options in (
            (("-P", "-E"), [Dafd.exponent]),
            (("-P",), [Dafd.reference_hz]),
            (("-G",), [Dafd.band_count, Dafd.window_ms]),
        ):
            if mode not in its_modes:
                self.warn_unused(warn, f"with {mode}", *options)
