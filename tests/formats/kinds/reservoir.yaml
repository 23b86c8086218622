# A buffer and a salt, with no system.
reservoir:
  pH: [5, 7]
  solutes: {phosphate: 20 mM, MgCl2: 20 mM}
  particles: 20
  calibration: {tolerance: 0.05}
run: {cycles: 60, replicas: 1}
