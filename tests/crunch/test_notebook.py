from vintagefit.crunch import confidence_region, crunch


def test_points_show_as_their_limits():
    box = [0.0, 0.0], [-2.0, -2.0], [2.0, 2.0]
    result = crunch(lambda p: p @ p, 2, *box, 1.0, 20, 0.1234567, None, 1e-4, 100.0, 50)
    assert f"<td>{result.lower[1]:.6g}</td><td>{result.upper[1]:.6g}</td>" in result._repr_html_()


def test_a_region_shows_as_its_table_with_the_names_escaped():
    region = confidence_region(lambda p: 1 + p @ p, [0.0, 0.0], 12, names=["<a>", "b"])
    html = region._repr_html_()
    assert "<a>" not in html
    assert "".join(f"<td>{cell}</td>" for cell in str(region).splitlines()[-1].split()) in html
