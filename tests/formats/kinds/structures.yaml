# Molecules from a LAMMPS data file and a GSD file.
species: {A: {type: acid, pKa: 4}, N: {}}
reservoir: {pH: [4, 5, 6], salt: 0.1 M}
system:
  polymers: [{name: p, structure: ring.data}, {name: q, structure: star.gsd}]
  box: 12 nm
model: {electrostatics: debye-huckel}
run: {cycles: 60, replicas: 1}
