"""eign's work by regions: the six outputs, and the listing."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from usp.methods.channels import warn_of_spread
from usp.params.text import read_lines
from usp.tool import Kind, ParameterError, RecordNumbers, Span, Warn
from usp.tool.work import (
    Accepts,
    Floats,
    Needs,
    Notes,
    Plan,
    Record,
    Shape,
    Source,
    Totals,
    check_one_delay,
    sample_arithmetic,
    words,
)
from usp.tools.eign import Eign
from usp.tools.eign.cards import deck as cards
from usp.tools.eign.cards import listing
from usp.tools.eign.cards.origin import Cards, read_cards
from usp.tools.eign.eigen import Area, Patterns, encode, energy, estimate_noise, learn
from usp.tools.eign.region import Vertices
from usp.tools.eign.values import TO_THE_END
from usp.tools.eign.vector_file import format_vectors, parse_vectors


def prepare(tool: Eign, warn: Warn) -> Callable[[Source, Notes], Plan]:
    if tool.options_for_cards:
        from usp.tools.eign.option_deck import deck_from_options

        given = Cards(deck_from_options(tool), f"the options {', '.join(tool.options_for_cards)}")
    else:
        given = read_cards(tool, warn)
    _declare(tool, given, warn)
    regions = Regions(tool, given, _stored_patterns(tool, given.deck, warn))
    return lambda _, notes: regions.plan(notes)


def _declare(tool: Eign, given: Cards, warn: Warn) -> None:
    """Tell the engine of the file and the record numbers that come with the cards."""
    deck = given.deck
    if given.path:
        tool.files.append((Kind.INPUT_FILE, given.path))
    if not tool.options_for_cards:
        tool.record_numbers.append(RecordNumbers(deck.records, "2EIGN", "2EIGN"))
    for index, training in enumerate(deck.training[:-1], 1):
        tool.record_numbers.append(RecordNumbers(Span(1, training.last_record), "", f"3EIGN card {index}"))
    tool.plot_within(deck.records)
    if not deck.stagger:
        tool.warn_unused(warn, "without stagger (T in column 60 of 1EIGN)", Eign.seed)


def _stored_patterns(tool: Eign, deck: cards.Deck, warn: Warn) -> Patterns | None:
    """Mode 1 reads the file of -E, and mode 2 writes it."""
    path = tool.vectors_path
    if deck.mode == cards.STORED_VECTORS:
        if path is None:
            raise ParameterError("mode 1 reads its eigenvectors from a file; name it with -E")
        tool.files.append((Kind.INPUT_FILE, path))
        return parse_vectors(read_lines(path), path, deck.blocks)
    if deck.mode != cards.TEST:
        tool.warn_unused(warn, "in mode 0: mode 2 writes eigenvectors, and mode 1 reads them", Eign.vectors_path)
    elif path:
        tool.files.append((Kind.OUTPUT_FILE, path))
    return None


class Regions:
    """Learns the noise in each record's training region, unless patterns are `stored`, and finds it in the target."""

    def __init__(self, tool: Eign, given: Cards, stored: Patterns | None = None) -> None:
        self._tool, self._deck, self._origin, self._stored = tool, given.deck, given.origin, stored
        self._seed = tool.seed if tool.has(Eign.seed) or given.seed is None else given.seed
        self._fits_cards = not any(tool.taper) and given.deck.biweight in cards.BIWEIGHTS
        self._vectors_out = tool.vectors_path if given.deck.mode == cards.TEST else None

    def plan(self, notes: Notes) -> Plan:
        tool, deck = self._tool, self._deck
        notes.say(listing.ORIGIN + self._origin)
        if deck.echo:
            _list_cards(listing.ECHO, deck.echo, notes)
        if not self._fits_cards:
            notes.say("Cards can hold neither --taper nor a --biweight other than 6 to 9, so this listing has none.")
        elif tool.energy:
            notes.say("--energy chooses the eigenvectors for each record. Cards cannot: read back with -C, this")
            notes.say("listing takes the first record's for all, and has no cards if that record was not trained on.")
        elif tool.verbose or not deck.echo:
            _list_cards(listing.AS_READ if deck.echo else listing.EQUIVALENT, cards.format_deck(deck), notes)
        if deck.stagger:
            notes.say(f"seed {self._seed}")
        if self._stored is not None and tool.verbose:
            _list_eigenvalues(self._stored, notes)
        shape = Shape(deck.records, copies=len(deck.outputs))
        return Plan(self._work, shape=shape, needs=Needs.RECORD, finish=self._finish, accepts=Accepts.ANY_AXIS)

    def area(self, vertices: Vertices, record: Record, name: str) -> Area:
        seed = (self._seed, record.number) if self._deck.stagger else None
        traces, samples = record.samples.shape
        # The largest number that a card holds means the end, however large the record.
        reaching = tuple(
            (max(x, traces) if x == TO_THE_END else x, max(y, samples) if y == TO_THE_END else y) for x, y in vertices
        )
        return Area.of(
            reaching, (traces, samples), self._deck.blocks, f"the {name} region of record {record.number}", seed
        )

    def _work(self, record: Record, notes: Notes) -> list[Record]:
        tool, deck, samples, live = self._tool, self._deck, record.samples, record.live
        check_one_delay(record, notes.warn)
        warn_of_spread(record, notes.warn, is_first=record.number == deck.records.first)
        target, training = self.area(deck.target, record, "target"), None
        if self._stored is None or deck.outputs[0] in (cards.TRAINING, cards.ENCODED_TRAINING):
            training = self.area(deck.training_for(record.number), record, "training")
        patterns = learn(samples, live, training) if training and self._stored is None else self._stored
        if patterns is None:
            return self._untrained(record, notes)
        orders = patterns.strongest(tool.energy) if tool.energy else deck.orders
        vectors, inside = patterns.choose(orders), target.inside(live)

        data = target.cut(samples, live)
        noise = estimate_noise(data, inside, target, vectors, deck.biweight)
        if any(tool.taper):
            noise *= target.region.taper(tool.taper, samples.shape)
        needs_input = deck.outputs != (cards.RESIDUAL,) or tool.plots(record)
        with sample_arithmetic():
            total, residual = energy(data, inside), np.subtract(data, noise, out=None if needs_input else data)
            removed = 1 - energy(residual, inside) / total if total else 0.0
        self._list(record.number, patterns, orders, removed, notes)
        if tool.plots(record):
            regions = deck.training_for(record.number) if training else None, deck.target
            box = target.region.box
            from usp.tools.eign.picture import draw_eigen

            notes.draw(tool.plot_path, draw_eigen, record, box, noise, regions, patterns, orders, deck.blocks)

        def content(output: int) -> tuple[Area, Floats]:
            if output in (cards.TRAINING, cards.ENCODED_TRAINING):
                assert training is not None
                box = training.cut(samples, live)
                return training, box if output == cards.TRAINING else encode(box, training, vectors, deck.biweight)
            if output == cards.ENCODED_RESIDUAL:
                return target, encode(residual, target, patterns.choose(deck.residual_orders), deck.residual_biweight)
            return target, {cards.TARGET: data, cards.ENCODED_TARGET: noise, cards.RESIDUAL: residual}[output]

        contents = [content(output) for output in deck.outputs]
        results = self._copies(record, notes)
        for result, (area, values) in zip(results, contents, strict=True):
            kept = values
            if not deck.embed:
                kept = values.copy()  # it may be a view of these very samples
                result.samples[live] = 0
            np.copyto(result.samples[area.region.box], kept, where=area.inside(live))
        return results

    def _copies(self, record: Record, notes: Notes) -> list[Record]:
        """A record for each output. In the test mode, each has the number of its output."""
        if self._deck.mode != cards.TEST:
            return [record]
        copies = [replace(record.copy(), number=output) for output in self._deck.outputs]
        for copy in copies:
            words.number_record(copy, copy.number, notes.warn)
        return copies

    def _untrained(self, record: Record, notes: Notes) -> list[Record]:
        notes.say(f"record {record.number}: 0 training vectors that hold anything; passed unchanged")
        if self._tool.writes_noise:
            record.samples[record.live] = 0
        notes.add("untrained", [record.number])
        if self._tool.plots(record):
            notes.warn(f"record {record.number} could not be trained on, so there is no picture; try --plot-record")
        return self._copies(record, notes)

    def _list(self, number: int, patterns: Patterns, orders: tuple[int, ...], removed: float, notes: Notes) -> None:
        tool, deck = self._tool, self._deck
        origin = f"{patterns.blocks} training vectors" if self._stored is None else "stored eigenvectors"
        chosen = f", {len(orders)} eigenvectors" if tool.energy else ""
        notes.say(f"record {number}: {origin}{chosen}, {100 * removed:.1f}% of the target's energy removed")
        if tool.energy and self._fits_cards and number == deck.records.first:
            _list_cards(listing.EQUIVALENT_FOR_RECORD, cards.format_deck(replace(deck, orders=orders)), notes)
        if self._stored is None and (tool.verbose or deck.mode == cards.TEST):
            _list_eigenvalues(patterns, notes)
        if self._vectors_out:
            notes.save(self._vectors_out, format_vectors(patterns, deck.blocks))

    def _finish(self, totals: Totals, notes: Notes) -> list[Record]:
        if numbers := totals.get("untrained"):
            others = f" (and {len(numbers) - 1} more; see the listing)" if len(numbers) > 1 else ""
            unwritten = ", and no eigenvectors were written" if self._vectors_out else ""
            notes.warn(
                f"record {numbers[0]}{others} has no live, non-zero training block and passed unchanged{unwritten}"
            )
        return []


def _list_cards(heading: str, deck: Sequence[str], notes: Notes) -> None:
    for line in (heading, *deck, ""):
        notes.say(line)


def _list_eigenvalues(patterns: Patterns, notes: Notes) -> None:
    notes.say("  order    eigenvalue    share  running")
    rows = zip(patterns.values, patterns.shares, np.cumsum(patterns.shares), strict=True)
    for order, (value, share, running) in enumerate(rows, 1):
        notes.say(f"  {order:5}  {value:12.6g}  {100 * share:6.1f}%  {100 * running:6.1f}%")
