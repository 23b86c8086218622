# Every built-in shape, with angles, under Monte Carlo.
species: {A: {type: acid, pKa: 4}, N: {}}
reservoir: {pH: [4, 5, 6], salt: 0.1 M}
system:
  polymers:
    - {name: chain, sequence: A*4}
    - {name: loop, ring: A*5}
    - {name: star, star: {core: N, arm: A*2, arms: 3}}
    - {name: brush, comb: {backbone: N*3, side: A, every: 2}}
    - {name: ball, microgel: {strand: A, node: N, radius: 0.5}}
  box: 12 nm
model: {electrostatics: debye-huckel, angle: {type: cosine, k: 1}}
profiles: {form_factor: [loop], ionization: [star]}
run: {cycles: 60, replicas: 1, sampler: mc}
