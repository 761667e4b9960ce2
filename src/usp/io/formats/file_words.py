"""The words of USP's line header and SEG-Y's binary header that a user may read or set by name."""

from __future__ import annotations

import struct
from dataclasses import replace

from usp.errors import ParameterError
from usp.io.formats.fields import Fields
from usp.record import Stream

# Runs of adjacent words: offset, `struct` code, names.
_RUNS = {
    "usp": [
        (0, "1s", "EqpCod"), (1, "6s", "CrwNam"), (7, "1s", "DatTyp"), (10, "10s", "PrcNam"),
        (24, "8s", "PrcDat OACLin JobNum"), (66, "h", "IndAdj OpGrFl"), (72, "2s", "SrtTyp"), (74, "h", "CDPFld"),
        (76, "4s", "GrpInt"), (80, "i", "Dy1000"), (84, "h", "MxSPEl MnSPEl MxRSEL MnRSEL MxGrEl MnGrEl MxTrSt MnTrSt"),
        (100, "4s", "LinDir"), (104, "i", "AERcPr"), (108, "h", "OrNTRC OrNREC"), (112, "f", "MutVel"),
        (116, "h", "ZDMuTm IntInc"), (120, "i", "WatVel"), (120, "i", "RefVel"),
        (124, "h", "MxShDp MnShDp MxUHTm MnUHTm MxTrOf MnTrOf RATTrc RATFld UnitFl FrstSP DpN1SP NmDpIn StWdFl DptInt"),
        (152, "i", "TmMsSl TmSlIn"), (152, "i", "Dx1000 Dz1000"), (164, "i", "NTrLnS"),
        (168, "h", "PltDir LgRfEl MnLnIn MxLnIn MnDpIn MxDpIn"), (180, "f", "ILClIn CLClIn"),
        (188, "h", "ReSpFm VlFnRF"), (192, "4s", "OACUsr"), (196, "8s", "LinNam"), (204, "h", "MutFlg"),
        (210, "12s", "APIWNo"), (224, "f", "NmSpMi"), (600, "h", "MinVel MaxVel"), (680, "h", "OrNSMP"),
    ],
    "segy": [
        (3200, "i", "jobid lino reno"), (3214, "h", "nart"), (3218, "H", "dto"), (3222, "H", "nso"),
        (3226, "h", "fold tsort vscode hsfs hsfe hslen hstyp schn hstas hstae htatyp hcorr bgrcv rcvm"),
        (3254, "h", "mfeet polyt vpol"), (3226, "h", "CDPFld"),
    ],
}  # fmt: skip
_WORDS = {
    format: {
        name.lower(): (start + index * struct.calcsize(code), code)
        for start, code, names in runs
        for index, name in enumerate(names.split())
    }
    for format, runs in _RUNS.items()
}
# Words that say how the data are laid out, under USP's names and SU's, and how to change each.
_LAYOUT = {
    "numsmp hns": "editt cuts traces",
    "smpint hdt": "-dt sets the interval",
    "numtrc ntrpr": "-L sets the traces in a record",
    "numrec": "it is counted",
    "tmmsfs": "--delay sets the first sample's time",
    "format": "samples are always written as floats",
}


def _fields(stream: Stream, name: str) -> Fields:
    table = _WORDS.get(stream.format.name, {})
    if name.lower() not in table:
        raise ParameterError(f"{stream.format.title} data have no line header word {name}; `man getval` lists them")
    return Fields(table, stream.file_header, stream.order)


def counts_records(name: str) -> bool:
    """Whether `read` needs the stream's record length or count."""
    return name.lower() in ("numtrc", "ntrpr", "numrec")


def read(stream: Stream, name: str) -> float | str:
    unit_us = stream.time_unit_us if stream.format.is_usp else 1000
    layout = {
        **dict.fromkeys(("numsmp", "hns"), stream.samples),
        **dict.fromkeys(("numtrc", "ntrpr"), stream.traces_per_record or 0),
        "smpint": (stream.interval_us or 0) / unit_us,
        "hdt": stream.interval_us or 0,
        "numrec": stream.record_count or 0,
        "tmmsfs": stream.first_delay_ms * 1000 / unit_us,
    }
    value = layout[name.lower()] if name.lower() in layout else _fields(stream, name)[name.lower()]
    return value.decode("latin-1").strip("\0 ") if isinstance(value, bytes) else value


def with_word(stream: Stream, name: str, text: str) -> Stream:
    for names, remedy in _LAYOUT.items():
        if name.lower() in names.split():
            raise ParameterError(f"{name} describes the data, and cannot be set by itself; {remedy}")
    fields = _fields(stream, name)
    code = _WORDS[stream.format.name][name.lower()][1]
    try:
        if code.endswith("s"):
            if len(encoded := text.encode("ascii")) > struct.calcsize(code):
                raise ValueError
            fields[name.lower()] = encoded.ljust(struct.calcsize(code))
        else:
            fields[name.lower()] = float(text) if code == "f" else int(text)
    except (ValueError, OverflowError, struct.error):
        raise ParameterError(f"the line header word {name} cannot hold {text!r}") from None
    return replace(stream, file_header=bytes(fields.bytes))
