import re
from pathlib import Path

import numpy as np
import pytest

from tests.listings import layout, numbers, replay
from tests.peide.support import DATA, DERIV, MODEL, ROWS, csv, estimates
from tests.pictures.drawn import lines, misplaced, words
from vintagefit.jobs import peide_escep as escep
from vintagefit_legacy.host import plotter


@pytest.mark.filterwarnings("always")
@pytest.mark.parametrize(
    "model",
    [
        "from vintagefit.jobs.peide_escep import *\nN, PAR = 2, START",
        "from vintagefit.jobs.peide_escep import deriv, START as PAR\nY0 = 1, 0",
    ],
)
def test_the_defaults_give_the_published_listing(run, model):
    def body(text):
        return text[text.index("STARTING") : text.index("THE CALCULATION")]

    data = csv((t, 2, y) for t, y in zip(escep.TIMES, escep.Y2, strict=True))
    status, out, err = run("--break-points", "17,19,21", "--fa", "4.94", model=model, data=data)
    published = body(replay("peide-escep"))
    assert (status, err) == (0, "")
    assert layout(body(out)) == layout(published)
    assert numbers(body(out)) == pytest.approx(numbers(published), rel=1e-3)


@pytest.mark.parametrize(
    "data",
    [
        DATA,
        csv(ROWS, ""),
        csv(ROWS, "hours,species,mg"),
        csv([(v, "note", t, c) for t, c, v in ROWS], "Value,remark,Time,Component"),
        csv([(t, v, c) for t, c, v in ROWS], "hours,mg,component"),
        csv(ROWS[::-1]),
        csv([row[::2] for row in ROWS], "t,y"),
        DATA.replace(",", ";").replace(".", ","),
    ],
)
def test_columns_are_found_by_name_or_order(run, data):
    assert estimates(run(data=data)[1]) == pytest.approx([0.7], abs=1e-3)


CHAIN = "PAR = 1, 1\nY0 = 1, 0\n" + DERIV + "    df[1] = par[0] * y[0] - par[1] * y[1]\n"
LONG = [(0.5, 1, 0.67), (0.5, 2, 0.31), (1, 1, 0.44), (2, 2, 0.55), (4, 1, 0.04), (4, 2, 0.42)]
WIDE = [(0.5, 0.67, 0.31), (4, 0.04, 0.42), (1, 0.44, ""), (3, "", ""), (2, "NA", 0.55)]


def untimed(outcome):
    return outcome[0], outcome[1].partition("THE CALCULATION")[0]


@pytest.mark.parametrize(
    "data",
    [
        csv(sorted(LONG, key=lambda row: row[1])),
        csv(WIDE, "time,A,B"),
        csv(WIDE, "t,x,y"),
        csv([(*row, "fine") for row in WIDE], "t,x,y,note"),
        csv(WIDE, "day,T,V"),
        csv(WIDE, "t,y0,y1"),
        csv([(a, b, t) for t, a, b in WIDE], "A,B,Time"),
        csv([(t, a, "ok", b) for t, a, b in WIDE], "hours,y1,remark,y2"),
    ],
)
def test_wide_and_unsorted_tables_give_the_listing_of_the_long_one(run, data):
    assert untimed(run(model=CHAIN, data=data)) == untimed(run(model=CHAIN, data=csv(LONG)))


@pytest.mark.filterwarnings("always")
def test_columns_out_of_their_names_order_are_remarked_on(run):
    assert "B, A are taken as components 1 to 2" in run(model=CHAIN, data=csv(WIDE, "t,B,A"))[2]


def test_a_columns_name_may_give_its_component(run):
    rows = [row for row in LONG if row[1] == 2]
    wide = run(model=CHAIN, data=csv([row[::2] for row in rows], "t,y2"))
    assert untimed(wide) == untimed(run(model=CHAIN, data=csv(rows)))


