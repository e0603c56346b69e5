"""Correlated errors, implicit curves and a nearly exact y, against independent calculations."""

import pickle

import numpy as np
import pytest

from tests.fitting.support import solve, values
from vintagefit import fit
from vintagefit.cli import main

pytestmark = pytest.mark.filterwarnings("error")
close = np.testing.assert_allclose
LINE = {"model": "y = a + b*x", "method": "odr", "x_error": "sx", "y_error": "sy"}
CIRCLE = "0 = (x-a)^2 + (y-b)^2 - r^2"
BOTH = {"method": "odr", "x_error": {"x": "sx", "y": "sy"}}


def scattered(x, y, generator, size, correlation=0.0):
    sx, sy = size * generator.uniform(0.5, 1.5, (2, len(x)))
    u, v = generator.normal(size=(2, len(x)))
    v = correlation * u + np.sqrt(1 - correlation**2) * v
    return {"x": x + sx * u, "y": y + sy * v, "sx": sx, "sy": sy, "rho": correlation + 0 * x}


def isochron(seed, count=12):
    generator, x = np.random.default_rng(seed), np.linspace(1, 10, count)
    return scattered(x, 2 + 0.9 * x, generator, 0.3, generator.uniform(-0.5, 0.999, count))


def york(t):
    """Intercept, slope, their errors and MSWD, by equations 13 of York et al. (2004)."""
    x, y, wx, wy, r, b = t["x"], t["y"], t["sx"] ** -2, t["sy"] ** -2, t["rho"], 1.0
    for _ in range(200):
        w = wx * wy / (wx + b * b * wy - 2 * b * r * np.sqrt(wx * wy))
        u, v = x - (mx := w @ x / w.sum()), y - (my := w @ y / w.sum())
        beta = w * (u / wy + b * v / wx - (b * u + v) * r / np.sqrt(wx * wy))
        b = (w * beta) @ v / ((w * beta) @ u)
    centre = w @ (mx + beta) / w.sum()
    sb = (w @ (mx + beta - centre) ** 2) ** -0.5
    sa, a = np.sqrt(1 / w.sum() + (centre * sb) ** 2), my - b * mx
    return a, b, sa, sb, w @ (y - a - b * x) ** 2 / (len(x) - 2)


def figures(result):
    return *result.values.values(), *result.sd.values(), result.reduced_chi_squared


@pytest.mark.parametrize("seed", range(5))
def test_a_line_with_correlated_errors_is_yorks(seed):
    table, options = isochron(seed), {"correlation": "rho", "absolute_errors": True}
    close(figures(fit(table, **LINE, **options)), york(table), 2e-6)
    close(figures(fit(table, "0 = a + b*x - y", **BOTH, **options)), york(table), 2e-6)
    function = LINE | {"model": lambda x, a, b: a + b * x}
    close(figures(fit(table, **function, **options)), york(table), 2e-6)


@pytest.mark.parametrize("given", [0.7, "0.7", "0.7 + 0*x", 1.0])
def test_a_correlation_may_be_a_number_or_a_formula(given):
    table = isochron(0)
    table["rho"] = np.full(12, 1.0 if given == 1 else 0.7)
    close(values(fit(table, **LINE, correlation=given)), york(table)[:2], 1e-5)


@pytest.mark.parametrize("shared", [None, "b"])
def test_groups_with_correlated_errors(shared):
    tables = [isochron(seed) for seed in range(15)]
    table = {name: np.concatenate([t[name] for t in tables]) for name in tables[0]}
    table["g"] = np.repeat(range(15), 12)
    groups = fit(table, **LINE, correlation="rho", by="g", shared=shared, absolute_errors=True)
    if not shared:
        close([figures(each) for each in groups.values()], [york(t) for t in tables], 1e-5)
        return

    def distances(p):
        b, sx, sy = p[0], table["sx"], table["sy"]
        variance = sy**2 + (b * sx) ** 2 - 2 * b * table["rho"] * sx * sy
        return (p[1:][table["g"]] + b * table["x"] - table["y"]) / np.sqrt(variance)

    peer = solve(distances, np.ones(16))
    close([groups[0].values["b"], groups.to_dict()["rss"]], [peer.x[0], 2 * peer.cost], 1e-7)


def test_correlated_errors_are_drawn_as_leaning_ellipses():
    table = isochron(0)
    lines = fit(table, **LINE, correlation="rho").plot().axes[0].lines
    ellipses = np.array([line.get_xydata()[:-1] for line in lines if line.get_gid() == "ellipse"])
    close([np.corrcoef(each.T)[0, 1] for each in ellipses], table["rho"])
    close(np.ptp(ellipses[..., 0], axis=1), 2 * table["sx"])


def arc(seed, turn=5.0, unit=1.0, size=0.1, count=25):
    generator, angles = np.random.default_rng(seed), np.linspace(0, turn, count)
    table = scattered(30 + 4 * np.cos(angles), -7 + 4 * np.sin(angles), generator, size)
    return {name: unit * column for name, column in table.items()}, angles


def geometric(table, curve, start, angles):
    """Each point's place along the curve is one more parameter. Returns estimates and errors."""

    def residuals(p):
        x, y = curve(p[len(start) :], *p[: len(start)])
        return np.r_[(x - table["x"]) / table["sx"], (y - table["y"]) / table["sy"]]

    peer = solve(residuals, np.r_[start, angles])
    variance = 2 * peer.cost / (len(angles) - len(start))
    sd = np.sqrt(variance * np.linalg.inv(peer.jac.T @ peer.jac).diagonal())
    return peer.x[: len(start)], sd[: len(start)], 2 * peer.cost


