"""Telling from trace headers whether data are gathers, shots, a cube or a single line.

A word that changes in runs is not enough: shots carry bin numbers, stacks carry left-over shot numbers, and a line
through a cube climbs its in-lines in steps. So each sorting is recognised by how several words move together.
"""

from typing import NamedTuple

import numpy as np

from usp.arrays import Mask
from usp.io.streams.look import Look, cuts, typical_length

_SHORTEST_LIKELY_LINE = 10  # traces; shorter runs along a stack are shot points
RECORD_WORDS = ("fldr", "cdp", "iline", "ep", "xline")  # the preferred first, where they mark the same records
_BIN = ("cdp", "iline", "xline")


class Sorting(NamedTuple):
    """A record ends where `key` or `outer` changes. `other` is a value for --key that is plausible too."""

    key: str | None
    outer: str | None = None
    other: str | None = None
    is_tentative: bool = False  # later traces may well show something else

    @property
    def words(self) -> list[str]:
        return [name for name in (self.key, self.outer) if name is not None]


def recognise(look: Look) -> Sorting:
    """The sorting that best explains the headers. If several words mark the same records, the usual one is the key."""
    shots = _shot_sorting(look)
    found = (
        _cmp_sorting(look, shots)
        or (_prestack_sorting if look.is_prestack else _poststack_sorting)(look, shots)
        or _undivided(look)
    )
    found = found._replace(is_tentative=found.is_tentative or _may_be_survey_edge(look, found))
    if look.changes(*found.words) and (found.outer is None or look.is_set("fldr", "cdp")):
        starts = look.starts(*found.words)
        same = (name for name in RECORD_WORDS[:-1] if np.array_equal(look.starts(name), starts))
        return found._replace(key=next(same, found.key))
    return found


def _may_be_survey_edge(look: Look, found: Sorting) -> bool:
    """Whether the traces seen so far may be unlike those to come."""
    if found.key in _BIN:  # the far end of a long spread, or the single-fold rim of a survey
        offsets_vary = look.changes("offset") or (look.changes("gx", "gy") and not look.changes("sx", "sy"))
        return offsets_vary and not look.is_prestack
    is_short = typical_length(look.starts(*found.words)) < _SHORTEST_LIKELY_LINE
    return is_short and look.changes(*_BIN) and not look.comes_back(*_BIN)  # the first line of a stacked cube


def _shot_sorting(look: Look) -> Sorting | None:
    """What would mark the shots, if the data are shots."""
    if not look.divides("ep") and not look.divides("fldr"):
        has_spreads = typical_length(look.starts("sx", "sy")) > typical_length(look.starts("offset"))
        return Sorting("sx", "sy") if look.changes("sx", "sy") and look.is_prestack and has_spreads else None
    if not look.divides("ep"):
        return Sorting("fldr")
    by_field, by_point = look.starts("fldr"), look.starts("ep")
    if typical_length(by_field) < 2 or not look.is_set("fldr"):
        return Sorting("ep")
    if not cuts(by_point, by_field):
        return Sorting("fldr")  # several blows at one source point are a record each
    has_one_source = look.has_one_source(by_field)
    if has_one_source or (has_one_source is None and look.changes("fldr") and look.counts_channels(by_field)):
        return Sorting("fldr")
    if not look.changes("fldr"):
        return Sorting("ep")
    return Sorting("ep", "fldr", "fldr" if has_one_source is None and not look.counts_channels(by_point) else None)


def _shot_number(look: Look) -> str:
    return "fldr" if look.is_set("fldr") else "ep"


def _cmp_sorting(look: Look, shots: Sorting | None) -> Sorting | None:
    """CMP gathers: runs of traces in one bin, which no later run comes back to."""
    by_bin = look.starts(*_BIN)
    has_fold = len(look) >= 1.3 * by_bin.sum() and (look.changes("offset") or typical_length(by_bin) >= 2)
    if not (has_fold and look.changes(*_BIN) and look.is_set("cdp", "xline")) or (shots and look.comes_back(*_BIN)):
        return None
    verdict = _bins_outrank_shots(look, by_bin, shots.words if shots else [_shot_number(look)])
    if verdict is False:
        return None
    other = shots.key if verdict is None and shots else None
    if np.array_equal(look.starts("cdp"), by_bin) or not look.is_set("xline"):
        return Sorting("cdp", "iline" if look.changes("iline") else None, other)
    if look.starts("iline").sum() > look.starts("xline").sum():
        return Sorting("iline", "xline", other)
    return Sorting("xline", "iline", other)


def _bins_outrank_shots(look: Look, by_bin: Mask, shot: list[str]) -> bool | None:
    """Whether the runs of one bin are the records, and not those of the `shot` words. None if it may go either way."""
    by_shot = look.starts(*shot)
    if typical_length(by_shot) < 2:
        return look.is_prestack or not _is_single_channel(look)
    if np.array_equal(by_shot, by_bin) or look.comes_back(*shot):
        return True  # a shot has a few traces in each of many gathers
    if (by_shot & ~by_bin).sum() > by_bin.sum() // 2 or look.has_one_source(by_shot):
        return False
    if look.is_prestack and not look.offsets_start_afresh(by_bin):
        return False
    is_inline = np.array_equal(by_shot, look.starts("iline"))
    if look.counts_channels(by_shot) and (look.changes(*shot) or not look.is_prestack):
        return look.is_prestack and is_inline
    return True if is_inline or look.has_one_source(by_shot) is False or look.counts_channels(by_bin) else None


