"""Five classic parameter-estimation programs, one `fit` across them, and a drop-in `scipy.odr`."""

import importlib
from typing import TYPE_CHECKING

__version__ = "0.1.0"  # the one source: pyproject.toml, --version and the site read it here
__all__ = ["Estimate", "FitComparison", "FitGroups", "FitResult", "fit"]

if TYPE_CHECKING:
    from vintagefit.fitting._fit import fit
    from vintagefit.fitting._groups import FitGroups
    from vintagefit.fitting._result import Estimate, FitComparison, FitResult
else:
    # Loaded on first use, so that the command's --help need not wait for NumPy.

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module 'vintagefit' has no attribute {name!r}")
        module = {"fit": "_fit", "FitGroups": "_groups"}.get(name, "_result")
        return getattr(importlib.import_module(f"vintagefit.fitting.{module}"), name)

    def __dir__():
        return sorted({*globals(), *__all__})
