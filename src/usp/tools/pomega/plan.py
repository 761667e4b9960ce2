"""pomega's work: each record's geometry, its image, and the image's headers."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from usp.tool import DataError, ParameterError, Warn, limits
from usp.tool.storage import FreshRecords
from usp.tool.work import (
    DISPERSION_IMAGE,
    Floats,
    Mask,
    Needs,
    Notes,
    Plan,
    Record,
    Shape,
    Source,
    Stream,
    Totals,
    words,
)
from usp.tools.pomega import Pomega
from usp.tools.pomega.dispersion import Scan, phase_shift_image
from usp.tools.pomega.mending import sound_traces
from usp.tools.pomega.spread import ground_offsets, split_sides, usable_traces

if TYPE_CHECKING:
    from usp.tools.pomega.picking.wavenumbers import WavenumberImage

_PICK_COLUMNS = "record,frequency_hz,velocity,velocity_low,velocity_high,coherence\n"


def plan(tool: Pomega, source: Source, notes: Notes) -> Plan:
    imaging = _Imaging(tool, source.stream, notes)
    shape = Shape(copies=0 if tool.stack else 1, traces=tool.rays)
    return Plan(imaging.work, imaging.images.stream, shape, Needs.RECORD, imaging.finish)


def scan_for(tool: Pomega, stream: Stream, warn: Warn) -> Scan:
    """The image's axes, for traces of this length and interval."""
    velocities = tool.first_velocity, tool.last_velocity
    scan = Scan.of(stream.samples, stream.interval_ms, (tool.low_hz, tool.high_hz), velocities, tool.rays)
    if tool.has(Pomega.high_hz) and tool.high_hz > (nyquist := 500 / stream.interval_ms):
        warn(f"-fmax {tool.high_hz:g} is above the Nyquist frequency, and is lowered to {nyquist:g} Hz")
    if 4 * tool.rays * len(scan.frequencies) > limits.RECORD_BYTES:
        raise ParameterError(
            f"an image of {tool.rays} by {len(scan.frequencies)} is past the limit for a record; lower -nray or -fmax"
        )
    return scan


