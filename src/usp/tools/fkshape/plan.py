"""fkshape's work."""

import numpy as np

from usp.methods.radial.wavenumbers import Wavenumbers
from usp.tool import ParameterError
from usp.tool.work import Notes, Plan, Source
from usp.tools.fkshape import Fkshape


def plan(tool: Fkshape, source: Source, notes: Notes) -> Plan:
    wavenumbers = Wavenumbers.of(source)
    bins, count = wavenumbers.bins(tool)
    gains = np.ones(bins.shape)
    if tool.rise:  # where two corners share a bin, that bin passes
        gains *= np.interp(bins, [min(tool.rise[0], tool.rise[1] - 1), tool.rise[1]], [0, 1])
    if tool.fall:
        gains *= np.interp(bins, [tool.fall[0], max(tool.fall[1], tool.fall[0] + 1)], [1, 0])
    if not gains.any():
        raise ParameterError(
            f"no wavenumber would pass; the bins run from 1 to {count}, so check -b1 to -b4 and -nbins"
        )
    if gains.min() == 1:
        notes.warn(f"the trapezoid removes nothing; the bins run from 1 to {count}")
    notes.say(
        f"{count} bins on {wavenumbers.nx} by {wavenumbers.ny} wavenumbers, of which {100 * gains.mean():.3g}% pass"
    )
    return wavenumbers.filter_plan(1 - gains if tool.gives_removed else gains)
