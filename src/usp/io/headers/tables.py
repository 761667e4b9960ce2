"""The words of USP's and SEG-Y's trace headers, and which stands for which."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from usp.arrays import Integers
from usp.record import Word

# Runs of adjacent words: offset, type, names. Bytes 88-99 are six nameless markers, and 254-255 are characters.
_USP_RUNS = [
    (0, "i2", "SGRNum SGRAmp"),
    (4, "i4", "SGRDat"),
    (8, "i2", "FlReFN FlStNm PREPIn InStUn InStAp PREPRc RcStUn RcStAp ToStAp ToTmAA ToStUn ToTmAU"),
    (32, "i2", "SrComp RcComp SrStat RcStat TrHdID SrRcAz"),
    (44, "i4", "SrPtXC SrPtYC RcPtXC RcPtYC SrRcMX SrRcMY CDPBCX CDPBCY InTrCn"),
    (80, "i2", "FlDtEl MulSkw PerSPO InlSPO TiLiIx"),
    (100, "i2", " ".join(f"TVPT{pair:02} TVPV{pair:02}" for pair in range(1, 21))),
    (180, "i2", "RedVel RedTim VPick1 VPick2 LRcCDP CabDep WDepDP DPOPer ShtDep UphlTm"),
    (200, "i4", "DpPtLt DpPtLn"),
    (208, "i2", "FoldNm RecNum TrcNum SrcPnt SrcLoc PrRcNm PrTrNm SrPtEl"),
    (224, "i4", "SrPrLt SrPrLn"),
    (232, "i2", "DstUsg RecInd DstSgn GrpElv LinInd DphInd DePtEl RfSrEl StaCor DatShf SoPtNm"),
]
# SEG-Y's bytes 1 to 218 under their SU names. segyio has them too, but importing it would slow every start by 4%.
_SEGY_RUNS = [
    (0, "i4", "tracl tracr fldr tracf ep cdp cdpt"),
    (28, "i2", "trid nvs nhs duse"),
    (36, "i4", "offset gelev selev sdepth gdel sdel swdep gwdep"),
    (68, "i2", "scalel scalco"),
    (72, "i4", "sx sy gx gy"),
    (88, "i2", "counit wevel swevel sut gut sstat gstat tstat laga lagb delrt muts mute"),
    (114, "u2", "ns dt"),
    (118, "i2", "gain igc igi corr sfs sfe slen styp stas stae tatyp afilf afils nofilf nofils lcf hcf lcs hcs"),
    (156, "i2", "year day hour minute sec timbas trwf grnors grnofr grnlof gaps otrav"),
    (180, "i4", "cdpx cdpy iline xline sp"),
    (200, "i2", "scalsp trunit"),
    (204, "i4", "tdcm"),
    (208, "i2", "tdcp tdunit triden sctrh stype"),
]


def _words(runs: list[tuple[int, str, str]]) -> dict[str, Word]:
    return {
        name: Word(name, start + index * int(kind[1]), kind)
        for start, kind, names in runs
        for index, name in enumerate(names.split())
    }


USP, SEGY = _words(_USP_RUNS), _words(_SEGY_RUNS)

SU_FLOATS = {name: Word(name, 180 + 4 * index, "f4") for index, name in enumerate(("d1", "f1", "d2", "f2", "ungpow"))}
SU_TRACE_COUNT = Word("ntr", 204, "i4")

# SEG-Y name to USP mnemonic, by the scalar that governs the SEG-Y word.
NUMBERS = {"fldr": "PrRcNm", "tracf": "PrTrNm", "cdpt": "TrcNum", "iline": "LinInd", "xline": "DphInd", "sp": "SrcLoc"}
UNSCALED = {"nhs": "FoldNm", "offset": "DstSgn"}
ELEVATIONS = {"gelev": "GrpElv", "selev": "SrPtEl", "sdepth": "ShtDep", "gdel": "RfSrEl", "swdep": "WDepDP"}
COORDINATES = {"sx": "SrPtXC", "sy": "SrPtYC", "gx": "RcPtXC", "gy": "RcPtYC", "cdpx": "CDPBCX", "cdpy": "CDPBCY"}
TIMES = {"sut": "UphlTm", "sstat": "InStAp", "gstat": "RcStAp", "tstat": "StaCor"}
_PAIRS = NUMBERS | UNSCALED | ELEVATIONS | COORDINATES | TIMES

SCALARS = {
    **dict.fromkeys(("gelev", "selev", "sdepth", "gdel", "sdel", "swdep", "gwdep"), "scalel"),
    **dict.fromkeys(COORDINATES, "scalco"),
    **{name: "sctrh" for name, word in SEGY.items() if 94 <= word.offset < 114},
}

SEGY_IN_USP = {name: USP[mnemonic] for name, mnemonic in _PAIRS.items()} | {
    "fldr": USP["PrRcNm"]._replace(fallback=USP["RecNum"]),
    "tracf": USP["PrTrNm"]._replace(fallback=USP["TrcNum"]),
    "offset": USP["DstSgn"]._replace(fallback=USP["DstUsg"]),
    "cdp": USP["DphInd"],
}
USP_IN_SEGY = {mnemonic: SEGY[name] for name, mnemonic in _PAIRS.items()} | {
    "RecNum": SEGY["fldr"],
    "DphInd": SEGY["xline"]._replace(fallback=SEGY["cdp"]),
}


def byte_reversal(size: int, fields: Iterable[tuple[int, int]]) -> Integers:
    """The permutation of `size` bytes that changes the byte order of each (offset, width) field."""
    order = np.arange(size)
    for offset, width in fields:
        order[offset : offset + width] = order[offset : offset + width][::-1].copy()
    return order