@pytest.mark.parametrize(
    ("turn", "unit", "size"), [(5, 1, 0.1), (1.5, 1, 0.03), (6, 1e-6, 1e-5), (3, 1e6, 0.4)]
)
def test_a_circle_without_start_values(turn, unit, size):
    table, angles = arc(0, turn, unit, size)
    result = fit(table, CIRCLE, **BOTH)
    plain = arc(0, turn, 1, size)[0]
    beta, sd, rss = geometric(
        plain, lambda t, a, b, r: (a + r * np.cos(t), b + r * np.sin(t)), [30, -7, 4], angles
    )
    close((values(result) / unit - beta) / sd, 0, atol=1e-3)
    close([*np.array([*result.sd.values()]) / unit, result.rss], [*sd, rss], 1e-4)
    x, y = (table[name] + result.delta[name] for name in "xy")
    close(np.hypot(x - result.values["a"], y - result.values["b"]), result.values["r"], 1e-8)


def test_an_ellipse_without_start_values():
    def ellipse(t, a, p, b, q):
        return a + p * np.cos(t), b + q * np.sin(t)

    angles = np.linspace(0, 6, 30)
    table = scattered(*ellipse(angles, 3, 5, 1, 2), np.random.default_rng(1), 0.1)
    result = fit(table, "((x-a)/p)^2 + ((y-b)/q)^2 = 1", **BOTH)
    beta, sd, _ = geometric(table, ellipse, [3, 5, 1, 2], angles)
    close([values(result), [*result.sd.values()]], [beta, sd], 1e-4)


@pytest.mark.parametrize("start", [None, {"a": 1, "b": 1, "c": 1}])
def test_all_zeros_are_no_answer(start):
    with pytest.warns(RuntimeWarning, match="cannot tell a, b and c apart.*fix a parameter"):
        result = fit(isochron(0), "0 = a*x + b*y + c", start, **BOTH)
    assert -result.values["a"] / result.values["b"] == pytest.approx(0.9, abs=0.2)


def test_an_implicit_fit_draws_pickles_profiles_and_groups():
    table, _ = arc(0)
    result = fit(table, CIRCLE, {"a": 28, "b": -5, "r": 3}, **BOTH, profile=True)
    result = pickle.loads(pickle.dumps(result))
    close(result.profile["r"], [result.parameters["r"].lower, result.parameters["r"].upper], 1e-3)
    (curve,) = (line for line in result.plot().axes[0].lines if line.get_label() == "fit")
    x, y = curve.get_xydata()[:-1].T
    close(np.hypot(x - result.values["a"], y - result.values["b"]), result.values["r"], 1e-3)
    assert result.plot_path().axes
    many = {name: np.tile(column, 14) for name, column in table.items()}
    groups = fit(many | {"g": np.repeat(range(14), 25)}, CIRCLE, **BOTH, by="g")
    close(values(groups[13]), values(result), 1e-7)
    assert groups.plot().axes


def test_the_command(tmp_path, capsys):
    table, _ = arc(0)
    rows = np.transpose([*table.values()])
    np.savetxt(
        file := tmp_path / "arc.csv", rows, delimiter=",", header=",".join(table), comments=""
    )
    flags = ["--method", "odr", "--x-error", "x=sx,y=sy", "--correlation", "-0.2"]
    assert main(["fit", str(file), "--model", CIRCLE, *flags]) == 0
    assert "on distances that vintagefit computes" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        (CIRCLE, {"method": "ols"}, "an implicit model needs the method odr"),
        (CIRCLE, BOTH | {"y_error": "sy"}, "give all errors with --x-error"),
        (CIRCLE, {"method": "odr", "x_error": {"x": "0*sx"}}, "no column has an error"),
        ("(x-a)^2 + (y-b)^2 = r^2", BOTH, "is written 0 = "),
        ("r^2 = (x-a)^2 + (y-b)^2", {"start": {"r": 1}}, "is written 0 = "),
        ("(x-a)^2 + (y-b)^2 - r^2", BOTH, "is written 0 = "),
        ("y = 5", {}, "there is nothing to fit"),
        ("z = 5", {}, "unknown name 'z' on the left"),
        ("u = x-a; 0 = u^2 + y^2 - r^2", BOTH, "an implicit model, which has only one statement"),
        ("u = x-a; u^2 + y^2 - r^2 = 0", BOTH, "is written 0 = .* as the only statement"),
        ("y = a + b*x", LINE | {"correlation": 1.2}, "is 1.2, but must lie between -1 and 1"),
        ("y = a + b*x", {"y_error": "sy", "correlation": 0.5}, "y and one explanatory column"),
        ("y = a + b*x", LINE | {"y_error": None, "correlation": 0.5}, "errors in y to be stated"),
    ],
)
def test_mistakes(model, options, words):
    with pytest.raises(ValueError, match=words):
        fit(arc(0)[0], **options | {"model": model})


@pytest.mark.parametrize("sy", [3e-8, 3e-11])
@pytest.mark.parametrize("start", [None, {"a": 1, "b": 1}])
@pytest.mark.parametrize("slope", [2, 3000])
def test_a_nearly_exact_y_gives_the_regression_of_x_on_y(sy, start, slope):
    generator, x = np.random.default_rng(0), np.linspace(0, 10, 12)
    sy = max(sy, 1e-11 * slope)
    table = {"x": x + 0.3 * generator.normal(size=12), "y": 1 + slope * x}
    result = fit(table, "y = a + b*x", start, method="odr", x_error=0.3, y_error=sy)
    inverse, offset = np.polyfit(table["y"], table["x"], 1)
    close(values(result), [-offset / inverse, 1 / inverse], 1e-5)
    assert result.iterations < 30
