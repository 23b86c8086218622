# A protein among ions.
reservoir: {pH: [4, 5, 6], salt: 0.1 M, particles: 20, calibration: {tolerance: 0.05}}
system: {bodies: [{name: p, pdb: covalent-link.pdb}], box: 7 nm}
run: {cycles: 60, replicas: 1}
