#!/usr/bin/env bash
# Installs the committed tree in three ways, and with each runs two sweeps on two ranks and writes a report:
#   oldest  from the sdist, on the oldest Python and with the oldest libraries that pyproject.toml allows
#   newest  from a git URL, on the newest Python
#   wheel   from a wheel that auditwheel has repaired, with no compiler on the path
# The arguments pick some of them. A Python that is not on the path comes from conda-forge, by micromamba.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
unset PYTHONPATH
git clone -q "$checkout" source
versions=$(sed -n 's/.*"Programming Language :: Python :: \(3\.[0-9]*\)".*/\1/p' source/pyproject.toml)

quietly() { "$@" > step.log 2>&1 || { cat step.log; exit 1; }; }

environment() {
    local python=python$1
    if ! "$python" -c '' 2> /dev/null; then
        quietly micromamba create -y -p "$scratch/python$1" --override-channels -c conda-forge "python=$1"
        python=$scratch/python$1/bin/python
    fi
    "$python" -m venv env
}

oldest() {
    environment "$(head -n 1 <<< "$versions")"
    sed -n '/^dependencies = \[/,/\]/s/ *"\(.*\)>=\(.*\)",/\1==\2.*/p' source/pyproject.toml > least.txt
    quietly tools/bin/python -m build --sdist --outdir dist source
    quietly env/bin/pip install -c least.txt dist/*.tar.gz mpich
}

newest() {
    environment "$(tail -n 1 <<< "$versions")"
    quietly env/bin/pip install "git+file://$checkout" mpich
}

wheel() {
    quietly tools/bin/python -m build --outdir dist source
    PATH=$scratch/tools/bin:$PATH quietly auditwheel repair --wheel-dir repaired dist/*.whl
    ls repaired
    "${PYTHON:-python3}" -m venv env
    quietly env PATH="$scratch/env/bin" pip install --only-binary :all: repaired/*.whl mpich
}

use() (
    export PATH=$scratch/env/bin:$PATH
    mkdir work && cd work
    python --version
    for file in demo.yaml protein-buffer.yaml helix-bundle.pdb; do grxmpi example $file > $file; done
    mpirun -n 2 grxmpi demo.yaml
    mpirun -n 2 grxmpi protein-buffer.yaml --quiet --set reservoir.pH=6 --set "system.concentration=50 mg/mL"
    grxmpi report demo.h5
    grxmpi export protein-buffer.h5 --structure
)

"${PYTHON:-python3}" -m venv tools
quietly tools/bin/pip install build auditwheel patchelf
for way in ${*:-oldest newest wheel}; do
    echo "== $way"
    rm -rf env work dist
    "$way"
    use
done
