"""An import hook that calls `vintagefit.scipy_odr.install` when `scipy.odr` is first wanted.

It runs at every start of Python, so it imports only what Python has loaded by then. The switch
of an environment holds a copy, which outlives upgrades, so it uses only public names.
"""

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from importlib.machinery import ModuleSpec
    from types import ModuleType
    from typing import Any


class VintagefitFinder:
    def find_spec(self, name: str, *arguments: "Any") -> "ModuleSpec | None":
        if name not in ("scipy", "scipy.odr"):
            return None
        from importlib.util import find_spec, spec_from_loader

        ours = find_spec("vintagefit")
        if not (ours and ours.origin and ours.submodule_search_locations):
            return None  # uninstalled
        loader: Any
        if name == "scipy.odr":
            loader = OdrLoader()
            return spec_from_loader(name, loader, is_package=True)
        finders: list[Any] = sys.meta_path
        for finder in finders[finders.index(self) + 1 :]:
            spec: ModuleSpec | None = getattr(finder, "find_spec", lambda *_: None)(
                name, *arguments
            )
            if spec and spec.loader:
                loader = ScipyLoader(spec.loader)
                spec.loader = loader
                return spec
        return None


class OdrLoader:
    def create_module(self, spec: "ModuleSpec") -> None:
        return None

    def exec_module(self, module: "ModuleType") -> None:
        __import__("vintagefit.scipy_odr", fromlist=["install"]).install()


class ScipyLoader:
    """Gives `scipy` the attribute `odr`, which it lacks from 1.19 on."""

    def __init__(self, loader: "Any") -> None:
        self.loader = loader

    def __getattr__(self, name: str) -> "Any":
        return getattr(self.loader, name)

    def exec_module(self, scipy: "Any") -> None:
        scipy.__loader__ = scipy.__spec__.loader = self.loader
        self.loader.exec_module(scipy)
        theirs = vars(scipy).get("__getattr__")

        def attribute(name: str) -> "Any":
            if name == "odr":
                return __import__("scipy.odr", fromlist=["ODR"])
            return theirs(name) if theirs else object.__getattribute__(scipy, name)

        scipy.__getattr__ = attribute
        if "odr" not in vars(scipy).get("__all__", ["odr"]):
            scipy.__all__.append("odr")


def start() -> None:
    if not any(type(finder).__name__ == "VintagefitFinder" for finder in sys.meta_path):
        sys.meta_path.insert(0, VintagefitFinder())


if __name__ in ("sitecustomize", "vintagefit_switch"):
    start()

if __name__ == "sitecustomize":
    # Give way to the module of this name that was hidden. If there is none, `site` says nothing.
    sys.path[:] = [entry for entry in sys.path if entry != os.path.dirname(__file__)]
    del sys.modules[__name__]
    __import__(__name__)
