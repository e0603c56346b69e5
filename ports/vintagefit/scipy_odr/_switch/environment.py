"""The switch for a whole environment: a .pth file, which Python runs at every start."""

import site
import sysconfig
from importlib.resources import files
from pathlib import Path

from vintagefit.scipy_odr._switch import startup
from vintagefit_legacy.host.files import write_file

# Later releases find the file by these two.
_NAME = "vintagefit_scipy_odr.pth"
_MARK = "# Written by `vintagefit scipy_odr on`"


def switch_file(*, user: bool) -> Path:
    """Where the switch of this environment, or of this user's, belongs."""
    if user and not site.ENABLE_USER_SITE:
        raise ValueError("this Python does not read the user's packages; leave out --user")
    return Path(site.getusersitepackages() if user else sysconfig.get_path("purelib"), _NAME)


def active_files() -> list[Path]:
    """Every switch that this Python reads when it starts."""
    user = [site.getusersitepackages()] if site.ENABLE_USER_SITE else []
    paths = {Path(folder, _NAME).resolve() for folder in [*site.getsitepackages(), *user]}
    return sorted(filter(_is_ours, paths))


def turn_on(path: Path) -> None:
    _refuse_foreign(path)
    hook = files(startup).joinpath("sitecustomize.py").read_text(encoding="utf-8")
    path.parent.mkdir(parents=True, exist_ok=True)
    # The whole hook, so that no start has to load vintagefit, or fails once that is gone.
    text = (
        f"{_MARK}: scipy.odr means vintagefit.scipy_odr.\n"
        "# To undo that, run `vintagefit scipy_odr off`, or delete this file.\n"
        f"import sys; exec({hook!a}, {{'__name__': 'vintagefit_switch'}})\n"
    )
    write_file(path, text, overwrite=True)


def turn_off(path: Path) -> bool:
    """Whether there was a switch to remove."""
    _refuse_foreign(path)
    found = path.exists()
    if found:
        path.unlink()
    return found


def _is_ours(path: Path) -> bool:
    return path.is_file() and path.read_bytes().startswith(_MARK.encode())


def _refuse_foreign(path: Path) -> None:
    if path.exists() and not _is_ours(path):
        raise ValueError(f"{path} was not written by this command; move it away first")
