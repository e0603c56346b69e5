import numpy as np
import pytest

from vintagefit_legacy.reals import converted, fabs, sqrt
from vintagefit_legacy.system360 import Short


@pytest.mark.parametrize("real", [float, Short])
def test_the_functions_stay_in_their_arithmetic(real):
    root = sqrt(fabs(real(-2.25)))
    assert (root, type(root)) == (1.5, real)


@pytest.mark.parametrize(("real", "tenth"), [(float, 0.1), (Short, 0x199999 / 16**6)])
def test_a_converted_array_is_a_read_only_copy(real, tenth):
    values = np.array([[0.1]])
    copy = converted(real, values)
    assert copy.tolist() == [[tenth]]
    assert (copy.flags.writeable, values.flags.writeable) == (False, True)
