"""Trace headers of made-up surveys in the common layouts, worked out from source and receiver positions.

Each function takes a `random.Random`, and draws the sizes, the numbering and the words that a recorder or an earlier
program has set, left behind or left out.
"""

import random
from typing import NamedTuple

import files
import numpy as np


class Survey(NamedTuple):
    words: dict  # header words by their SU names, one value a trace
    records: np.ndarray  # the record of each trace, from 0; -1 for a blank trace

    def lengths(self):
        """Of the records. A blank trace counts with the record before it, or else with the first."""
        return np.bincount(np.maximum.accumulate(np.maximum(self.records, 0))).tolist()

    def file(self, format, samples=2):
        data = np.ones((len(self.records), samples), np.float32) * (self.records >= 0)[:, None]
        return {"sgy": files.segy, "su": files.su}[format](data, **self.words)


def survey(words, *record_numbers):
    """The traces whose records are the runs of these numbers."""
    count = len(record_numbers[0])
    changes = np.any([np.diff(numbers) != 0 for numbers in record_numbers], axis=0)
    whole = {name: np.broadcast_to(np.rint(values).astype(int), count) for name, values in words.items()}
    return Survey(whole, np.cumsum([0, *changes]))


def maybe(draw, chance=0.5, **words):
    return words if draw.random() < chance else {}


def one_of(draw, **choices):
    """For each word, one of the listed values."""
    return {name: draw.choice(values) for name, values in choices.items()}


def first_number(draw):
    return draw.choice([1, 1, 101, 1001, draw.randint(2, 20000)])


def grid(*sizes):
    return [index.ravel() for index in np.indices(sizes)]


def on_map(draw, **places):
    """Coordinate words for places x + iy in metres, such as s=... for sx and sy."""
    origin = draw.choice([0, 5000 + 2000j, 452_000 + 6_120_000j])
    turn = draw.choice([1, 1j, np.exp(1j * draw.uniform(0, 6.28))])
    scale = draw.choice([1, 10, 100])
    words = {"scalco": -scale if scale > 1 else 1}
    for name, place in places.items():
        mapped = scale * (origin + turn * place)
        words |= {name + "x": np.real(mapped), name + "y": np.imag(mapped)}
    return words


class Acquisition(NamedTuple):
    """For each trace in recording order: the shot and channel from 0, and the places x + iy in metres."""

    shot: np.ndarray
    channel: np.ndarray
    source: np.ndarray
    receiver: np.ndarray
    bin_size: complex

    def offsets(self, signed):
        reach = self.receiver - self.source
        return np.abs(reach) * np.where(signed & (reach.real < 0), -1, 1)

    def bins(self):
        """The in-line and cross-line of each midpoint, from 0."""
        middle = (self.source + self.receiver) / 2
        line, along = middle.imag / self.bin_size.imag, middle.real / self.bin_size.real
        return [np.floor(index - index.min() + 0.26).astype(int) for index in (line, along)]


def line_2d(draw, least_shots=1):
    """An end-on or split spread that rolls along, or a fixed one that the source walks through."""
    channels, interval = draw.choice([12, 24, 24, 48, 60, 96, 120, 240]), draw.choice([2, 5, 12.5, 25, 50])
    shot, channel = grid(draw.randint(least_shots, 24), channels)
    source = shot * interval * draw.choice([1, 1, 2, 3]) * draw.choice([1, 1, -1])
    station = channel if draw.random() < 0.7 else channels - 1 - channel
    receiver = draw.choice(
        [
            source + interval * (station + draw.randint(1, 8)),
            source - interval * (station + draw.randint(1, 8)),
            source + interval * (station - channels / 2 + 0.5),
            interval * (station + 0.5),
        ]
    )
    return Acquisition(shot, channel, source + 0j, receiver + 0j, interval * draw.choice([0.5, 0.5, 0.5, 1]) + 1j)


