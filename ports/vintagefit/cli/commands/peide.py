"""Fit the parameters of differential equations with PEIDE (1975), and print its listing.

MODEL.py defines
  PAR                     the starting values of the parameters
  Y0                      the initial values, or a function Y0(par) that returns them
  deriv(par, y, t, df)    which puts the derivatives dy/dt in df
and may define T0 (the initial time, by default 0), YMAX (the rough size of each
component of y), and the derivatives of df with respect to y and to the parameters,
jac_dfdy(par, y, t, fy) and jac_dfdp(par, y, t, fp).

DATA is a table of time, component (from 1) and value. Or it has the time and a
column for each component, in their order or named y1, y2, ..., and may have gaps.
The rows may stand in any order.

The confidence intervals are joint ones: they hold for all parameters at once.

The result is checked with an accurate integration. The exit status is 1 if it is
no minimum, if a supplied derivative is wrong, if the integration was too coarse or
if the fit ended early, and 2 after an error. in[1] to in[6] are the original's names.
"""

import argparse
import dataclasses
import sys
import warnings
from typing import TYPE_CHECKING

from vintagefit.cli._model_file import blame_model, load_model
from vintagefit.cli._outputs import check_outputs
from vintagefit.cli._table_options import add_table_options, note_repeats, table_options
from vintagefit_legacy.host.messages import one_line

if TYPE_CHECKING:
    from vintagefit.peide._program import Outcome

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
    places = "restart the solution from these of DATA's values (from 1); helps from a poor start"
    add("--break-points", type=_numbers, action="extend", metavar="I,J,...", help=places)
    for flag, meaning in (
        ("--min-step", "in[1], the shortest step, over the observations' spacing (default: 1e-4)"),
        ("--local-error", "in[2], the relative error allowed in a step (default: 1e-5)"),
        ("--rel-tol", "in[3], stop when the sum of squares falls by this share (default: 1e-4)"),
        ("--abs-tol", "in[4], or by this squared (default: 1e-4 of the values' power of ten)"),
    ):
        add(flag, type=float, metavar="X", help=meaning)
    add("--max-integrations", type=int, metavar="N", help="in[5], per minimization (default: 50)")
    damping = "in[6], the first damping; a larger one shortens the search's steps (default: 0.01)"
    add("--lambda", dest="lambda0", type=float, metavar="X", help=damping)
    add("--max-steps", type=int, metavar="N", help="between two observations (default: 50000)")
    level = parser.add_mutually_exclusive_group().add_argument
    level("--alpha", type=float, metavar="X", help="0.05 for 95%% joint intervals (default: 0.01)")
    level("--fa", type=float, metavar="X", help="or their quantile of the F distribution")
    add("--mend-jacobian", action="store_true", help="correct the original's inexact derivatives")
    add("--monitor", action="store_true", help="print every integration and minimization")
    add("--plot-path", metavar="FILE", help="draw the search's steps, and any break-points at work")
    add("--axes", metavar="I,J", type=_numbers, help="two parameters to draw (default: 1,2)")
    add("--overwrite", action="store_true", help="replace FILE if it exists")
    add_table_options(parser)


def run(args: argparse.Namespace) -> int:
    import numpy as np

    from vintagefit.cli._observations import read_observations
    from vintagefit.peide._program import Settings, run_program
    from vintagefit.peide._user_model import UserModel
    from vintagefit.tables._table import read_table

    if args.plot_path is None and (args.axes is not None or args.overwrite):
        raise ValueError(f"{'--overwrite' if args.overwrite else '--axes'} needs --plot-path")
    check_outputs([args.model, args.data], args.plot_path, overwrite=args.overwrite)
    given = {field.name: vars(args).get(field.name) for field in dataclasses.fields(Settings)}
    with np.errstate(all="ignore"):  # what is not finite is refused in words, or ends in a status
        names = vars(load_model(args.model))
        table = read_table(args.data, **table_options(args))
        with blame_model(args.model):
            model = UserModel(args.model, names)
            m = len(model.par)
            known = set(args.axes or ()) & set(range(1, m + 1))
            if args.axes is not None and not len(args.axes) == len(known) == min(m, 2):
                raise ValueError(f"--axes takes {min(m, 2)} of the parameters' numbers, 1 to {m}")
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
    if args.plot_path is not None:
        _plot_path(args, outcome)
    return 1 if outcome.trouble else 0


def _plot_path(args: argparse.Namespace, outcome: "Outcome") -> None:
    from vintagefit.peide.checking._accurate import Accurate
    from vintagefit.pictures._figure import path_figure
    from vintagefit.pictures._shooting import Shooting
    from vintagefit_legacy.host.plotter import save_figure

    if outcome.path is None:
        raise ValueError("there is no path to draw, since the first integration failed")
    problem, note = outcome.process.problem, "An evaluation is one integration of the equations."
    accurate = Accurate(problem)
    if problem.nbp:
        note += " While break-points are in use, PEIDE's sum is that of the broken curve below."
    if outcome.trouble:
        note += f" Do not trust this fit: {outcome.trouble.partition(';')[0]}."
    figure = path_figure(
        lambda par: (accurate.residuals(par) ** 2).sum(),
        [f"parameter {j + 1}" for j in range(problem.m)],  # from 1, as in the listing
        {"PEIDE": outcome.path},
        axes=[f"parameter {j}" for j in args.axes] if args.axes else None,
        costly=True,
        shooting=Shooting(outcome.process) if problem.nbp else None,
        note=note,
    )
    save_figure(figure, args.plot_path, overwrite=args.overwrite)
