# A coacervate of a weak polyacid and a weak polybase, at the pressure of a salt reservoir.
# Salt swells it, and in the end dissolves it.
species:
  A: {type: acid, pKa: 4}
  B: {type: base, pKa: 10}

reservoir:
  pH: 7
  salt: [0.05 M, 0.1 M, 0.2 M, 0.4 M, 1 M]

system:
  polymers:
    - {name: polyacid, count: 8, sequence: A*30}
    - {name: polybase, count: 8, sequence: B*30}
  box: equilibrium

run:
  precision: 3%
