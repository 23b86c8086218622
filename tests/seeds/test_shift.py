"""GRXMPI_TEST_SEED reaches every source of random numbers."""

import json
import re
import sys

from tests.cluster import harness as h
from tests.seeds.seed_shift import NUMPY_MAKERS, VARIABLE

DRAWS = """
import json, random
import numpy as np
from hypothesis import given, settings, strategies

examples = []

@settings(derandomize=True, database=None, deadline=None, max_examples=5)
@given(strategies.binary(min_size=8))
def draw(example):
    examples.append(example.hex())

draw()
print(json.dumps([np.random.default_rng([1, 2]).random(), random.Random(1).random(), examples]))
"""


def test_each_generator_is_shifted_and_repeats(tmp_path):
    def draws(shift):
        return json.loads(h.run([sys.executable, "-c", DRAWS], {VARIABLE: shift}, cwd=tmp_path)[1])

    unshifted, shifted, again = map(draws, "011")
    assert all(a != b for a, b in zip(unshifted, shifted, strict=True))
    assert shifted == again


def test_a_run_with_its_own_seed_is_shifted_under_the_same_keys(tmp_path):
    files = []
    for shift in "01":
        sweep = h.write_sweep(tmp_path / shift, h.SALT, {"run.seed": 7})
        assert h.run([*h.GRXMPI, sweep], {VARIABLE: shift})[0] == 0
        files.append(sweep.with_suffix(".h5"))
    assert "results/reservoir/pressure/total/mean" in h.differences(*files)
    assert h.read_checkpoint(files[0]).states.keys() == h.read_checkpoint(files[1]).states.keys()


def test_no_generator_escapes_the_shift():
    sources = [
        path.read_text("utf-8") for top in ("grxmpi", "tests") for path in h.ROOT.glob(f"{top}/**/*.py")
    ]
    called = {name for text in sources for name in re.findall(r"\bnp\.random\.(\w+)\(", text)}
    assert called <= {*NUMPY_MAKERS, "Generator"}
