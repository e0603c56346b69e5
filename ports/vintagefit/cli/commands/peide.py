"""Fit the parameters of differential equations with PEIDE (1975), and print its listing.

MODEL.py defines
  PAR                     the starting values of the parameters
  Y0                      the initial values, or a function Y0(par) that returns them
  deriv(par, y, t, df)    which puts the right-hand sides in df
and may define T0 (the initial time, by default 0), YMAX (the rough size of each
component), jac_dfdy(par, y, t, fy) and jac_dfdp(par, y, t, fp).

DATA is a table of time, component (from 1) and value. Or it has the time and a
column for each component, in their order or named y1, y2, ..., and may have gaps.
The rows may stand in any order.

The confidence intervals are joint ones: they hold for all parameters at once.

The end point is checked with an accurate integration. The exit status is 1 if it
is no minimum, if a Jacobian is wrong, if the integration was too coarse or if the
process broke off, and 2 after an error.
"""

import argparse
import dataclasses
import sys
import warnings

from vintagefit.cli._model_file import blame_model, load_model
from vintagefit.cli._table_options import add_table_options, note_repeats, table_options
from vintagefit_legacy.host.messages import one_line

EXAMPLE = "vintagefit peide model.py data.csv --break-points 4,5"


def _numbers(text: str) -> list[int]:
    try:
        return [int(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list such as 17,19,21") from None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL.py", help="the equations")
    add("data", metavar="DATA", help="the observations")
    note_repeats(parser)
    places = "DATA's values, counted from 1"
    add("--break-points", type=_numbers, action="extend", metavar="I,J,...", help=places)
    for flag, meaning in (
        ("--min-step", "in[1], the least step over the observations' distance (default: 1e-4)"),
        ("--local-error", "in[2], the integration's relative error bound (default: 1e-5)"),
        ("--rel-tol", "in[3], the relative tolerance (default: 1e-4)"),
        ("--abs-tol", "in[4], the absolute tolerance (default: 1e-4 of the values' decade)"),
    ):
        add(flag, type=float, metavar="X", help=meaning)
    add("--max-integrations", type=int, metavar="N", help="in[5] (default: 50)")
    add("--lambda", dest="lambda0", type=float, metavar="X", help="in[6] (default: 0.01)")
    add("--max-steps", type=int, metavar="N", help="between two observations (default: 50000)")
    level = parser.add_mutually_exclusive_group().add_argument
    level("--alpha", type=float, metavar="X", help="0.05 for 95%% joint intervals (default: 0.01)")
    level("--fa", type=float, metavar="X", help="or their point of the F distribution")
    add("--mend-jacobian", action="store_true", help="a more accurate Jacobian than the original's")
    add("--monitor", action="store_true", help="print every integration and minimization")
    add_table_options(parser)


def run(args: argparse.Namespace) -> int:
    import numpy as np

    from vintagefit.cli._observations import read_observations
    from vintagefit.peide._program import Settings, run_program
    from vintagefit.peide._user_model import UserModel
    from vintagefit.tables._table import read_table

    given = {field.name: vars(args).get(field.name) for field in dataclasses.fields(Settings)}
    with np.errstate(all="ignore"):  # what is not finite is refused in words, or ends in a status
        names = vars(load_model(args.model))
        table = read_table(args.data, **table_options(args))
        with blame_model(args.model):
            model = UserModel(args.model, names)
            data = read_observations(table, model.n)
            if data.scale and args.origin is None:
                warnings.warn(
                    f"{table.source}: {data.scale}, and the initial values hold at {model.t0:g} "
                    "on that scale; give --origin if the process began at another time",
                    stacklevel=1,
                )
            given["break_points"] = data.renumber(args.break_points or ())
            settings = Settings(**{key: value for key, value in given.items() if value is not None})
            place = table.take(data.rows).locate
            outcome = run_program(model, data.columns, place, settings, sys.stdout)
    for doubt in outcome.doubts:
        warnings.warn(doubt, RuntimeWarning, stacklevel=1)
    if data.scale:
        print(f"{one_line(data.scale)}.")
    if outcome.trouble:
        sys.stdout.flush()  # so that the verdict comes last where both streams are shown
        with warnings.catch_warnings(action="always"):
            warnings.warn(outcome.trouble, stacklevel=1)
    return 1 if outcome.trouble else 0
