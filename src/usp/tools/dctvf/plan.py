"""dctvf's work."""

import numpy as np

from usp.methods.boost.equaliser import Equaliser
from usp.methods.boost.power import Band
from usp.tool.work import Floats, Notes, Plan, Source, each_trace
from usp.tools.dctvf import Dctvf


def plan(tool: Dctvf, source: Source, notes: Notes) -> Plan:
    band = Band.of(source.stream.interval_ms, tool.low_cut_hz, tool.high_cut_hz, None, notes.warn)
    equaliser = Equaliser(tool, band, source.stream, _trapezoid)
    notes.say(f"bands about {', '.join(f'{centre:.4g}' for centre in equaliser.centres)} Hz")
    return each_trace(tool, lambda samples, times_ms: equaliser.apply(samples, keeps_envelope=False))


def _trapezoid(widths: Floats) -> Floats:
    """Neighbouring bands add up to 1."""
    return np.interp(widths, [0.25, 0.75], [1, 0])
