"""pomega's picks: the curve within the frequencies and velocities of its scan."""

from __future__ import annotations

import math

import numpy as np

from usp.tool.work import Floats
from usp.tools.pomega.dispersion import Scan, unit_spectra
from usp.tools.pomega.picking.curve import Pick, best_curve, picks_of, within
from usp.tools.pomega.picking.ridges import find_ridges
from usp.tools.pomega.picking.wavenumbers import WavenumberImage, wavenumber_image


def image_to_pick(samples: Floats, distances: Floats, delays_ms: Floats, scan: Scan) -> WavenumberImage:
    scan = scan._replace(first_bin=max(scan.first_bin, 1))
    frequencies = scan.frequencies[scan.first_bin :]
    shifts = np.exp(-2j * np.pi * frequencies[:, None] * delays_ms / 1000).astype(np.complex64)
    phases, slowest = unit_spectra(samples, scan) * shifts, 1 / scan.slownesses.max()
    return wavenumber_image(phases, frequencies, distances, slowest, scan.size / samples.shape[1])


def pick(image: WavenumberImage | None, scan: Scan) -> tuple[list[Pick], str]:
    """The picks and, if there are none, what to do. No wavelength is longer than the spread."""
    if image is None or len(image.frequencies) < 2:
        return [], "check the traces, -fmin and -fmax"
    ridges, velocities = find_ridges(image), (1 / scan.slownesses[0], 1 / scan.slownesses[-1])
    curve = best_curve(within(ridges, velocities, (0, image.length)), image)
    picks = [one for stretch in curve for one in picks_of(stretch, image, velocities)]
    if picks or not (outside := best_curve(within(ridges, (0, math.inf), (image.spacing, image.length)), image)):
        return picks, "check the geometry, -fmin and -fmax"
    found = np.concatenate([stretch.velocities for stretch in outside])
    return [], f"there is one at {found.min():.3g} to {found.max():.3g}, so set -c and -C round that"
