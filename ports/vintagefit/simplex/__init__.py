"""SIMPLEX (Mittertreiner and Schnute, 1985): minimize a function without its derivatives.

`minimize` searches by Nelder and Mead's simplex method; `profile`, `covariance` and the plots
help to judge the result. `run_minsum` and `run_minfun` run the original's menus: MINSUM fits a
model to data, and MINFUN minimizes any function. Sections, tables and listings are cited from
the 1985 manual, whose printed routines are in `vintagefit.simplex.original`.
"""

from vintagefit.simplex._algorithm import AlgorithmData, load_algorithm_data
from vintagefit.simplex._covariance import Covariance, covariance
from vintagefit.simplex._data import Data, read_data
from vintagefit.simplex._global import GlobalSearch, global_search
from vintagefit.simplex._hessian import CovarianceGrid
from vintagefit.simplex._iteration import Variant
from vintagefit.simplex._minimize import minfun, minimize, minsum
from vintagefit.simplex._models import Evaluation, Template, UserFunction
from vintagefit.simplex._plots._description import Frame, Layer, Style
from vintagefit.simplex._plots._picture import Picture, load_picture
from vintagefit.simplex._plots._subjects import plot_curve, plot_fit, plot_profile
from vintagefit.simplex._profile import Profile, load_profile, profile
from vintagefit.simplex._program._main_menu import run_minfun, run_minsum
from vintagefit.simplex._search import SearchResult

__all__ = [
    "AlgorithmData",
    "Covariance",
    "CovarianceGrid",
    "Data",
    "Evaluation",
    "Frame",
    "GlobalSearch",
    "Layer",
    "Picture",
    "Profile",
    "SearchResult",
    "Style",
    "Template",
    "UserFunction",
    "Variant",
    "covariance",
    "global_search",
    "load_algorithm_data",
    "load_picture",
    "load_profile",
    "minfun",
    "minimize",
    "minsum",
    "plot_curve",
    "plot_fit",
    "plot_profile",
    "profile",
    "read_data",
    "run_minfun",
    "run_minsum",
]
