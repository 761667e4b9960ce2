"""Figures for the `-V` reports."""

from __future__ import annotations

import numpy as np

from usp.record import Record


def rms(record: Record) -> float:
    """Of the live traces."""
    live = record.samples[record.live].astype(np.float64)
    return float(np.sqrt(np.mean(live**2))) if live.size else 0.0


def heading(record: Record) -> str:
    if record.skipped or not record.last:
        return f"record {record.number}, traces {record.skipped + 1} to {record.skipped + len(record)}"
    return f"record {record.number}, {len(record)} traces"


def change(rms_before: float, after: Record) -> str:
    return f"{heading(after)}: RMS {rms_before:.6g} in, {rms(after):.6g} out"
