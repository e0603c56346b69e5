"""Fit a model by weighted least squares with MODNEU (Usikov, 1977), and print its report.

The input is a deck: a text file in the fixed columns of punched cards, with any number of data
sets. Each name below starts a new line:
  N, IPE, M         integers in 6 columns: the number of parameters; 1 for a detailed report,
                    or else 0; and the number of points
  Z, EXPE, VEXPE    five numbers to a line, in 16 columns each: coordinates, values, their errors
  X, AVD            likewise: the parameters' starting values, and their rough errors
  MARK              a digit for each parameter, 72 to a line: 1 to fix it, 0 to vary it
  EPS               a number in 16 columns: the accuracy of the minimum, such as 0.1

A model file defines fun(i, zi, n, x), which returns the model's value at zi when i is 1
and may return a heading when i is 0. If it sets VECTORIZED = True, zi holds all points.

The exit status is 1 if a search ended at a saddle point, and 2 after an error.
"""

import argparse
import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from vintagefit.cli._model_file import blame_model, load_model

EXAMPLE = "vintagefit modneu decay.deck --model funexp --arithmetic es1040"

_OPTIONS = ("arithmetic", "method", "max_steps", "monte_carlo", "confidence", "seed")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("deck", metavar="DECK", help="the input file")
    model = "a polynomial, a sum of exponentials, or your own"
    add("--model", required=True, metavar="funpol|funexp|FILE.py", help=model)
    add = parser.add_argument_group("the search").add_argument
    arithmetic = "es1040 is the single precision of the 1977 computer (default: double)"
    add("--arithmetic", choices=["double", "es1040"], help=arithmetic)
    method = "gradient-line avoids saddle points (default: newton)"
    add("--method", choices=["newton", "gradient-line"], help=method)
    add("--max-steps", type=int, metavar="N", help="give up after N steps (default: 1000)")
    add = parser.add_argument_group("a check that the likelihood is nearly normal").add_argument
    add("--monte-carlo", type=int, metavar="N", help="make the check, with N random points")
    add("--confidence", type=float, metavar="D", help="its confidence level (default: 0.68)")
    add("--seed", type=int, help="the seed of its random numbers (default: 0)")


def run(args: argparse.Namespace) -> int:
    from vintagefit.modneu import run_deck

    options = {name: value for name in _OPTIONS if (value := getattr(args, name)) is not None}
    if not args.monte_carlo and options.keys() & {"confidence", "seed"}:
        raise ValueError("--confidence and --seed go with --monte-carlo")
    fun, vectorized = _model(args.model)
    with blame_model(args.model):
        results = run_deck(args.deck, fun, listing=sys.stdout, vectorized=vectorized, **options)
    return 0 if all(result.converged for result in results) else 1


def _model(name: str) -> tuple[Callable[..., Any], bool]:
    from vintagefit.modneu import funexp, funpol

    if library := {"funpol": funpol, "funexp": funexp}.get(name.lower()):
        return library, True
    if not name.endswith(".py") and not Path(name).exists():
        raise ValueError(f"--model is funpol, funexp or a Python file, not {name!r}")
    module = load_model(name)
    fun: Any = getattr(module, "fun", getattr(module, "FUN", None))
    try:
        inspect.signature(fun).bind("i", "zi", "n", "x")
    except TypeError:
        raise ValueError(f"{name} must define a function fun(i, zi, n, x)") from None
    return fun, bool(getattr(module, "VECTORIZED", False))
