# Constant pH on both scales, along two axes of text.
species: {A: {type: acid, pKa: 4}, N: {}}
reservoir: {pH: 4.5, salt: 0.1 M}
system:
  polymers: [{name: p, sequence: [A*4, (A N)*3]}]
  box: 5 nm
  ensemble: constant-pH
  pH_scale: [espresso, activity]
run: {cycles: 60, replicas: 1}
