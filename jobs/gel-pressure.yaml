# The pressure of a weak polyacid gel against its extension.
# The gel is at equilibrium where that equals the reservoir's pressure.
species:
  A: {type: acid, pKa: 4}

reservoir:
  pH: [4, 6]
  salt: 0.01 M

system:
  network: {name: gel, topology: diamond, strand: A*40, node: A, cells: 1}
  box: {from: 8 nm, to: 24 nm, step: 2 nm}

run:
  precision: 1%
