.PHONY: bench-scheduler bench-forecast bench-smallest bench-smallest-main bench-smallest-others

# Replays the scheduler on measured costs. MEASURE=1 first measures them anew.
bench-scheduler: $(VENV)/built
	$(BIN)/python -m tests.benchmarks.replay $(if $(MEASURE),--measure)

# FILES are the results files of finished runs on this machine.
bench-forecast: $(VENV)/built
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.benchmarks.forecast $(FILES)

# Every benchmark at its smallest size. It shows that they run, and judges no speed.
bench-smallest: bench-smallest-main bench-smallest-others

# Some peers have no wheel for some machines. Their rows are then left out, and the benchmark says so.
bench-smallest-main: $(VENV)/built
	$(BIN)/python -m tests.benchmarks --smallest $$($(MAKE) -s .venv-peers/built >&2 && echo --peers .venv-peers)

bench-smallest-others: $(VENV)/built
	$(BIN)/python -m tests.benchmarks.replay --smallest
	$(BIN)/python -m tests.cluster.scaling --smallest
	$(BIN)/python tests/interop/startup.py --smallest
	$(BIN)/python -m tests.benchmarks.forecast tests/formats/finished-1.h5