@pytest.mark.filterwarnings("always")
def test_break_points_count_the_values_as_they_stand(run):
    by_species = csv(sorted(LONG, key=lambda row: row[1]))
    unsorted = run("--break-points", "2,5", "--monitor", model=CHAIN, data=by_species)
    in_order = run("--break-points", "3,4", "--monitor", model=CHAIN, data=csv(LONG))
    assert untimed(unsorted) == untimed(in_order)
    assert "they are 3,4" in unsorted[2]


@pytest.mark.filterwarnings("always")
@pytest.mark.parametrize(
    "data",
    [
        csv([(*row, 0.1) for row in ROWS], "time,component,value,sd"),
        csv([(t, y, 0.1) for t, _, y in ROWS], "time,A,sd_A"),
        csv([(t, y, 0.1) for t, _, y in ROWS], "time,value,Std. error"),
    ],
)
def test_a_column_of_errors_is_said_to_be_unused(run, data):
    status, out, err = run(data=data)
    assert (status, err.count("\n")) == (0, 1)
    assert "is not used" in err
    assert estimates(out) == pytest.approx([0.7], abs=1e-3)


def test_large_observations_are_listed_in_full(run):
    assert '+.5000000" +0      1      +.1409376" +3' in run()[1]


def test_small_observations_are_fitted_as_closely(run):
    data = csv([(t, c, v * 1e-11) for t, c, v in ROWS])
    out = run(model="PAR = 3\nY0 = 2e-9\n" + DERIV, data=data)[1]
    assert estimates(out) == pytest.approx([0.7], abs=1e-3)


def test_parameters_in_the_initial_values(run):
    jac_dfdp = "def jac_dfdp(par, y, t, fp):\n    fp[0, 0] = -y[0]\n"
    model = "PAR = 1, 100\nT0 = 0.5\nYMAX = 150\nY0 = lambda par: par[1]\n" + DERIV + jac_dfdp
    assert estimates(run(model=model)[1]) == pytest.approx([0.7, ROWS[0][2]], rel=1e-3)


def test_options_reach_the_listing(run):
    options = "--min-step .002 --local-error 3e-6 --rel-tol .004 --abs-tol .05 --lambda .6"
    out = run(*options.split(), "--max-integrations", "70", "--alpha", "0.05")[1]
    settings = numbers(out[out.index("RELATIVE LOCAL") : out.index("THE OBSERVATIONS WERE")])
    assert settings == pytest.approx([3e-6, 0.004, 0.05, 70, 0.6, 0.002, 10.13])


@pytest.mark.filterwarnings("always")
def test_right_intervals_bring_no_warning(run):
    assert run("--mend-jacobian")[::2] == (0, "")


def test_mending_changes_the_path(run):
    assert numbers(run("--mend-jacobian")[1])[:-1] != numbers(run()[1])[:-1]


def test_the_monitor_prints_the_other_posts(run):
    out = run("--monitor", "--break-points", "2", model=MODEL + "PAR = [3]")[1]
    parts = ["FIRST RESIDUAL", "W E I G H T = 1", "STEPS PERFORMED", "STARTED WITHOUT", "NORMAL"]
    assert sorted(parts, key=out.index) == parts


