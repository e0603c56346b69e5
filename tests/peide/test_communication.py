import io

import numpy as np
import pytest

from tests.listings import check_listing
from tests.peide.support import CONTROLS
from vintagefit.peide import communication


def printed(post, nbp=0, status=0, fa=4.94, **options):
    arrays = [1.5, -0.025], [0.3, 0.0, -0.4], [0, 1, 3], [[4.0, -1.0], [-1.0, 1.0]], CONTROLS
    out = [status, 0.5, 2.0, 12, 37, 0.01, 250.0]
    options = {"file": io.StringIO()} | options
    communication(post, fa, 1, 2, 3, nbp, *arrays, out, 4, 123, **options)
    return options["file"].getvalue() if isinstance(options["file"], io.StringIO) else None


def test_layout_of_all_posts(file_regression):
    text = "".join(printed(post, nbp) for post, nbp in [(1, 0), (5, 0), (4, 2), (3, 2), (4, 0)])
    check_listing(file_regression, "peide-posts", text + printed(2, 2, status=1))


def test_post_3_computes_the_norm():
    assert ' THE EUCLIDEAN NORM OF THE RESIDUAL VECTOR:.5000000" +0\n' in printed(3)


def test_post_2_computes_the_statistics():
    text = printed(2, fa=2.0)
    assert '+.1500000" +1            +.2000000" +1' in text
    assert '-.5000000" +0' + " " * 30 + '+.2500000" +0' in text


def test_the_f_point_defaults_to_one_percent():
    assert "F-DISTIBUTION :4999.50" in printed(1, fa=None)


@pytest.mark.parametrize(
    ("status", "words"),
    list(enumerate(["NORMAL", "ALLOWED", "FOUR TIMES", "DERIV", "DFDY", "DFDP", "PRECISION"])),
)
def test_each_status_has_its_line(status, words):
    assert words in printed(2, status=status).splitlines()[2]


def test_output_goes_to_standard_output_or_a_path(capsys, tmp_path):
    printed(5, file=None)
    printed(5, file=tmp_path / "listing")
    assert capsys.readouterr().out == (tmp_path / "listing").read_text() == printed(5)


def test_a_post_needs_only_what_it_prints(capsys):
    communication(3, None, 1, 1, 2, 0, [1.0], np.ones(2), None, None, None, None)
    assert "CALCULATED PARAMETERS" in capsys.readouterr().out
    communication(5, None, None, None, 2, None, None, np.ones(2), None, None, None, None)
    assert "FIRST RESIDUAL" in capsys.readouterr().out
    communication(4, None, None, 1, None, 0, [1.0], None, None, None, CONTROLS, None)
    assert "WITHOUT BREAK-POINTS" in capsys.readouterr().out


def test_masked_values_are_printed_as_nan(capsys):
    communication(5, None, 1, 1, 1, 0, None, np.ma.array([7.0], mask=True), None, None, None, None)
    assert capsys.readouterr().out.split()[-1] == "NAN"


@pytest.mark.parametrize(("post", "status", "message"), [(6, 0, "post must"), (2, 7, "status 7")])
def test_refusals(post, status, message):
    with pytest.raises(ValueError, match=message):
        printed(post, status=status)
