# Eight copies of a body from a table of beads.
species: {A: {type: acid, pKa: 4}, N: {}}
reservoir: {pH: [4, 5, 6], salt: 0.1 M}
system: {bodies: [{name: b, beads: beads.csv, count: 8}], box: 12 nm}
model: {electrostatics: debye-huckel}
run: {cycles: 60, replicas: 1}
