"""The switch for one process."""

import sys

import scipy

_PACKAGE = "vintagefit.scipy_odr"

# SciPy's submodules, and ours that have their contents. `_add_newdocs` has none.
_SUBMODULES = {
    "models": "models",
    "_models": "models",
    "odrpack": "odrpack",
    "_odrpack": "odrpack",
    "__odrpack": "odrpack",
    "_add_newdocs": "odrpack",
}


def install() -> None:
    """Make the name `scipy.odr` mean this package, whether or not SciPy has its own.

    Call it before importing the code that uses `scipy.odr`: what has been imported already
    keeps what it got. It holds for this process and its forks. A second call changes nothing.
    """
    package = sys.modules[_PACKAGE]
    for theirs, ours in _SUBMODULES.items():
        module = sys.modules[f"scipy.odr.{theirs}"] = getattr(package, ours)
        setattr(package, theirs, module)
    sys.modules["scipy.odr"] = vars(scipy)["odr"] = package
    if "odr" not in scipy.__all__:
        scipy.__all__.append("odr")
