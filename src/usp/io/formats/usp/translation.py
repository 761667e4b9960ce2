"""Trace headers from SEG-Y or SU to USP, and back. `docs/formats.md` says what each direction keeps and loses."""

from __future__ import annotations

import numpy as np

from usp.arrays import Floats, Integers
from usp.errors import Warn
from usp.io.formats.trace_header import TraceHeaderFormat
from usp.io.headers import geometry, tables
from usp.io.headers.tables import SEGY, USP
from usp.io.headers.words import store, whole
from usp.record import Record

_DATE = [SEGY[name] for name in ("year", "day", "hour", "minute", "sec")]


def to_usp(record: Record, format: TraceHeaderFormat, result: Record, warn: Warn) -> None:
    for mnemonic in tables.NUMBERS.values():
        if mnemonic != "TrcNum":
            store(result, USP[mnemonic], record.word(tables.USP_IN_SEGY[mnemonic]), warn, is_label=True)
    key = record.stream.key
    store(result, USP["RecNum"], record.number if key is None else record.word(key), warn, is_label=True)
    store(result, USP["TrcNum"], record.positions, warn, is_label=True)

    lengths = "USP keeps coordinates and elevations in whole units"
    for name, mnemonic in tables.ELEVATIONS.items():
        store(result, USP[mnemonic], whole(record.scaled(SEGY[name], SEGY["scalel"]), lengths, warn), warn)
    angles = format.has_angles(record)
    for name, mnemonic in tables.COORDINATES.items():
        values = record.scaled(SEGY[name], SEGY["scalco"])
        if values[angles].any():
            warn("the coordinates are longitudes and latitudes, which USP would take for lengths, so they are left out")
        store(result, USP[mnemonic], whole(values * ~angles, lengths, warn), warn)
    for name, mnemonic in tables.TIMES.items():
        store(
            result, USP[mnemonic], whole(format.time_ms(record, SEGY[name]), "USP keeps times in whole ms", warn), warn
        )
    store(result, USP["FoldNm"], record.word(SEGY["nhs"]), warn)
    store(result, USP["DstSgn"], geometry.whole_offsets(record), warn)
    store(result, USP["SGRDat"], _unix_seconds(record), warn, is_label=True)

    live = record.live
    result.mark_dead(~live)
    if format.name == "segy" and record.word(SEGY["trwf"])[live].any():
        warn("USP has no place for the weighting factors (bytes 169-170), so they are lost; --descale applies them")
    if record.auxiliary.any():
        warn("USP has no mark for dummy and auxiliary traces, so they keep their samples and are marked dead")
    if (record.delays_ms[live] != result.stream.first_delay_ms).any():
        warn(
            f"the traces have different delays, and USP keeps only the first, {result.stream.first_delay_ms:g} ms; "
            "write SEG-Y or SU to keep the others' times right"
        )


def _unix_seconds(record: Record) -> Integers:
    """The recording time, taken as UTC; 0 where no year is given."""
    year, day, hour, minute, second = (record.word(word) for word in _DATE)
    full_year = np.where(year < 100, year + np.where(year < 50, 2000, 1900), year)
    new_year = (full_year - 1970).astype("datetime64[Y]").astype("datetime64[s]").astype(np.int64)
    return np.where(year > 0, new_year + ((np.maximum(day, 1) - 1) * 24 + hour) * 3600 + minute * 60 + second, 0)


def from_usp(record: Record, result: Record, warn: Warn) -> None:
    values: dict[str, Integers | Floats | int] = {name: record.word(word) for name, word in tables.SEGY_IN_USP.items()}
    for name, own, fallback in (("fldr", "PrRcNm", "RecNum"), ("tracf", "PrTrNm", "TrcNum")):
        stated = record.word(USP[own])
        values[name] = np.where(stated != 0, stated, record.word(USP[fallback]))
    live = record.live
    if live.any() and not live.all():  # a padding trace has no field record number, so it takes that of the live ones
        unset = ~live & (record.word(USP["PrRcNm"]) == 0)
        values["fldr"] = np.where(unset, np.asarray(values["fldr"])[live.argmax()], values["fldr"])
    if record.number > 1 and not np.any(values["fldr"]):  # otherwise records with no number would run together
        values["fldr"] = record.number
    if record.stream.declared_key is None and live.any() and np.ptp(np.broadcast_to(values["fldr"], len(live))[live]):
        others = (record.word(USP[mnemonic])[live] for mnemonic in ("DphInd", "LinInd"))
        if not any(word[0] and not np.ptp(word) for word in others):
            warn("PrRcNm changes within records, and no other word marks them; `usp convert --renumber` keeps them")
    values |= {"trid": np.where(live, 1, 2), "scalel": 1, "scalco": 1}

    seconds = record.word(USP["SGRDat"])
    year = seconds.astype("datetime64[s]").astype("datetime64[Y]")
    into_year = seconds - year.astype("datetime64[s]").astype(np.int64)
    date = (
        year.astype(np.int64) + 1970,
        into_year // 86400 + 1,
        seconds // 3600 % 24,
        seconds // 60 % 60,
        seconds % 60,
    )
    values |= {word.name: part * (seconds != 0) for word, part in zip(_DATE, date, strict=True)}
    for name, value in values.items():
        store(result, SEGY[name], value, warn)
