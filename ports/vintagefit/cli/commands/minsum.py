"""Fit a model to a data file with the menus of SIMPLEX (1985).

MODEL.py defines pred(xo, nvar, pars, n, aux, naux, icase, ndat), which returns the prediction at
the explanatory variables xo for the parameters pars. It may also define initm, term, res and
summar; --template prints a file that explains them. The menus' answers are typed, or piped in
one to a line. Ctrl-C pauses a search.
"""

import argparse
import io
import sys
from collections.abc import Callable

from vintagefit.cli._model_file import blame_model, load_model

EXAMPLE = "vintagefit minsum vonb.py --data mussels.dat"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data", metavar="FILE", help="the data file, which is then not asked for")
    add_shared_arguments(parser)


def add_shared_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("model", nargs="?", metavar="MODEL.py", help="the Python file with the model")
    add("--template", action="store_true", help="print a model file to fill in, and exit")
    add = parser.add_argument
    add("--algorithm", metavar="FILE", help="a start and settings saved by the menu's option 4")
    add("--seed", type=int, metavar="N", help="make random global searches repeatable")
    add = parser.add_argument_group("changes to the simplex method").add_argument
    add("--alpha", type=float, default=1.0, help="how far to reflect a point (default 1)")
    add("--beta", type=float, default=0.5, help="what a contraction keeps (default 0.5)")
    add("--gamma", type=float, default=2.0, help="how far to extend a move (default 2)")
    add("--repeat-extension", action="store_true", help="extend for as long as the values fall")
    add("--multipoint", action="store_true", help="reflect all the high points at once")


def run(args: argparse.Namespace) -> int:
    from vintagefit.simplex import run_minsum

    return run_menus(args, run_minsum, "template.py", data=args.data)


def run_menus(
    args: argparse.Namespace, program: Callable[..., object], template: str, **options: object
) -> int:
    """Run the program, or print its `template`, which is the very file that the replays run."""
    from importlib.resources import files

    from vintagefit.simplex import Variant, original

    if args.template:
        print(files(original).joinpath(template).read_text(encoding="utf-8"), end="")
        return 0
    if args.seed is not None and args.seed < 0:
        raise ValueError("--seed must not be negative")
    if isinstance(sys.stdin, io.TextIOWrapper):
        # A title in another encoding should not end the session.
        sys.stdin.reconfigure(errors="surrogateescape")
    variant = Variant(**{name: getattr(args, name) for name in vars(Variant())})
    model = load_model(args.model)
    with blame_model(args.model):
        program(model, algorithm=args.algorithm, seed=args.seed, variant=variant, **options)
    return 0
