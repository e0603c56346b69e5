"""The switch for one process."""

import sys

import scipy

_PACKAGE = "vintagefit.scipy_odr"
_SUBMODULES = ("models", "_models", "odrpack", "_odrpack", "__odrpack", "_add_newdocs")  # SciPy's


def install() -> None:
    """Make the name `scipy.odr` mean this package, whether or not SciPy has its own.

    Call it before importing the code that uses `scipy.odr`: what has been imported already
    keeps what it got. It holds for this process and its forks. A second call changes nothing.
    """
    package = sys.modules[_PACKAGE]
    for name in _SUBMODULES:
        ours = package.models if name.endswith("models") else package.odrpack
        sys.modules[f"scipy.odr.{name}"] = vars(package)[name] = ours
    sys.modules["scipy.odr"] = vars(scipy)["odr"] = package
    if "odr" not in scipy.__all__:
        scipy.__all__.append("odr")
