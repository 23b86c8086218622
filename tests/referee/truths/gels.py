"""One cell of an ideal diamond network with Gaussian bonds: 8 nodes and 16 strands. Lengths are in σ."""

import math

import numpy as np

from tests.referee.truths.ideal import MOLAR, SIGMA, Box


def strand_ends(edges, beads, k):
    """The root-mean-square distance between a strand's first and last bead, for one edge or three.

    By Foster's theorem, the vector between two nodes has 7/16 of the variance of a free strand.
    """
    part = (beads - 1) / (beads + 1)
    nodes = np.square(np.broadcast_to(edges, 3)).sum() / 16 + 7 / 16 * 3 * (beads + 1) / k
    return math.sqrt(part**2 * nodes + 3 * (beads - 1) * (1 - part) / k)


def box_at(edge, concentrations, sites):
    return Box({z: c * MOLAR * (edge * SIGMA) ** 3 for z, c in concentrations.items()}, sites)


def swelling(concentrations, sites, beads, k):
    """Edges, the probability of each at the reservoir's pressure, and their boxes.

    The weight of dV is exp(−PV) times the grand sum, which for ideal particles is the chance of neutrality.
    """
    edges = np.geomspace(3, 80, 110)
    boxes = [box_at(edge, concentrations, sites) for edge in edges]
    ln_weights = np.array([box.ln_weight() for box in boxes])
    ln_weights += 3 * np.log(edges) - 1.5 * k / (beads + 1) * edges**2
    kept = np.flatnonzero(ln_weights > ln_weights.max() - 20)
    weights = np.exp(ln_weights[kept] - ln_weights.max())
    return edges[kept], weights / weights.sum(), [boxes[i] for i in kept]
