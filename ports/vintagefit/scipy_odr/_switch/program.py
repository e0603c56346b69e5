"""The switch for one program and the Pythons that it starts."""

import builtins
import os
import pkgutil
import sys
from importlib.machinery import ModuleSpec, SourceFileLoader, SourcelessFileLoader
from importlib.util import find_spec
from types import ModuleType

from vintagefit.scipy_odr._switch import startup
from vintagefit.scipy_odr._switch.process import install

_USAGE = """\
usage: python -m vintagefit.scipy_odr SCRIPT [ARGS...]
       python -m vintagefit.scipy_odr -m MODULE [ARGS...]

Run a program, with the name scipy.odr meaning vintagefit.scipy_odr."""


def main(arguments: list[str]) -> int:
    """Run what `python ARGUMENTS` would. The program's exceptions and SystemExit pass."""
    first, *rest = arguments or [""]
    if first in ("-h", "--help"):
        print(_USAGE)
        return 0
    if first == "-m" and rest:
        first += rest.pop(0)
    is_module = first.startswith("-m") and first != "-m"
    if not is_module and (not first or first.startswith("-")):
        return _refuse(f"name a script, or a module after -m\n{_USAGE}")
    if not is_module and not os.access(first, os.R_OK):
        return _refuse(f"{first}: no such file, or it cannot be read")

    install()
    inherited = filter(None, [*startup.__path__, os.environ.get("PYTHONPATH")])
    os.environ["PYTHONPATH"] = os.pathsep.join(inherited)
    sys.argv[:] = ["-m" if is_module else first, *rest]
    # For good, unlike in runpy's public functions: threads and exit handlers pickle from it.
    program = sys.modules["__main__"] = ModuleType("__main__")
    vars(program)["__builtins__"] = builtins
    if is_module:
        _run_module(first[2:], program)
    else:
        _run_script(os.path.abspath(first), program)
    return 0


def _refuse(message: str) -> int:
    print(f"vintagefit.scipy_odr: error: {message}", file=sys.stderr)
    return 2


def _run_module(name: str, program: ModuleType) -> None:
    try:
        spec = find_spec(name) if name and not name.startswith(".") else None
        if spec and spec.submodule_search_locations is not None:
            spec = find_spec(name := f"{name}.__main__")
    except ModuleNotFoundError as error:
        if not f"{name}.".startswith(f"{error.name}."):
            raise  # of an import in the program's own package
        spec = None
    if spec and spec.origin:
        sys.argv[0] = spec.origin
    _execute(spec, program, f"No module named {name}")


def _execute(spec: ModuleSpec | None, program: ModuleType, otherwise: str) -> None:
    """Run a module as `__main__`, or end as the interpreter does without one."""
    code = spec and getattr(spec.loader, "get_code", lambda _: None)(spec.name)
    if not (spec and code):
        sys.exit(f"{sys.executable}: {otherwise}")
    vars(program).update(__file__=spec.origin, __cached__=spec.cached, __loader__=spec.loader)
    vars(program).update(__package__=spec.parent, __spec__=spec)
    exec(code, vars(program))


def _run_script(path: str, program: ModuleType) -> None:
    if not sys.flags.safe_path:
        del sys.path[0]  # the working directory, put there for our own -m
    if (importer := pkgutil.get_importer(path)) is not None:  # a folder or a zip file
        sys.path.insert(0, path)
        _execute(importer.find_spec("__main__"), program, f"can't find '__main__' in {path!r}")
        return
    if not sys.flags.safe_path:
        sys.path.insert(0, os.path.dirname(os.path.realpath(path)))
    program.__file__ = path
    if path.endswith(".pyc"):
        program.__loader__ = compiled = SourcelessFileLoader("__main__", path)
        compiled.exec_module(program)
    else:
        program.__loader__ = source = SourceFileLoader("__main__", path)
        exec(source.source_to_code(source.get_data(path), path), vars(program))
