"""The exceptions of `scipy.odr`."""


class OdrError(Exception):
    """Raised if the fit cannot be made, for example because the input is invalid."""


class OdrStop(Exception):
    """Raise this in a model to end the fit; the best point so far is returned."""


class OdrWarning(UserWarning):
    """Warns that observations were left out, or that the result may be wrong."""


class BadInput(OdrError, ValueError):
    """SciPy raises now one and now the other for such faults, so this is both."""
