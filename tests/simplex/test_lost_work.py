"""Inputs are never written to, results outlast mishaps, and a person is told the right figures."""

import errno
import io
import os
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from vintagefit import simplex
from vintagefit.cli import main
from vintagefit.jobs.simplex_mussels import DATA_FILE
from vintagefit.simplex import original
from vintagefit.simplex._program import _global_menu

pytestmark = pytest.mark.filterwarnings("error")
PROFILE = "9|1|56|58||1|1||Q"
START = simplex.AlgorithmData([57, 0.16, 0.15], limit=0.01, max_calls=9000, terminal_frequency=0)
INPUTS = ["m.dat", "model.py", "start.alg", "soft", "hard", "./m.dat"]
needs_a_full_disk = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("m.dat").write_text(DATA_FILE)
    shutil.copy(original.template.__file__, "model.py")
    os.symlink("m.dat", "soft")
    os.link("model.py", "hard")
    START.save("start.alg")
    return tmp_path


def contents():
    return {name: Path(name).read_bytes() for name in INPUTS}


def logging_to(name):
    START.replace(file_frequency=1, file_name=name).save("start.alg", overwrite=True)


def session(menus, answers, **options):
    return menus(answers, "model.py", data="m.dat", algorithm="start.alg", **options)


@pytest.mark.parametrize("name", INPUTS)
def test_a_loaded_file_cannot_send_the_log_to_an_input(folder, menus, name):
    logging_to(name)
    before = contents()
    run = session(menus, f"5|{PROFILE}|N|12")
    assert "MINIMUM OF" in run.text
    assert ["is an input" in line for line in run.complaints] == [True, True]
    loaded = simplex.load_algorithm_data("start.alg")
    with pytest.raises(ValueError, match="is never"):
        simplex.minsum("model.py", "m.dat", loaded)
    template = simplex.Template("model.py", simplex.read_data("m.dat"))
    with pytest.raises(ValueError, match="is never"):
        simplex.profile(template, START, 1, 56, 58, 1, report=name)
    assert contents() == before


@pytest.mark.parametrize("name", ["soft", "hard", "start.alg", "old.plt"])
@pytest.mark.parametrize(
    "answers",
    ["8|5|{}|Y||8", "10|Q||||||F|{}|Y||Q", "11||1|{}|Y||G|N", "2|FN|{}|Y||Q"],
    ids=["picture", "covariances", "global search", "editor"],
)
def test_no_question_leads_to_an_input(folder, menus, answers, name):
    simplex.Picture([simplex.Layer([1], [2])]).save("old.plt")
    before = contents(), Path("old.plt").read_bytes()
    (complaint,) = session(menus, f"8|7|old.plt||8|{answers.format(name)}|12").complaints
    assert "is an input" in complaint
    assert (contents(), Path("old.plt").read_bytes()) == before


def test_a_person_is_not_asked_about_an_input_and_may_save_the_current_file(folder, menus):
    run = session(menus, "5|4|m.dat||12", terminal=True)
    assert ("OVERWRITE" in run.text, len(run.complaints)) == (False, 1)
    assert simplex.load_algorithm_data("start.alg") == run.algorithm != START


@pytest.mark.parametrize("answer", "YN")
def test_another_file_is_appended_to_only_with_consent(folder, menus, answer):
    Path("notes").write_text("mine\n")
    logging_to("notes")
    run = session(menus, f"{PROFILE}|{answer}|N|12")
    assert run.text.count("APPEND TO IT?") == 1
    assert Path("notes").read_text().count("MINIMUM OF") == 2 * (answer == "Y")


def test_an_earlier_log_is_added_to_without_a_question(folder, menus):
    logging_to("log")
    assert [session(menus, "5|12").complaints for _ in "12"] == [[], []]
    assert Path("log").read_text().count("MINIMUM OF") == 2


@needs_a_full_disk
def test_a_search_outlasts_a_full_disk(folder, menus):
    logging_to("/dev/full")
    run = session(menus, "5|12")
    assert "MINIMUM OF" in run.text
    assert run.complaints[0].startswith("/dev/full: No space")
    with pytest.raises(OSError, match="/dev/full"):
        simplex.minsum("model.py", "m.dat", START, report="/dev/full")