def land_3d(draw, least_shots=1):
    """Salvos of shots across a patch of receiver lines."""
    lines, stations, salvo = draw.randint(2, 6), draw.randint(8, 40), draw.randint(2, 6)
    shot, line, station = grid(draw.randint(least_shots, 36), lines, stations)
    roll = shot // salvo * 50 * draw.choice([1, 2, 4])
    source = roll + 50 * (stations // 2) + 25 + 1j * (50 * salvo * ((lines - 1) // 2) + 25 + 50 * (shot % salvo))
    if draw.random() < 0.3:
        station = np.where(line % 2, stations - 1 - station, station)  # the cable snakes
    receiver = roll * (draw.random() < 0.7) + 50 * station + 50j * salvo * line
    channel = np.arange(len(shot)) % (lines * stations)
    return Acquisition(shot, channel, source, receiver, 25 + 25j)


def marine_3d(draw, least_shots=1):
    """Two sources that fire in turn, ahead of streamers that the current pushes aside."""
    cables, groups = draw.randint(2, 6), draw.choice([24, 48, 96])
    shot, cable, group = grid(draw.randint(least_shots, 24), cables, groups)
    boat, behind = shot * draw.choice([12.5, 18.75, 25]), 100 + 12.5 * group
    receiver = boat - behind + 1j * (100 * (cable - (cables - 1) / 2) + behind * draw.choice([0, 0.02, 0.08]))
    size = draw.choice([6.25, 12.5]) + 25j
    return Acquisition(shot, cable * groups + group, boat + 50j * (shot % 2 - 0.5), receiver, size)


def field_words(draw, field):
    """What the recorder and the geometry load leave in the headers."""
    numbers = first_number(draw) + np.cumsum([0] + [draw.choice([1] * 9 + [2]) for _ in range(field.shot.max())])
    words = {"fldr": numbers[field.shot]} | maybe(draw, 0.8, tracf=field.channel + 1)
    words |= maybe(draw, ep=first_number(draw) + 50 + field.shot * draw.choice([1, 2, -1]))
    words |= maybe(draw, 0.6, **on_map(draw, s=field.source, g=field.receiver))
    return words | {"offset": field.offsets(signed=draw.random() < 0.5)}


def bin_words(draw, field, names):
    line, along = field.bins()
    words = {"iline": first_number(draw) + line, "xline": first_number(draw) + along}
    words["cdp"] = first_number(draw) + along + line * draw.choice([along.max() + 1, 10000])
    if len(names) == 3 and draw.random() < 0.25:
        words["cdp"] = words["xline"]
    return {name: words[name] for name in names}


def shots(draw, field, bins):
    words = field_words(draw, field) | bin_words(draw, field, bins)
    if not bins and draw.random() < 0.3:  # straight from the recorder
        words = {name: words[name] for name in ("fldr", "tracf", "ep") if name in words}
        words |= maybe(draw, 0.3, cdp=field.channel + 1) or maybe(draw, 0.2, cdp=words["fldr"])
    elif "ep" in words and draw.random() < 0.3:  # numbered by source point alone
        words["fldr"] = draw.choice([0, 1])
    elif "sx" in words and draw.random() < 0.1:  # modelled, with no numbers at all
        words = {name: values for name, values in words.items() if name not in ("fldr", "ep")}
    elif "ep" in words and not bins and draw.random() < 0.2:
        words["ep"] = 7
    elif "sx" in words and draw.random() < 0.2:
        del words["offset"]  # still to be worked out from the coordinates
    words |= maybe(draw, 0.2, cdpt=field.channel + 1)
    return survey(words, field.shot)


def shots_2d(draw):
    return shots(draw, line_2d(draw), ())


def binned_shots_2d(draw):
    return shots(draw, line_2d(draw), draw.choice([("cdp",), ("cdp",), ("cdp", "iline"), ("cdp", "iline", "xline")]))


def shots_3d(draw):
    return shots(draw, draw.choice([land_3d, marine_3d])(draw), ())


def binned_shots_3d(draw):
    bins = draw.choice([("cdp",), ("iline", "xline"), ("cdp", "iline", "xline")])
    return shots(draw, draw.choice([land_3d, marine_3d])(draw), bins)


def three_component_shots(draw):
    """Three traces at each receiver, which share a bin and an offset."""
    field = draw.choice([line_2d, land_3d])(draw)
    shot, channel, source, receiver = (np.repeat(values, 3) for values in field[:4])
    field = Acquisition(shot, 3 * channel + np.arange(len(shot)) % 3, source, receiver, field.bin_size)
    return shots(draw, field, draw.choice([(), ("cdp",), ("cdp", "iline", "xline")]))


def repeated_blows(draw):
    """A hammer survey that keeps each of the blows at a source point as a field record."""
    point, blow, channel = grid(draw.randint(1, 6), blows := draw.randint(2, 5), draw.choice([12, 24, 48]))
    source, receiver = -5.0 + 10 * point, 2.0 * channel
    words = {"fldr": first_number(draw) + blows * point + blow, "tracf": channel + 1} | maybe(draw, ep=point + 1)
    words |= maybe(draw, offset=receiver - source) | maybe(draw, **on_map(draw, s=source, g=receiver))
    return survey(words, point, blow)


def gathers(draw, field, bins):
    """The shots sorted into their bins, so that the fold builds up from 1 and dies away again."""
    line, along = field.bins()
    words = field_words(draw, field) | bin_words(draw, field, bins)
    if draw.random() < 0.3:
        words = {name: values for name, values in words.items() if name not in ("fldr", "tracf", "ep")}
        words |= maybe(draw, 0.3, fldr=1)
    major = (line, along) if draw.random() < 0.3 else (along, line)
    order = np.lexsort((draw.choice([field.shot, words["offset"], np.abs(words["offset"])]), *major))
    made = survey(
        {name: np.broadcast_to(one, len(line))[order] for name, one in words.items()}, *np.array(major)[:, order]
    )
    if np.mean(made.lengths()) < 2:
        return None  # hardly gathers
    in_gather = np.arange(len(line)) - np.searchsorted(made.records, made.records) + 1
    return made._replace(words=made.words | maybe(draw, cdpt=in_gather))


def gathers_2d(draw):
    bins = draw.choice([("cdp",), ("cdp",), ("cdp", "iline"), ("cdp", "iline", "xline")])
    return gathers(draw, line_2d(draw, 6), bins) or gathers_2d(draw)


def gathers_3d(draw):
    bins = draw.choice([("cdp",), ("iline", "xline"), ("cdp", "iline", "xline")])
    return gathers(draw, draw.choice([land_3d, marine_3d])(draw, 12), bins) or gathers_3d(draw)


def migrated_gathers(draw):
    """The same offsets or angles in every bin of a grid."""
    slow, fast, plane = grid(draw.randint(1, 6), width := draw.randint(3, 30), draw.randint(3, 60))
    line, along = (slow, fast) if draw.random() < 0.7 else (fast, slow)
    words = {"iline": first_number(draw) + line, "xline": first_number(draw) + along * draw.choice([1, 2])}
    words["offset"] = draw.choice([100 + 100 * plane, 3 * plane, 1000 + 25 * plane, 0 * plane])
    words |= maybe(draw, cdp=draw.choice([1 + slow * width + fast, words["xline"]])) | maybe(draw, cdpt=plane + 1)
    words |= maybe(draw, 0.3, fldr=draw.choice([1, words["iline"]])) | maybe(draw, 0.3, tracf=plane + 1)
    words |= maybe(draw, **on_map(draw, **dict.fromkeys(draw.choice([["cdp"], ["s", "g"]]), 25 * (along + 1j * line))))
    return survey(words, slow, fast)


def stacked_words(draw, place):
    """Coordinates and a constant offset, as stacks have them."""
    names = draw.choice([[], ["cdp"], ["s"], ["s", "g"], ["s", "g", "cdp"]])
    return on_map(draw, **dict.fromkeys(names, place)) | one_of(draw, offset=[0, 0, 0, 1, 150, -75])


def cube(draw, by_crossline=False):
    lines, width = draw.randint(2, 20), draw.choice([draw.randint(4, 30), draw.randint(30, 300)])
    slow, fast = grid(lines, width)
    if draw.random() < 0.3:  # an outline that is not a rectangle, with holes
        edge = np.abs(slow - draw.randrange(lines)) * width // (3 * lines)
        kept = (fast >= edge) & (fast < width - edge) & np.array([draw.random() > 0.03 for _ in slow])
        slow, fast = slow[kept], fast[kept]
    line, along = (fast, slow) if by_crossline else (slow, fast)
    words = {
        "iline": 700 + first_number(draw) + line * draw.choice([1, 1, 2, -1]),
        "xline": 700 + first_number(draw) + along * draw.choice([1, 1, 4, -1]),
    }
    index = np.arange(len(slow))
    words |= one_of(
        draw,
        cdp=[0, index + 1, words["xline"], 1 + line * (along.max() + 1) + along, 10000 * (line + 1) + along],
        fldr=[0, 0, 1, words["iline"], words["iline"], index + 1, 100 + index // draw.randint(2, 9)],
        ep=[0, 0, words["xline"], words["iline"], 1 + along // 2],
        tracf=[0, 1, fast + 1, words["xline"]],
    )
    return survey(words | stacked_words(draw, draw.choice([12.5, 25]) * along + 25j * line), slow)


def cube_by_crossline(draw):
    return cube(draw, by_crossline=True)


def old_cube(draw):
    """From before bytes 189 and 193 were assigned: the in-line is the field record, and the cross-line is the CDP."""
    line, along = grid(draw.randint(2, 20), draw.randint(5, 200))
    words = {"fldr": first_number(draw) + line, "cdp": first_number(draw) + along} | maybe(draw, tracf=along + 1)
    return survey(words | stacked_words(draw, 25 * (along + 1j * line)), line)


def stack_2d(draw):
    index = np.arange(draw.randint(30, 900))
    cdp = 2000 + first_number(draw) + index * draw.choice([1, 1, 1, 2, -1])
    if draw.random() < 0.2:
        cdp[draw.randrange(len(cdp)) :] += 7 * (cdp[1] - cdp[0])  # a gap in the line
    per_shot = draw.choice([2, 2, 4, 6, 8])
    point = first_number(draw) + (index + draw.randrange(per_shot)) // per_shot
    words = {"cdp": cdp} | stacked_words(draw, 12.5 * index + 0j) | maybe(draw, 0.1, offset=12.5 * index)
    words |= one_of(
        draw,
        fldr=[0, 1, 77, point + 20, index + 1, cdp],
        ep=[0, point, point],
        tracf=[0, 1, index + 1, 48 - (index - np.searchsorted(point, point))],
    )
    return survey(
        words | draw.choice([{}, {}, {"iline": 12}, {"iline": 12, "xline": cdp}, {"iline": point}]), 0 * index
    )


def stack_of_a_shot_line(draw):
    """Each trace keeps the header of the first one in its gather, as sustack leaves it."""
    made = gathers_2d(draw)
    _, first = np.unique(made.records, return_index=True)
    words = {name: values[first] for name, values in made.words.items()}
    return survey(words | one_of(draw, offset=[0, 0, 100, words["offset"]]), 0 * first)


def cube_of_a_shot_survey(draw):
    """The same for a 3-D survey, with the offset set to a constant."""
    made = gathers(draw, draw.choice([land_3d, marine_3d])(draw, 12), ("cdp", "iline", "xline"))
    if made is None:
        return cube_of_a_shot_survey(draw)
    _, first = np.unique(made.records, return_index=True)
    words = {name: values[first] for name, values in made.words.items()}
    line = min(words["iline"], words["xline"], key=lambda numbers: np.count_nonzero(np.diff(numbers)))
    return survey(words | one_of(draw, offset=[0, 0, 100]), line)


def arbitrary_line(draw):
    """A path with a few bends through a cube, which takes the nearest bin at each step."""
    heading, steps = draw.uniform(0, 6.28), []
    for _ in range(draw.randint(1, 4)):
        steps += [np.exp(1j * heading)] * draw.randint(20, 150)
        heading += draw.uniform(-1.5, 1.5)
    place = 1000 + 1000j + np.cumsum(steps)
    line, along, index = np.rint(place.imag), np.rint(place.real), np.arange(len(place))
    words = {"iline": line, "xline": along} | stacked_words(draw, 25 * place)
    words |= one_of(
        draw,
        cdp=[0, index + 1, along, 2000 * line + along],
        fldr=[0, 1, line, index + 1],
        ep=[0, along, index + 1],
        tracf=[0, 1, index + 1],
    )
    return survey(words, 0 * index)


def single_channel(draw):
    """A boomer, chirp or radar line: a trace for each ping, and a new position or fix number now and then."""
    ping = np.arange(draw.randint(30, 900))
    boat = 0.8 * (ping - ping % draw.choice([1, 1, 4, 10])) + 0j
    number = first_number(draw) + ping
    words = draw.choice([{"fldr": number, "tracf": 1}] * 3 + [{"fldr": number}, {"fldr": 1, "tracf": ping + 1}])
    words |= one_of(draw, ep=[0, number, 1 + ping // draw.randint(5, 60)], cdp=[0, 0, 1, number], offset=[0, 0, 5])
    places = draw.choice([{}, {"s": boat}, {"s": boat, "g": boat}, {"s": boat, "g": boat - 5}])
    return survey(words | on_map(draw, **places), 0 * ping)


def resorted(field, words, *keys):
    """The traces sorted by these numbers, and then by shot."""
    order = np.lexsort((field.shot, *keys[::-1]))
    words = {name: np.broadcast_to(values, len(order))[order] for name, values in words.items()}
    return survey(words, *(key[order] for key in keys))


def receiver_gathers(draw):
    """Shots sorted by receiver position, as nodes record them, with one component or three."""
    field = draw.choice([line_2d, line_2d, land_3d])(draw, 8)
    if draw.random() < 0.3:  # a few nodes under many shots
        shot, node = grid(draw.randint(10, 200), draw.randint(2, 12))
        field = Acquisition(shot, node, 50 * shot + 0j, 300 + 100 * node + 0j, 25 + 1j)
    if draw.random() < 0.2:
        field = Acquisition(*(np.repeat(values, 3) for values in field[:4]), field.bin_size)
    words = field_words(draw, field) | on_map(draw, s=field.source, g=field.receiver)
    words |= bin_words(draw, field, draw.choice([(), ("cdp",), ("cdp", "iline", "xline")]))
    made = resorted(field, words, field.receiver.imag, field.receiver.real)
    return made if np.median(made.lengths()) >= 4 else receiver_gathers(draw)


def channel_gathers(draw):
    """The receiver gathers of a fixed spread with no coordinates, which only the channel number marks."""
    shot, channel = grid(draw.randint(6, 100), draw.randint(2, 24))
    field = Acquisition(shot, channel, 50 * shot + 0j, 325 + 100 * channel + 0j, 25 + 1j)
    words = {"fldr": first_number(draw) + shot, "tracf": channel + 1} | maybe(draw, 0.7, offset=field.offsets(True))
    return resorted(field, words | maybe(draw, **bin_words(draw, field, ("cdp",))), channel)


def offset_sections(draw):
    """A rolling spread sorted by offset."""
    shot, channel = grid(draw.randint(10, 150), draw.randint(2, 24))
    source = 25 * draw.choice([1, 2]) * shot + 0j
    field = Acquisition(shot, channel, source, source + draw.choice([25, 100, 300]) + 25 * channel, 12.5 + 1j)
    words = field_words(draw, field) | bin_words(draw, field, draw.choice([(), ("cdp",), ("cdp",)]))
    if draw.random() < 0.3:  # migrated
        words = {"offset": words["offset"], "cdp": 1 + shot} | maybe(draw, **on_map(draw, cdp=source))
    return resorted(field, words, channel)


def few_channels(draw):
    """Shots of two to six channels, down to single fold, from which some traces may have been dropped."""
    shot, channel = grid(draw.randint(8, 120), channels := draw.choice([2, 2, 3, 3, 4, 6]))
    kept = np.array([draw.random() for _ in shot]) >= draw.choice([0, 0.02, 0.05])
    shot, channel = shot[kept], channel[kept]
    source = 100 + 5 * draw.choice([channels, channels, 1, 2]) * shot + 0j
    field = Acquisition(shot, channel, source, source + draw.choice([10, 10, 100]) + 10 * channel, 5 + 1j)
    words = field_words(draw, field) | {"tracf": channel + 1} | bin_words(draw, field, draw.choice([(), ("cdp",)]))
    if "cdp" in words:  # or else they could be a stack
        words |= on_map(draw, s=field.source, g=field.receiver)
    return survey(words, shot)


def component_shots(draw):
    """The components share their station's channel number, and come station by station or one after another."""
    field = line_2d(draw, 2)
    *values, component = (*(np.repeat(one, 3) for one in field[:4]), np.tile([0, 1, 2], len(field.shot)))
    order = np.lexsort((component * draw.choice([0, 1]), values[0]))
    field = Acquisition(*(one[order] for one in values), field.bin_size)
    return survey(field_words(draw, field) | bin_words(draw, field, draw.choice([(), ("cdp",)])), field.shot)


def node_gathers(draw):
    """Receiver gathers cut from continuous recordings, with the traces of each gather numbered afresh."""
    node, shot = grid(draw.randint(1, 12), draw.randint(6, 150))
    source, receiver = 50 * (shot % 40) + 200j * (shot // 40), 310 + 100 * node + 0j
    words = on_map(draw, s=source, g=receiver) | maybe(draw, offset=np.abs(receiver - source))
    words |= one_of(draw, fldr=[0, 1, 1 + node, 101 + shot], ep=[0, 101 + shot], tracf=[0, 1, 1 + node, 1 + shot])
    return survey(words, node)


def thin_prestack_cube(draw):
    """Two to four offsets or angles in each bin, with the numbers that a migration has left."""
    slow, fast, plane = grid(draw.randint(2, 12), draw.randint(2, 40), draw.randint(2, 4))
    line, along = (slow, fast) if draw.random() < 0.6 else (fast, slow)
    words = {"iline": 100 + line, "xline": 300 + along, "offset": draw.choice([1, 10, 500]) * (1 + plane)}
    words |= one_of(draw, cdp=[0, 1 + 50 * slow + fast, words["xline"]], fldr=[0, 1, words["iline"]])
    words |= one_of(draw, tracf=[0, 1 + plane, 1 + np.arange(len(slow))])
    return survey(words | maybe(draw, **on_map(draw, cdp=25 * (along + 1j * line))), slow, fast)


def narrow_cube(draw):
    """A strip of a few bins to a line, which may run obliquely over its grid."""
    slow, fast = grid(draw.randint(6, 80), width := draw.randint(2, 9))
    fast = fast + slow * draw.choice([0, -1, -width] + [1, width // 2, width - 1, width - 1] * (width > 2))
    line, along = (slow, fast) if draw.random() < 0.6 else (fast, slow)
    words = {"iline": 1000 + line, "xline": 2000 + along} | stacked_words(draw, 25 * (along + 1j * line))
    index = np.arange(len(slow))
    words |= one_of(draw, cdp=[0, 0, index + 1, words["xline"]], fldr=[0, 0, 1, words["iline"]], tracf=[0, index + 1])
    return survey(words, slow)


def cube_with_offsets(draw):
    """A stacked cube with an offset left over on each trace."""
    made = cube(draw, by_crossline=draw.random() < 0.4)
    index = np.arange(len(made.records))
    words = {"offset": [draw.randint(100, 3000) for _ in index]} | maybe(draw, fldr=1, tracf=index + 1)
    return survey(made.words | words, made.records)


def long_runs(draw, name, is_one_line, **more):
    record, trace = grid(draw.randint(3, 20), length := draw.randint(10, 60))
    words = {name: first_number(draw) + record, "cdp": first_number(draw) + length * record + trace}
    return survey(words | {word: trace + first for word, first in more.items()}, record * (not is_one_line))


def bare_shots(draw):
    """With hardly any words, or with some that count on through the file."""
    shot, channel = grid(draw.randint(2, 30), channels := draw.randint(10, 60))
    index = 1 + channels * shot + channel
    words = one_of(draw, tracf=[0, 1 + channel, 1 + channel, index], ep=[0, 0, index], offset=[0, 0, 5, 5 * channel])
    if draw.random() < 0.25:  # the field record numbers files of several shots
        return survey(words | {"fldr": 1 + shot // draw.randint(2, 6), "ep": first_number(draw) + shot}, shot)
    return survey(words | {"fldr": first_number(draw) + shot}, shot)


def ragged_shots(draw):
    """A spread that rolls on or loses channels. Its traces may be in any order, and its shots may be numbered twice."""
    made = draw.choice([shots_2d, binned_shots_2d, shots_3d, bare_shots])(draw)
    shares = np.array([draw.choice([1, draw.uniform(0.3, 1)]) for _ in range(made.records.max() + 1)])
    places = np.arange(len(made.records)) - np.searchsorted(made.records, made.records)
    rows = np.flatnonzero(places < np.maximum(shares * (places.max() + 1), 4)[made.records])
    if draw.random() < 0.2 and "sx" in made.words:
        rows = rows[np.lexsort(([draw.random() for _ in rows], made.records[rows]))]
    words = {name: values[rows] for name, values in made.words.items()}
    if draw.random() < 0.2 and np.ptp(words.get("fldr", 0)):
        words["fldr"] = 1 + made.records[rows] % draw.randint(3, 9)
    return survey(words, made.records[rows])


# Their headers suit two groupings, of which either may be right.
DOUBTFUL = {
    "shots or a stack": lambda draw: long_runs(draw, "fldr", draw.random() < 0.6, tracf=1),
    "lines or shot points": lambda draw: long_runs(draw, "iline", draw.random() < 0.3),
}


def padded(draw, made):
    """With blank traces at the start, at the end, after each record or anywhere."""
    count = len(made.records)
    ends = np.flatnonzero(np.diff(made.records)) + 1
    choices = [
        [0] * draw.choice([1, 5, 70, 300]),
        [count] * draw.randint(1, 80),
        np.repeat(ends, draw.randint(1, 4)).tolist(),
        [draw.randrange(count) for _ in range(1 + count // 20)],
    ]
    rows = [row for some in draw.sample(choices, draw.randint(1, 4)) for row in some] or [0]
    words = {name: np.insert(values, rows, 0) for name, values in made.words.items()}
    words["trid"] = np.insert(np.ones(count, int), rows, draw.choice([0, 0, 1, 2, 3]))
    return Survey(words, np.insert(made.records, rows, -1))


LAYOUTS = {
    layout.__name__: layout
    for layout in (
        *(shots_2d, binned_shots_2d, shots_3d, binned_shots_3d, three_component_shots, repeated_blows),
        *(gathers_2d, gathers_3d, migrated_gathers, cube, cube_by_crossline, old_cube),
        *(stack_2d, stack_of_a_shot_line, cube_of_a_shot_survey, arbitrary_line, single_channel),
        *(receiver_gathers, channel_gathers, offset_sections, few_channels, component_shots),
        *(node_gathers, thin_prestack_cube, narrow_cube, cube_with_offsets, bare_shots, ragged_shots),
    )
}


def build(layout, seed, *, pad=False):
    draw = random.Random(f"{layout} {seed}")
    made = (LAYOUTS | DOUBTFUL)[layout](draw)
    return padded(draw, made) if pad else made
