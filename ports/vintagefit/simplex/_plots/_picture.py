"""A finished picture, and its file."""

import json
import math
import os
import textwrap
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from vintagefit.results._html import preformatted
from vintagefit.simplex._numbers import Array
from vintagefit.simplex._plots._characters import draw_characters
from vintagefit.simplex._plots._description import Frame, Layer, Style
from vintagefit.simplex._plots._drawing import draw_figure
from vintagefit.simplex._stored import FileName, TextFile, store
from vintagefit_legacy.host.messages import complaint
from vintagefit_legacy.host.plotter import IMAGES, save_figure
from vintagefit_legacy.host.text import MOST_BYTES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KIND = "PICTURE"
_OTHER_IMAGES = (".jpg", ".jpeg", ".gif", ".tif", ".tiff", ".bmp", ".eps", ".ps", ".webp")


@dataclass(frozen=True, eq=False)
class Picture:
    """A plot: sets of points on one pair of axes, to draw in characters or as an image.

    Attributes
    ----------
    layers
        The sets of points, in the order they are drawn.
    frame
        The axes, title and labels.
    """

    layers: Sequence[Layer]
    frame: Frame = field(default_factory=Frame)

    def __post_init__(self) -> None:
        object.__setattr__(self, "layers", tuple(self.layers))

    def overlay(self, other: "Picture") -> "Picture":
        """This picture with the other's points drawn over it, in this one's frame."""
        return Picture((*self.layers, *other.layers), self.frame)

    def text(self) -> str:
        """The picture in characters, which the menus call low resolution."""
        return draw_characters(self.layers, self.frame)

    def _repr_html_(self) -> str:
        return preformatted(self.text())

    def figure(self) -> "Figure":
        """The picture as a matplotlib figure, which the menus call high resolution."""
        return draw_figure(self.layers, self.frame)

    def save(self, path: FileName, *, overwrite: bool = False) -> None:
        """Write an image if the name ends in .png, .svg or .pdf.

        Any other name gets a text file, which shows the picture in characters and which
        `load_picture` recalls exactly.
        """
        suffix = Path(path).suffix.lower()
        if suffix in IMAGES:
            save_figure(self.figure(), path, overwrite=overwrite)
            return
        if suffix in _OTHER_IMAGES:
            raise ValueError(f"{os.fspath(path)}: an image's name must end in .png, .svg or .pdf")
        layers = [
            {"x": _plain(layer.x), "y": _plain(layer.y), "style": asdict(layer.style)}
            for layer in self.layers
        ]
        content = json.dumps({"frame": asdict(self.frame), "layers": layers}, default=int)
        store(path, _KIND, [self.text(), content], overwrite)


def _plain(values: Array) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in values.tolist()]


def _number(digits: str) -> float:
    return int(digits) if len(digits) < 19 else float(digits)


def load_picture(path: FileName) -> Picture:
    """Read a picture that was saved as text, in the resolution it was made for."""
    if Path(name := os.fspath(path)).suffix.lower() in IMAGES:
        raise ValueError(f"{name}: an image cannot be recalled; save under a name like fit.plt")
    # All points stand in the last line, so it may be as long as the file.
    with TextFile(path, longest_line=MOST_BYTES) as file:
        file.check_header(_KIND)
        try:
            content = json.loads(file.text.rstrip().rpartition("\n")[2].lstrip(), parse_int=_number)
            layers = [Layer(e["x"], e["y"], Style(**e["style"])) for e in content["layers"]]
            return Picture(layers, Frame(**content["frame"]))
        except (ValueError, TypeError, LookupError, RecursionError, OverflowError) as error:
            cause = textwrap.shorten(complaint(error), 160, placeholder=" ...")
            raise ValueError(f"the picture's last line is missing or damaged ({cause})") from None
