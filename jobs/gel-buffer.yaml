# A weak polybase gel in a diprotic buffer. It swells in two steps as the pH falls: first it charges,
# then its counterions turn from divalent to monovalent.
species:
  H2a: {type: acid, pKa: [4, 7]}
  B:   {type: base, pKa: 10}

reservoir:
  pH: {from: 2, to: 12, step: 1}
  salt: 0.01 M
  solutes: {H2a: 0.03 M}

system:
  network: {name: gel, topology: diamond, strand: B*20, node: B, cells: 1}
  box: equilibrium

run:
  precision: 4%
