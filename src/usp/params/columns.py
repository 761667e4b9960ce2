"""What a table's columns may be called, and the units that their names may state."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

SAMPLES = "samples"
LONGEST_TIME_IN_SECONDS = 20  # times with no unit that all lie below this may be in seconds
MS_PER_UNIT = {"s": 1000.0, "ms": 1.0, "us": 1e-3, "ns": 1e-6}
TIME_UNITS = frozenset([*MS_PER_UNIT, SAMPLES])
USUAL_UNITS = {None, "ms", "m", "ft"}  # what a table that states none is taken to have


def vocabulary(words: str) -> frozenset[str]:
    return frozenset(words.split())


# Units that no column takes are here so that they are refused, not overlooked.
_SPELLINGS = {
    "s": "s sec secs second seconds sek sekunden",
    "ms": "ms msec msecs millis millisec millisecs millisecond milliseconds",
    "us": "us usec usecs μs μsec micros microsec microsecs microsecond microseconds",
    "ns": "ns nsec nanosecond nanoseconds",
    SAMPLES: "sample samples samp samps smp",
    "minutes": "minute minutes",
    "m": "m meter meters metre metres",
    "ft": "ft feet",
    "km": "km kilometers kilometres",
    "cm": "cm",
    "dB": "db",
}
UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
# Words that add nothing to the name before them, as in "Trace no", or after them, as in "Pick time".
SUFFIXES = vocabulary("no nr num number id idx index value in")
PREFIXES = vocabulary("pick picked mute boost")
# Words that turn a name into that of a different quantity, as in "Shot x" and "Time error".
QUALIFIERS = vocabulary(
    "x y z elev elevation depth err error std sigma uncertainty min max low high lower upper count quality weight "
    "shift static delay residual stamp date flag type name"
)
# These patterns are left for `re` to compile when they are used, since most runs read no heading.
_WORDS = r"[^\W\d_]+"
_CAMEL_HUMP = r"(?<=[a-z]{2})(?=[A-Z])|(?<=[a-z]In)(?=[A-Z])"
_JOINED_UNIT = r"(?i)\b(time|twt|t)(?:(?<!\bt)in)?(ms|msec|us|usec|secs?|seconds)\b"
_BRACKETS = r"[(\[]([^()\[\]]*)[)\]]"
_LONGEST_NAME = 80


class Name(NamedTuple):
    """A cell of a heading, taken apart."""

    words: tuple[str, ...]
    key: str  # the words that matter, run together
    unit: str | None
    aside: str  # what stands in brackets


@lru_cache(maxsize=1024)
def parse_name(text: str) -> Name:
    text = re.sub(_JOINED_UNIT, r"\1 \2", text[:_LONGEST_NAME])
    words = tuple(re.findall(_WORDS, re.sub(_CAMEL_HUMP, " ", text).casefold()))
    unit = next((UNITS[word] for word in reversed(words) if word in UNITS), None)
    outside = re.findall(_WORDS, re.sub(_CAMEL_HUMP, " ", re.sub(_BRACKETS, " ", text)).casefold())
    core = [word for word in outside if word not in UNITS and word not in SUFFIXES]
    key = "".join(core[1:] if len(core) > 1 and core[0] in PREFIXES else core)
    return Name(words, key, unit, " ".join(re.findall(_BRACKETS, text)).strip())


class Column(NamedTuple):
    """A column that a reader wants, with the names and units that a heading may give it.

    `synonyms` are groups of names, in lower case and with no blanks. If a heading has names from several groups, the
    earliest group wins. A column that is `bounded` may be followed by its lower and upper bounds in a table with no
    heading.
    """

    name: str
    synonyms: tuple[frozenset[str], ...]
    units: frozenset[str] = frozenset()
    bounded: bool = False

    def rank(self, name: Name) -> int | None:
        """The index of the group of synonyms that the name is in, or None."""
        spellings = {name.key, "".join(name.words)}
        return next((index for index, group in enumerate(self.synonyms) if spellings & group), None)

    def resembles(self, name: Name) -> bool:
        """Whether the name contains a synonym, or has a unit of time that this column takes."""
        if QUALIFIERS.intersection(name.words):
            return False
        words = {*name.words, *(word.removesuffix("s") for word in name.words)}
        return any(words & group for group in self.synonyms) or name.unit in self.units & TIME_UNITS

    def preferring(self, word: str) -> Column:
        """This column, with `word` and its group ahead of the other synonyms."""
        word = word.casefold()
        groups = sorted(self.synonyms, key=lambda group: word not in group)
        return self._replace(synonyms=(frozenset([word]), *groups))


TIME = Column(
    "time",
    (
        vocabulary("time twt twtt twowaytime traveltime tt t tzero zeit temps tiempo"),
        vocabulary("pick picktime mutetime firstbreak firstbreaktime fb fbtime fbpick arrival arrivaltime tmute"),
    ),
    TIME_UNITS,
    bounded=True,
)
RECORD = Column(
    "record",
    (
        vocabulary("record recnum recno recordnumber recnr irec"),
        vocabulary("ffid fldr fieldrecord fieldfile prrcnm"),
        vocabulary("shot shotno shotnum shotid shotpoint sp ep source src sourcepoint soptnm"),
        vocabulary("shotnumber shotnr sht ishot isrc sin schuss tir disparo"),
        vocabulary("cdp cmp dphind"),
        vocabulary("gather ensemble rec"),
        vocabulary("file fileno"),
    ),
)
TRACE = Column(
    "trace",
    (
        vocabulary("trace trcnum trc tr traceno tracenum tracenumber trno trcno tracenr itr itrc itrace spur traza"),
        vocabulary("channel chan ch chn channo channelno ichan tracf prtrnm kanal canal"),
        vocabulary("receiver rcv recv geophone geophon rec"),
        vocabulary("seqno g"),
    ),
)
OFFSET = Column(
    "offset",
    (vocabulary("offset dstsgn signedoffset offs off"), vocabulary("distance dist dstusg absoffset aoffset")),
    vocabulary("m ft"),
)
