"""The Dataset can be saved and read back."""

import pickle

import numpy as np
import pytest
import xarray

import grxmpi

SETTINGS = {
    "species": {"A": {"type": "acid", "pKa": 4}},
    "reservoir": {"pH": [4, 5], "solutes": {"acetate": "10 mM", "Ca(NO3)2": ["5 mM"]}, "particles": 20},
    "system": {"polymers": [{"name": "p", "sequence": ["A", "A*2"]}], "box": "20 nm"},
    "model": {"interactions": "ideal"},
    "run": {"cycles": 4},
}


@pytest.fixture(scope="module")
def dataset(tmp_path_factory):
    return grxmpi.Sweep(SETTINGS).run(tmp_path_factory.mktemp("netcdf") / "s.h5", quiet=True).to_xarray()


def test_every_result_comes_back(dataset, tmp_path):
    dataset.to_netcdf(tmp_path / "s.nc")
    back = xarray.load_dataset(tmp_path / "s.nc")
    assert {one.long_name for one in back.values()} == set(dataset)
    for one in back.values():
        assert np.array_equal(one, dataset[one.long_name], equal_nan=True)
        assert one.units == dataset[one.long_name].units
    assert back["reservoir.concentration.acetate.-1"].long_name == "reservoir/concentration/acetate[-1]"
    assert list(back["system.polymers.0.sequence"].values) == ["A", "A*2"]
    assert np.array_equal(back["flags"], dataset["flags"]) and back.warnings == dataset.warnings


def test_so_does_a_part_of_it(dataset, tmp_path):
    part = pickle.loads(pickle.dumps(dataset))[["system/ionization/A"]].sel(statistic="theory")
    part.to_netcdf(tmp_path / "s.nc", encoding={"system/ionization/A": {"dtype": "float32"}})
    (back,) = xarray.load_dataset(tmp_path / "s.nc").values()
    assert back.dtype == np.float32 and np.allclose(back, part["system/ionization/A"])
