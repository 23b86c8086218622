# A chain that is sticky enough for a second start, run to a precision.
species: {A: {type: acid, pKa: 4, stickiness: {0: 1}}, N: {stickiness: 1}}
reservoir: {pH: [4, 5, 6], salt: 0.1 M}
system: {polymers: [{name: p, sequence: (A N)*7}], box: 15 nm}
model: {electrostatics: debye-huckel}
run: {precision: 10%, replicas: 1}
