"""rest's work."""

from dataclasses import replace

import numpy as np

from usp.methods.interpolation import shifted
from usp.tool import ParameterError, limits
from usp.tool.work import Header, Notes, Plan, Record, Source, Totals, located
from usp.tools.rest import Rest


def plan(rest: Rest, source: Source, notes: Notes) -> Plan:
    stream = output = source.stream
    word, sign, interval_ms = Header(rest.word, stream), -1 if rest.undoes else 1, stream.interval_ms
    if padding := sign * round(rest.padding_ms / interval_ms):
        if not 0 < (samples := stream.samples + 2 * padding) <= limits.SAMPLES_PER_TRACE:
            raise ParameterError(f"-p {rest.padding_ms:g} would leave {samples} samples a trace; lower it")
        output = replace(stream, samples=samples, delay_ms=stream.first_delay_ms - padding * interval_ms)

    def work(record: Record, notes: Notes) -> list[Record]:
        shifts = sign * rest.multiplier * word.read(record) / interval_ms * record.live
        notes.add("shifted", int(np.count_nonzero(shifts)))
        if (is_lost := np.abs(shifts) >= stream.samples + abs(padding)).any():
            problem = f"a shift of {shifts[is_lost][0] * interval_ms:g} ms leaves nothing; check -SW and -u"
            notes.warn(located(record.number, record.positions[is_lost], problem))
        result = record.with_samples(shifted(record.samples, shifts + padding, output.samples), output)
        if padding:
            result.new_delays_ms = record.delays_ms - padding * interval_ms
        return [result]

    def finish(totals: Totals, notes: Notes) -> list[Record]:
        if totals.get("shifted") == 0:
            notes.warn(f"{rest.word} is 0 on every trace, so none was shifted; name the static's word with -SW")
        return []

    return Plan(work, output, finish=finish)
