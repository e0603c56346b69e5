import errno
import os
import signal
import subprocess
import sys

import pytest

from vintagefit_legacy.host.files import write_file


def failing(code):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    return fail


def test_text_and_bytes_are_written_and_no_draft_is_left(tmp_path):
    write_file(tmp_path / "a", "µ\n")
    write_file(str(tmp_path / "b"), b"\0")
    assert {f.name: f.read_bytes() for f in tmp_path.iterdir()} == {"a": b"\xc2\xb5\n", "b": b"\0"}


def test_a_file_is_replaced_only_on_request_and_keeps_its_mode_and_links(tmp_path):
    file, link = tmp_path / "file", tmp_path / "link"
    file.write_text("old")
    file.chmod(0o600)
    link.symlink_to(file)
    with pytest.raises(FileExistsError, match="not overwritten"):
        write_file(file, "new")
    assert file.read_text() == "old"
    write_file(link, "new", overwrite=True)
    assert (file.read_text(), file.stat().st_mode & 0o777) == ("new", 0o600)
    assert link.is_symlink()


def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch):
    file = tmp_path / "file"
    file.write_text("old")
    monkeypatch.setattr(os, "fsync", failing(errno.ENOSPC))
    with pytest.raises(OSError, match="No space") as caught:
        write_file(file, "new", overwrite=True)
    assert caught.value.filename == str(file)
    assert [f.read_text() for f in tmp_path.iterdir()] == ["old"]


def test_a_file_that_appears_meanwhile_is_kept(tmp_path, monkeypatch):
    file = tmp_path / "file"
    monkeypatch.setattr(os, "fsync", lambda _: file.write_text("theirs"))
    with pytest.raises(FileExistsError):
        write_file(file, "ours")
    assert [f.read_text() for f in tmp_path.iterdir()] == ["theirs"]


def test_a_file_system_without_hard_links(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "link", failing(errno.EPERM))
    write_file(tmp_path / "file", "text")
    assert [f.read_text() for f in tmp_path.iterdir()] == ["text"]


def test_bad_names_are_explained(tmp_path):
    with pytest.raises(FileNotFoundError, match="folder does not exist"):
        write_file(tmp_path / "absent" / "file", "")
    for folder in (tmp_path, f"{tmp_path}/new/"):
        with pytest.raises(IsADirectoryError, match="names a folder"):
            write_file(folder, "", overwrite=True)
    with pytest.raises(ValueError, match="empty"):
        write_file("", "")


def test_a_draft_is_as_private_as_the_file(tmp_path, monkeypatch):
    file, modes = tmp_path / "file", []
    file.touch(0o600)
    monkeypatch.setattr(os, "fsync", lambda draft: modes.append(os.fstat(draft).st_mode & 0o777))
    write_file(file, "new", overwrite=True)
    assert modes == [0o600]


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_leaves_no_draft(tmp_path, name):
    (tmp_path / "file").write_text("old")
    program = (
        "import os, signal; from vintagefit_legacy.host.files import write_file;"
        f"signal.signal(signal.{name}, signal.SIG_DFL);"
        f"os.fsync = lambda _: signal.raise_signal(signal.{name});"
        "write_file('file', 'new', overwrite=True)"
    )
    status = subprocess.run([sys.executable, "-c", program], cwd=tmp_path).returncode
    assert status == -getattr(signal, name)
    assert [f.read_text() for f in tmp_path.iterdir()] == ["old"]
