"""Draws a plot, one journal column wide. Margins are fixed: a layout engine would double the time."""

import io
import math
import re
import textwrap
from contextlib import AbstractContextManager
from typing import Any

import matplotlib
import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, MaxNLocator, NullLocator

from grxmpi.arrays import Floats
from grxmpi.report.plot import Curve, Plot

WIDTH, PLOT_HEIGHT, LEFT, RIGHT, BOTTOM, LINE = 3.4, 1.9, 0.6, 0.14, 0.44, 0.15
"""The figure's width, the plot's height, three margins and a line of text, in inches."""
CHARACTERS = 46
"""The characters that fit in a line of the legend."""
DOTS_PER_INCH = 600
LOG_SPAN = 10
COLOURS = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
    "#000000",
    "#882255",
    "#999933",
    "#777777",
)
MARKERS = "osD^vP<>Xh"
MEASURED = "x+12*d"
DASHES = ("-", (0, (4, 2)), (0, (1, 1.5)), (2, (5, 2, 1, 2)), (3, (2, 3)))
GREY = "#555555"
NO_BREAK = "\N{NO-BREAK SPACE}"
STYLE = {
    "font.size": 8,
    "legend.fontsize": 7,
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "lines.linewidth": 1.0,
    "lines.markersize": 3.6,
    "lines.markeredgewidth": 0.8,
    "text.parse_math": False,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,  # journals refuse Type 3
}
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def as_svg(plot: Plot) -> str:
    """The plot as an SVG element for a page, with ids that no other plot has."""
    text = io.StringIO()
    with _styled(plot):
        draw(plot).savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    svg = text.getvalue()
    svg = re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])
    svg = re.sub(r' xmlns(:\w+)?="[^"]*"', "", svg[: svg.index(">")]) + svg[svg.index(">") :]
    return re.sub(r"\s*\n\s*", " ", svg)


def for_print(plot: Plot) -> dict[str, bytes]:
    """The plot's files for print, by suffix."""
    files = {}
    with _styled(plot):
        figure = draw(plot)
        for suffix, metadata in (("pdf", {"CreationDate": None}), ("png", {})):
            figure.savefig(data := io.BytesIO(), format=suffix, dpi=DOTS_PER_INCH, metadata=metadata)
            files[suffix] = data.getvalue()
    return files


def _styled(plot: Plot) -> AbstractContextManager[None]:
    """Applies the report's style, whatever the user's matplotlibrc says: that could switch LaTeX on."""
    return matplotlib.style.context(["default", STYLE | {"svg.hashsalt": plot.name}])


def draw(plot: Plot) -> Figure:
    figure = Figure()
    axes = figure.add_axes((0, 0, 1, 1), xlabel=plot.x_label, ylabel=plot.y_label)
    _scale_x(axes, plot)
    _scale_y(axes, plot)
    if plot.guide:
        axes.plot(plot.guide.x, plot.guide.y, color="#999999", linestyle=":", linewidth=1.2)
    keys = []
    for i, curve in enumerate(plot.curves):
        colour: Any = COLOURS[i % len(COLOURS)]
        if plot.ordered and len(plot.curves) > 1:
            colour = matplotlib.colormaps["viridis"](0.72 * i / (len(plot.curves) - 1))
        if len(curve.values) or _has_dissolved(curve):
            key = _draw_curve(axes, plot, i, colour)
            keys += [(textwrap.fill(curve.label, CHARACTERS - 2), key)] if curve.label else []
    for curve, marker in zip(plot.measured, MEASURED, strict=False):
        look: dict[str, Any] = {
            "color": "black",
            "marker": marker,
            "markersize": 4.5,
            "linestyle": "",
            "markerfacecolor": "none",
        }
        axes.errorbar(curve.x, curve.y, curve.error, elinewidth=0.6, zorder=4, **look)
        keys.append((textwrap.fill(curve.label, CHARACTERS - 2), Line2D([], [], **look)))
    axes.set_xlabel(textwrap.fill(axes.get_xlabel(), CHARACTERS))
    axes.set_ylabel(textwrap.fill(axes.get_ylabel(), 34), labelpad=3)
    _lay_out(figure, axes, plot, keys)
    return figure


def _has_dissolved(curve: Curve) -> bool:
    return curve.dissolved is not None and bool(curve.dissolved.any())


def _is_line(plot: Plot, curve: Curve) -> bool:
    """Whether a curve's theory is a line. Along an axis of counts or of text it is a dash at each point."""
    return bool(curve.smooth or (plot.always_joined and not plot.categories and len(curve.x) > 1))


