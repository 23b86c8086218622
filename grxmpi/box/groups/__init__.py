"""The groups of particles in one box: polymers, gels, bodies and molecules."""
