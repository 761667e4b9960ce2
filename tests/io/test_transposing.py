import itertools

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from usp.io.store.transposing import Transposer


@settings(max_examples=300)
@given(
    st.tuples(*[st.integers(1, 12)] * 3),
    st.sampled_from(list(itertools.permutations(range(3)))),
    st.sampled_from([16, 100, 400, 2000, 10**6]),
    st.integers(1, 30),
)
def test_any_shape_order_and_memory(shape, order, memory, step):
    volume = np.arange(np.prod(shape), dtype=np.float32).reshape(shape)
    transposer, traces = Transposer(shape[1], shape[2], order, memory, None), volume.reshape(-1, shape[2])
    for first in range(0, len(traces), step):
        transposer.add(traces[first : first + step])
    assert transposer.uses_scratch == (volume.nbytes > memory)
    assert np.array_equal(
        np.concatenate(list(transposer.traces(step))).reshape(transposer.shape), volume.transpose(order)
    )
