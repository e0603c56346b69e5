"""Either side of each constant and comparison of the printed routines.

STAT is replaced by a list of sums, so that ties are exact. What should follow is read from the
report's appendix, or for a Departure from the errata.
"""

from itertools import chain, repeat

import numpy as np
import pytest

from vintagefit.modneu.original import (
    StopError,
    _odm,
    eavd,
    fisher,
    funpol,
    make_common,
    modneu,
    odm,
)
from vintagefit.modneu.original._modneu import Parts, printed_ends, printed_pr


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


def test_pr_counts_the_fixed_parameters_too():
    def pr(n):
        common = make_common(funpol, [1, 2, 3], [1, 2, 3], 1, [0] * n, mark=[0] + [1] * (n - 1))
        return printed_pr(0.1, 7.0, common)

    assert pr(3) == pytest.approx(0.7 / np.sqrt(1 / 2))
    with pytest.raises(ValueError, match="as many points as the 4 parameters, not 3"):
        pr(4)


@pytest.mark.parametrize(
    ("dis1", "r", "ends"), [(1e-9, 0.999, True), (0.0, 0.0, False), (0.5, -1.0, False)]
)
def test_the_stopping_test(dis1, r, ends):
    assert printed_ends(dis1, r, 4.0, 0.5) is ends


def search(common, stages=None, **options):
    """MODNEU, whose FISHER leaves the scripted derivatives, and whose ODM gives a sum of 1."""

    def inform(mm, ss, icoun, n1, xh1, avd, c):
        if stages is not None:
            stages.append((mm, ss, xh1[0] / avd[0]))

    parts = Parts(inform=inform, fisher=lambda *_: None, odm=lambda *_: [1.0], pr_of=lambda *_: 1.0)
    return modneu(common, _parts=parts, **options)


START = [5.0, 7.0, 7.0]  # S0, and EAVD's two sums


@pytest.mark.parametrize(
    ("sums", "stage"),
    [
        ([4.9], (1, 4.9, -1)),
        ([5.0], (2, 1.0, -1)),
        ([1e18, 1e18, 5.0], (1, 5.0, -1e-4)),
        ([1e18, 5.1], (2, 1.0, -1e-2)),
    ],
)
def test_an_equal_sum_goes_to_odm_unless_it_follows_a_retreat(sums, stage):
    stages = []
    with pytest.raises(StopError, match="by step 2,"):
        search(scripted([*START, *sums, 0.0]), stages, max_steps=2)
    assert stages[1] == pytest.approx(stage)


def test_the_limits_on_the_loops():
    def calls(routine, sums, message):
        common = scripted(sums)
        with pytest.raises(StopError, match=message):
            routine(common)
        return common.icoun

    assert calls(search, chain(START, repeat(1e18)), "impermissible") == 3 + 1 + 40
    assert calls(lambda c: odm(0, 0.1, 1, 2, 0, 1, c), repeat(1.0), "no minimum") == 60
    assert calls(search, chain(START, repeat(9.0)), "by step 1000,") == 3 + 1000


def test_odm_gives_up_after_a_hundred_parabolas():
    """Beside a very high end, each parabola only halves the other side."""
    common = scripted(0.5**k for k in range(999))
    assert odm(0, 0, 0, 1e60, 0, 1, common)[-2] == 0
    assert common.icoun == 1 + 100 + 1


@pytest.fixture
def one_parabola(monkeypatch):
    monkeypatch.setattr(_odm, "_MOST_PARABOLAS", 1)

    def run(sums, ss, eps=0.0, al3=1.0):
        """On the places -AL3, 0 and AL3: S2, S3, AL2, AL3 afterwards, and the sums after S1."""
        common = scripted([sums[0], ss, ss])
        return (*odm(0, eps, *sums[1:], 0, al3, common)[:4], common.icoun - 1)

    return run


@pytest.mark.parametrize(
    ("sums", "ss", "state"),
    [
        ((3, 2, 5), 3, (2, 5, 0, 1)),  # the vertex is at -0.25
        ((3, 2, 5), 2, (2, 2, -0.25, 0)),
        ((5, 2, 3), 2.5, (2, 2.5, 0, 0.25)),  # at 0.25
        ((5, 2, 3), 2, (2, 3, 0.25, 1)),
        ((3, 2, 3), 2.5, (2, 3, 0, 1)),  # at AL2 itself, which counts as the left
        ((3, 2, 3), 1, (1, 2, 0, 0)),
    ],
)
def test_odm_chooses_the_next_triple(one_parabola, sums, ss, state):
    assert one_parabola(sums, ss)[:4] == state


@pytest.mark.parametrize(("sss", "ends"), [(4, True), (4.999, True), (5, False), (3.999, False)])
def test_odm_ends_at_a_negligible_fall(one_parabola, sss, ends):
    assert one_parabola((9, sss, 7), 4.0, eps=0.5)[-1] == (1 if ends else 2)


@pytest.mark.parametrize(("sums", "al3"), [((np.inf, 1, 2), 1), ((2e-200, 0, 1e-200), 1e-200)])
def test_odm_does_not_try_a_vertex_that_it_cannot_find(one_parabola, sums, al3):
    assert one_parabola(sums, 0.0, al3=al3)[-1] == 1
