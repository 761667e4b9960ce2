"""Where today's code differs from a pinned release on purpose, and why. Everything else must be the same.

Four corrected results have no pinned job.

With -pass -dup, 64dc737's fkkstrip let pads and tapers darken the rim
of a model, and did not scale every Bessel operator to keep a model's level. The jobs use -dup where neither arose.

Without -fh, 64dc737's `tvdafd --estimate` boosted the noise up to 0.75 of Nyquist. It now cuts where the signal ends,
fits the exponents below that, and writes the cuts as a third column. Its result with -fh is pinned, and so is that of
-B on a table which the release estimated.

64dc737's `clean -t` was always an upper limit, so a legacy threshold such as -t1e-20 zeroed all the
data. Under 0.001 it is now a lower limit, as the original's was. From 0.001 it gives what it gave.

7f44a30's `eign --fan` removed reflections that are stronger in the cone than beside it, and `--fan auto` drew too wide
a cone where the ground roll is weak. It also filtered a 3-D shot that is sorted by offset as one line, in spite of its
channel numbers. Its job pins the headers, and not the samples.
"""

from typing import NamedTuple


class HeaderWord(NamedTuple):
    header: str  # "file" or "trace"
    first_byte: int  # counted from 1; in USP, from after the length word
    last_byte: int
    jobs: tuple[str, ...]
    reason: str


HEADER_WORDS = {
    "64dc737": [
        HeaderWord(
            "trace", 1, 8,
            ("bdmute-xsd", "pomega-ranges", "pomega-stack", "ttds3d-axes", "convert-joined", "convert-kept-usp"),
            "New SEG-Y and SU traces, and those made from USP, had no sequence numbers, which other readers need.",
        ),
        HeaderWord(
            "file", 3213, 3214, ("convert-joined", "convert-kept-su"),
            "SEG-Y made from SU did not state its traces per ensemble.",
        ),
        HeaderWord(
            "file", 3297, 3300, ("pomega-stack",),
            "The byte-order mark belongs to revision 2, which is now written only where it cannot be avoided.",
        ),
        HeaderWord("file", 3501, 3501, ("pomega-stack",), "The revision number, likewise."),
        HeaderWord("file", 3401, 3408, ("pomega-stack",), "Nothing in SEG-Y said that the samples are frequencies."),
        HeaderWord("file", 9, 10, ("pomega-defaults",), "Nor did anything in USP, where DgTrkS names the domain."),
    ]
}  # fmt: skip

# The default that the help now shows, by release, command and key.
DEFAULTS = {
    # With -N, the cards may come as a here-document.
    ("64dc737", "eign", "-C"): "inline, else standard input, else eign.crd",
    # A table may now have cuts, and --estimate finds them.
    ("64dc737", "tvdafd", "-fh"): "the table's, else 0.75 of Nyquist",
}


def free_bytes(release, job, header):
    """The bytes of a job's file header or trace headers that may differ from the release's."""
    words = [word for word in HEADER_WORDS.get(release, []) if word.header == header and job in word.jobs]
    return {byte for word in words for byte in range(word.first_byte, word.last_byte + 1)}
