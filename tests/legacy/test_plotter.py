import subprocess
import sys

import pytest

from vintagefit_legacy.host.plotter import check_target, new_figure, save_figure


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.PDF", b"%PDF")]
)
def test_the_suffix_chooses_the_format(tmp_path, name, start):
    save_figure(new_figure(figsize=(1, 1)), tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_picture_is_replaced_only_on_request_and_only_by_a_whole_one(tmp_path):
    file = tmp_path / "a.png"
    file.write_text("old")
    figure, broken = new_figure(figsize=(1, 1)), new_figure()
    broken.suptitle(r"$\nonsense$")
    with pytest.raises(FileExistsError):
        save_figure(figure, file)
    with pytest.raises(ValueError, match="nonsense"):
        save_figure(broken, file, overwrite=True)
    assert [f.read_text() for f in tmp_path.iterdir()] == ["old"]
    save_figure(figure, file, overwrite=True)
    assert file.read_bytes().startswith(b"\x89PNG")


def test_a_bad_target_is_refused_beforehand(tmp_path, monkeypatch):
    with pytest.raises(ValueError, match=r"\.png, \.svg or \.pdf"):
        check_target(tmp_path / "a.jpg")
    with pytest.raises(FileNotFoundError):
        check_target(tmp_path / "absent" / "a.png")
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        check_target(tmp_path / "a.png")
    assert not list(tmp_path.iterdir())


def test_matplotlib_is_imported_late_and_pyplot_never(tmp_path):
    program = (
        "import sys; from vintagefit_legacy.host.plotter import *;"
        "assert 'matplotlib' not in sys.modules;"
        "save_figure(new_figure(), 'a.png');"
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", program], cwd=tmp_path).returncode == 0
