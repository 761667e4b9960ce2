"""What each sign counts for each kind of record. scripts/fit_key_points.py writes this file."""

POINTS = {
    "CMP gathers": {
        "offsets repeat": 11, "side by side": 8, "one field record": 6, "channels count": 5, "short": 5,
        "receiver moves": 3, "shots return": 3, "cdp": 2, "one is long": 2, "xline": 2, "climbs grid": 1,
        "bins return": -1, "offsets vary": -1, "bins run on": -2, "source moves": -2, "field records run on": -3,
        "offsets scatter": -3, "one channel": -3, "key returns": -4, "one offset each": -4, "channels run on": -5,
        "holds shots": -5, "equal lengths": -7, "source points run on": -7, "place runs on": -9, "holds bins": -13,
    },
    "lines": {
        "single fold": 18, "grid leaps": 14, "place jumps": 14, "xline": 12, "offsets repeat": 9, "iline": 7,
        "shots return": 7, "cdp": 6, "thin lines": 6, "long runs of bins": 5, "side by side": 5, "key returns": 4,
        "channels count": 3, "holds shots": 3, "one field record": 3, "equal lengths": 2, "undivided": 1,
        "channels run on": -1, "climbs grid": -1, "fldr": -1, "receiver moves": -1, "source stays": -2,
        "field records run on": -3, "one channel": -3, "short": -3, "bins run on": -4, "one source": -4,
        "offsets vary": -5, "place runs on": -5, "one offset each": -7, "source points run on": -7, "one is long": -8,
        "holds bins": -26,
    },
    "offset sections": {
        "offset": 7, "long runs of bins": 6, "bins return": 4, "equal lengths": 3, "place jumps": 3, "side by side": 3,
        "receiver moves": 2, "offsets vary": 1, "one offset each": 1, "shots return": 1, "bins run on": -1,
        "channels count": -1, "holds bins": -1, "key returns": -1, "one field record": -1, "one is long": -2,
        "place runs on": -2, "single fold": -3, "crosses lines": -4, "undivided": -5, "short": -12,
    },
    "receiver gathers": {
        "side by side": 13, "place jumps": 11, "tracf": 11, "grid leaps": 9, "offsets repeat": 7, "shots return": 7,
        "crosses lines": 6, "source moves": 5, "bins return": 4, "one is long": 4, "thin lines": 3,
        "one field record": 2, "holds bins": -1, "holds shots": -1, "key returns": -1, "offsets scatter": -1,
        "field records run on": -2, "place runs on": -4, "undivided": -5, "one channel": -6, "source stays": -6,
        "short": -8, "bins run on": -11,
    },
    "shots": {
        "place jumps": 15, "fldr": 14, "ep": 10, "sx": 10, "grid leaps": 9, "one source": 8, "bins return": 7,
        "receiver moves": 7, "offsets repeat": 6, "crosses lines": 5, "channels count": 3, "holds bins": 1,
        "one field record": 1, "equal lengths": -1, "key returns": -1, "single fold": -1, "side by side": -2,
        "channels run on": -3, "place runs on": -3, "holds shots": -5, "offsets scatter": -6, "one channel": -7,
        "short": -7, "bins run on": -8, "long runs of bins": -8, "source stays": -8, "climbs grid": -10,
        "one is long": -11, "undivided": -11, "field records run on": -13, "source moves": -16,
    },
}  # fmt: skip
