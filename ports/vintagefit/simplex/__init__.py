"""SIMPLEX: MINSUM and MINFUN, after Mittertreiner and Schnute (1985).

A simplex search, with a global search, profiles, covariances and plots around it. Each is a
function that returns a result; `run_minsum` and `run_minfun` are the menus over them.
The routines that the manual prints are in `vintagefit.simplex.original`.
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
