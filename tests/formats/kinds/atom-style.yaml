# A LAMMPS file whose diameters and densities the writer took for coordinates.
species: {A: {type: acid, pKa: 4}, N: {}}
reservoir: {pH: [4, 5, 6], salt: 0.1 M}
system: {polymers: [{name: p, structure: sphere-style.data}], box: 12 nm}
model: {electrostatics: debye-huckel}
run: {cycles: 60, replicas: 1}
