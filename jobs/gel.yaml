# A weak polyacid gel swells as the pH rises, to the box at which its pressure equals the reservoir's.
# The network is that of Landsgesell et al., Macromolecules 55, 3176 (2022).
species:
  A: {type: acid, pKa: 4}

reservoir:
  pH: {from: 2, to: 12, step: 1}
  salt: 0.01 M

system:
  network: {name: gel, topology: diamond, strand: A*40, node: A, cells: 1}
  box: equilibrium

run:
  precision: 2%
