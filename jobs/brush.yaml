# A weak polyacid brush in a phosphate buffer. It charges and swells about two units above its monomer's pKa.
species:
  A: {type: acid, pKa: 4.5}

reservoir:
  pH: {from: 3, to: 9, step: 1}
  salt: 0.02 M
  solutes: {phosphate: 0.01 M}

system:
  box: {x: 10 nm, y: 10 nm, z: 30 nm}
  walls: soft
  polymers:
    - {name: brush, sequence: A*30, graft: {to: bottom, density: 0.15 /nm^2}}

profiles:
  z: [A, Na+, phosphate]

run:
  precision: 1%
