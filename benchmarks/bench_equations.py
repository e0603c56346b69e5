"""Published problems in differential equations by `fit`, beside `least_squares` over `odeint`.

    python benchmarks/bench_equations.py [FOLDER]

FOLDER holds problems.toml and its files; by default ../shared/cases/ode. Equal accuracy is the
sum of squares to 1e-6 and every estimate to a thousandth of its standard error, which is what
`fit` calls converged. The peer gets the quickest of several settings that reaches it, chosen with
hindsight, and no ratio where none does. Its right-hand side is timed in two forms: unpacking the
array of states, as is usual, and turning it into Python's floats first, which is quicker.
"""

import sys
import time
import warnings
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from _timing import best_times

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from tests import ode  # noqa: E402
from vintagefit import fit  # noqa: E402

SETTINGS = [
    {"rtol": rtol, "atol": rtol * floor, "x_scale": scale, "diff_step": step, "ftol": ftol}
    for (rtol, floor, step, ftol), scale in product(
        [
            (1.5e-8, 1, None, 1e-8),
            (1e-8, 1e-4, 1e-5, 1e-8),
            (1e-10, 1e-4, 1e-6, 1e-10),
            (1e-11, 1e-4, None, 1e-12),
        ],
        ["jac", 1.0],
    )
]


def quickest_setting(case, result):
    beta, sd = (np.array(list(each.values())) for each in (result.values, result.sd))
    times = {}
    for k, setting in enumerate(SETTINGS):
        began = time.process_time()
        try:
            found = case.least_squares(**setting, max_nfev=100)
        except ValueError:  # how it gives up
            continue
        if 2 * found.cost < result.rss * (1 + 1e-6) and (np.abs(found.x - beta) < 1e-3 * sd).all():
            times[k] = time.process_time() - began
    return SETTINGS[min(times, key=times.get)] if times else None


def main():
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT.parent / "shared/cases/ode"
    warnings.simplefilter("ignore")
    print(f"{'':13} sum/given converged  fit ms  over usual  over floats")
    ratios = []
    for name in ode.NAMES:
        case, floats = ode.Case(folder, name), ode.Case(folder, name, floats=True)
        runs = {"fit": partial(fit, case.columns, case.model, **case.options)}
        result = runs["fit"]()
        if setting := result.converged and quickest_setting(floats, result):
            runs["usual"] = partial(case.least_squares, **setting)
            runs["floats"] = partial(floats.least_squares, **setting)
        times = best_times(runs, 0, 5 if setting else 1)
        line = f"{name:13}{result.rss / case.rss:10.6f}{result.converged!s:>10}"
        line += f"{1e3 * times['fit']:8.0f}"
        if setting:
            ratios.append([times["fit"] / times["usual"], times["fit"] / times["floats"]])
            line += "{:12.2f}{:13.2f}".format(*ratios[-1])
        print(line, flush=True)
    print(
        f"{f'median of {len(ratios)}':41}" + "{:12.2f}{:13.2f}".format(*np.median(ratios, axis=0))
    )


if __name__ == "__main__":
    main()
