"""Grouping blows by their geometry, and stacking them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from usp.arrays import Floats, Integers
from usp.errors import Warn
from usp.masw.blows import METRES, Blow

_SAME_PLACE = 0.03  # metres
_SHARED_RECEIVERS = 0.75  # a blow may have lost the others
_LARGEST_SHIFT_S = 0.02  # by which a trigger may be early or late
_ALIKE = 0.5  # the correlation of two blows at one position
_LATEST = 24  # positions of its source, or of no known source, that a blow is tried in
_WITNESSES = 7  # blows of its position that each is compared with
_UNLIKE = 0.75  # a correlation, as a share of that which the noise of the two blows allows
_ABOVE_CHANCE = 0.1  # a correlation that is enough to line up noisy blows


@dataclass
class Position:
    """Blows of one source into one spread, on one side of the source."""

    offsets: Floats
    blows: list[Blow] = field(default_factory=list)
    aligned: list[Floats] = field(default_factory=list)  # each blow's samples, in time with the first and on `offsets`
    stack: Floats = field(default_factory=lambda: np.zeros((1, 0)))

    @property
    def distances(self) -> Floats:
        return np.abs(self.offsets)

    @property
    def interval_s(self) -> float:
        return self.blows[0].interval_s

    def describe(self) -> str:
        unit = self.blows[0].unit
        first, last = self.offsets[np.argsort(self.distances)[[0, -1]]] / METRES[unit]
        return f"offsets {first:.4g} to {last:.4g} {unit}"

    def take(self, blow: Blow) -> bool:
        """Add the blow if it belongs here. Without coordinates, only its unlikeness shows that the spread has moved."""
        order = np.argsort(self.offsets, kind="stable")
        rows = order[np.searchsorted((self.offsets[order[1:]] + self.offsets[order[:-1]]) / 2, blow.offsets)]
        if len(rows) == len(self.offsets) and (np.abs(blow.offsets - self.offsets) < _SAME_PLACE).all():
            rows = np.arange(len(rows))  # a folded spread has offsets twice
        is_shared = np.abs(blow.offsets - self.offsets[rows]) < _SAME_PLACE
        if is_shared.sum() < _SHARED_RECEIVERS * max(len(rows), len(self.offsets)):
            return False
        moves = [end(blow.offsets) - end(self.offsets) for end in (np.min, np.max)]
        if min(moves) > _SAME_PLACE or max(moves) < -_SAME_PLACE:  # the source has moved by whole spacings
            return False
        samples = np.zeros((len(self.offsets), blow.samples.shape[1]), np.float32)
        samples[rows[is_shared]] = blow.samples[is_shared]
        if self.blows:
            shift, likeness = _best_match(samples, self.stack, round(_LARGEST_SHIFT_S / blow.interval_s))
            if abs(likeness) < _ALIKE and blow.source is None:
                return False
            if abs(likeness) >= _ABOVE_CHANCE:  # a blow on the other end of a shear beam has the other sign
                samples = _shifted(samples, shift) * np.float32(np.sign(likeness))
        self.blows.append(blow)
        self.aligned.append(samples)
        length = max(self.stack.shape[1], samples.shape[1])
        self.stack = np.add(*(np.pad(one, ((0, 0), (0, length - one.shape[1]))) for one in (self.stack, samples)))
        return True


def group(blows: Sequence[Blow], warn: Warn, *, stack: bool) -> list[Position]:
    """In the order of the files. The blow with the most live traces founds each position."""
    positions: list[tuple[int, Position]] = []
    by_place: dict[tuple[int, ...], list[Position]] = {}  # the source's coordinates, if it has any
    for index, blow in sorted(enumerate(blows), key=lambda one: -len(one[1].offsets)):
        place = np.array(blow.source or [])
        cells = list(product(*((cell, cell - 1, cell + 1) for cell in np.rint(place / _SAME_PLACE).astype(int))))
        near = (position for cell in cells for position in by_place.get(cell, [])[-_LATEST:])
        if not (stack and any(position.take(blow) for position in near)):
            positions.append((index, Position(blow.offsets)))
            positions[-1][1].take(blow)
            by_place.setdefault(cells[0], []).append(positions[-1][1])
    return [_without_strangers(position, warn) for _, position in sorted(positions, key=lambda one: one[0])]


def _without_strangers(position: Position, warn: Warn) -> Position:
    """A blow that is unlike most others was struck elsewhere, and its headers still have the source before."""
    blows, count = position.blows, len(position.blows)
    clarity, is_unlike = [_clarity(one) for one in position.aligned], []
    for own in range(count):
        others = [other for other in range(0, count, count // _WITNESSES + 1) if other != own]
        likeness = [abs(_best_match(position.aligned[own], position.aligned[other], 1)[1]) for other in others]
        allowed = clarity[own] * np.take(clarity, others)
        is_unlike.append(sum((allowed > _ALIKE) & (likeness < _UNLIKE * allowed)) > len(others) / 2)
    is_clear = sum(is_unlike) < count / 2
    if names := "; ".join(blow.name for blow, unlike in zip(blows, is_unlike, strict=True) if unlike):
        outcome = "left out" if is_clear else "which are right is not clear, so all are stacked (see --no-stack)"
        warn(f"{names}: unlike other blows with {position.describe()}, so the source position may be stale; {outcome}")
    if names and is_clear:
        position = Position(position.offsets)
        for blow in (blow for blow, unlike in zip(blows, is_unlike, strict=True) if not unlike):
            position.take(blow)
    return position


def _clarity(samples: Floats) -> float:
    """The correlation that a blow would have with itself free of noise, which is what the last third holds."""
    powers = samples[samples.any(axis=1)] ** 2
    noise = powers[:, -powers.shape[1] // 3 :].mean(axis=1) / powers.mean(axis=1)
    return float(np.sqrt(np.maximum(1 - noise, 0)).mean()) if len(noise) else 0.0


def _best_match(samples: Floats, stack: Floats, reach: int) -> tuple[int, float]:
    """The delay, in samples, that makes the blow most like the stack, and their correlation then."""
    size = 2 * max(samples.shape[1], stack.shape[1], reach + 1)
    one, other = (
        np.fft.rfft(traces / (np.linalg.norm(traces, axis=1, keepdims=True) + 1e-30), size)
        for traces in (samples, stack)
    )
    shifts: Integers = np.arange(-reach, reach + 1)
    likeness = np.fft.irfft((other * one.conj()).sum(axis=0), size)[shifts]
    likeness /= int((samples.any(axis=1) & stack.any(axis=1)).sum()) or 1
    best = np.abs(likeness).argmax()
    return int(shifts[best]), float(likeness[best])


def _shifted(samples: Floats, shift: int) -> Floats:
    padded = np.pad(samples, ((0, 0), (max(shift, 0), max(-shift, 0))))
    return padded[:, : samples.shape[1]] if shift > 0 else padded[:, -shift:]
