"""The `vintagefit` command.

Each module in `commands` is a subcommand, with `EXAMPLE`, `add_arguments(parser)` and
`run(args)`. It imports its port inside `run`, which keeps `--help` quick.
"""

import argparse
import importlib
import os
import pkgutil
import sys
import traceback
import warnings
from collections.abc import Sequence
from contextlib import redirect_stdout, suppress
from typing import NoReturn, TextIO, cast

from vintagefit import __version__
from vintagefit.cli import commands
from vintagefit.cli._outputs import check_standard_output
from vintagefit_legacy.host.messages import complaint, one_line
from vintagefit_legacy.host.terminal import Terminal

__all__: list[str] = []

_MISTAKES = (ValueError, ArithmeticError, RuntimeError, OSError, ImportError, Warning)
# Each port judges a number that is not finite, and says in its own words what follows.
_NUMPYS = r"(overflow|underflow|invalid value|divide by zero) encountered in "
# The arguments, of any command, that name a file to read.
_INPUTS = ("data", "deck", "model", "model_file", "algorithm", "old", "new")

_MISTAKE = 2
_INTERRUPTED = 130
_BROKEN_PIPE = 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        _tell(f"{self.prog}: error: {message} (see {self.prog} --help)")
        self.exit(_MISTAKE)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="vintagefit",
        description="Classic parameter-estimation programs.",
        epilog="example: vintagefit replay odrpack-explicit",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"vintagefit {__version__}")
    subparsers = parser.add_subparsers(metavar="COMMAND", required=True)
    for entry in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{entry.name}")
        subparser = subparsers.add_parser(
            entry.name,
            help=(module.__doc__ or "").partition("\n")[0],
            description=module.__doc__,
            epilog=f"example:\n  {module.EXAMPLE}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # an abbreviation would stop working when a flag is added
        )
        module.add_arguments(subparser)
        subparser.set_defaults(run=module.run)
    return parser


def _tell(line: str) -> None:
    """Write to standard error. If that fails, only the exit status is left to tell."""
    terminal = Terminal(sys.stderr, "standard error")
    terminal.write(f"{one_line(line)}\n")
    _release(terminal)


def _release(terminal: Terminal) -> None:
    """Python flushes the standard streams again at exit, and would complain of a failed one."""
    terminal.flush()
    if terminal.failure is not None:
        with suppress(OSError, AttributeError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), terminal.fileno())


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    _tell(f"vintagefit: warning: {complaint(Warning(message))}")


def _describe(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "there is not enough memory"
    if isinstance(error, _MISTAKES):
        return complaint(error)
    place = traceback.extract_tb(error.__traceback__)[-1]
    return (
        f"unexpected {type(error).__name__} in {place.filename}, line {place.lineno}: "
        f"{complaint(error)}"
    )


def _run(argv: Sequence[str] | None, out: Terminal) -> int:
    try:
        args = _parser().parse_args(argv)
    except SystemExit:
        out.check()  # the help may not have arrived
        raise
    check_standard_output(getattr(args, name, None) for name in _INPUTS)
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        warnings.filterwarnings("ignore", _NUMPYS, RuntimeWarning)
        warnings.simplefilter("ignore", DeprecationWarning)  # between libraries, and not the user's
        status: int = args.run(args)
    out.check()
    return status


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command; a user's mistake is answered with one line and status 2."""
    out = Terminal(sys.stdout, "standard output")
    try:
        with redirect_stdout(cast(TextIO, out)):
            return _run(argv, out)
    except BrokenPipeError:
        return _BROKEN_PIPE
    except KeyboardInterrupt:
        return _INTERRUPTED
    except Exception as error:
        out.flush()  # so that the error stands last
        _tell(f"vintagefit: error: {_describe(error)}")
        return _MISTAKE
    finally:
        _release(out)
