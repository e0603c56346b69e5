"""A replacement for SciPy 1.17's `scipy.odr`: ``from vintagefit import scipy_odr as odr``."""

from vintagefit.scipy_odr import models, odrpack
from vintagefit.scipy_odr._data import Data, Model, RealData
from vintagefit.scipy_odr._errors import OdrError, OdrStop, OdrWarning
from vintagefit.scipy_odr._output import Output
from vintagefit.scipy_odr._runner import ODR
from vintagefit.scipy_odr._solve import odr
from vintagefit.scipy_odr._switch.process import install
from vintagefit.scipy_odr.models import exponential, multilinear, polynomial, quadratic, unilinear
from vintagefit.scipy_odr.odrpack import odr_error, odr_stop

__all__ = [
    "ODR",
    "Data",
    "Model",
    "OdrError",
    "OdrStop",
    "OdrWarning",
    "Output",
    "RealData",
    "exponential",
    "install",
    "models",
    "multilinear",
    "odr",
    "odr_error",
    "odr_stop",
    "odrpack",
    "polynomial",
    "quadratic",
    "unilinear",
]
