"""What each sign counts for each kind of record. scripts/fit_key_points.py writes this file."""

POINTS = {
    "CMP gathers": {
        "offsets repeat": 51, "short, with one offset": 46, "xline": 34, "cdp": 30, "climbs grid": 16, "undivided": 12,
        "key returns": 11, "one field record": 5, "receiver moves": 5, "channels count": 4, "one is long": 1,
        "source stays": 1, "field records run on": -2, "channels run on": -4, "one channel": -6,
        "source points run on": -6, "equal lengths": -7, "offsets vary": -7, "source moves": -7, "one offset each": -10,
        "side by side": -16, "offsets scatter": -18, "holds shots": -19, "short": -20, "place runs on": -27,
        "holds bins": -46,
    },
    "lines": {
        "single fold": 38, "place jumps": 29, "xline": 18, "grid leaps": 17, "shots return": 14, "thin lines": 14,
        "offsets repeat": 12, "iline": 11, "offsets scatter": 7, "bins return": 6, "channels count": 6,
        "side by side": 6, "one field record": 5, "holds shots": 4, "equal lengths": 2, "cdp": 1,
        "long runs of bins": 1, "crosses lines": -1, "one offset each": -1, "key returns": -2, "channels run on": -3,
        "field records run on": -3, "source moves": -3, "short": -4, "place runs on": -5, "fldr": -6, "one channel": -6,
        "source stays": -6, "offsets vary": -7, "bins run on": -9, "short, with one offset": -10,
        "short in a stack": -11, "source points run on": -11, "one is long": -13, "climbs grid": -27, "holds bins": -39,
    },
    "offset sections": {
        "offset": 14, "shots return": 8, "place jumps": 6, "bins return": 5, "side by side": 5, "equal lengths": 4,
        "holds bins": 2, "bins run on": -5, "one is long": -5, "short": -22,
    },
    "receiver gathers": {
        "side by side": 28, "tracf": 23, "offsets repeat": 20, "place jumps": 17, "shots return": 14, "grid leaps": 12,
        "source moves": 10, "crosses lines": 9, "one is long": 9, "bins return": 7, "one field record": 5,
        "offsets vary": 2, "thin lines": 2, "equal lengths": 1, "gx": -2, "short, with one offset": -2,
        "field records run on": -3, "key returns": -5, "holds shots": -8, "one channel": -14, "place runs on": -14,
        "short": -14, "source stays": -14, "undivided": -17, "bins run on": -27,
    },
    "shots": {
        "place jumps": 31, "fldr": 30, "offsets repeat": 22, "ep": 21, "sx": 21, "crosses lines": 13,
        "receiver moves": 9, "bins return": 7, "channels count": 5, "key returns": 4, "short, with one offset": 4,
        "offsets vary": 3, "one field record": 3, "shots return": 3, "side by side": 3, "grid leaps": 2,
        "holds bins": 2, "short in a stack": 1, "source points run on": -2, "channels run on": -4, "equal lengths": -5,
        "place runs on": -6, "single fold": -7, "bins run on": -11, "long runs of bins": -14, "offsets scatter": -14,
        "one channel": -15, "source stays": -15, "climbs grid": -16, "short": -20, "one is long": -23, "undivided": -24,
        "holds shots": -27, "field records run on": -28, "source moves": -30,
    },
}  # fmt: skip
