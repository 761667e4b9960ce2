"""For a tool whose records are not those of its input."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from usp.axes import Axis
from usp.errors import Warn
from usp.io.formats.samples import non_finite_warning
from usp.io.streams.dataset import Source
from usp.io.streams.given import GivenRecords
from usp.record import Record, Stream
from usp.span import EVERYTHING
from usp.tool.plan import Accepts, Plan, Shape


def usable_records(source: Source, warn: Warn) -> Iterator[Record]:
    """The input's records, of which long ones come in parts, with the warnings that the engine would give."""
    non_finite = 0
    for record in source.records(whole=False):
        record.stream.format.warn_of_headers(record, warn)
        non_finite, record.non_finite = non_finite + (record.non_finite or 0), 0
        yield record
    if non_finite:
        warn(non_finite_warning(non_finite))


def remade(stream: Stream, records: Iterator[Record], source: Source, longest: int, count: int | None) -> Plan:
    """The plan that writes these records in place of the source's. `count` is how many they are, if that is known."""
    stream = replace(stream.off_axis(), traces_per_record=None, record_count=count, stale=stream.stale | {"tracl"})
    given = GivenRecords(stream.format.recounted(stream, lambda _: longest), records, source.name)
    given.extent = longest, count
    return Plan(shape=Shape(traces=EVERYTHING.size), accepts=Accepts.ANYTHING, computes=False, replacement=given)


def panels(stream: Stream, axis: Axis) -> Stream:
    """The stream for records that run across this axis. Their offsets no longer show the key, so it is declared."""
    keyed = stream if stream.format.is_usp else stream.keyed_by(*filter(None, (stream.key, stream.outer_key)))
    return replace(keyed.across(axis), stale=stream.stale | {"tracl"})
