# Every target builds the environment that it needs in $(VENV).
PYTHON ?= python3
VENV ?= .venv
# MPI=mpich takes MPI from PyPI. MPI=site uses the mpirun and library that are already loaded.
MPI ?= mpich
RANKS ?= 2

export PATH := $(abspath $(VENV))/bin:$(PATH)
# The tests start hundreds of processes, and each would compile the whole package anew.
unexport PYTHONDONTWRITEBYTECODE
BIN := $(VENV)/bin
KERNELS := setup.py pyproject.toml $(wildcard cython_kernels/*/*.p* cython_kernels/vector/*.h)

.PHONY: demo test test-long test-paths test-checked kernels docs lint validate bench installs clean

demo: $(VENV)/built
	env mpirun -n $(RANKS) $(BIN)/grxmpi jobs/demo.yaml

# Three workers keep two cores busy, since some tests mostly wait.
test: $(VENV)/tools
	$(BIN)/pytest -q -n 3 --dist worksteal -m "not long"

test-long: $(VENV)/tools
	$(BIN)/pytest -q -n 2 --dist worksteal -m long

# The kernels' tests on each vector path that this machine has, but for the one that `make test` takes.
test-paths: $(VENV)/tools
	set -e; paths=$$($(BIN)/python -m tests.kernels.other_paths); for path in $$paths; do \
		GRXMPI_VECTOR=$$path $(BIN)/pytest -q -n 2 --dist worksteal -m "not every_path" tests/kernels; done

lint: $(VENV)/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint cython_kernels/*/*.pyx cython_kernels/*/*.pxd
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# Rebuilds the kernels that have changed, in place.
kernels: $(VENV)/tools
	$(BIN)/python setup.py -q build_ext --inplace

# The kernels' tests, on a copy built with bounds checks and the address and undefined-behaviour sanitizers.
test-checked: $(VENV)/tools
	rm -rf build/checked && mkdir -p build/checked
	cp -r setup.py pyproject.toml README.md cython_kernels grxmpi jobs tests build/checked
	cd build/checked && GRXMPI_CHECKED=1 python setup.py -q build_ext --inplace --force
	cd build/checked && LD_PRELOAD=$$($(CC) -print-file-name=libasan.so) ASAN_OPTIONS=detect_leaks=0 \
		python -m pytest -q -n 2 tests/kernels

# Writes the manual's table of keys from their declarations.
docs: $(VENV)/built
	$(BIN)/python -m tests.docs.keys_table

# Long runs against exact and published results. They carry on if interrupted.
validate: $(VENV)/built
	$(BIN)/python -m tests.validation --ranks $(RANKS) $(if $(TABLES),--tables $(TABLES)) $(ONLY)

bench: $(VENV)/built .venv-peers/built
	$(BIN)/python -m tests.benchmarks --peers .venv-peers $(if $(PDB),--pdb $(PDB)) $(ONLY)

# Installs on the oldest and the newest Python, and from a wheel without a compiler. Each then runs the demo.
installs:
	PYTHON=$(PYTHON) bash tests/validation/installs.sh $(ONLY)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/built: $(KERNELS) | $(BIN)/python
	$(BIN)/pip install -q -e '.$(if $(filter mpich,$(MPI)),[mpich])'
	touch $@

$(VENV)/tools: $(VENV)/built
	$(BIN)/pip install -q -U pip
	$(BIN)/pip install -q --no-compile --group dev
	touch $@

.venv-peers/built: tests/benchmarks/peers/requirements.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install -q -r $<
	touch $@

clean:
	rm -rf build dist $(VENV) .venv-peers grxmpi/_kernels/*/*.so *.egg-info

-include $(wildcard tests/*/targets.mk)
