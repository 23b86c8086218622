# Two polyelectrolytes at the pressure of the reservoir.
species: {A: {type: acid, pKa: 4}, B: {type: base, pKa: 10}}
reservoir: {pH: [6, 7], salt: 0.05 M, particles: 20, calibration: {tolerance: 0.05}}
system:
  polymers: [{name: a, count: 3, sequence: A*12}, {name: b, count: 3, sequence: B*12}]
  box: equilibrium
model: {bjerrum_length: 1.4 nm}
run: {cycles: 60, replicas: 1}