@pytest.mark.filterwarnings("always")
def test_breaking_off_is_status_1_with_the_reason(run):
    status, out, err = run(model=MODEL.replace("-par[0] * y[0]", "par[0] * y[0] ** 2"))
    assert status == 1
    assert "MINIMAL STEPLENGTH WAS DECREASED" in out
    assert re.fullmatch(
        r"vintagefit: warning: the process broke off: .* at t = 0.00\d+; .*PAR.*\n", err
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"data": csv([*ROWS, (0.1, 2, 1)], "t,which,y")}, "line 6: component 2 is not"),
        ({"data": csv([(t, 0, y) for t, _, y in ROWS], "t,which,y")}, "component 0 is not"),
        ({"data": "t,A,B\n1,0.5,0.2\n2,0.3,0.1\n"}, "name their columns y1, y2"),
        ({"data": "t,y2\n1,0.5\n2,0.3\n"}, "the model has no y2"),
        ({"data": "t,y\n1,NA\n2,NA\n"}, "no values"),
        ({"data": csv([*ROWS, (4, 2, 1)])}, "line 6: component 2 is not one of 1 to 1"),
        ({"data": csv([*ROWS, (4, 1.5, 1)])}, "line 6: component 1.5 is not"),
        ({"data": csv([*ROWS, (4, 1, "nan")])}, "line 6, column 3"),
        ({"data": csv([row[:2] for row in ROWS], "t,component")}, "needs three columns"),
        ({"model": MODEL + "PAR = [1] * 5"}, "too few observations"),
        ({"model": MODEL + "T0 = 1"}, "line 2: times must be in order"),
        ({"model": MODEL + "T0 = 0, 1"}, "T0 must be one number"),
        ({"model": DERIV}, "model.py must define PAR"),
        ({"model": "PAR = [1]\n" + DERIV}, "model.py must define Y0"),
        ({"model": "PAR = Y0 = [1]"}, "model.py must define deriv"),
        ({"model": MODEL + "PAR = {'k': 1}"}, "PAR must give finite numbers"),
        ({"model": MODEL + "YMAX = [0]"}, "YMAX must hold 1 positive"),
        ({"model": MODEL + "deriv = lambda t, y: -y"}, "deriv(par, y, t, df)"),
        ({"model": MODEL + "call_ystart = print"}, "call_ystart replaces Y0"),
        ({"model": "PAR = 1\ncall_ystart = lambda a, b, c: 0\n" + DERIV}, "must define N"),
    ],
)
def test_mistakes_are_refused_before_anything_is_printed(run, changes, message):
    status, out, err = run(**changes)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_a_break_point_out_of_range(run):
    assert "break-point 9 is not one of the observations 1 to 4" in run("--break-points", "9")[2]


def test_an_exception_in_the_model_names_its_line(run):
    status, _, err = run(model=MODEL.replace("y[0]", "y[1]"))
    assert status == 2
    assert "model.py, line 4: IndexError" in err


FULL = [(1, 0.55, 0.41), (2, 0.30, 0.55), (3, 0.17, 0.58), (4, 0.09, 0.54)]
INDEXED = [(i, *row) for i, row in enumerate(FULL)]
COUNTS = [(1, 2, 7), (2, 2, 5), (3, 1, 4), (4, 1, 3), (5, 1, 2)]


@pytest.mark.filterwarnings("always")
@pytest.mark.parametrize(
    ("data", "told"),
    [
        *((csv(FULL, f"{t},A,B"), "") for t in ("time", "hours", "Day", "t_min", "T", "t (s)")),
        (csv(FULL, ""), ""),
        (csv(INDEXED, ",time,A,B"), ""),
        (csv([(a, b, t) for t, a, b in FULL], "c1,c2,time"), ""),
        (csv([(t, k, row[k - 1]) for t, *row in FULL for k in (1, 2)], "h,which,mg"), ""),
        (csv([(a, b, t) for t, a, b in FULL], "A,B,day"), "time = day, y1 = A, y2 = B"),
        (csv(INDEXED, ",hours,A,B"), "time = hours, y1 = A, y2 = B"),
        (csv(FULL, "Zeit,A,B"), "time = Zeit, y1 = A, y2 = B"),
        (csv(FULL, "S,I,R"), "time = S, y1 = I, y2 = R"),
        (csv(FULL, "t,A,A.1"), "y1 = A, y2 = A.1"),
        (csv(FULL, "t,rep1,rep2"), "y1 = rep1, y2 = rep2"),
    ],
)
def test_roles_are_told_where_the_header_leaves_doubt(run, data, told):
    status, out, err = run(model=CHAIN, data=data)
    assert (status, err.count("\n")) == (0, bool(told))
    assert told in err
    assert estimates(out) == pytest.approx([0.6, 0.2], abs=0.01)


@pytest.mark.filterwarnings("always")
def test_counts_that_look_like_components_are_told_and_the_remedy_works(run):
    model = "PAR = .5, .5\nY0 = 3, 10\n" + DERIV + "    df[1] = -par[1] * y[1]\n"
    assert "component = prey, value = pred" in run(model=model, data=csv(COUNTS, "t,prey,pred"))[2]
    status, out, err = run(model=model, data=csv(COUNTS, "time,y1,y2"))
    assert (status, err) == (0, "")
    assert estimates(out) == pytest.approx([0.27, 0.32], abs=0.02)


