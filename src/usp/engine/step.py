"""One tool's plan, run on a record and held to what it declared."""

from __future__ import annotations

from typing import NamedTuple

from usp.errors import DataError, UspError
from usp.io.formats.samples import all_finite, decode, make_usable
from usp.io.formats.undefined import report_undefined
from usp.record import Record, Stream
from usp.tool.base import Selection, Tool
from usp.tool.notes import Notes, Totals
from usp.tool.plan import NON_FINITE, Needs, Plan

ENDLESS = 2**62  # stands for the length of a record whose end has not come yet


class Step(NamedTuple):
    name: str  # of the tool
    plan: Plan
    input: Stream
    output: Stream
    selection: Selection = Selection()
    wants_labels: bool = False  # whether the user named a last record, which might have been meant as a RecNum

    @classmethod
    def of(cls, tool: Tool, plan: Plan, input: Stream) -> Step:
        name, names_last = tool.name, any(numbers.span.last is not None for numbers in tool.record_numbers)
        if plan.needs is not Needs.RECORD and (plan.shape.copies != 1 or isinstance(plan.shape.traces, int)):
            raise _broken(name, "makes new records from old ones, but does not ask for them whole (Needs.RECORD)")
        output = plan.output or input
        if _sampling(output) != _sampling(input):
            output = output.resampled()
        return cls(name, plan, input, output, tool.selection, names_last)

    def run(self, record: Record, notes: Notes) -> list[Record]:
        if self.plan.sees_non_finite:
            decode(record)
        else:
            make_usable(record)
        if self.plan.computes:
            report_undefined(record, notes.warn)
        if record.non_finite:
            notes.add(NON_FINITE, record.non_finite)
            record.non_finite = 0
        shape, number, is_last = self.plan.shape, record.number, record.last
        before, after = shape.traces_out(record.skipped), shape.traces_out(record.skipped + len(record))
        results = [result for result in self.plan.work(record, notes) if len(result)]
        lengths, declared = [len(result) for result in results], [after - before] * shape.copies * (after > before)
        if lengths != declared:
            raise _broken(self.name, f"made records of {lengths} traces from record {number}, but declared {declared}")
        for result in results:
            self._check_samples(result, number)
            result.skipped, result.last = before, is_last or after == shape.traces_out(ENDLESS)
        return results

    def finish(self, totals: Totals, notes: Notes) -> list[Record]:
        results = self.plan.finish(totals, notes)
        if results and self.plan.shape.copies:
            raise _broken(self.name, "made records at the end, but did not declare that (Shape.copies of 0)")
        for result in results:
            self._check_samples(result, result.number)
        return results

    def _check_samples(self, result: Record, number: int) -> None:
        is_declared = result.stream is self.input or _sampling(result.stream) == _sampling(self.output)
        if not is_declared or result.block.shape[1] != self.output.trace_bytes:
            raise _broken(
                self.name, f"made traces of {result.stream.sampling()}, but declared {self.output.sampling()}"
            )
        result.stream, result.non_finite = self.output, None if self.plan.sees_non_finite else 0
        if self.plan.computes and not all_finite(result.samples):
            raise DataError(f"the result for record {number} is too large for float32; scale the data down")


def _sampling(stream: Stream) -> tuple[object, ...]:
    return stream.format, stream.samples, stream.interval_us, stream.delay_ms, stream.axes


def _broken(name: str, what: str) -> UspError:
    return UspError(f"{name} {what}; this is a fault in the tool's plan, so please report it")
