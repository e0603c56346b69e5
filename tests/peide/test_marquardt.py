import numpy as np
import pytest

from vintagefit.peide.original import marquardt

X = np.arange(-5.0, 6.0, 2.0)
Y = np.array([127.0, 151.0, 379.0, 421.0, 460.0, 426.0])


def funct(m, n, par, rv):
    rv[:] = par[0] + par[1] * np.exp(par[2] * X) - Y
    return True


def jacobian(m, n, par, rv, jac, locfunct):
    growth = np.exp(par[2] * X)
    jac[:] = np.column_stack([np.ones(6), growth, X * par[1] * growth])


def example(funct=funct, jacobian=jacobian, limit=75):
    par, rv = np.array([580.0, -180.0, -0.16]), np.zeros(6)
    jjinv, out = np.zeros((3, 3)), np.zeros(8)
    in_ = np.array([1e-14, 0, 0, 1e-4, 1e-1, limit, 1e-2])
    marquardt(6, 3, par, rv, jjinv, funct, jacobian, in_, out)
    return par, rv, jjinv, out


def test_the_example_of_the_numal_manual():
    """Section 5.1.3.1.3 prints these counts and figures."""
    par, rv, jjinv, out = example()
    assert list(out[[1, 4, 5]]) == [0, 23, 22]
    assert par == pytest.approx([523.2, -156.8, -0.1998], rel=3e-4)
    assert [out[2], np.linalg.norm(rv)] == pytest.approx([115.7156] * 2, abs=1e-4)
    assert [out[7], np.linalg.cond(jjinv)] == pytest.approx([7.220828e7] * 2, rel=2e-7)


def differences(m, n, par, rv, jac, locfunct):
    for j, step in enumerate(np.diag(1e-7 * par)):
        moved = np.zeros(m)
        locfunct(m, n, par + step, moved)
        jac[:, j] = (moved - rv) / step[j]


def test_the_calls_that_a_jacobian_makes_are_counted_and_limited():
    par, _, _, out = example(jacobian=differences, limit=200)
    assert list(out[[1, 4, 5]]) == [0, 23 + 3 * 22, 22]
    assert par == pytest.approx([523.2, -156.8, -0.1998], rel=3e-4)
    _, _, jjinv, out = example(jacobian=differences, limit=3)
    assert list(out[[1, 4, 5, 6]]) == [1, 3, 0, 0]
    assert np.isnan(jjinv).all()


@pytest.mark.parametrize(("good", "counts"), [(0, [3, 1, 0]), (1, [2, 2, 0]), (3, [2, 4, 2])])
def test_funct_delivers_false(good, counts):
    answers = iter([True] * good + [False])
    out = example(lambda *arguments: funct(*arguments) and next(answers))[3]
    assert list(out[[1, 4, 5]]) == counts


def test_more_unknowns_than_residuals_are_refused():
    arrays = np.zeros(3), np.zeros(2), np.zeros((3, 3))
    with pytest.raises(ValueError, match="2 residuals cannot determine 3"):
        marquardt(2, 3, *arrays, funct, jacobian, np.ones(7), np.zeros(7))
