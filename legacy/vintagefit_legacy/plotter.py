"""The plotter: matplotlib figures, made and saved without pyplot's global state."""

import io
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vintagefit_legacy.files import check_writable, write_file
from vintagefit_legacy.messages import visible

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from matplotlib.text import Text

_SUFFIXES = (".png", ".svg", ".pdf")


def _figure_class() -> "type[Figure]":
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        raise ImportError(
            'plots need matplotlib: run `pip install ".[plot]"` in the checkout, '
            "or `pip install matplotlib`"
        ) from error
    return Figure


def new_figure(**kwargs: Any) -> "Figure":
    """An empty figure; the arguments are those of `matplotlib.figure.Figure`."""
    return _figure_class()(**kwargs)


def as_typed(figure: "Figure") -> "Figure":
    """Make every title and label of a finished figure come out as it was typed.

    Whatever the matplotlibrc says, none is read as mathematics or handed to TeX. A character that
    is invisible, or that the fonts lack, is written as its escape.
    """
    from matplotlib.text import Text
    from matplotlib.ticker import ScalarFormatter

    numbers: set[Text] = set()  # matplotlib writes these itself, some as mathematics
    for axis in (each for axes in figure.axes for each in (axes.xaxis, axes.yaxis)):
        ticks = *axis.get_major_ticks(), *axis.get_minor_ticks()
        numbers |= {axis.get_offset_text(), *(t.label1 for t in ticks), *(t.label2 for t in ticks)}
        if isinstance(formatter := axis.get_major_formatter(), ScalarFormatter):
            formatter.set_usetex(False)
    for text in figure.findobj(Text):
        text.set(usetex=False, parse_math=text in numbers)
        if text not in numbers and (words := text.get_text()):
            text.set_text(visible(words, str.isascii if words.isascii() else _drawable(text)))
    return figure


def _drawable(text: "Text") -> Callable[[str], bool]:
    from matplotlib.font_manager import findfont, get_font

    fonts = []
    for family in text.get_fontfamily():
        properties = text.get_fontproperties().copy()
        properties.set_family(family)
        fonts.append(get_font(findfont(properties)))
    return lambda character: any(font.get_char_index(ord(character)) for font in fonts)


def check_target(path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Raise now what `save_figure` would raise after the work is done."""
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise ValueError(f"{os.fspath(path)}: a picture's name must end in .png, .svg or .pdf")
    check_writable(path, overwrite=overwrite)
    _figure_class()


def save_figure(figure: "Figure", path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write PNG, SVG or PDF, by the suffix, whole or not at all."""
    check_target(path, overwrite=overwrite)
    from matplotlib import rc_context

    picture = io.BytesIO()
    with rc_context(
        {"text.usetex": False, "text.parse_math": True}
    ):  # for ticks that are yet to come
        figure.savefig(picture, format=Path(path).suffix[1:].lower())
    write_file(path, picture.getvalue(), overwrite=overwrite)
