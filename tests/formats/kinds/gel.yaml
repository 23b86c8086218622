# A gel in a box of fixed size.
species: {A: {type: acid, pKa: 4}, N: {}}
reservoir: {pH: [4, 5, 6], salt: 0.1 M, particles: 20, calibration: {tolerance: 0.05}}
system: {network: {strand: A*2, node: N}, box: 2.2 nm}
run: {cycles: 60, replicas: 1}
