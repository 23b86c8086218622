# A coacervate of a weak polyacid and a weak polybase, at the pressure of a salt reservoir.
# As the pH falls the acid loses its charge, and the phase swells and then dissolves.
species:
  A: {type: acid, pKa: 4}
  B: {type: base, pKa: 10}

reservoir:
  pH: [4, 4.5, 5, 6, 7]
  salt: 0.3 M

system:
  polymers:
    - {name: polyacid, count: 8, sequence: A*20}
    - {name: polybase, count: 8, sequence: B*20}
  box: equilibrium

run:
  precision: 5%
