"""The publications' sample programs, written as old-style callers.

Each module that is no package and has no leading underscore is a job: `odrpack_explicit` is
replayed as `odrpack-explicit`. It has `main(out)`, and its docstring's first line describes it.
"""

import ast
import importlib
import inspect
import io
import pkgutil
from types import ModuleType

__all__: list[str] = []

_RUN = """

if __name__ == "__main__":
    import sys

    main(sys.stdout)
"""


def names() -> list[str]:
    modules = (module.name for module in pkgutil.iter_modules(__path__) if not module.ispkg)
    return sorted(name.replace("_", "-") for name in modules if not name.startswith("_"))


def require(name: str) -> None:
    if name not in names():
        raise ValueError(f"there is no job {name!r}; the jobs are {', '.join(names())}")


def load(name: str) -> ModuleType:
    require(name)
    return importlib.import_module(f"{__name__}.{name.replace('-', '_')}")


def listing(name: str) -> str:
    out = io.StringIO()
    load(name).main(out)
    return out.getvalue()


def source(name: str) -> str:
    """The job's own file as a script. A comment on top names any internal module that it needs."""
    text = inspect.getsource(load(name))
    needs = {
        f"{node.module}.{alias.name}" if node.module == __name__ else node.module
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.ImportFrom) and node.module
        if node.module.startswith((__name__, "vintagefit_legacy")) or "._" in node.module
        for alias in node.names
    }
    if needs:
        note = "# This job does not stand alone. It needs these internal modules of vintagefit,\n"
        note += "# which may change in any release:\n"
        text = note + "".join(f"#     {module}\n" for module in sorted(needs)) + text
    return text + _RUN
