"""The switch for a whole environment: files in site-packages that Python runs at every start.

Up to 3.14 Python runs the import line of a .pth file. From 3.15 on it calls the function that a
.start file of the same name gives instead, and from 3.18 on only that (PEP 829).
"""

import site
import sys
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
    """A file for every switch in the folders that this Python reads when it starts."""
    user = [site.getusersitepackages()] if site.ENABLE_USER_SITE else []
    paths = {Path(folder, _NAME).resolve() for folder in [*site.getsitepackages(), *user]}
    found = (next(filter(_is_ours, [path, path.with_suffix(".start")]), None) for path in paths)
    return sorted(filter(None, found))


def is_ignored(path: Path) -> bool:
    """Whether this Python passes over the switch, as one that the first release wrote."""
    return sys.version_info >= (3, 18) and not _is_ours(path.with_suffix(".start"))


def turn_on(path: Path) -> list[Path]:
    """The files written."""
    paths = _own_files(path)
    hook = files(startup).joinpath("sitecustomize.py").read_text(encoding="utf-8")
    path.parent.mkdir(parents=True, exist_ok=True)
    heading = (
        f"{_MARK}: scipy.odr means vintagefit.scipy_odr.\n"
        f"# To undo that, run `vintagefit scipy_odr off`, or delete the three files {path.stem}.*\n"
    )
    # The whole hook, so that no start has to load vintagefit, or fails once that is gone.
    inline = f"import sys; exec({hook!a}, {{'__name__': 'vintagefit_switch'}})\n"
    for each, text in zip(paths, (hook, f"{path.stem}:start\n", inline), strict=True):
        write_file(each, heading + text, overwrite=True)
    return paths


def turn_off(path: Path) -> bool:
    """Whether there was a switch to remove."""
    found = [each for each in reversed(_own_files(path)) if each.exists()]
    for each in [*found, *path.parent.glob(f"__pycache__/{path.stem}.*.pyc")]:
        each.unlink()
    return bool(found)


def _is_ours(path: Path) -> bool:
    return path.is_file() and path.read_bytes().startswith(_MARK.encode())


def _own_files(path: Path) -> list[Path]:
    """The module comes first, since the .start file fails without it."""
    paths = [path.with_suffix(suffix) for suffix in (".py", ".start", ".pth")]
    for each in paths:
        if each.exists() and not _is_ours(each):
            raise ValueError(f"{each} was not written by this command; move it away first")
    return paths
