# Silica in NaCl: the charge of its silanol groups against the pH, in two amounts of salt.
species:
  SiOH: {type: acid, pKa: 7.5}

reservoir:
  pH: {from: 5, to: 10, step: 1}
  salt: [0.02 M, 0.1 M]

system:
  box: {x: 7 nm, y: 7 nm, z: 20 nm}
  walls:
    both: {sites: SiOH, density: 4.8 /nm^2}

profiles:
  z: [Na+, Cl-]
