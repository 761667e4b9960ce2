"""How much of the power at each frequency neighbouring traces share, whatever the dip."""

from __future__ import annotations

import numpy as np

from usp.tool.work import Floats
from usp.tools.tvdafd.spectra import FIRST_BIN, running_median, unit_spectra

_BLOCK_PAIRS = 12  # pairs of neighbours over which the dip is taken to be constant
_FEWEST_PAIRS = 5
_SMOOTHING_BINS = 2


def neighbour_coherence(pieces: Floats) -> Floats:
    """The shared part of the power, from 0 to 1, at the frequencies of `Spectra`. It is 0 with too few traces to tell.

    A dipping event gives the cross-spectra of all the pairs in a block one phase, so the size of their sum does not
    depend on the dip, even if that is aliased. Each pair's product with itself is left out of the squared sum, since
    it would make noise look coherent.
    """
    spectra = unit_spectra(pieces)[:, FIRST_BIN:]
    pairs = len(spectra) - 1
    if pairs < _FEWEST_PAIRS:
        return np.zeros(spectra.shape[1])
    starts = np.linspace(0, pairs, max(round(pairs / _BLOCK_PAIRS), 1), endpoint=False).astype(int)
    crosses, powers = spectra[1:] * spectra[:-1].conj(), np.abs(spectra) ** 2
    shared, whole = (
        (np.abs(np.add.reduceat(terms, starts)) ** 2).sum(axis=0) - (np.abs(terms) ** 2).sum(axis=0)
        for terms in (crosses, (powers[1:] + powers[:-1]) / 2)
    )
    return np.sqrt(np.clip(running_median(shared / np.maximum(whole, 1e-300), _SMOOTHING_BINS), 0, 1))
