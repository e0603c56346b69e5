"""Make `import scipy.odr` load vintagefit's replacement in this whole environment, or undo that.

This is for code that you cannot edit. `on` writes three files into site-packages, and `off` removes
them. Either holds for every Python that starts afterwards, workers and notebook kernels included.
"""

import argparse

EXAMPLE = "vintagefit scipy_odr status"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "action", nargs="?", choices=["on", "off", "status"], default="status", help="what to do"
    )
    parser.add_argument(
        "--user", action="store_true", help="use your own site-packages, like pip --user"
    )


def run(args: argparse.Namespace) -> int:
    from vintagefit.scipy_odr._switch import environment

    path = environment.switch_file(user=args.user)
    try:
        if args.action == "on":
            for written in environment.turn_on(path):
                print(f"Wrote {written}")
            print("scipy.odr means vintagefit.scipy_odr in every Python that starts from here on.")
            print(f"To undo that: vintagefit scipy_odr off{' --user' * args.user}")
            return 0
        if args.action == "off" and environment.turn_off(path):
            print(f"Removed {path}")
    except PermissionError as error:
        remedy = "run this as its owner, add --user, or use python -m vintagefit.scipy_odr SCRIPT"
        raise ValueError(f"{path} cannot be changed ({error.strerror}); {remedy}") from None
    active = environment.active_files()
    for path in active:
        print(f"The switch is {'still ' * (args.action == 'off')}on, through {path}")
        if environment.is_ignored(path):
            print("But this Python ignores that file; run `vintagefit scipy_odr on` again.")
    if not active:
        print("The switch is off.")
    return int(args.action == "off" and bool(active))
