# A box at equilibrium with a molecule. make_samples.py stops one point in production, and one in calibration.
species:
  A: {type: acid, pKa: 4}
  B: {type: base, pKa: 6}

molecules:
  M: {sequence: B B}

reservoir:
  pH: [5, 7]
  salt: 0.1 M
  solutes: {M: 0.05 M}
  particles: 20
  calibration: {tolerance: 0.05}

system:
  network: {strand: A*3, node: A}
  box: equilibrium

run: {cycles: 150, replicas: 1}
