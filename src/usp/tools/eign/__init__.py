"""The parameters of eign."""

from typing import Any

from usp.tool import (
    HELP_KEYS,
    Kind,
    Option,
    ParameterError,
    PlottingTool,
    StatedSpread,
    Warn,
    integer,
    number,
    option,
    record_range,
    switch,
)
from usp.tools.eign import values

# csh needs the backslashes. With them sh joins the lines, which does no harm.
_EXAMPLE = r"""eign -Nshots.sgy --fan 1400 --plot qc.png -Oclean.sgy
eign -Nshots -Oout -eign.crd"\
1EIGN    6    4    1    1    3    2    2\
2EIGN    0         5    T\
3EIGN         3  400   14  400   14  700    3  700\
4EIGN         1    1   48    1   48 1000    1 1000\
5EIGN    1    2\
"
eign -Nshots --train 3:14,400:700 --block 6x4 --vectors 2 | tvdafd -Bboost -Oout"""


class Eign(PlottingTool, StatedSpread):
    """Remove ground roll, or another coherent noise that it learns from the data."""

    usage = "[-N in] [-O out] (--fan velocity | -C cards | -eign.crd'cards' | --train region) [options]"
    example = _EXAMPLE
    help_keys = (*HELP_KEYS, "-H")

    verbose = PlottingTool.verbose.reworded("more detail in the listing")
    fan = option(
        "--fan",
        "remove ground roll up to this velocity, in offset units a second; or SLOWEST:FASTEST; FASTEST may be auto",
        "v",
        values.fan,
        None,
        default_text="use cards or regions",
    )
    tail_ms = option(
        "--tail", "with --fan SLOWEST:FASTEST: how long the noise lasts after that, ms", "ms", number(0), 0
    )
    reach = option(
        "--reach", "with --fan: the largest offset to filter", "x", number(above=0), None, default_text="all offsets"
    )
    writes_noise = switch("--noise", "without cards: write what is removed, in place of what is left")
    cards_path = option(
        "-C",
        "file of cards, or a listing; bare, they are inline or, with -N, on standard input",
        "file",
        str,
        None,
        default_text="inline, else standard input, else eign.crd",
        bare="",
    )
    inline_cards = option(
        "-eign.crd", "the cards themselves, as one quoted argument", "cards", str, None, default_text="none", bare=""
    )
    listing_path = option(
        "-L",
        "listing; bare, EIGN.xxx.yyy",
        "file",
        str,
        None,
        default_text="EI.xxxxx.yyyyy",
        bare="",
        kind=Kind.REPORT_FILE,
    )
    vectors_path = option(
        "-E",
        "eigenvectors, written in mode 2 and read in mode 1; bare, eign.vec",
        "file",
        str,
        None,
        default_text="none",
        bare="eign.vec",
    )
    train = option(
        "--train",
        "without cards: the noise, as traces:traces,samples:samples or four vertices",
        "region",
        values.region,
        None,
        default_text="the target",
    )
    target = option(
        "--target", "without cards: the region to clean", "region", values.region, None, default_text="the whole record"
    )
    block = option(
        "--block", "without cards: block size, traces by samples", "TxS", values.block, (4, 6), default_text="4x6"
    )
    skip = option(
        "--skip", "without cards: steps between a block's elements", "TxS", values.skip, (1, 1), default_text="1x1"
    )
    overlap = option(
        "--overlap",
        "without cards: elements that neighbouring blocks share",
        "TxS",
        values.pair,
        None,
        default_text="half the block",
    )
    vectors = option(
        "--vectors",
        "without cards: how many eigenvectors, or a list of their orders",
        "n",
        values.orders,
        (1, 2),
        default_text="2",
    )
    energy = option(
        "--energy",
        "without cards: take the strongest eigenvectors that hold this share",
        "share",
        values.share,
        None,
        default_text="use --vectors",
    )
    biweight = option(
        "--biweight", "without cards: constant of the robust fit, usually 6 to 9; 0 is least squares", "c", number(0), 0
    )
    taper = option(
        "--taper",
        "without cards: traces and samples inside the target's edge over which the removal fades in",
        "TxS",
        values.widths,
        (0, 0),
        default_text="0x0",
    )
    kept_records = record_range("record to keep, without cards")
    seed = option("--seed", "for the random stagger", "n", integer(0), 0)

    @property
    def options_for_cards(self) -> list[str]:
        """The keys of the given options that take the place of cards."""
        options: list[Option[Any]] = [Eign.train, Eign.target, Eign.block, Eign.skip, Eign.overlap]
        options += [Eign.vectors, Eign.energy, Eign.biweight, Eign.taper]
        return [one.key for one in options if self.has(one)]

    def check(self, warn: Warn) -> None:
        if self.fan is not None:
            self._check_fan(self.fan, warn)
            return
        self.warn_unused(warn, "without --fan", Eign.tail_ms, Eign.reach, Eign.first_offset, Eign.offset_step)
        if self.writes_noise and not self.options_for_cards:
            raise ParameterError("--noise goes with --fan or --train; with cards, choose output 4 in 2EIGN column 20")
        if self.options_for_cards and (self.cards_path or self.inline_cards is not None):
            raise ParameterError(f"{self.options_for_cards[0]} takes the place of cards; give one or the other")
        if not self.options_for_cards and self.limits(Eign.kept_records):
            raise ParameterError(
                "with cards, -rs and -re do not apply; give the first and last record in 2EIGN columns 26-35"
            )
        if not (self.has_shell or self.options_for_cards or self.cards_path or (self.inline_cards or "").strip()):
            self.files.append((Kind.INPUT_FILE, "eign.crd"))  # there is nowhere else to find cards
        if self.energy and self.has(Eign.vectors):
            raise ParameterError("--vectors and --energy both choose the eigenvectors; give one of them")

    def _check_fan(self, fan: values.Fan, warn: Warn) -> None:
        others: list[Option[Any]] = [Eign.cards_path, Eign.inline_cards, Eign.vectors_path]
        if keys := [one.key for one in others if self.has(one)] + self.options_for_cards:
            raise ParameterError(f"--fan finds its own region and patterns, and takes no {keys[0]}; give one of them")
        self.stated_spread()
        self.warn_unused(warn, "with --fan", Eign.seed)
        if not fan.slowest:
            self.warn_unused(warn, "without a slow edge, as in --fan 300:1400", Eign.tail_ms)
        self.plot_within(self.kept_records)
