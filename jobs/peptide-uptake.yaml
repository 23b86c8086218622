# A weak polyacid gel takes up the peptide HKH where the gel is charged and the peptide still is.
species:
  MAA: {type: acid, pKa: 4.5}

molecules:
  HKH: {peptide: HKH}

reservoir:
  pH: {from: 2, to: 12, step: 1}
  salt: 0.05 M
  solutes: {HKH: 1 mM}

system:
  network: {name: gel, topology: diamond, strand: MAA*10, node: MAA, cells: 1}
  box: equilibrium

run:
  precision: 3%