def _draw_curve(axes: Axes, plot: Plot, i: int, colour: Any) -> Line2D:
    """Draws curve `i`, and returns its key in the legend."""
    curve, marker = plot.curves[i], MARKERS[i % len(MARKERS)]
    least = 0 if axes.get_yscale() == "log" else -np.inf
    x, y = curve.x, np.where(curve.y > least, curve.y, np.nan)
    error = np.zeros(len(x)) if curve.error is None else np.nan_to_num(curve.error, posinf=0)
    if curve.flagged is None:
        dashes: Any = DASHES[i % len(DASHES)] if plot.dashed else "-"
        axes.plot(x, y, color=colour, linestyle=dashes, marker="." if np.isfinite(y).sum() < 10 else "")
        if error.any():
            axes.fill_between(x, y - error, y + error, color=colour, alpha=0.25, linewidth=0)
        return Line2D([], [], color=colour, linestyle=dashes)
    joined = plot.joined and not plot.categories and len(x) > 1
    has_theory = False
    if curve.theory is not None and (has_theory := bool(np.isfinite(curve.theory).any())):
        along, theory = curve.smooth or (x, curve.theory)
        style: dict[str, Any] = (
            {"linestyle": "--"} if _is_line(plot, curve) else {"linestyle": "", "marker": "_"}
        )
        shade = colour if joined or len(plot.curves) > 1 else GREY
        axes.plot(
            along,
            np.where(theory > least, theory, np.nan),
            color=shade,
            linewidth=0.8,
            markersize=12,
            **style,
        )
    if joined and (plot.always_joined or not (has_theory or plot.guide)):
        axes.plot(x, y, color=colour, linewidth=0.6, alpha=0.5)
    gaps = np.full(len(x), np.nan)
    axes.plot(
        np.c_[x, x, gaps].ravel(), np.c_[y - error, y + error, gaps].ravel(), color=colour, linewidth=0.8
    )
    size = 3.6 if len(x) <= 40 else 2.0
    for chosen, face in ((~curve.flagged, colour), (curve.flagged, "white")):
        if chosen.any():
            axes.plot(
                x[chosen], y[chosen], marker, color=colour, markerfacecolor=face, markersize=size, zorder=3
            )
    if _has_dissolved(curve):  # a row for each curve along an axis; otherwise they share their points
        top = np.full(len(x), 1 - 0.045 * i * plot.ordered)[curve.dissolved]
        shade = colour if plot.ordered else GREY
        axes.plot(
            x[curve.dissolved],
            top,
            "x",
            color=shade,
            markersize=4.5,
            clip_on=False,
            transform=axes.get_xaxis_transform(),
        )
    return Line2D([], [], color=colour, marker=marker, linestyle="")


def _power(exponent: int) -> str:
    """A power of ten as plain text, without mathtext."""
    return f"10{str(exponent).translate(SUPERSCRIPTS)}"


def _linear_ticks(axis: Axis, low: float, high: float, most: int) -> None:
    """Small or large values share one power of ten, which goes into the axis's label."""
    axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10]))
    top = max(abs(low), abs(high))
    exponent = 0 if not top or 5e-3 <= top < 1e4 else 3 * math.floor(math.log10(2 * top) / 3)
    if exponent:
        name, bracket, units = axis.get_label_text().rpartition(" (")
        power = _power(exponent)
        axis.set_label_text(f"{name} ({power}{NO_BREAK}{units}" if bracket else f"{units} ({power})")
    axis.set_major_formatter(
        FuncFormatter(lambda value, _: f"{round(value / 10.0**exponent, 9) + 0:g}".replace("-", "−"))
    )


def _log_ticks(axis: Axis, low: float, high: float) -> None:
    plain = low >= 5e-4 and high < 1e4

    def label(value: float, _: object) -> str:
        return f"{value:g}" if plain or value <= 0 else _power(round(math.log10(value)))

    axis.set_major_locator(LogLocator(subs=(1, 3) if plain and high < 150 * low else (1,), numticks=7))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(label))


def _spans_decades(positive: Floats) -> bool:
    return bool(len(positive) and positive.max() >= LOG_SPAN * positive.min())