def _prestack_sorting(look: Look, shots: Sorting | None) -> Sorting | None:
    """Data whose offsets vary, and that are not CMP gathers."""
    line = None if look.comes_back(*_BIN) else _cube_line(look)
    shot = _shot_number(look)
    has_one_source = look.has_one_source(look.starts())
    has_one_number = look.is_set(shot) and not look.changes(shot)
    if not shots and (has_one_number if has_one_source is None else has_one_source):
        # One shot so far, whose receiver lines would pass for the lines of a cube.
        is_sure = has_one_source or look.counts_channels(look.starts())
        return None if is_sure or line is None else Sorting(shot, other=line)
    if line and not look.comes_back(line) and (not shots or cuts(look.starts(*shots.words), look.starts(line))):
        return Sorting(line, is_tentative=True)  # a cube that keeps the words of one trace from each gather
    if shots:
        return _single_fold_or_stack(look, shots) if look.is_monotonic("cdp") else shots
    if look.divides("iline") and look.offsets_start_afresh(look.starts("iline")):
        return Sorting("iline", is_tentative=True)
    if look.changes("offset") and typical_length(look.starts("offset")) >= _SHORTEST_LIKELY_LINE:
        return Sorting(None, other="offset")
    return None


def _cube_line(look: Look) -> str | None:
    """The word whose runs lie side by side like the lines of a cube."""
    for line, along in (("iline", "xline"), ("xline", "iline"), ("iline", "cdp"), ("cdp", "iline")):
        if look.divides(line) and look.lie_side_by_side(along, look.starts(line)):
            return line
    return None


def _single_fold_or_stack(look: Look, shots: Sorting) -> Sorting:
    """Tell single-fold shots from a stack, when each trace has a bin to itself.

    A stack may keep the shot number and the offset of one trace from each gather.
    """
    starts = look.starts(*shots.words)
    lengths = np.diff(np.flatnonzero(starts), append=len(look) if look.is_complete else [])
    has_spreads = look.offsets_start_afresh(starts)
    if typical_length(starts) < _SHORTEST_LIKELY_LINE and (lengths.min() < lengths.max() or not has_spreads):
        return Sorting(None)
    return shots if has_spreads else shots._replace(other="none")


def _poststack_sorting(look: Look, shots: Sorting | None) -> Sorting | None:
    """Cubes, stacks and single-channel lines; and shots that have no offsets yet."""
    if shots and _are_binned_shots(look, look.starts(*shots.words)):
        return shots
    if line := _cube_line(look):
        return Sorting(line)
    if look.divides("iline") and not look.changes("xline") and (lines := _lines_by_inline_alone(look)):
        return lines
    if shots:
        return _shots_or_one_line(look, shots)
    if any(look.divides(name) for name in _BIN):
        return Sorting(None)  # a line that crosses a cube, or one of several traces to a bin
    return None


def _are_binned_shots(look: Look, starts: Mask) -> bool:
    """Whether runs of channels cross the lines and share bins, where a cube would have one trace in each."""
    return cuts(look.starts("iline", "xline"), starts) and look.counts_channels(starts) and look.comes_back(*_BIN)


def _lines_by_inline_alone(look: Look) -> Sorting | None:
    """With no cross-line numbers, byte 189 may number a cube's lines or a 2-D stack's shot points."""
    starts = look.starts("iline")
    jumps = look.position_jumps(starts)
    if jumps or (jumps is None and not look.runs_on("cdp", starts)):
        return Sorting("iline")
    if jumps is None and typical_length(starts) >= _SHORTEST_LIKELY_LINE:
        return Sorting("iline", other="none")
    return None


def _shots_or_one_line(look: Look, shots: Sorting) -> Sorting:
    """The offsets do not vary but a shot number does. Tell real records from one line with left-over numbers."""
    starts = look.starts(*shots.words)
    if any(look.lie_side_by_side(along, starts) for along in ("cdp", "xline")):
        return shots
    if look.counts_channels(starts) and not look.is_set(*_BIN):
        return shots
    jumps = look.position_jumps(starts)
    is_one_line = (
        look.is_monotonic("cdp")
        or any(look.runs_on(along, starts) for along in RECORD_WORDS)
        or (shots.key == "ep" and look.runs_on("tracf", starts))
        or (look.is_set("xline") and look.is_set("iline") and look.starts("iline", "xline").mean() > 0.6)
        or _is_single_channel(look)
        or jumps is False
    )
    is_long = typical_length(starts) >= _SHORTEST_LIKELY_LINE
    if not is_one_line or (jumps and is_long):
        return shots
    return Sorting(None, other=shots.key if is_long and jumps is None and look.counts_channels(starts) else None)


def _is_single_channel(look: Look) -> bool:
    has_one_channel = look.is_set("tracf") and not look.changes("tracf")
    return has_one_channel and any(look.is_monotonic(name) for name in ("fldr", "ep"))


def _undivided(look: Look) -> Sorting:
    """The key when no word divides the traces seen so far: a constant word, which may yet change further on."""
    names = [name for name in RECORD_WORDS if not look.changes(name)]
    if not look.is_complete:
        lines = [] if look.is_prestack else [name for name in names if name in ("iline", "xline")]
        names.sort(key=lambda name: (not look.is_set(name), name not in lines))
        if names and names[0] in lines and look.is_set(names[0]):
            return Sorting(names[0])
    is_stack = not look.is_set("offset") and look.is_monotonic("cdp") and "iline" in names
    return Sorting(None if is_stack or names in ([], ["xline"]) else names[0])
