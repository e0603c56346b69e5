"""Minimize any function with the menus of SIMPLEX (1985).

MODEL.py defines ufun(f, pars, n, nf). It returns the number of parameters when nf is 0, and the
function's value at pars when nf is positive; nf = -1 asks for its summary. --template prints such
a file to fill in. The menus' answers are typed, or piped in one to a line. Ctrl-C pauses a search.
"""

import argparse

from vintagefit.cli.commands.minsum import add_shared_arguments, run_menus

EXAMPLE = "vintagefit minfun valley.py"
add_arguments = add_shared_arguments


def run(args: argparse.Namespace) -> int:
    from vintagefit.simplex import run_minfun

    return run_menus(args, run_minfun, "_ufun.py")
