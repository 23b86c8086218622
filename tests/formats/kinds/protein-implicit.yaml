# A protein in implicit salt. A lactam joins Lys2 and Glu6, which the writer let titrate.
reservoir: {pH: [4, 5, 6], salt: 0.1 M}
system: {bodies: [{name: p, pdb: covalent-link.pdb}], box: 20 nm}
model: {electrostatics: debye-huckel}
run: {cycles: 60, replicas: 1}
