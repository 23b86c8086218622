# A peptide that is exchanged with the reservoir.
species: {A: {type: acid, pKa: 4}}
molecules: {M: {peptide: KH}}
reservoir: {pH: [5, 7], salt: 0.1 M, solutes: {M: 0.05 M}, particles: 20, calibration: {tolerance: 0.05}}
system: {polymers: [{name: p, sequence: A*5}], box: 6 nm}
run: {cycles: 60, replicas: 1}