@pytest.mark.parametrize(
    ("model", "data", "message"),
    [
        (CHAIN, csv(FULL, "t,A,A"), "several columns 'A'"),
        (CHAIN, csv(FULL, ",A,B"), "first column has no name"),
        (CHAIN + "Y0 = 1, 0, 0", csv(INDEXED, ",hours,A,B"), "model's 3 components"),
        (CHAIN + "Y0 = 1, 0, 0", csv(INDEXED, "id,time,A,B"), "model's 3 components"),
    ],
)
def test_replicates_and_row_numbers_are_not_taken_for_components(run, model, data, message):
    status, out, err = run(model=model, data=data)
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.filterwarnings("always")
def test_the_scale_of_dates_is_told(run):
    data = csv([(f"2024-01-0{t}", a, b) for t, a, b in FULL], "time,A,B")
    assert re.search("time counts days from 2024-01-01.*--origin", run(model=CHAIN, data=data)[2])
    status, out, err = run("--origin", "2023-12-31", model=CHAIN, data=data)
    assert (status, err) == (0, "")
    assert out.endswith("\ntime counts days from 2023-12-31.\n")
    assert estimates(out) == pytest.approx([0.6, 0.2], abs=0.01)


def test_repeated_break_points_add_up_and_another_repeated_option_is_remarked(run):
    def listing(*options):
        return run(*options)[1].partition("CONSUMED")[0]

    assert listing("--break-points", "1", "--break-points", "3") == listing("--break-points", "1,3")
    assert "--lambda takes one value" in run("--lambda", "1", "--lambda", "0.01")[2]


@pytest.mark.parametrize(("options", "parts"), [([], 1), (["--break-points", "3,4"], 2)])
def test_the_path_is_drawn_with_any_shooting_segments(run, monkeypatch, options, parts):
    figures = []
    monkeypatch.setattr(plotter, "save_figure", lambda figure, *_, **__: figures.append(figure))
    problem = {"model": CHAIN.replace("1, 1", "3, 3"), "data": csv(LONG)}
    drawn = run(*options, "--plot-path", "path.png", "--axes", "2,1", **problem)
    assert untimed(drawn) == untimed(run(*options, **problem))
    (figure,) = figures
    (steps,) = lines(figure, "steps")
    assert steps[[0, -1], ::-1] == pytest.approx(np.array([[3, 3], estimates(drawn[1])]), rel=1e-6)
    assert len(figure.subfigs) == parts
    assert {jump[0, 0] for jump in lines(figure, "jump")} == ({1, 2} if options else set())
    assert misplaced(figure) == []


def test_the_picture_of_a_failed_fit_says_so(run, monkeypatch):
    figures = []
    monkeypatch.setattr(plotter, "save_figure", lambda figure, *_, **__: figures.append(figure))
    assert run("--max-integrations", "1", "--plot-path", "path.png")[0] == 1
    assert "Do not trust this fit: the process broke off: only one" in words(figures[0])


def test_a_picture_replaces_a_file_only_when_told_to(run):
    Path("path.svg").write_text("mine")
    status, out, err = run("--plot-path", "path.svg")
    assert (status, out, Path("path.svg").read_text()) == (2, "", "mine")
    assert "--overwrite" in err
    assert run("--plot-path", "path.svg", "--overwrite")[0] == 0
    assert "<svg" in Path("path.svg").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--axes", "1"], "--axes needs --plot-path"),
        (["--overwrite"], "--overwrite needs --plot-path"),
        (["--plot-path", "path.txt"], "must end in .png"),
        (["--plot-path", "path.png", "--axes", "1,2"], "--axes takes 1 of the parameters' numbers"),
    ],
)
def test_a_faulty_wish_for_a_picture_is_refused_before_the_fit(run, options, message):
    status, out, err = run(*options)
    assert (status, out) == (2, "")
    assert message in err
