"""The publications' sample programs, written as old-style callers.

Each module that is no package and has no leading underscore is a job: `odrpack_explicit` is
replayed as `odrpack-explicit`. It has `main(out)`, and its docstring's first line describes it.
"""

import importlib
import io
import pkgutil
from types import ModuleType

__all__: list[str] = []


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
