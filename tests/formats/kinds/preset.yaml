# A peptide from a FASTA file under a preset, with ends that titrate.
reservoir: {pH: [4, 5, 6], salt: 0.1 M}
system: {polymers: [{name: p, fasta: peptide.fasta}], box: 20 nm}
model: {preset: calvados2}
run: {cycles: 60, replicas: 1}
