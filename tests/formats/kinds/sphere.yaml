# A sphere with sites, among ions, with a radial profile.
species: {A: {type: acid, pKa: 4}, N: {}}
reservoir: {pH: [4, 5, 6], salt: 0.1 M, particles: 20, calibration: {tolerance: 0.05}}
system: {bodies: [{name: s, sphere: {diameter: 1.5 nm, sites: A*8}}], box: 7 nm}
profiles: {radial: [s Na+], bins: 8}
run: {cycles: 60, replicas: 1}
