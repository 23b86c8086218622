# A folded protein dialysed against a histidine buffer: its charge, and the pH and the buffer inside.
# Save its structure beside this file with `grxmpi example helix-bundle.pdb > helix-bundle.pdb`.
# That one is made up. For a real protein, put the name of its PDB or mmCIF file in its place.
reservoir:
  pH: {from: 5, to: 7, step: 0.5}
  salt: 10 mM
  solutes: {histidine: 20 mM}
system:
  bodies:
    - {name: protein, pdb: helix-bundle.pdb, count: 8}
  concentration: [10 mg/mL, 50 mg/mL]
run:
  precision: 1%
