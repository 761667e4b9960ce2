"""The small seeded inputs of the pinned jobs. Each pin stores its own copy, so changing these disturbs no old pin."""

import files
import numpy as np
from masw import sites

TRAINING = "3EIGN         1    3    9    3    9   40    1   40\n"
TARGET = "4EIGN         2    5   10    1   10   48    3   44\n"
TEXTS = {
    "boost": "0 0\n80 0.6\n190 1.3\n",
    "early.picks": "1 2 22\n1 9 61\n3 1 35\n3 8 90\n",
    "late.picks": "101 2 130\n101 8 170\n103 3 110\n103 10 150\n",
    "offsets.picks": "11 20 30\n11 120 70\n13 20 45\n13 120 101\n",
    "split.picks": "1 -80 150000\n1 10 110000\n1 110 165000\n",
    "polygons": "record trace time_ms\n1 2 20\n1 9 40\n1 5 150\n3 1 30\n3 8 30\n3 8 120\n3 2 140\n",
    "fan.polygon": "1 6 25\n1 10 5\n1 10 20\n",
    "wanted": "13 11\n",
    "near.picks": "1 18\n3 41\n",
    "xsd.picks": (
        "Units     1.000000     1.000000     4.000000     3    10    48\n"
        "Segment =     1 Name first  color =     0 picks =     2\n  7.0 1.0 15.0\n  7.0 10.0 35.0\n"
        "Segment =     2 Name second color =     0 picks =     2\n  9.0 1.0 30.0\n  9.0 10.0 20.0\n"
    ),
    # Skips, two training regions, a biweight, and a range of records.
    "moving.crd": (
        "1EIGN    2    4    2    1    1    2    2    7\n2EIGN    0         5    T    2    3\n"
        f"{TRAINING[:-1]}    2\n3EIGN         2   10   10   10   10   48    2   48    3\n{TARGET}5EIGN    1    3\n"
    ),
    "stagger.crd": (
        "1EIGN    3    6    1    1    1    2    2    0    0    0    T\n2EIGN    0         4    F\n"
        f"{TRAINING}{TARGET}5EIGN    1    2\n"
    ),
    # Mode 2 writes all six outputs of one record.
    "test.crd": (
        "1EIGN    3    4    1    1    2    2    2    0    1    8\n2EIGN    2         0    T    2\n"
        f"{TRAINING}{TARGET}5EIGN    1    2\n6EIGN    3\n"
    ),
    "apply.crd": f"1EIGN    3    4    1    1    2    2    2\n2EIGN    1         5    T\n{TARGET}5EIGN    1    2\n",
}


def make():
    """The bytes of each input, by its name."""
    record, trace = np.divmod(np.arange(30), 10)
    offsets = 25 * trace - 100 + 5 * record  # a split spread; one trace is at the source
    dead = (record == 1) & (trace == 9)
    wave = np.sin(0.7 * np.arange(48) - 0.02 * np.abs(offsets)[:, None])
    shots = (wave + 0.4 * files.noise(30, 48, seed=1)).astype("f4")
    shots[:, :3] = 0  # an early mute, for tvdafd to restore
    words = {"fldr": record + 1, "tracf": trace + 1, "ep": record + 11, "offset": offsets, "trid": 1 + dead}

    line, bin = np.divmod(np.delete(np.arange(42), 17), 7)  # a cube with a hole
    cube = {"iline": 10 + line, "xline": 100 + 2 * bin, "cdp": 1 + 7 * line + bin}

    spoilt = shots[:10].copy()
    spoilt[[1, 4, 7], [5, 20, 47]] = np.nan, np.inf, -np.inf
    red = np.cumsum(files.noise(4, 400, seed=3), axis=1)
    spread = 4 + 2.0 * np.arange(16)
    blows = [sites.blow(spread, seed=seed, ms=4, seconds=0.6) for seed in (0, 1)]
    whole_numbers = np.round(1000 * shots[:20])
    return {name: text.encode() for name, text in TEXTS.items()} | {
        "shots.usp": files.usp(
            shots.reshape(3, 10, 48), DstSgn=offsets, SoPtNm=record + 11, StaCor=30000 * dead, history=[b"made"]
        ),
        "shots.sgy": files.segy(shots, **words, delrt=8),
        "shots.su": files.su(shots, **words),
        "blows.su": b"".join(sites.su(blow, spread, 10, 4, fldr=number) for number, blow in enumerate(blows, 1)),
        "model.su": files.su(2 + 0.3 * files.noise(30, 48, seed=4), fldr=record + 1, tracf=trace + 1),
        "cube.sgy": files.segy(files.noise(41, 12, seed=2), **cube),
        "spoilt.su": files.su(spoilt, fldr=1, offset=offsets[:10]),
        "red.su": files.su(red, fldr=1, offset=[25, 50, 75, 100]),
        # Its headers are wrong about the length, interval and sample format, and its last trace is cut short.
        "wrong.sgy": files.segy(
            whole_numbers, "<", "i2", {3221: 50, 3225: 1}, ns=50, ep=1 + np.arange(20) // 5, offset=offsets[:20]
        )[:-30],
    }
