"""Write the table in usp/io/streams/points.py, fitted to the made-up surveys of tests/surveys.py.

It is a multinomial logistic regression, so a point is a fixed step in the log of the odds. Run it after adding a layout
or a sign. It uses other seeds than the tests do.
"""

import random
import sys
import textwrap
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import files
import surveys

from usp.io.formats.registry import SU
from usp.io.streams import sorting
from usp.io.streams.look import Look
from usp.record import NATIVE, Stream

SEEDS, POINTS_A_NAT, PENALTY = range(1000, 1800), 4, 0.2


SPREADING = 0.1  # the squared part of the penalty, so that no one sign has to be there


def thinned(made, draw):
    """With some of its header words lost, as after other programs."""
    groups = [("sx", "sy", "gx", "gy", "cdpx", "cdpy"), *([name] for name in made.words if name[-1] not in "xy")]
    chance = draw.choice([0.25, 0.5, 0.8])
    lost = {name for group in groups if draw.random() < chance for name in group}
    if not made.records.any() and (
        "sx" in lost or "sx" not in made.words
    ):  # or else its left-over numbers would be records, for all that anyone could tell
        lost -= {"cdp", "iline"}
    elif np.median(made.lengths()) < sorting.SHORTEST_LIKELY_LINE:  # or else it would be a stack with left-overs
        lost -= {"offset"}
    return made._replace(words={name: values for name, values in made.words.items() if name not in lost})


def cases(stream):
    """For each look at each survey: every candidate's kind, its signs, and whether it is right for the whole survey."""
    for layout in surveys.LAYOUTS | surveys.DOUBTFUL:
        for seed in SEEDS:
            made = surveys.build(layout, seed)
            if seed % 2 and layout in surveys.LAYOUTS:
                made = thinned(made, random.Random(f"{layout} {seed}"))
            headers = files.parse(made.file("su"), "su").headers
            truth = np.diff(made.records, prepend=-1) != 0
            fifth = np.searchsorted(made.records, 4) + 1
            count = 64
            while count < min(fifth, len(headers)):
                count *= 2
            for size in {min(len(headers), count * times) for times in (0.5, 1, 4)} - {32}:
                look = Look(stream, headers[: int(size)], is_complete=size == len(headers))
                rows = list(sorting.candidates(look))
                right = [np.array_equal(starts, truth[: int(size)]) for _, _, starts, _ in rows]
                if any(right) and not all(right):
                    yield [(kind, signs) for kind, _, _, signs in rows], right


def fit(found):
    names = sorted({(kind, sign) for rows, _ in found for kind, signs in rows for sign in signs})
    column = {name: index for index, name in enumerate(names)}
    shows = np.zeros((sum(len(rows) for rows, _ in found), len(names)))
    for row, (kind, signs) in zip(shows, (row for rows, _ in found for row in rows), strict=True):
        row[[column[kind, sign] for sign in signs]] = 1
    is_right = np.concatenate([right for _, right in found])
    lengths = [len(rows) for rows, _ in found]
    firsts = np.cumsum([0, *lengths[:-1]])

    def cost(halves):
        """The weights are the first half less the second, so that the penalty is smooth."""
        scores = shows @ np.subtract(*halves.reshape(2, -1))
        odds = np.exp(scores - np.repeat(np.maximum.reduceat(scores, firsts), lengths)) + 1e-30
        every, right = (np.repeat(np.add.reduceat(one, firsts), lengths) for one in (odds, odds * is_right))
        slope = (odds / every - odds * is_right / right) @ shows
        penalty = PENALTY * (halves + SPREADING * halves**2).sum()
        slopes = np.append(slope, -slope) + PENALTY * (1 + 2 * SPREADING * halves)
        return np.log(every / right)[firsts].sum() + penalty, slopes

    halves = minimize(
        cost, np.zeros(2 * len(names)), jac=True, method="L-BFGS-B", bounds=[(0, None)] * 2 * len(names)
    ).x
    points = {}
    for (kind, sign), weight in zip(names, np.subtract(*halves.reshape(2, -1)), strict=True):
        if round(POINTS_A_NAT * weight):
            points.setdefault(kind, {})[sign] = round(POINTS_A_NAT * weight)
    return points


if __name__ == "__main__":
    stream = Stream(SU, NATIVE, 2, 4000)
    lines = [
        '"""What each sign counts for each kind of record. scripts/fit_key_points.py writes this file."""\n',
        "POINTS = {",
    ]
    for kind, points in fit(list(cases(stream))).items():
        ranked = sorted(points.items(), key=lambda item: -item[1])
        text = " ".join(f'"{sign}": {value},'.replace(" ", "~") for sign, value in ranked)
        lines += [
            f'    "{kind}": {{',
            *textwrap.wrap(text, 120, initial_indent=8 * " ", subsequent_indent=8 * " "),
            "    },",
        ]
    Path(sorting.__file__).with_name("points.py").write_text("\n".join(lines).replace("~", " ") + "\n}  # fmt: skip\n")