def _scale_x(axes: Axes, plot: Plot) -> None:
    if plot.categories:
        crowded = len(plot.categories) * max(map(len, plot.categories)) > 36
        slant: dict[str, Any] = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
        axes.set_xticks(range(len(plot.categories)), plot.categories, **slant)
        axes.set_xlim(-0.6, len(plot.categories) - 0.4)
        return
    x = np.concatenate(
        [curve.x for curve in (*plot.curves, *plot.measured, *([plot.guide] if plot.guide else []))]
    )
    x = np.unique(x[np.isfinite(x)])
    positive = x[x > 0]
    # Evenly spaced values were meant for a linear scale.
    if plot.log_x and x[0] >= 0 and _spans_decades(positive) and np.median(x) < 0.35 * x[-1]:
        if x[0] > 0:
            axes.set_xscale("log")
            margin = (x[-1] / x[0]) ** 0.04
            axes.set_xlim(x[0] / margin, x[-1] * margin)
            _log_ticks(axes.xaxis, x[0], x[-1])
            return
        first, last = math.floor(math.log10(positive[0])), math.ceil(math.log10(positive[-1]))
        axes.set_xscale("symlog", linthresh=10.0**first, linscale=0.6)
        powers = range(first, last + 1, 1 + (last - first) // 6)
        _log_ticks(axes.xaxis, 10.0**first, x[-1])
        axes.xaxis.set_major_locator(FixedLocator([0, *(10.0**power for power in powers)]))
        axes.set_xlim(-0.2 * 10.0**first, 1.3 * x[-1])
        return
    margin = 0.04 * (x[-1] - x[0]) or 1
    axes.set_xlim(x[0] - margin, x[-1] + margin)
    _linear_ticks(axes.xaxis, x[0], x[-1], 8 if 1 <= x[-1] < 100 else 5)


def _scale_y(axes: Axes, plot: Plot) -> None:
    """An error bar widens the range by no more than the values' own, so that a wild one hides nothing."""
    curves = [*plot.curves, *plot.measured, *([plot.guide] if plot.guide else [])]
    values = np.concatenate([curve.values for curve in curves])
    if plot.log_y and _spans_decades(positive := values[values > 0]):
        axes.set_yscale("log")
        margin = (positive.max() / positive.min()) ** 0.06
        axes.set_ylim(positive.min() / margin, positive.max() * margin)
        _log_ticks(axes.yaxis, positive.min(), positive.max())
        return
    low, high = plot.y_range or (values.min(), values.max())
    if not plot.y_range:
        bars = [
            curve.y + sign * curve.error for curve in curves if curve.error is not None for sign in (-1, 1)
        ]
        ends = np.concatenate([values, *bars])
        reach = max(high - low, 0.5 * abs(high))
        low, high = max(np.nanmin(ends), low - reach), min(np.nanmax(ends), high + reach)
    low = min(low, 0) if plot.categories and not plot.x_label else low
    margin = max(0.05 * (high - low), 2e-3 * abs(high)) or 0.5
    axes.set_ylim(low - margin, high + margin)
    _linear_ticks(axes.yaxis, low - margin, high + margin, 7)


def _conventions(plot: Plot) -> list[tuple[str, Line2D]]:
    keys = []
    if any(curve.theory is not None and np.isfinite(curve.theory).any() for curve in plot.curves):
        joined = any(_is_line(plot, curve) for curve in plot.curves)
        keys.append(
            (plot.theory_label, Line2D([], [], color=GREY, linestyle="--" if joined else "-", linewidth=0.8))
        )
    if plot.guide:
        keys.append((plot.guide.label, Line2D([], [], color="#999999", linestyle=":", linewidth=1.2)))
    if any(curve.flagged is not None and np.isfinite(curve.y[curve.flagged]).any() for curve in plot.curves):
        keys.append(
            ("flagged", Line2D([], [], color=GREY, marker="o", markerfacecolor="white", linestyle=""))
        )
    if any(map(_has_dissolved, plot.curves)):
        keys.append(("no dense phase", Line2D([], [], color=GREY, marker="x", markersize=4.5, linestyle="")))
    return keys


def _lay_out(figure: Figure, axes: Axes, plot: Plot, keys: list[tuple[str, Line2D]]) -> None:
    """Headings and keys stack above the axes, where they cover no data."""
    title = f"{plot.legend_title}:" if plot.legend_title and keys else ""
    heading = "; ".join(filter(None, (plot.where, title)))
    lines = textwrap.wrap(heading, CHARACTERS + 4)
    widest = max((len(label) for label, _ in keys), default=0)
    conventions = _conventions(plot)
    across = 3 if sum(len(label) for label, _ in conventions) < CHARACTERS - 12 else 2
    legends = [(keys, max(1, min(len(keys), CHARACTERS // (widest + 5)))), (conventions, across)]
    rows = [math.ceil(len(entries) / columns) for entries, columns in legends]
    rows[0] += sum(label.count("\n") for label, _ in keys)

    names = max(map(len, plot.categories), default=0)
    bottom = BOTTOM + (max(0.035 * names - 0.2, 0) if names * len(plot.categories) > 36 else 0)
    bottom += 0.14 * axes.get_xlabel().count("\n")
    labels = axes.yaxis.get_major_formatter().format_ticks(list(axes.get_yticks()))
    left = 0.14 + 0.068 * max(map(len, labels)) + 0.14 * (1 + axes.get_ylabel().count("\n"))
    left = max(LEFT, left)
    height = bottom + PLOT_HEIGHT + LINE * (len(lines) + sum(rows)) + 0.14
    figure.set_size_inches(WIDTH, height)
    axes.set_position((left / WIDTH, bottom / height, 1 - (left + RIGHT) / WIDTH, PLOT_HEIGHT / height))

    top = height - 0.05
    for line in lines:
        figure.text(LEFT / WIDTH, (top - 0.105) / height, line, fontsize=7, color=GREY)
        top -= LINE
    for (entries, columns), count in zip(legends, rows, strict=True):
        if entries:
            figure.legend(
                [key for _, key in entries],
                [label for label, _ in entries],
                loc="upper left",
                bbox_to_anchor=(LEFT / WIDTH, (top - 0.02) / height),
                ncols=columns,
                frameon=False,
                borderpad=0,
                borderaxespad=0,
                handlelength=1.3,
                handletextpad=0.35,
                columnspacing=0.8,
                labelspacing=0.5,
            )
            top -= LINE * count
