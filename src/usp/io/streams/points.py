"""What each sign counts for each kind of record. scripts/fit_key_points.py writes this file."""

POINTS = {
    "CMP gathers": {
        "offsets repeat": 47, "short, with one offset": 38, "xline": 34, "cdp": 28, "climbs grid": 14,
        "key returns": 10, "channels count": 9, "receiver moves": 6, "one field record": 4, "shots return": 2,
        "one is long": -1, "bins return": -4, "field records run on": -4, "source moves": -4, "equal lengths": -6,
        "single fold": -7, "source points run on": -7, "one offset each": -9, "one channel": -10, "short": -11,
        "offsets scatter": -13, "side by side": -13, "offsets vary": -16, "holds shots": -24, "place runs on": -30,
        "holds bins": -40,
    },
    "lines": {
        "single fold": 36, "place jumps": 30, "grid leaps": 19, "xline": 18, "thin lines": 15, "shots return": 13,
        "iline": 12, "offsets repeat": 10, "bins return": 8, "offsets scatter": 8, "holds shots": 7, "side by side": 7,
        "channels count": 6, "cdp": 5, "one field record": 5, "long runs of bins": 3, "equal lengths": 2,
        "undivided": 1, "key returns": -2, "source moves": -2, "channels run on": -3, "one offset each": -3,
        "short in a stack": -3, "field records run on": -4, "short": -4, "one channel": -6, "place runs on": -7,
        "source stays": -7, "offsets vary": -9, "short, with one offset": -9, "bins run on": -10,
        "source points run on": -11, "fldr": -12, "one is long": -14, "climbs grid": -26, "holds bins": -38,
    },
    "offset sections": {
        "offset": 14, "shots return": 8, "place jumps": 6, "bins return": 5, "side by side": 5, "equal lengths": 4,
        "holds bins": 1, "key returns": -1, "bins run on": -5, "one is long": -5, "short": -23,
    },
    "receiver gathers": {
        "side by side": 25, "tracf": 23, "offsets repeat": 19, "place jumps": 19, "shots return": 15, "grid leaps": 13,
        "source moves": 10, "crosses lines": 9, "one is long": 9, "bins return": 7, "one field record": 6,
        "equal lengths": 1, "field records run on": -2, "gx": -2, "short, with one offset": -3, "key returns": -5,
        "holds shots": -8, "one channel": -13, "place runs on": -13, "short": -13, "source stays": -15,
        "undivided": -16, "bins run on": -27,
    },
    "shots": {
        "place jumps": 30, "fldr": 28, "ep": 22, "sx": 21, "offsets repeat": 16, "crosses lines": 12,
        "receiver moves": 12, "bins return": 8, "channels count": 6, "grid leaps": 5, "short, with one offset": 3,
        "shots return": 3, "side by side": 3, "one field record": 1, "source points run on": -2, "equal lengths": -4,
        "channels run on": -5, "place runs on": -6, "single fold": -6, "offsets scatter": -7, "bins run on": -11,
        "long runs of bins": -13, "short": -13, "source stays": -15, "climbs grid": -17, "one channel": -17,
        "undivided": -19, "one is long": -22, "holds shots": -25, "field records run on": -29, "source moves": -30,
    },
}  # fmt: skip
