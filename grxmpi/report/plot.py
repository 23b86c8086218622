"""What a report holds, as plain data. Every string is text, never markup."""

from dataclasses import dataclass, field

import numpy as np

from grxmpi.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Curve:
    label: str
    x: Floats
    y: Floats
    error: Floats | None = None
    theory: Floats | None = None
    flagged: Flags | None = None
    """Which points are flagged. If given, the curve is drawn as marks, open where flagged; else as a line."""
    dissolved: Flags | None = None
    """Where the system has no dense phase, and so no value."""
    smooth: tuple[Floats, Floats] | None = None
    """x and the theory at many places between the points."""

    @property
    def values(self) -> Floats:
        """The curve's finite values, measured or ideal."""
        values = self.y if self.theory is None else np.r_[self.y, self.theory, (self.smooth or [()] * 2)[1]]
        return np.asarray(values[np.isfinite(values)])


@dataclass(frozen=True)
class Plot:
    name: str
    """The name of the plot's files."""
    x_label: str
    y_label: str
    curves: list[Curve]
    where: str = ""
    """What is held fixed."""
    legend_title: str = ""
    ordered: bool = False
    """Whether the curves follow an axis, so that their colours should too."""
    dashed: bool = False
    """Whether to dash the lines, because they may lie on top of each other."""
    log_x: bool = False
    log_y: bool = False
    """Whether a logarithmic scale is allowed. It is used if the values span enough."""
    y_range: tuple[float, float] | None = None
    categories: tuple[str, ...] = ()
    """Names for x = 0, 1, ..."""
    guide: Curve | None = None
    """The curve of an analytic formula, drawn behind the rest."""
    theory_label: str = "ideal"
    """What the curves' `theory` is."""
    always_joined: bool = False
    """Whether a line joins the marks even beside a theory or a guide."""
    joined: bool = True
    """Whether a line may join the marks."""
    measured: list[Curve] = field(default_factory=list)
    """A user's measurements."""


@dataclass(frozen=True)
class Picture:
    """Circles from back to front. Lengths are in half the picture's width, from its middle."""

    caption: str
    places: Floats
    radii: Floats
    signs: Ints
    is_ion: Flags
    corners: Floats
    """Those of the box, if it is shown whole."""


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[list[str]]


@dataclass(frozen=True)
class Section:
    title: str
    text: str
    plots: list[Plot]
    tables: dict[str, Table] = field(default_factory=dict)
    """By their titles. One with a title starts folded away."""
    pictures: list[Picture] = field(default_factory=list)


MOST_PLOTS = 12


def _says_something(plot: Plot) -> bool:
    """A line needs three points, and one that is level shows no more than a number would."""
    if plot.guide:
        return True
    curves = [curve for curve in plot.curves if len(curve.values) >= (1 if curve.flagged is not None else 3)]
    values = np.concatenate([[], *(curve.values for curve in curves)])
    return bool(len(values) and (plot.categories or np.ptp(values) > 1e-9 * np.abs(values).max()))


def section(title: str, text: str, plots: list[Plot]) -> Section:
    """A section with those of the plots that have something to show, as many as fit."""
    plots = list(filter(_says_something, plots))
    if len(plots) > MOST_PLOTS:
        text += f" These are the first {MOST_PLOTS} of {len(plots)} plots; grxmpi export gives every result."
    return Section(title, text, plots[:MOST_PLOTS])
