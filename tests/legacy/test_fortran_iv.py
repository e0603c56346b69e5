import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vintagefit_legacy.fortran import write
from vintagefit_legacy.fortran_iv import e_field, printed
from vintagefit_legacy.system360 import Short


@pytest.mark.parametrize(
    ("value", "width", "decimals", "text"),
    [
        (1924504.0, 15, 7, "  0.1924504E 07"),
        (Short("0.01"), 15, 7, "  0.9999998E-02"),
        (-0.5, 11, 4, "-0.5000E 00"),
        (0.0, 15, 7, "  0.0          "),
        (-0.0, 11, 4, " 0.0       "),
        (9.99996, 11, 4, " 0.1000E 02"),
        (0.125, 9, 2, " 0.13E 00"),
        (-0.5, 10, 4, "-.5000E 00"),
        (-0.5, 9, 4, "*********"),
        (1e-120, 11, 4, " 0.1000-119"),
        (-math.inf, 11, 4, "       -Inf"),
        (math.nan, 11, 4, "        NaN"),
    ],
)
def test_fields(value, width, decimals, text):
    assert e_field(value, width, decimals) == text


@given(st.floats(1e-75, 1e75), st.sampled_from([1, -1]))
def test_only_the_plus_sign_differs_from_later_fortran(size, sign):
    later = write("(E15.7)", sign * size)
    assert e_field(sign * size, 15, 7) + "\n" == later.replace("E+", "E ")


def test_a_template_gives_lines_with_carriage_control():
    assert printed("\nN ={:3d}{:E9.2}", 7, 0.0) == "\n N =  7 0.0\n"
    assert printed("{:2E9.2}", [1, 2, Short(3)]) == "  0.10E 01 0.20E 01\n  0.30E 01\n"
