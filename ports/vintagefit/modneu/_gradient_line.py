"""One step of the gradient-line method, which section 14 proposes for a later version.

The step follows the path of steepest descent of the local quadratic, equation 46. Where the
sum curves upwards in every direction, the path ends at Newton's point. Otherwise it bends
away from the saddle point that Newton's method heads for.
"""

import math

import numpy as np

from vintagefit.modneu._sums import Array, Sums
from vintagefit.modneu.original import Common, invers
from vintagefit.modneu.original._modneu import Ends, _108
from vintagefit.modneu.original._odm import Negligible, Triple, _31, parabolas
from vintagefit_legacy.reals import Number, fabs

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
        step: Array = self._vectors @ (np.expm1(self._values * t) * self._newton)
        return step


def gradient_line_step(
    ipe: int, eps: Number, s0: Number, c: Common, sums: Sums, ends: Ends, negligible: Negligible
) -> tuple[int, Number]:
    """In place of `newton`: go to Newton's point if that lowers the sum, or else along the line."""
    gr = np.array(c.gr, float)
    path = GradientLine(np.array(c.a, float), gr)

    def line(al: Number, _: Common) -> Number:
        return sums.at(path.at(float(al)))

    def tried(al: Number) -> Number:
        ss = line(al, c)
        if ipe == 1:
            c.write(_31, al, ss)
        return ss

    def narrowed(al: Triple, s: Triple) -> Number:
        return parabolas(ipe, eps, al, s, s[1], c, negligible, line, _MOST_PARABOLAS)[-1]

    ss = line(1.0, c)
    if path.bounded and ss < c.impermissible:
        dis1 = c.real(-gr @ path.at(1.0) / 2)
        c.write(_108, dis1, s0 - ss)
        if ends(dis1, max(dis1, fabs(s0 - ss)), min(s0, ss), eps):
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
                return ALONG_GRADIENT_LINE, narrowed((al1, al2, al3), (s1, s2, s3))
            al1, al2, s1, s2 = al2, al3, s2, s3
        return ALONG_GRADIENT_LINE, s2
    al3, s3 = c.real(1), ss
    for _ in range(_MOST_TRIALS):
        al2 = al3 / _SHORTENING
        s2 = tried(al2)
        if s2 < s1:
            return ALONG_GRADIENT_LINE, narrowed((al1, al2, al3), (s1, s2, s3))
        al3, s3 = al2, s2
    return ALONG_GRADIENT_LINE, line(al1, c)
