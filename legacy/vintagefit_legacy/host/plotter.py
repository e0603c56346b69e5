"""The plotter: matplotlib figures, made and saved without pyplot's global state."""

import io
import os
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from vintagefit_legacy.host.files import check_writable, write_file
from vintagefit_legacy.host.messages import visible

if TYPE_CHECKING:
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure, SubFigure
    from matplotlib.text import Text

IMAGES = (".png", ".svg", ".pdf")
_SPARE_TICKS = 24
# Their places for \, _, < and others hold different signs.
_TEX_FONTS = ("cmb10", "cmex10", "cmmi10", "cmr10", "cmss10", "cmsy10", "cmtt10")
_FALLBACK = "DejaVu Sans"  # comes with matplotlib

_Part = TypeVar("_Part", bound="Figure | SubFigure")


def _figure_class() -> "type[Figure]":
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        remedy = 'run `pip install ".[plot]"` in the checkout, or `pip install matplotlib`'
        raise ImportError(f"plots need matplotlib: {remedy}") from error
    return Figure


def new_figure(**kwargs: Any) -> "Figure":
    """An empty figure; the arguments are those of `matplotlib.figure.Figure`."""
    figure = _figure_class()(**kwargs)
    # A notebook learns to show figures only when pyplot starts. Until then it asks for this.
    vars(figure)["_repr_png_"] = partial(_rendered, figure, "png")
    return figure


def as_typed(figure: _Part) -> _Part:
    """Make every title and label of a finished figure come out as it was typed.

    Whatever the matplotlibrc says, none is read as mathematics or handed to TeX. A character that
    is invisible, or that the fonts lack, is written as its escape.
    """
    from matplotlib.axis import Axis
    from matplotlib.text import Text

    numbers = {text for axis in figure.findobj(Axis) for text in _scale(axis)}
    for text in {*figure.findobj(Text), *numbers}:
        text.set_usetex(False)
        if text in numbers:
            text.set_parse_math(True)  # matplotlib writes some of them as mathematics
        elif words := text.get_text():
            text.set_text(_lettered(text, words))
    return figure


def _scale(axis: "Axis") -> "list[Text]":
    """The texts in which matplotlib writes an axis's numbers. Ticks that are words are fixed."""
    from matplotlib import category, rcParams, ticker

    locator, formatter = axis.get_major_locator(), axis.get_major_formatter()
    if hasattr(formatter, "set_usetex"):  # others write what matplotlib's own mathematics can draw
        formatter.set_usetex(False)
    numbered = list(axis.minorTicks)
    worded = ticker.FixedFormatter | ticker.FuncFormatter | category.StrCategoryFormatter
    fixed = ticker.FixedLocator | category.StrCategoryLocator
    if isinstance(formatter, worded) and isinstance(locator, fixed):
        places = list(locator())
        labels = formatter.format_ticks(places)
        for k, tick in enumerate(axis.get_major_ticks(len(places))):
            _lettered(tick.label2, labels[k])
            labels[k] = _lettered(tick.label1, labels[k])
        axis.set_major_locator(ticker.FixedLocator(places))
        axis.set_major_formatter(ticker.FixedFormatter(labels))
    else:
        # A tick that the layout adds would take this setting from the matplotlibrc.
        if not rcParams["text.parse_math"] and len(locator()):
            axis.get_major_ticks(_SPARE_TICKS)
        numbered += axis.majorTicks
    return [axis.get_offset_text(), *(text for t in numbered for text in (t.label1, t.label2))]


def _lettered(text: "Text", words: str) -> str:
    """Give `text` fonts that can draw the words, and return those with the escapes still needed."""
    from matplotlib.font_manager import findfont, get_font

    text.set_parse_math(False)
    wanted = dict.fromkeys([*text.get_fontfamily(), _FALLBACK])
    families = [name for name in wanted if name not in _TEX_FONTS]
    text.set_fontfamily(families)
    fonts = []
    for family in families:
        properties = text.get_fontproperties().copy()
        properties.set_family(family)
        with suppress(ValueError):  # not installed
            fonts.append(get_font(findfont(properties, fallback_to_default=False)))
    return visible(words, lambda c: any(font.get_char_index(ord(c)) for font in fonts))


def check_target(path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Raise now what `save_figure` would raise after the work is done."""
    if Path(path).suffix.lower() not in IMAGES:
        raise ValueError(f"{os.fspath(path)}: a picture's name must end in .png, .svg or .pdf")
    check_writable(path, overwrite=overwrite)
    _figure_class()


def save_figure(figure: "Figure", path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write PNG, SVG or PDF, by the suffix, whole or not at all."""
    check_target(path, overwrite=overwrite)
    write_file(path, _rendered(figure, Path(path).suffix[1:].lower()), overwrite=overwrite)


def _rendered(figure: "Figure", kind: str) -> bytes:
    """Pickled figures name this function, so it must stay here."""
    from matplotlib import rc_context

    picture = io.BytesIO()
    # These are read while saving. PDF's standard fonts have only Western letters.
    with rc_context({"text.usetex": False, "text.parse_math": True, "pdf.use14corefonts": False}):
        figure.savefig(picture, format=kind)
    return picture.getvalue()
