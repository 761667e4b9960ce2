"""clean's work. Unless some traces are to pass unchanged, the engine has already zeroed NaN and infinite samples."""

from __future__ import annotations

import numpy as np

from usp.tool.storage import all_finite
from usp.tool.work import NON_FINITE, Accepts, Floats, Mask, Notes, Plan, Record, Source, Totals
from usp.tools.clean import Clean


def plan(clean: Clean, source: Source, notes: Notes) -> Plan:
    lower, upper, tiny = clean.lower_limit, clean.upper_limit, clean.tiny_limit
    has_ranges = clean.limits(Clean.chosen_records) or clean.limits(Clean.chosen_traces)

    def work(record: Record, notes: Notes) -> list[Record]:
        samples = record.samples
        if has_ranges and not all_finite(samples):
            notes.add(NON_FINITE, _zero(samples, ~np.isfinite(samples)))
        if lower is not None or upper is not None:
            sizes, seismic = np.abs(samples), ~record.auxiliary[:, None]
            if tiny and clean.verbose:
                _count_odd_traces(sizes[record.live], tiny, notes)
            if lower is not None:
                notes.add("small", _zero(samples, (sizes < np.float32(lower)) & (sizes > 0) & seismic))
            if upper is not None:
                notes.add("large", _zero(samples, (sizes > np.float32(upper)) & seismic))
        if clean.zero_dead and (dead := record.dead).any():
            notes.add("dead", int(dead.sum()))
            notes.add("on dead traces", int(np.count_nonzero(samples[dead])))
            samples[dead] = 0
        notes.add("left", int(np.count_nonzero(samples != 0)))
        return [record]

    def finish(totals: Totals, notes: Notes) -> list[Record]:
        zeroed = sum(totals.get(name, 0) for name in (NON_FINITE, "small", "large", "on dead traces"))
        notes.say(f"NaN or infinite samples zeroed: {totals.pop(NON_FINITE, 0)}")
        if lower is not None:
            notes.say(f"samples below {lower:g} zeroed: {totals.get('small', 0)}")
        if tiny:
            notes.say(f"live traces wholly under {tiny:g}: {totals.get('wholly under', 0)}")
            notes.say(f"live traces wholly over {1 / tiny:g}: {totals.get('wholly over', 0)}")
        if upper is not None:
            notes.say(f"samples above {upper:g} zeroed: {totals.get('large', 0)}")
        if clean.zero_dead:
            notes.say(f"dead traces zeroed: {totals.get('dead', 0)}")
        if zeroed > (left := totals.get("left", 0)):
            notes.warn(
                f"more than half of the non-zero samples were zeroed ({zeroed} of {zeroed + left}); -V says why, and "
                "`usp info` shows the data's range"
            )
        return []

    return Plan(work, finish=finish, accepts=Accepts.ANYTHING, computes=False, sees_non_finite=has_ranges)


def _zero(samples: Floats, which: Mask) -> int:
    samples[which] = 0
    return int(np.count_nonzero(which))


def _count_odd_traces(sizes: Floats, limit: float, notes: Notes) -> None:
    notes.add("wholly under", int((sizes.max(axis=1) < np.float32(limit)).sum()))
    notes.add("wholly over", int((sizes.min(axis=1).astype(np.float64) > 1 / limit).sum()))
