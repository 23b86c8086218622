"""How large a sweep may be. Raising a limit is safe; lowering one refuses files that used to run."""

from grxmpi.model.shapes.shape import MOST_BEADS

FILE_BYTES = 250_000
SETTINGS_BYTES = 20_000_000
"""The settings in a results file, which also hold what was read from other files."""
INPUT_BYTES = 50_000_000
"""A file that a sweep names, after unpacking."""
BODIES, RESIDUES = 32, 20_000
NESTING = 16
ALIASES = 100
NODES = 30_000
"""The most keys, values, lists and mappings, with every alias counted as what it stands for."""
POINTS = 20_000
VARIANTS = 100
"""The combinations of the values of the axes of text."""
SPECIES = 64
SOLUTES = 16
PKA_STEPS = 12
CHARGE = 12
NAME_LENGTH = 32
POLYMERS = 32
MOLECULES = 4
MOLECULE_BEADS = 60
MOLECULE_PROTONS = 32
MOLECULE_CHARGE = 32
PAIRS = 32
"""The most entries under each key of `profiles`."""
PAIR_SETTINGS = 256
SEQUENCE_LENGTH = 10_000
BEADS = MOST_BEADS
IONS = 10_000_000
"""The most small particles that the system's box would hold at the reservoir's concentrations."""
FRAME_PARTICLES = 20_000_000
"""The most particles in all frames of all points. Each takes 14 bytes of every checkpoint."""
PACKING_FRACTION = 0.45
STRETCH = 0.9
"""The longest mean bond of a gel, as a share of a FENE bond's reach."""
BOX_IN_DIAMETERS = 2.3
"""A little over twice the WCA cutoff of 2^(1/6) diameters, so that a bead meets one image of another."""
EDGE_RATIO = 1000
"""The most that a box's longest edge may be of its shortest. A coordinate is a 32-bit share of its edge, so
a step along the longest edge is then still 2⁻²² of the shortest: about what a 32-bit distance resolves."""
PROBLEMS = 100
"""Reading stops after this many errors."""
TARGETS = 64
