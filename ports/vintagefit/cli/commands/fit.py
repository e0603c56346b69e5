"""Fit a formula or differential equations to a table, and print a short summary.

DATA is a table with a header, as a spreadsheet or an instrument saves it. A name in the model
that is no column is a parameter. A formula may use + - * / ^ ( ) pi exp log log10 sqrt sin cos
tan atan abs min max erf if mod and more. Differential equations are written like
"dy/dt = -k*y; y(0) = a".

The exit status is 1 if a fit did not converge, and 2 after an error.
"""

import argparse
import json
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from vintagefit.cli._assignments import assignments, interval, number
from vintagefit.cli._outputs import check_outputs, deliver, has_one_reader
from vintagefit.cli._progress import progress_line
from vintagefit.cli._table_options import add_table_options, note_repeats, overridden, table_options

if TYPE_CHECKING:
    from vintagefit import FitComparison, FitGroups, FitResult

EXAMPLE = 'vintagefit fit examples/mussels.csv --model "length = linf*(1-exp(-k*(age-t0)))"'

_ERRORS = "Each is a column, a number, or a formula such as 0.05*fitted() or sqrt(fitted())."
_AS_GIVEN = (
    *("method", "absolute_errors", "level", "profile", "region", "listing", "max_iterations"),
    *("where", "missing", "by", "derive", "correlation"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    listed: dict[str, Any] = {"action": "append", "default": []}
    note_repeats(parser)
    add = parser.add_argument
    add("data", metavar="DATA", help="the table; - reads standard input")
    model = parser.add_mutually_exclusive_group(required=True).add_argument
    model("--model", metavar="FORMULA", help='such as "y = a*exp(-k*t)", or several with ; between')
    model("--model-file", metavar="FILE", help="the same, from a file")
    add("--start", **listed, metavar="NAME=VALUE,...", help="start values; the others are sought")
    add(
        "--method",
        choices=["ols", "odr", "newton", "simplex", "peide", "all"],
        default="ols",
        help="ODRPACK95 with exact x (default) or errors in x, MODNEU, SIMPLEX, PEIDE, or all",
    )
    add("--fix", **listed, metavar="NAME[=VALUE],...", help="parameters to hold fixed")
    add("--bounds", **listed, metavar="NAME=LOW:HIGH,...", help="either may be empty (ols, odr)")
    add("--max-iterations", type=int, metavar="N", help="give up after N iterations")

    add = parser.add_argument_group("rows and groups").add_argument
    add("--where", **listed, metavar="CONDITION", help="""such as "kind == 'wt' and x > 2" """)
    add(
        "--missing",
        choices=["omit", "refuse"],
        default="omit",
        help="rows with gaps (default: omit)",
    )
    add("--by", action="append", metavar="COLUMN,...", help="fit each group of rows with one label")
    add("--shared", **listed, metavar="NAME,...", help="parameters that are common to all groups")

    add = parser.add_argument_group("errors", _ERRORS).add_argument
    add("--y-error", **listed, metavar="[RESPONSE=]ERROR,...", help="those of what is measured")
    add("--x-error", **listed, metavar="[COLUMN=]ERROR,...", help="those of x; 0 is exact (odr)")
    add("--correlation", metavar="R", help="of the errors in x and y, from -1 to 1 (odr)")
    add("--absolute-errors", action="store_true", help="do not rescale them to the residuals")

    add = parser.add_argument_group("output").add_argument
    add(
        "--derive",
        **listed,
        metavar="NAME=FORMULA",
        help='such as "half = ln(2)/k", with its error',
    )
    add("--level", type=float, default=0.95, metavar="P", help="of confidence (default: 0.95)")
    add("--profile", action="store_true", help="add intervals that need not be symmetric")
    add("--region", action="store_true", help="add the limits of the joint confidence region")
    add("--listing", action="store_true", help="print the old program's own report too")
    add("--json", action="store_true", help="print JSON in place of the summary")
    add("--csv", metavar="FILE", help="save the table of groups")
    add("--plot", metavar="FILE", help="draw data, curve, band and residuals (.png, .svg or .pdf)")
    add("--plot-path", metavar="FILE", help="draw the search's steps from the start values")
    add("--axes", metavar="NAME,NAME", help="two parameters for --plot-path (default: the first)")
    add("--log-x", action="store_true", help="make the plot's x axis logarithmic")
    add("--log-y", action="store_true", help="the same for y")
    add("--overwrite", action="store_true", help="replace a picture or table that exists")
    add_table_options(parser)


def _options(args: argparse.Namespace) -> dict[str, Any]:
    def read(flag: str, texts: list[str], example: str, convert: Any) -> dict[str, Any]:
        found = assignments(flag, texts, example, bare=flag == "--fix")
        return {
            name: None if text is None else convert(flag, name, text)
            for name, text in found.items()
        }

    x_error, y_error = args.x_error, args.y_error
    if len(x_error) != 1 or "=" in x_error[0]:
        x_error = [assignments("--x-error", x_error, "t=dt,p=0.1") or None]
    if not all("=" in each for each in y_error):
        overridden("--y-error", y_error)
        y_error = y_error[-1:]
    return {name: getattr(args, name) for name in _AS_GIVEN} | {
        "start": read("--start", args.start, "a=1,k=0.3", number),
        "fixed": read("--fix", args.fix, "a=1.5", number),
        "bounds": read("--bounds", args.bounds, "a=0:,k=0.1:1", interval),
        "shared": list(assignments("--shared", args.shared, "a,k", bare=True)),
        "x_error": x_error[0],
        "y_error": ",".join(y_error) if y_error else None,
        **table_options(args),
    }


def _check_flags(args: argparse.Namespace) -> None:
    from vintagefit.fitting.reporting._path_plot import NO_START

    files = args.plot, args.plot_path, args.csv
    for flag, is_given, needed, is_met in (
        ("--overwrite", args.overwrite, "--plot or --csv", {*files} != {None}),
        ("--axes", args.axes is not None, "--plot-path", args.plot_path is not None),
        ("--plot-path", args.plot_path is not None, "a single fit, not --by", args.by is None),
        ("--log-x", args.log_x, "--plot", args.plot is not None),
        ("--log-y", args.log_y, "--plot", args.plot is not None),
        ("--csv", args.csv is not None, "--by", args.by is not None),
    ):
        if is_given and not is_met:
            raise ValueError(f"{flag} goes with {needed}")
    if args.plot_path is not None and not args.start:
        raise ValueError(NO_START)


def _printed(
    result: "FitResult | FitComparison | FitGroups", args: argparse.Namespace
) -> Iterator[str]:
    from vintagefit import FitResult

    if args.json:
        yield json.dumps(result.to_dict(), indent=2, allow_nan=False)
        return
    if args.listing:
        results = [result] if isinstance(result, FitResult) else result.values()
        yield from (
            f"{text.rstrip()}\n" for text in dict.fromkeys(r.listing for r in results) if text
        )
    yield str(result)


def run(args: argparse.Namespace) -> int:
    from vintagefit import fit
    from vintagefit.fitting._settings import DRAWN
    from vintagefit.fitting.reporting._group_table import to_csv
    from vintagefit_legacy.host.files import write_file
    from vintagefit_legacy.host.plotter import save_figure
    from vintagefit_legacy.host.text import read_text

    options = _options(args)
    _check_flags(args)
    check_outputs(
        [args.data, args.model_file], args.plot, args.csv, args.plot_path, overwrite=args.overwrite
    )
    model = args.model if args.model_file is None else read_text(args.model_file)
    if args.region and args.plot is not None and args.by is None:
        options["region"] = DRAWN
    if not args.json and has_one_reader():  # who will find these warnings in the summary
        tell = warnings.showwarning
        warnings.showwarning = lambda w, *rest: getattr(w, "in_summary", None) or tell(w, *rest)
    with progress_line() as show:
        result = fit(args.data, model, **options, progress=show)

    def show_summary() -> None:
        for text in _printed(result, args):
            print(text, flush=True)

    def save_table() -> None:
        write_file(args.csv, to_csv(result.to_columns()), overwrite=args.overwrite)

    def save_picture(file: str, draw: Callable[[], Any]) -> None:
        with progress_line() as show:
            show(f"drawing {file}")
            save_figure(draw(), file, overwrite=args.overwrite)

    pictures = [
        (args.plot, lambda: result.plot(log_x=args.log_x, log_y=args.log_y)),
        (args.plot_path, lambda: result.plot_path(args.axes)),
    ]
    saves = (partial(save_picture, *each) for each in pictures if each[0] is not None)
    deliver(show_summary, *[save_table] * (args.csv is not None), *saves)
    return 0 if result.converged else 1
