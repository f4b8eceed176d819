"""A call of a C++ kernel is checked against the parameters that it declares."""

import numpy as np
import pytest

from tcliques.tools.kernels import State, kernel

KEYS = np.array([3, 1, 2])


def read_only(array):
    array.flags.writeable = False
    return array


def test_a_right_call():
    kernel("tools.arrays")(
        "order_by_int64", read_only(KEYS.copy()), np.int32(3), order := np.arange(3)
    )
    assert order.tolist() == [1, 2, 0]


@pytest.mark.parametrize(
    "arguments",
    [
        (KEYS.astype(np.int32), 3, np.arange(3)),
        (KEYS.astype(np.float64), 3, np.arange(3)),
        (KEYS.astype(KEYS.dtype.newbyteorder()), 3, np.arange(3)),
        (np.arange(6)[::2], 3, np.arange(3)),
        (KEYS, 3, read_only(np.arange(3))),
        (KEYS, 3.0, np.arange(3)),
        (KEYS, 3, 0),
        (KEYS.tobytes(), 3, np.arange(3)),
        (KEYS, 3),
    ],
)
def test_a_wrong_call_is_refused(arguments):
    with pytest.raises(TypeError):
        kernel("tools.arrays")("order_by_int64", *arguments)


def test_a_state_goes_only_to_the_kernels_of_its_kind():
    assert State(kernel("graph.names"), "table")("name_count") == 0
    with pytest.raises(TypeError, match="Table"):
        kernel("graph.names")("name_count", State(kernel("search.distinct"), "kept"))
