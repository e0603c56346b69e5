import io
import random
import signal
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from vintagefit import simplex
from vintagefit.jobs import simplex_mussels
from vintagefit.simplex import AlgorithmData, original

START = AlgorithmData([48, 0.28, 0.4], terminal_frequency=0)


def mussels_with(event, at):
    """The mussel model, in which `event` happens during the function calls numbered `at`."""
    calls = 0

    def pred(*arguments):
        nonlocal calls
        if arguments[6] == 1 and (calls := calls + 1) in at:
            event()
        return original.template.pred(*arguments)

    return SimpleNamespace(pred=pred)


def control_c():
    signal.raise_signal(signal.SIGINT)


@pytest.fixture(autouse=True)
def _usual_control_c():
    """Background jobs start with the signal ignored."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler


def test_editor_codes(menus):
    run = menus("2|ip2|3|IS 3|0|SL|rel|1d-4|MF|50|TF|5|FF|2|FN|my log|SR|.5|H||Q")
    point = run.algorithm.point
    assert run.algorithm == AlgorithmData(
        [point[0], 3, point[2]],
        [10, 0.1 * 3, 0],
        limit=1e-4,
        max_calls=50,
        terminal_frequency=5,
        file_frequency=2,
        file_name="my log",
        reduction=0.5,
    )
    assert "FN) OUTPUT FILE: my log" in run.text
    assert "IPn, ISn" in run.text
    assert not run.complaints


def test_edit_all_keeps_values_but_resets_the_steps(menus, minimum):
    run = menus("2|AL" + "|" * 13 + "|Q")
    assert run.algorithm == minimum.algorithm.replace(step=None)


def test_return_after_sl_gives_an_absolute_limit_as_in_section_12(menus):
    piped, typed = (menus("2|SL||.001|Q", algorithm=START, terminal=t) for t in (False, True))
    assert piped.algorithm == typed.algorithm == START.replace(limit=0.001, relative=False)
    assert "ABS):\n#<CR>\nCURRENT SIMPLEX LIMIT" in piped.text
    assert "THE TYPE IS NOW ABSOLUTE" in typed.text
    assert not menus("2|SL|||Q").algorithm.relative


def test_return_in_edit_all_keeps_a_relative_limit_as_in_section_4_2(menus):
    assert menus("2|AL" + "|" * 13 + "|Q", algorithm=START).algorithm == START


def test_mistyped_answers_are_asked_again(menus, minimum):
    run = menus("13||2|XX|IP4|SL|maybe||abc|-1|nan||MF|0|2.5||Q|9|0|1|5|5")
    assert len(run.complaints) == 12
    assert run.algorithm == minimum.algorithm


def test_the_answers_may_end_anywhere(menus, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    (tmp_path / "MUSSELS.DAT").write_text(simplex_mussels.DATA_FILE)
    for count in (1, 5, 17, 26, 38, 56, 86, 97, 110):
        (tmp_path / "MUSSELS.ALG").unlink(missing_ok=True)
        run = menus("|".join(simplex_mussels.ANSWERS[:count]), data=None, algorithm=None)
        assert not run.complaints
        assert run.algorithm is None if count == 1 else run.text.endswith("FORTRAN STOP\n")


def test_random_answers_never_break_the_program(menus, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    words = ["", "", "", "Q", "Y", "N", "O", "P", "G", "D", "-1", "1e308", "IP", "0", "1b", "é"]
    words += list(map(str, range(1, 12))) + list("11223344")
    for seed in range(6):
        answers = "|".join(random.Random(seed).choices(words, k=300))
        run = menus(answers, algorithm=START, terminal=True)
        assert run.text.endswith("FORTRAN STOP\n")
        assert not [line for line in run.complaints if "Error: " in line]


def test_start_asks_again_for_bad_files_and_for_n(menus, tmp_path):
    (tmp_path / "bad").write_text("1\n\n1 2\n3 oops\n")
    (tmp_path / "good").write_text("1\n\n1 2\n2 4\n")
    START.save(tmp_path / "three.alg")
    answers = "none|bad|'good'|1|three.alg||7"
    run = menus(answers, lambda xo, _, p, *r: p[0] * xo[0], data=None, algorithm=None)
    assert "No such file" in run.complaints[0]
    assert "line 4: 'oops'" in run.complaints[1]
    assert "is for 3 parameter(s), but the model has 1" in run.complaints[2]
    assert "FUNCTION VALUE: 5.0000000" in run.text


def test_reinitializing_in_whole_or_part(menus, tmp_path):
    (tmp_path / "a").write_text("1\n\n1 2\n")
    (tmp_path / "b").write_text("1\n\n1 5\n")
    seen = []

    def initm(n, aux, naux, x, yobs, nvar, ndat):
        aux[0] = yobs[0]
        seen.append(yobs[0])
        return 1, 1

    model = SimpleNamespace(initm=initm, pred=lambda xo, nvar, pars, n, aux, *_: aux[0])
    run = menus("a||1a|b|7|1b||7|1|a|", model, data=None, algorithm=None)
    assert seen == [2, 5, 2]
    assert run.text.index("VALUE: 9.0") < run.text.index("VALUE: 0.0")


def test_save_and_load_never_overwrite_unasked(menus, tmp_path, minimum):
    (tmp_path / "DATA.ALG").write_text("precious")
    run = menus("4|||no/such|a.alg|2|MF|7|Q|4||3||4|1|3|a.alg")
    assert (tmp_path / "DATA.ALG").read_text() == "precious"
    assert run.algorithm == minimum.algorithm.replace(max_calls=7)
    assert len(run.complaints) == 2
    menus("4||y")
    assert simplex.load_algorithm_data(tmp_path / "DATA.ALG") == minimum.algorithm


def test_search_output_goes_to_the_file(menus, tmp_path):
    (tmp_path / "data").write_text("precious")
    menus("2|FF|10|FN|data|||Q|5", algorithm=START)
    assert "MINIMUM OF 3.979" in (tmp_path / "SIMPOUT.DAT").read_text()
    assert (tmp_path / "data").read_text() == "precious"


@pytest.mark.parametrize("answers", ["5" + "|" * 5, "5|N|7|5|Y|N|2|MF|900|Q|5"])
def test_call_limit_question_and_exact_resumption(menus, template, answers):
    run = menus(answers + "|12", algorithm=START.replace(max_calls=25))
    assert "MAXIMUM FUNCTIONS REACHED, CONTINUE? (<Y>,N)" in run.text
    assert run.text.count("MINIMUM OF") == 1
    assert run.algorithm.point == simplex.minimize(template, START).algorithm.point


def test_a_changed_point_starts_a_new_simplex(menus):
    run = menus("5|N|2|IP1|50|Q|5|N", algorithm=START.replace(max_calls=9, terminal_frequency=1))
    assert run.text.count("INITIAL HIGH") == 2


@pytest.mark.parametrize("answers", ["5|Y", "5|N|5"])
def test_control_c_pauses_and_resumes_exactly(menus, answers):
    run = menus(answers, mussels_with(control_c, {20}), algorithm=START)
    plain = menus("5", algorithm=START)
    assert "SEARCH INTERRUPTED" in run.text
    assert run.text.rsplit(" CALLS,")[-1] == plain.text.rsplit(" CALLS,")[-1]


@pytest.mark.parametrize(
    ("event", "said"),
    [
        (lambda: 1 / 0, "test_menus.py, line"),
        (lambda: sys.exit(3), "SystemExit"),
        (lambda: (control_c(), control_c()), "INTERRUPTED."),
    ],
)
def test_a_failing_model_does_not_lose_the_lowest_point(menus, template, event, said):
    run = menus("5", mussels_with(event, {40}), algorithm=START)
    assert said in run.text
    assert "THE LOWEST POINT SO FAR IS KEPT" in run.text
    assert template(run.algorithm.point) < template(START.point) / 5


def test_summary_gets_the_counts_and_offers_the_residuals(menus, template):
    counts = []
    model = SimpleNamespace(pred=original.template.pred, summar=lambda *a: counts.append(a[-3:]))
    run = menus("6||5|6|Y", model, algorithm=START)
    found = simplex.minimize(template, START)
    assert counts == [(0, 0, 0), (found.calls, found.iterations, 0)]
    assert "   16    54.160000       53.0" in run.text


def test_minfun_menus(menus):
    flags = []

    def ufun(f, pars, n, nf):
        flags.append(nf)
        return 2 if nf == 0 else 1 + (pars[0] - 3) ** 2 + 4 * (pars[1] + 1) ** 2

    answers = "|1a|2|MF|20|Q|5|Y|N|2|MF|999|Q|5|6|10|Q|||||3|2|2|D|R|Q|8|4||1|"
    run = menus(answers, ufun, minfun=True)
    assert len(run.complaints) == 3
    assert (flags.count(0), flags.count(-1)) == (2, 3)
    assert flags[1:21] == list(range(1, 21))
    assert 2 in flags[21:25]  # NF is reset at the call limit
    assert "COVARIANCE CONSTANT 2.000000000\n" in run.text


def test_global_search_options(menus, tmp_path, template):
    answers = "11|4|IS|1|0|0|Q|3|1||5|found|R|Y"
    run = menus(answers, seed=1)
    assert "  1   56.291145       58.291145" in run.text
    assert (tmp_path / "found").read_text().count("VAL:") == 5
    assert f"LOWEST VALUE OF: {template(run.algorithm.point):.7f}"[:-2] in run.text
    assert menus("11||||G|").algorithm.point[0] == pytest.approx(57.291145)


def test_covariance_options(menus, tmp_path, template, minimum):
    run = menus("10|SL|Q|0|.2|||N||||Y|4|2|F|cov|Q")
    result = simplex.covariance(template, minimum.algorithm, factors=[0.2, 0.01, 0.001], constant=2)
    assert (tmp_path / "cov").read_text() == result.listing()
    assert len(run.complaints) == 2


def test_profile_outside_the_range_edits_twice_and_saves(menus, tmp_path, minimum):
    run = menus("9|1|60|64||2||TF|0|Q||Q||3||2|||T|X|Y|2||4||6|values|5|picture|7")
    assert not run.complaints
    assert run.text.count("Please edit alg data") == 2
    assert simplex.load_profile(tmp_path / "values").points[:, 0].tolist() == [60, 62, 64]
    assert simplex.load_picture(tmp_path / "picture").layers[0].style.kind == "step"
    assert run.algorithm == minimum.algorithm


@pytest.mark.parametrize(
    ("event", "answers", "count"),
    [(control_c, "|Y", 5), (control_c, "|N", 3), (lambda: 1 / 0, "", 2), (sys.exit, "", 2)],
)
def test_a_profile_keeps_its_points_after_control_c_or_an_error(
    menus, tmp_path, event, answers, count
):
    menus(f"9|1|50|70||2|2||IS||0|0|Q{answers}||6|values|7", mussels_with(event, {20}))
    assert len(simplex.load_profile(tmp_path / "values").values) == count


def test_control_c_in_the_plot_menu_does_not_lose_the_profile(template, minimum, tmp_path):
    class Keyboard(io.StringIO):
        def readline(self):
            if (line := super().readline()) == "^C\n":
                raise KeyboardInterrupt
            return line

    answers = Keyboard("9|1|50|70||2|2||Q||^C|6|^C|6|values|7|".replace("|", "\n"))
    options = {"data": template.data, "algorithm": minimum.algorithm, "folder": tmp_path}
    simplex.run_minsum(original.template, answers=answers, out=io.StringIO(), **options)
    assert len(simplex.load_profile(tmp_path / "values").values) == 5


def test_at_a_terminal_the_input_may_end_after_a_bad_file(menus):
    assert menus("absent", data=None, terminal=True).algorithm is None


def plane(xo, nvar, pars, *_):
    return pars[0] * xo[0] + xo[1]


@pytest.mark.parametrize(
    ("answers", "x", "y"),
    [
        ("1|2|||T|X|Y|P|G|3|10||2||E", [4, 5, 6], [14, 15, 16]),
        ("1|1|||T|X|Y|P|||3|Y|IP|2|Q|||4||E", [1, 2], [6, 10]),
        ("2|O|||T|X|Y|||", [7, 7.5], [5, 8]),
        ("3|2||1||T|X|Y||0", [4, 6], [1, 2]),
        ("4|||||T|X|Y|||", [5, 8], [2, -0.5]),
        ("5|1||Y||T|X|Y|||", [1, 2], [1, -1]),
    ],
)
def test_the_five_kinds_of_plot(menus, tmp_path, answers, x, y):
    data = simplex.Data([[1, 2], [4, 6]], [7, 7.5])
    run = menus(f"8|2|4|{answers}|5|saved|7|saved|", plane, data=data, algorithm=AlgorithmData(1))
    assert not run.complaints
    picture = simplex.load_picture(tmp_path / "saved")
    assert np.array([picture.layers[-1].x, picture.layers[-1].y]).tolist() == [x, y]
    assert run.text.count(picture.text()) == 1
    assert run.algorithm.point == (1,)


def test_high_resolution_pictures_go_to_new_files(menus, tmp_path):
    (tmp_path / "SIMPLOT1.png").write_text("precious")
    run = menus(
        "8|1|4|1|||$|||O|4|b|P||1|2|1||E|5|a.plt|2|4|2||||Y||||a|5|b.plt|4|5|||||||2|Y|5|c.plt"
    )
    assert not run.complaints
    assert (tmp_path / "SIMPLOT1.png").read_text() == "precious"
    assert [path.name for path in sorted(tmp_path.glob("*.png"))][1:] == ["SIMPLOT2.png"]
    a, b, c = (simplex.load_picture(tmp_path / f"{name}.plt") for name in "abc")
    styles = [simplex.Style("solid", pattern="B"), simplex.Style("line", line="2")]
    assert [layer.style for layer in a.layers] == styles
    assert (b.frame.diagonal, b.layers[0].style.marker) == (True, "A")
    assert (c.frame.zero_line, c.layers[0].style.stems) == (True, True)


def test_without_matplotlib_the_sketch_remains(menus, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    run = menus("8|1|4|3|||MY TITLE|||")
    assert "matplotlib" in run.complaints[0]
    assert "  MY TITLE\n" in run.text
