"""The Monte Carlo moves."""

from grxmpi.simulation.moves import bodies, molecules, particles, polymers, reaction, sites, volume
from grxmpi.simulation.moves.move import Move

MOVES: list[type[Move]] = [
    reaction.Reactions,
    sites.HeatBath,
    particles.Jump,
    particles.Nudge,
    particles.BeadDisplacement,
    polymers.Pivot,
    polymers.Reptation,
    polymers.Crankshaft,
    polymers.Translation,
    polymers.Association,
    bodies.Shift,
    bodies.Turn,
    bodies.Leap,
    particles.Pairing,
    molecules.Exchange,
    molecules.MoleculeTranslation,
    molecules.ProtonTransfer,
    volume.VolumeMove,
]
"""Every move, in the order in which a cycle runs them."""
