"""The look that all figures share, and the parts that they are made of."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.rcsetup import cycler
from matplotlib.ticker import MaxNLocator

INK, MUTED, FAINT, ALERT = "#1d2733", "#5b6775", "#b9c2cc", "#c8372d"
PALETTE = (
    "#2b6a9e", "#e08a1e", "#2a9d84", "#c4517a", "#7c64b8",
    "#6db6e0", "#8a6240", "#a3ad3b", "#e8a0b8", "#7d8791",
)  # fmt: skip

_WIDTH_INCHES = 7.5
_DOTS_PER_INCH = 150
_CJK_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "Arial Unicode MS")
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # names and currencies are text, dollar signs included
    "text.usetex": False,
    "text.color": INK,
    "font.size": 9.5,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.edgecolor": FAINT,
    "axes.labelcolor": MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.formatter.useoffset": False,
    "xtick.color": FAINT,
    "ytick.color": FAINT,
    "xtick.labelcolor": MUTED,
    "ytick.labelcolor": MUTED,
    "grid.alpha": 0.2,
    "legend.frameon": False,
    "legend.fontsize": 9,
}


@contextmanager
def house_style() -> Iterator[None]:
    """Draw and save inside this: matplotlib makes some text, such as ticks, only when it saves."""
    installed = {font.name for font in fontManager.ttflist}
    fonts = ["DejaVu Sans", *(name for name in _CJK_FONTS if name in installed)]
    with matplotlib.rc_context(_STYLE | {"font.family": fonts}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # tables spell every name out
        yield


def new_figure(height_inches: float, footnote: str = "") -> Figure:
    """The footnote says what is shown, for a figure that is passed on without its report."""
    figure = Figure(figsize=(_WIDTH_INCHES, height_inches), layout="constrained")
    if footnote:
        figure.supxlabel(footnote, x=0.99, ha="right", fontsize=8, color=MUTED)
    return figure


def stacked_panels(figure: Figure, count: int) -> Sequence[Axes]:
    return list(figure.subplots(count, sharex=True, squeeze=False)[:, 0])


def to_png(figure: Figure) -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=_DOTS_PER_INCH, metadata={"Software": None})
    return stream.getvalue()


def to_png_with_legend(figure: Figure, columns: int) -> bytes:
    """The legend is the first panel's, and stands above all panels."""
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=columns)
    return to_png(figure)


def shorten(name: object, length: int = 22) -> str:
    """One line that keeps both ends, since long names often differ only in the last letters."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(name))
    if len(text) <= length:
        return text
    tail = length // 3
    return f"{text[: length - tail - 1]}…{text[-tail:]}"


def label_hours(axes: Axes, last_hour: int, name: str = "Hour") -> None:
    axes.set(xlabel=name, xlim=(0.5, last_hour + 0.5))
    axes.xaxis.set_major_locator(MaxNLocator(13, integer=True, min_n_ticks=1))
