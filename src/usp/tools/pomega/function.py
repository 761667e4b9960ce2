"""pomega for an array."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from usp.tool import DataError
from usp.tool.arrays import call, pair, per_trace, record_of, stated_interval
from usp.tool.work import Floats
from usp.tools.pomega import Pomega
from usp.tools.pomega.dispersion import phase_shift_image
from usp.tools.pomega.mending import sound_traces
from usp.tools.pomega.picking.curve import Pick
from usp.tools.pomega.picking.from_scan import image_to_pick, pick
from usp.tools.pomega.plan import scan_for
from usp.tools.pomega.spread import refuse_stray_offsets, usable_traces


class Dispersion(NamedTuple):
    """What `pomega` returns."""

    image: Floats
    velocities: Floats
    frequencies_hz: Floats
    curve: np.ndarray[Any, Any]


def pomega(
    samples: ArrayLike,
    interval_ms: float,
    distances: ArrayLike,
    *,
    velocities: tuple[float, float] = (1000, 10000),
    rays: int = 20,
    band_hz: tuple[float, float] = (1, 50),
    delays_ms: ArrayLike = 0,
    live: ArrayLike | None = None,
) -> Dispersion:
    """Image the dispersion of surface waves, and pick the curve along its ridge. For --stack, use `process`.

    Parameters
    ----------
    samples
        A (trace, sample) array. It is not changed.
    interval_ms
        The sample interval, in ms.
    distances
        Each trace's distance from the source, in any unit of length.
    velocities
        The first and last phase velocity to try, in that unit a second.
    rays
        How many velocities to try. They are evenly spaced in slowness.
    band_hz
        The lowest and highest frequency, in Hz.
    delays_ms
        The time of the first sample, in ms: one for all traces, or one for each.
    live
        For each trace, whether to use it. By default all are used.

    Returns
    -------
    A named tuple. `image` is a (velocity, frequency) array that runs from 0 to the number of traces, and `velocities`
    and `frequencies_hz` are its axes. `curve` has the fields frequency_hz, velocity, velocity_low, velocity_high and
    coherence.

    Examples
    --------
    A pulse that travels at 250 m/s has that velocity at every frequency.

    >>> distances = 10 + 2 * np.arange(24)
    >>> pulses = np.sinc(0.15 * (2 * np.arange(500) - 1000 * distances[:, None] / 250))
    >>> result = usp.pomega(pulses, 2, distances, velocities=(100, 600), rays=200)
    >>> round(float(np.median(result.curve["velocity"])))
    250
    """
    with call(Pomega) as this:
        (first, last), (low, high) = pair("velocities", velocities), pair("band_hz", band_hz)
        tool = this.parameters(
            {
                Pomega.interval_ms: stated_interval(interval_ms),
                Pomega.first_velocity: first,
                Pomega.last_velocity: last,
                Pomega.rays: rays,
                Pomega.low_hz: low,
                Pomega.high_hz: high,
            }
        )
        record = record_of(samples, live, tool.interval_ms)
        scan = scan_for(tool, record.stream, this.notes.warn)
        used = usable_traces(record, record.live, this.notes.warn)
        offsets = per_trace("distances", distances, len(record))[used]
        if not used.any() or np.ptp(ranges := np.abs(offsets)) == 0:
            raise DataError("an image needs live traces at two distances or more")
        refuse_stray_offsets(record, used, ranges)
        delays = per_trace("delays_ms", delays_ms, len(record))[used]
        traces, delays, phases = sound_traces(record, used, offsets, delays, scan, this.notes.warn)
    image = phase_shift_image(phases, ranges, delays, scan)
    picks, _ = pick(image_to_pick(traces, ranges, delays, scan), scan)
    curve = np.array([tuple(one) for one in picks], [(field, np.float64) for field in Pick._fields])
    return Dispersion(image, 1 / scan.slownesses, scan.frequencies, curve)
