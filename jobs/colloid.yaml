# A colloid with weak acid sites, and the counterions about it.
# One fixed sphere in a periodic cell stands for a dispersion of 0.2 mM.
species:
  A: {type: acid, pKa: 4.5}
reservoir:
  pH: {from: 3, to: 9, step: 0.5}
  salt: [5 mM, 50 mM]
system:
  bodies:
    - name: colloid
      sphere: {diameter: 4 nm, sites: A*60}
  concentration: 0.2 mM
model:
  repulsion: offset  # keeps a large particle hard
profiles:
  radial: [colloid Na+]
  range: 8 nm
  bins: 40