class _Imaging:
    def __init__(self, tool: Pomega, stream: Stream, notes: Notes) -> None:
        self._tool, self._stream = tool, stream
        self._scan = scan = scan_for(tool, stream, notes.warn)
        self._shape = tool.rays, len(scan.frequencies)
        like = replace(stream.along(DISPERSION_IMAGE, scan.spacing_hz), first_header=b"")
        self.images = FreshRecords(like, stream.format, self._shape, None, notes.warn)
        if tool.picks_path:
            notes.append(tool.picks_path, _PICK_COLUMNS)
        notes.say(f"{tool.rays} slownesses for velocities {tool.first_velocity:g} to {tool.last_velocity:g}")
        low, high = scan.frequencies[[scan.first_bin, scan.last_bin]]
        notes.say(f"{scan.size}-point transform; {low:.6g} to {high:.6g} Hz in steps of {scan.spacing_hz:.6g}")
        notes.say(f"records {tool.kept_records}, traces {tool.used_traces}")

    def work(self, record: Record, notes: Notes) -> list[Record]:
        tool, stream = self._tool, self._stream
        if tool.used_traces.first > len(record):
            raise ParameterError(
                f"-ns asks for trace {tool.used_traces.first}, but record {record.number} has {len(record)}; lower it"
            )
        chosen = np.zeros(len(record), bool)
        chosen[tool.used_traces.within(len(record))] = True
        used = usable_traces(record, chosen, notes.warn)
        has_labels = stream.format.is_usp or stream.key is not None
        label = (has_labels and words.record_label(record, words.named(stream, "RecNum"))) or record.number
        to_pick = None
        # A record of dead traces gives an empty image. Choosing a single trace is a mistake, and stops the job.
        if used.sum() > 1 or (used.any() and chosen.sum() == 1):
            offsets = self._offsets(record, used, notes)
            samples, delays_ms, phases = sound_traces(
                record, used, offsets, record.delays_ms[used], self._scan, notes.warn
            )
            distances = np.abs(offsets)
            image, traces = phase_shift_image(phases, distances, delays_ms, self._scan), len(distances)
            if tool.picks_path or tool.plots(record) or (tool.stack and tool.plot_path):
                from usp.tools.pomega.picking.from_scan import image_to_pick

                to_pick = image_to_pick(samples, distances, delays_ms, self._scan)
        else:
            notes.warn(f"record {record.number} has fewer than two live traces, so its image is empty")
            image, traces = np.zeros(self._shape, np.float32), 0
        if not tool.stack:
            return [self._deliver(image, traces, to_pick, record.number, label, notes, draw=tool.plots(record))]
        if record.number == tool.kept_records.first:
            notes.add("label", label)
        notes.add("image", image.astype(np.float64))
        notes.add("traces and records", np.array([traces, traces > 0]))
        if to_pick is not None:
            notes.add("to pick", to_pick)
        return []

    def _offsets(self, record: Record, used: Mask, notes: Notes) -> Floats:
        offsets, origin, *_ = ground_offsets(record, used, self._tool.stated_spread(), notes.warn)
        distances = np.abs(offsets)
        if len(distances) == 1:
            raise DataError(
                f"record {record.number} has one trace to use; check -ns, -ne and --key, as --x1 and --dx cannot help"
            )
        if np.ptp(distances) == 0:
            raise DataError(
                f"all {len(distances)} live traces of record {record.number} are at the distance {distances[0]:g}; "
                "state the geometry with --x1 and --dx"
            )
        if (self._tool.picks_path or self._tool.plot_path) and min(map(len, split_sides(offsets))) > 1:
            notes.warn(
                "the two sides of a split spread are folded into one image, which blurs the curve if the ground "
                "differs; take one side with -ns and -ne, or use `usp masw`"
            )
        extent = f"{distances.min():.6g} to {distances.max():.6g}"
        notes.say(f"record {record.number}: {len(distances)} traces at {extent}, from {origin}")
        return offsets

    def finish(self, totals: Totals, notes: Notes) -> list[Record]:
        if "image" not in totals:
            return []
        traces, count = np.maximum(totals["traces and records"], 1)
        image, draw = totals["image"] / count, bool(self._tool.plot_path)
        return [self._deliver(image, traces / count, totals.get("to pick"), 1, totals["label"], notes, draw=draw)]

    def _deliver(
        self,
        image: Floats,
        traces: float,
        to_pick: WavenumberImage | None,
        number: int,
        label: int,
        notes: Notes,
        *,
        draw: bool,
    ) -> Record:
        """The image as a record, with its picks and its picture noted."""
        if self._tool.picks_path or draw:
            self._note_picks(image / max(traces, 1), to_pick, label, notes, draw=draw)
        result = self.images.record(image, label, notes.warn)
        result.number = number
        words.store(result, words.named(result.stream, "DstSgn"), 1 / self._scan.slownesses, notes.warn)
        return result

    def _note_picks(
        self, coherence: Floats, to_pick: WavenumberImage | None, label: int, notes: Notes, *, draw: bool
    ) -> None:
        from usp.tools.pomega.picking.from_scan import pick
        from usp.tools.pomega.picture import draw_dispersion

        tool, scan = self._tool, self._scan
        picks, remedy = pick(to_pick, scan)
        if tool.picks_path:
            rows = (",".join([str(label), *(f"{value:.6g}" for value in one)]) + "\n" for one in picks)
            notes.append(tool.picks_path, "".join(rows))
            if not picks:
                notes.warn(f"record {label} has no ridge above the noise inside the scan, so no picks; {remedy}")
        if draw:
            title = f"average of {to_pick.records if to_pick else 0} records" if tool.stack else f"record {label}"
            notes.draw(tool.plot_path, draw_dispersion, coherence, scan, picks, title, self._stream)
