"""Messages that must name the real cause."""

import numpy as np
import pytest

from vintagefit import odrpack
from vintagefit import scipy_odr as odr

X = np.arange(1.0, 11)
Y = 5 * np.exp(-0.3 * X) + 0.05 * np.cos(7 * X)


def decay(beta, x):
    return beta[0] * np.exp(-beta[1] * x)


def runner(*derivatives, **options):
    model = odr.Model(decay, *derivatives)
    return odr.ODR(odr.RealData(X, Y, 0.02, 0.05), model, [4, 0.25], **options)


@pytest.mark.parametrize("ndigit", [None, 15])
def test_equal_bounds_point_to_ifixb(ndigit):
    with pytest.raises(odr.OdrError, match="to hold a parameter, use ifixb"):
        runner(lower=[4, 0], upper=[4, 1], ndigit=ndigit).run()


@pytest.mark.parametrize(("name", "bound", "word"), [("upper", 9, "np"), ("lower", 0, "-np")])
def test_none_as_a_bound_points_to_infinity(name, bound, word):
    with pytest.raises(odr.OdrError, match=rf"{name}\[1\] .*None.*use {word}\.inf"):
        runner(**{name: [bound, None]}).run()


@pytest.mark.parametrize("sx", [0.1, [0.02, 0.1]])
def test_transposed_implicit_data_are_named(sx):
    circle = odr.Model(lambda b, x: np.hypot(x[0] - b[0], x[1] - b[1]) - b[2], implicit=True)
    with pytest.raises(odr.OdrError, match="x needs a row for each variable"):
        odr.ODR(odr.RealData(np.c_[X, Y], 1, sx=sx), circle, [1, 1, 1]).run()


def test_a_parameter_dropped_under_the_users_derivatives_casts_doubt_on_them():
    def without_x(beta, x):
        return np.array([decay(beta, x) / beta[0], -decay(beta, x)])

    fitter = runner(without_x, lambda beta, x: -beta[1] * decay(beta, x))
    fitter.set_job(deriv=2)
    with pytest.warns(odr.OdrWarning, match="Your derivatives may be wrong"):
        fitter.run()


def test_an_fcn_that_reads_ifixb_as_fortran_does_is_told_of_int32():
    def fcn(n, m, p, q, ldn, ldm, ldnp, beta, x, ifixb, ifixx, ldifx, ideval, f, fjacb, fjacd):
        f[:] = decay(beta, x)
        fjacb[:, :, 0] = np.c_[f / beta[0], -x * f] * ifixb.view(np.int32)[:2]

    given = (fcn, 10, 1, 2, 1, [4, 0.25], Y, X)
    with pytest.warns(RuntimeWarning, match="ifixb as an int32 array"):
        odrpack.odr(*given, ifixb=[1, 1], job=32, iprint=0)
    assert odrpack.odr(*given, ifixb=np.ones(2, np.int32), job=32, iprint=0).info < 4


def test_an_fcn_that_fills_f_in_single_precision_is_told_so():
    def fcn(*arguments):
        arguments[13][:, 0].view(np.float32)[:10] = Y

    with pytest.raises(ValueError, match=r"never filled f\[5, 0\].*single precision"):
        odrpack.odr(fcn, 10, 1, 2, 1, [4, 0.25], Y, X, iprint=0)
