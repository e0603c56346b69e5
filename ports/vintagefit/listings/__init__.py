"""Compare two listings: the printed reports of any FORTRAN or ALGOL program, or of its port."""

from vintagefit.listings._compare import check_fn, compare
from vintagefit.listings._report import Comparison

__all__ = ["Comparison", "check_fn", "compare"]
