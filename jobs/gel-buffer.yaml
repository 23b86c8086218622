# A weak polybase gel in a diprotic buffer. Divalent counterions keep the charged gel collapsed,
# and it swells only below pH 6, as they turn monovalent.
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
