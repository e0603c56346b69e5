"""Writing a file whole or not at all, and never over an input."""

import errno
import os
import secrets
import signal
import stat
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, TypeAlias

from vintagefit_legacy.host.messages import naming

Input: TypeAlias = str | os.PathLike[str] | IO[Any] | None

_ENDINGS = ("SIGTERM", "SIGHUP")


def same_file(one: Input, other: Input) -> bool:
    """Whether two names or open streams are one ordinary file, through any link."""
    with suppress(OSError, ValueError, AttributeError):  # what is absent cannot be spoilt
        files: tuple[Any, ...] = one, other
        a, b = (os.stat(f if isinstance(f, str | os.PathLike) else f.fileno()) for f in files)
        return stat.S_ISREG(a.st_mode) and os.path.samestat(a, b)
    return False


def check_not_input(path: str | os.PathLike[str], inputs: Iterable[Input]) -> None:
    """Raise ValueError if the file is one of the inputs, or a module such as a model imports."""
    if not os.path.isfile(name := os.fspath(path)):
        return
    modules = sys.modules.copy().values()
    sources = [getattr(module, "__dict__", {}).get("__file__") for module in modules]
    if any(same_file(name, each) for each in (*inputs, *sources)):
        raise ValueError(f"{name} is an input, and is never written to; give another name")


def check_writable(path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Raise the OSError that `write_file` would, as far as it can be foreseen."""
    if not (name := os.fspath(path)):
        raise ValueError("the file name is empty")
    with naming(name):  # the current folder may be gone
        target = Path(os.path.realpath(name))
    if target.is_dir() or not os.path.basename(name):
        raise IsADirectoryError(errno.EISDIR, "this names a folder, not a file", name)
    if os.path.lexists(name) and not overwrite:
        raise FileExistsError(errno.EEXIST, "the file exists, and is not overwritten", name)
    if not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "its folder does not exist", name)
    if not os.access(target.parent, os.W_OK):
        raise PermissionError(errno.EACCES, "its folder is read-only", name)
    if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
        raise PermissionError(errno.EACCES, "it is read-only, or not an ordinary file", name)


def write_file(path: str | os.PathLike[str], data: str | bytes, *, overwrite: bool = False) -> None:
    """Write `data` (text as UTF-8) so that a failure leaves the old state untouched.

    Raises FileExistsError if the file exists, unless `overwrite` is true.
    """
    check_writable(path, overwrite=overwrite)
    content = data.encode("utf-8") if isinstance(data, str) else data
    target = Path(os.path.realpath(path))  # a symbolic link stays one
    draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
    old = target.stat() if target.exists() else None
    mode = 0o666 if old is None else 0o600
    try:
        with _removing(draft):
            with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if not overwrite:
                _publish_new(draft, target)
                return
            if old is not None:
                _inherit_rights(draft, old)
            draft.replace(target)
    except OSError as error:
        # The user knows nothing of the draft's name.
        raise OSError(error.errno, error.strerror, os.fspath(path)) from error


@contextmanager
def _removing(draft: Path) -> Iterator[None]:
    """Remove the draft at the end, also if a signal ends the process, which runs no `finally`."""

    def end(number: int, _: object) -> None:
        draft.unlink(missing_ok=True)
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    names = _ENDINGS if threading.current_thread() is threading.main_thread() else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    fatal = [number for number in numbers if signal.getsignal(number) is signal.SIG_DFL]
    try:
        for number in fatal:
            signal.signal(number, end)
        yield
    finally:
        with suppress(OSError):
            draft.unlink()
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)


def _inherit_rights(draft: Path, old: os.stat_result) -> None:
    """The old file's owner and mode. Its group's rights do not pass to another group."""
    for owner in (old.st_uid, -1) if hasattr(os, "chown") else ():
        with suppress(OSError):
            os.chown(draft, owner, old.st_gid)
            break
    withheld = 0 if draft.stat().st_gid == old.st_gid else stat.S_IRWXG
    draft.chmod(stat.S_IMODE(old.st_mode) & ~withheld)


def _publish_new(draft: Path, target: Path) -> None:
    """Give the draft its name, unless another program has taken that name meanwhile."""
    try:
        os.link(draft, target)
    except OSError:
        # Some file systems have no hard links. If the name is taken, this fails as well.
        target.touch(exist_ok=False)
        draft.replace(target)
