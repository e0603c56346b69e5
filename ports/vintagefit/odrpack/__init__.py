"""ODRPACK95 fits a model to data with errors in x and in y (Zwolak, Boggs and Watson, 2005)."""

from vintagefit.odrpack._layout import diwinf, dwinf
from vintagefit.odrpack._model import OriginalFirstStep
from vintagefit.odrpack._odr import odr
from vintagefit.odrpack._result import OdrResult
from vintagefit_legacy.units import open_unit

__all__ = ["OdrResult", "OriginalFirstStep", "diwinf", "dwinf", "odr", "open_unit"]
