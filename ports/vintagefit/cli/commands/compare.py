"""Compare two listings (a program's printed reports), allowing for their last digits.

Words and whole numbers must be equal. Two real numbers agree if they differ by no
more than one unit of the last digit of the one with fewer digits, or by no more
than --rtol or --atol. The exit status is 0 if the listings agree, 1 if they differ,
and 2 after an error.
"""

import argparse
import sys
from pathlib import Path

EXAMPLE = "vintagefit compare old.out new.out --rtol 1e-5 --ignore SECONDS"


def number(text: str) -> float:
    return float(text.lower().replace("d", "e"))  # FORTRAN writes 1d-5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("old", metavar="OLD", help="the listing that is taken to be right")
    add("new", metavar="NEW", help="the listing to check; - is standard input")
    for flag, name, meaning in (("--rtol", "R", "R times the old number"), ("--atol", "A", "A")):
        add(flag, metavar=name, type=number, default=0.0, help=f"allow a difference of {meaning}")
    ignore = "leave out the lines in which this regular expression is found; may be repeated"
    add("--ignore", metavar="REGEX", action="append", help=ignore)
    add("--layout", action="store_true", help="words and numbers must end in the same columns")
    exactly = "allow no difference beyond --rtol and --atol"
    add("--no-last-digit", dest="last_digit", action="store_false", help=exactly)


def run(args: argparse.Namespace) -> int:
    from vintagefit.listings import compare

    if args.old == args.new == "-":
        raise ValueError("only one of OLD and NEW can be standard input; name a file for the other")
    if not (args.old and args.new):
        raise ValueError("a file name is empty")
    stdin = getattr(sys.stdin, "buffer", sys.stdin)
    old, new = (stdin if name == "-" else Path(name) for name in (args.old, args.new))
    options = ("rtol", "atol", "ignore", "layout", "last_digit")
    result = compare(old, new, **{name: getattr(args, name) for name in options})
    print(result)
    return int(not result.ok)
