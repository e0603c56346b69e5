"""Either side of each constant and comparison of the printed routines.

STAT is replaced by a list of sums, so that ties are exact. What should follow is read from the
report's appendix, or for a Departure from the errata.
"""

from itertools import repeat

import numpy as np
import pytest

from vintagefit.modneu.original import StopError, eavd, fisher, funpol, make_common, modneu, odm
from vintagefit.modneu.original._modneu import newton, printed_ends, printed_pr
from vintagefit.modneu.original._odm import parabolas, printed_negligible


def scripted(sums, avd=1.0):
    """One parameter, whose Newton step is -1."""
    common, sums = make_common(funpol, [1, 2], [1, 2], 1, [0]), iter(sums)

    def stat(iu, c):
        c.icoun += 1
        return next(sums)

    common.stat, common.avd[0], common.a[0][0], common.gr[0] = stat, avd, 1.0, 1.0
    return common


def first_bases(c, pr=1.0):
    eavd(0.0, pr, 1, c.x1, c.avd, c)


def derivatives(c, pr=1.0):
    fisher(0, pr, 0.0, c)


@pytest.mark.parametrize(("difference", "base"), [(1.0, 2), (1.001, 1), (-1.0, 2), (-1.001, 1)])
def test_fisher_doubles_a_base_up_to_a_quarter_of_pr(difference, base):
    common = scripted([0, difference, 9, 9])
    derivatives(common, pr=4.0)
    assert common.avd == [base]


@pytest.mark.parametrize(("difference", "base"), [(4.0, 100 / 2), (4.001, (4 / 4.001) ** 0.5)])
def test_eavd_widens_a_base_up_to_pr(difference, base):
    common = scripted([0, difference, 8, 8])
    first_bases(common, pr=4.0)
    assert common.avd == pytest.approx([base])


@pytest.mark.parametrize(
    ("routine", "base", "calls"),
    [(routine, *case) for routine in (first_bases, derivatives) for case in [(1e19, 2), (9e18, 4)]]
    + [(derivatives, 0.0, 2)],
)
def test_widening_ends_at_epsu(routine, base, calls):
    common = scripted([0.0] * 6, base)
    with pytest.raises((ValueError, StopError), match="INDEPENDENT"):
        routine(common)
    assert common.icoun == calls


def test_eavd_knows_an_overflow_by_half_the_impermissible_value():
    first_bases(scripted([0, 0, 0, 4.9e17]))
    with pytest.raises(ValueError, match="INDEPENDENT"):
        first_bases(scripted([0, 0, 0, 5e17]))


@pytest.mark.parametrize(("n", "freedom"), [(3, 1), (4, 3)])
def test_pr_counts_fixed_parameters_while_it_can(n, freedom):
    common = make_common(funpol, [1, 2, 3], [1, 2, 3], 1, [0] * n, mark=[0] + [1] * (n - 1))
    assert printed_pr(0.1, 7.0, common) == pytest.approx(0.7 / np.sqrt(freedom / 2))


@pytest.mark.parametrize(
    ("dis1", "r", "ends"), [(1e-9, 0.999, True), (0.0, 0.0, False), (0.5, -1.0, False)]
)
def test_the_stopping_test(dis1, r, ends):
    assert printed_ends(dis1, r, 4.0, 0.5) is ends


def test_a_retreat_that_does_not_raise_the_sum_is_a_newton_step():
    common = scripted([1e18, 1e18, 5.0])
    assert newton(0, 0.1, 5.0, common) == (1, 5.0)
    assert common.x1 == pytest.approx([-1e-4])


def test_the_limits_on_the_loops():
    def calls(routine, sums, message):
        common = scripted(sums)
        with pytest.raises(StopError, match=message):
            routine(common)
        return common.icoun

    def crawl(c):
        return modneu(c, fisher=lambda *_: None, step=lambda *_: (1, c.stat(0, c)))

    assert calls(lambda c: newton(0, 0.1, 5.0, c), repeat(1e18), "impermissible") == 1 + 40
    assert calls(lambda c: odm(0, 0.1, 1, 2, 0, 1, c), repeat(1.0), "no minimum") == 60
    assert calls(crawl, [1.0, 9.0] + [1.0] * 2002, "by step 1000,") == 3 + 1000


def test_odm_gives_up_after_a_hundred_parabolas():
    """Beside a very high end, each parabola only halves the other side."""
    common = scripted(0.5**k for k in range(999))
    assert odm(0, 0, 0, 1e60, 0, 1, common)[-2] == 0
    assert common.icoun == 1 + 100 + 1


def one_parabola(sums, ss, sss=9.0, eps=0.0):
    """On the places 0, 1 and 2: S2, S3, AL2, AL3 afterwards, and the sums that it took."""
    common = scripted([ss, ss])
    state = parabolas(0, eps, (0.0, 1.0, 2.0), sums, sss, common, printed_negligible, most=1)
    return (*state[:4], common.icoun)


@pytest.mark.parametrize(
    ("sums", "ss", "state"),
    [
        ((3, 2, 5), 3, (2, 5, 1, 2)),  # the vertex is at 0.75
        ((3, 2, 5), 2, (2, 2, 0.75, 1)),
        ((5, 2, 3), 2.5, (2, 2.5, 1, 1.25)),  # at 1.25
        ((5, 2, 3), 2, (2, 3, 1.25, 2)),
        ((3, 2, 3), 2.5, (2, 3, 1, 2)),  # at AL2 itself, which counts as the left
        ((3, 2, 3), 1, (1, 2, 1, 1)),
    ],
)
def test_odm_chooses_the_next_triple(sums, ss, state):
    assert one_parabola(sums, ss)[:4] == state


@pytest.mark.parametrize(("sss", "ends"), [(4, True), (4.999, True), (5, False), (3.999, False)])
def test_odm_ends_at_a_negligible_fall(sss, ends):
    assert one_parabola((9, 5, 7), 4.0, sss, eps=0.5)[-1] == (1 if ends else 2)


@pytest.mark.parametrize("sums", [(0, 1, 4), (4, 1, 0), (1, 1, 1)])
def test_odm_does_not_try_a_vertex_that_is_not_inside(sums):
    assert one_parabola(sums, 0.0)[-1] == 1
