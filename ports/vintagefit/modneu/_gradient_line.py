"""The gradient-line method, which section 14 proposes for a later version.

A step follows the path of steepest descent of the local quadratic, equation 46. Where the
sum curves upwards in every direction, the path ends at Newton's point. Otherwise it bends
away from the saddle point that Newton's method heads for.
"""

import math
from collections.abc import Callable

import numpy as np

from vintagefit.modneu._sums import Array, Sums
from vintagefit.modneu.original import eavd, invers, spoint
from vintagefit.modneu.original._modneu import Parts, _101, _102, _107, _108, unended
from vintagefit.modneu.original._odm import _31, _32
from vintagefit_legacy.reals import Number, fabs, sqrt

# A value of MM that INFORM has no title for, and ours.
ALONG_GRADIENT_LINE = 4
TITLE = "\nINPUT AFTER MINIMIZATION ALONG GRADIENT LINE"

_FLATTEST = 1e-14  # an eigenvalue is kept this far from zero, relative to the largest
_SHORTENING = 4.0
_MOST_TRIALS = 40
_MOST_PARABOLAS = 3


class GradientLine:
    """Equation 46, computed from the eigenvectors of A instead of by its series.

    A place on the line is given not by t but by `al`, the distance along the eigenvector of
    lowest curvature in units of Newton's step. In t, the exponential would leave a line
    search a plateau and a cliff.
    """

    def __init__(self, a: Array, gr: Array) -> None:
        values, self._vectors = np.linalg.eigh(a)
        least = _FLATTEST * np.abs(values).max()
        self._values = np.where(np.abs(values) < least, least, values)
        self._newton = self._vectors.T @ gr / self._values
        self.bounded = bool(self._values[0] > 0)
        if not self.bounded and abs(self._newton[0]) < 1:
            # From the very crest of a ridge the line would end at the saddle point,
            # so it is taken from one base to the side.
            self._newton[0] = math.copysign(1, self._newton[0])

    def at(self, al: float) -> Array:
        if self.bounded and al >= 1:
            t = -math.inf
        else:
            t = math.log1p(-al if self.bounded else al) / self._values[0]
        return np.asarray(self._vectors @ (np.expm1(self._values * t) * self._newton))


def gradient_line_search(sums: Sums, max_steps: int, parts: Parts) -> Number:
    """MODNEU, with `gradient_line_step` for the statements from INVERS to label 13, and for ODM."""
    c = sums.common
    ipe, eps, n1, x1, avd, xh1 = c.read("IPE"), c.read("EPS"), c.n1, c.x1, c.avd, c.xh1
    c.write_heading(c.fun(0, c.z[0], c.n, c.x))
    c.write(_102 if ipe else _101)
    parts.enexpe(c.z, c.expe, c.vexpe, c)
    spoint(c.n, c.x, c.mark, x1, avd, xh1, c)
    c.write(_107, eps)
    mm, s0 = 0, c.stat(1, c)
    pr = parts.pr_of(eps, s0, c)
    eavd(s0, pr, n1, x1, avd, c)
    for _ in range(max_steps):
        parts.inform(mm, s0, c.icoun, n1, xh1, avd, c)
        parts.fisher(ipe, pr, s0, c)
        a1 = [row.copy() for row in c.a]
        mm, s0 = gradient_line_step(s0, sums, parts)
        if mm == 3:
            ss = c.stat(1, c)
            parts.inform(mm, ss, c.icoun, n1, xh1, avd, c)
            parts.result(c.icoun, c.m, n1, ss, c.a, a1, x1, avd, xh1, c)
            return ss
        pr = parts.pr_of(eps, s0, c)
        for k in range(n1):
            xh1[k] += x1[k] * avd[k]
            avd[k] *= sqrt(pr / fabs(a1[k][k]))
            x1[k] = 0.0
    raise unended(max_steps, s0)


def gradient_line_step(s0: Number, sums: Sums, parts: Parts) -> tuple[int, Number]:
    """Go to Newton's point if that lowers the sum, or else along the line; return MM and SS."""
    c = sums.common
    ipe, eps, gr = c.read("IPE"), c.read("EPS"), np.array(c.gr, float)
    path = GradientLine(np.array(c.a, float), gr)

    def line(al: Number) -> Number:
        return sums.at(path.at(float(al)))

    def tried(al: Number) -> Number:
        ss = line(al)
        if ipe == 1:
            c.write(_31, al, ss)
        return ss

    ss = line(1.0)
    if path.bounded and ss < c.impermissible:
        dis1 = c.real(-gr @ path.at(1.0) / 2)
        c.write(_108, dis1, s0 - ss)
        if parts.ends(dis1, max(dis1, fabs(s0 - ss)), min(s0, ss), eps):
            invers(ipe, c.n1, c.a, c)
            return 3, ss
        if ss < s0:
            return 1, ss
    al1, s1 = c.real(0), s0
    if ss < s0:
        al2, s2 = c.real(1), ss
        for _ in range(_MOST_TRIALS):
            al3 = al2 * 2
            s3 = tried(al3)
            if s3 >= s2:
                return ALONG_GRADIENT_LINE, parabolas([(al1, s1), (al2, s2), (al3, s3)], line, sums)
            al1, al2, s1, s2 = al2, al3, s2, s3
        return ALONG_GRADIENT_LINE, s2
    al3, s3 = c.real(1), ss
    for _ in range(_MOST_TRIALS):
        al2 = al3 / _SHORTENING
        s2 = tried(al2)
        if s2 < s1:
            return ALONG_GRADIENT_LINE, parabolas([(al1, s1), (al2, s2), (al3, s3)], line, sums)
        al3, s3 = al2, s2
    return ALONG_GRADIENT_LINE, line(al1)


def parabolas(
    triple: list[tuple[Number, Number]], line: Callable[[Number], Number], sums: Sums
) -> Number:
    """ODM from label 9 on, but briefer, for three places and their sums on any line."""
    c = sums.common
    for _ in range(_MOST_PARABOLAS):
        (al1, s1), (al2, s2), (al3, s3) = triple
        a1, a2, a3 = s1 * (al2 - al3), s2 * (al1 - al3), s3 * (al1 - al2)
        b1, b2, b3 = (al2 + al3) / 2, (al1 + al3) / 2, (al1 + al2) / 2
        bend = a1 - a2 + a3
        if bend == 0 or not al1 < (al := (a1 * b1 - a2 * b2 + a3 * b3) / bend) < al3:
            break
        ss = line(al)
        if c.read("IPE") == 1:
            c.write(_32, al, al1, al2, al3, ss, s1, s2, s3)
        if sums.negligible(ss - s2, ss, c.read("EPS")) and ss <= s2:
            return ss
        # Of the four points, keep the lowest and its neighbours.
        triple.insert(1 if al <= al2 else 2, (al, ss))
        del triple[-1 if (al <= al2) == (ss <= s2) else 0]
    return line(triple[1][0])
