"""The distribution of a polymer's end-to-end distance. It is installed as `results/profiles/span.py`."""

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.box.layout import Layout
from grxmpi.model.keys import Key
from grxmpi.model.point import Profiles
from grxmpi.results.profile import Configuration, Profile

KEYS = {
    "span": Key("name", "a polymer, for the distribution of its end-to-end distance"),
    "span_reach": Key("metric length", "how far that distribution reaches", 0, 1e6, True, default="5 nm"),
    "span_bins": Key("whole", "the number of its bins", 1, 1000, default="25"),
}


class Span(Profile):
    name, units, label, x_label = "span", "1/nm", "P(R)", "end-to-end distance"
    keys, roles = KEYS, ("polymer",)

    def __init__(self, layout: Layout, ln_a: Floats, asked: Profiles, names: tuple[str, ...]) -> None:
        super().__init__(layout, ln_a, asked, names)
        self.group = layout.groups[self.of]
        self.edges = np.linspace(0, asked["span_reach"], asked["span_bins"] + 1)
        self.x = (self.edges[:-1] + self.edges[1:]) / 2

    def sample(self, now: Configuration, random: np.random.Generator) -> Floats:
        last_beads = now.unwrapped(self.group)[:, -1]
        counts, _ = np.histogram(np.linalg.norm(last_beads, axis=1) * self.layout.model.sigma_nm, self.edges)
        return counts / (self.group.count * np.diff(self.edges))
