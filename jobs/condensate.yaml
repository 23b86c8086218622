# A condensate of the low-complexity domain of hnRNPA1, as a slab in a long box, in the CALVADOS 2 model.
# For the dense phase alone, which is several times as fast, write `box: equilibrium` and `count: 24`.
reservoir: {pH: 7, salt: 150 mM}

system:
  polymers:
    - name: A1
      count: 40
      peptide: >
        GSMASASSSQRGRSGSGNFGGGRGGGFGGNDNFGRGGNFSGRGGFGGSRGGGGYGGSGDGYNGFGNDGS
        NFGGGGSYNDFGNYNNQSSNFGPMKGGNFGGRSSGGSGGGGQYFAKPRNQGGYGGSSSSSSYGSGRRF
  box: {x: 11 nm, y: 11 nm, z: 60 nm}

model: {preset: calvados2, pKa_set: none, temperature: 293 K}

profiles: {z: [G]}

run: {precision: 2%, targets: [dense_concentration]}
