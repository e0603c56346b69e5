"""Compare two listings (a program's printed reports), allowing for their last digits."""

from vintagefit.listings._compare import check_fn, compare
from vintagefit.listings._report import Comparison

__all__ = ["Comparison", "check_fn", "compare"]
