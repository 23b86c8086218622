# A protein beside a peptide that has some of its residues, under a preset.
reservoir: {pH: [4, 5, 6], salt: 0.1 M}
system:
  polymers: [{name: q, peptide: KYGE}]
  bodies: [{name: p, pdb: covalent-link.pdb}]
  box: 12 nm
model: {preset: calvados2}
run: {cycles: 60, replicas: 1}
