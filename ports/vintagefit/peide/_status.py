"""The values of out[1], and the exception that carries one out of an integration."""

NORMAL = 0
TOO_MANY_INTEGRATIONS = 1
STEP_TOO_SMALL = 2
REFUSED = {"deriv": 3, "jac_dfdy": 4, "jac_dfdp": 5}  # by the callback that delivered false
PRECISION_NOT_ATTAINED = 6
# The endings that a caller takes for a minimum.
CONVERGED = (NORMAL, PRECISION_NOT_ATTAINED)


class BrokenOff(Exception):
    """An integration cannot go on. This becomes the status and the message of the fit."""

    def __init__(self, status: int, reason: str) -> None:
        super().__init__(reason)
        self.status = status
