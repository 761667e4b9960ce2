"""dafd2d's work."""

import numpy as np

from usp.methods.radial.wavenumbers import Wavenumbers
from usp.tool.work import Notes, Plan, Source
from usp.tools.dafd2d import Dafd2d


def plan(tool: Dafd2d, source: Source, notes: Notes) -> Plan:
    wavenumbers = Wavenumbers.of(source)
    radii, width = wavenumbers.radii(), tool.taper_percent / 100
    taper = np.sin(np.pi / 2 * np.clip((1 - radii) / width, 0, 1)) ** 2 if width else radii <= 1
    notes.say(f"gain {tool.bias:g} + radius^{tool.exponent:g}, tapered from radius {1 - width:g} to 1")
    return wavenumbers.filter_plan((tool.bias + radii**tool.exponent) * taper)
