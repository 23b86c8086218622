"""From a PDB or mmCIF file to a protein's beads. `protein.py` leads through the steps."""