def test_a_global_search_outlasts_its_file(folder, menus, monkeypatch):
    def write(path, data, overwrite):
        if path.name == "first":
            raise OSError(errno.ENOSPC, "No space left", "first")
        path.write_text(data)

    monkeypatch.setattr(_global_menu, "write_file", write)
    run = session(menus, "11||8|first|G|Y|second|12")
    assert run.complaints == ["first: No space left"]
    assert run.algorithm.point != START.point
    assert Path("second").read_text().count("VAL:") == 8
    with pytest.raises(ValueError, match="first: No space"):
        session(menus, "11||8|first|G|Y")


def test_a_profile_outlasts_a_no(folder, menus):
    run = session(menus, f"9A|{PROFILE}|N|7|9a|6|kept|7|12")
    assert run.complaints == ["there is no profile yet; 9 calculates one"]
    assert "ENTER 9A" in run.text
    assert simplex.load_profile("kept").points[:, 0].tolist() == [56, 57, 58]


class ClosedPipe(io.StringIO):
    def write(self, text):
        raise BrokenPipeError(errno.EPIPE, "Broken pipe")


def test_piped_answers_outlast_a_closed_pipe_unless_they_are_endless(folder, monkeypatch):
    class Endless(io.StringIO):
        def readline(self):
            return super().readline() or "y\n"

    monkeypatch.setattr(sys, "stdout", ClosedPipe())
    monkeypatch.setattr(sys, "stdin", Endless(f"{PROFILE}|Y|6|kept|7|".replace("|", "\n")))
    assert main(["minsum", "model.py", "--data", "m.dat", "--algorithm", "start.alg"]) == 141
    assert len(simplex.load_profile("kept").values) == 3


def test_ranges_near_the_largest_number(menus):
    assert menus("2|IP1|1e308|IS1|1e308|Q|11||12").complaints[0].startswith("the range of POINT")
    assert "too wide" in menus("11|2|-1e308|1e308").complaints[0]
    with pytest.raises(ValueError, match="parameter 2 is too wide"):
        simplex.global_search(np.sum, [0, -1e308], [1, 1e308])
    points = simplex.global_search(np.sum, [0], [1.6e308], 3).points
    assert points.ravel() == pytest.approx([0.4e308, 0.8e308, 1.2e308])


def test_a_model_file_is_read_within_the_limits(tmp_path):
    (tmp_path / "model.py").write_bytes(bytes(range(32)) * 9)
    with pytest.raises(ValueError, match=r"model\.py: this is a binary file"):
        simplex.UserFunction(tmp_path / "model.py")


def test_a_title_and_its_echo_are_escaped_but_stored_as_typed(menus, tmp_path):
    run = menus("8|4|1|||a\x1b[2J\rb|x|y|O||||||5|kept|8|12")
    assert ("\x1b" in run.text, "\r" in run.text) == (False, False)
    assert run.text.count(r"a\x1b[2J\rb") == 2
    assert simplex.load_picture(tmp_path / "kept").frame.title == "a\x1b[2J\rb"


def test_a_person_is_told_the_right_figures(menus, template, minimum):
    piped, typed = (menus("10|Q||||||D|Q|12", terminal=each).text for each in (False, True))
    assert not re.search("RIGHT|CUT OFF", piped)
    remaining = iter(typed.splitlines())
    assert all(line in remaining for line in piped.splitlines())
    assert "FACTOR # 2 IS 0.01, CUT OFF TO 0.99E-02" in typed
    sigma = float(re.search(r"RIGHT STANDARD DEVIATION IS (\S+)", typed)[1])
    assert sigma == pytest.approx((minimum.value / (16 - 3)) ** 0.5)
    right = [float(re.findall(rf"{kind} MATRIX: +(\S+)", typed)[1]) for kind in ("COV", "COR")]
    assert right == pytest.approx([2.1967e-9, 0.040596], rel=1e-4)
