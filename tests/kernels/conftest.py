import pytest
from grxmpi._kernels.vector.paths import available

from grxmpi.box.vector_path import VARIABLE


@pytest.fixture(params=[pytest.param(name, marks=pytest.mark.every_path) for name in available()])
def path(request, monkeypatch):
    """Each vector path that this machine has."""
    monkeypatch.setenv(VARIABLE, request.param)
    return request.param


@pytest.fixture
def mixture():
    """Several sizes and valencies, a homopolymer and a copolymer: about 330 particles."""
    return """
species:
  H2a: {type: acid, pKa: [4, 7], diameter: 1.3 sigma}
  Ca2+: {charge: 2, diameter: 0.8 sigma}
  A: {type: acid, pKa: 6.5}
  B: {type: base, pKa: 7.5}
  N: {diameter: 1.1 sigma}
reservoir: {pH: 7, salt: 0.15 M, solutes: {H2a: 0.04 M, Ca2+: 0.02 M}}
system:
  polymers: [{name: acid, count: 3, sequence: A*12}, {name: mixed, count: 2, sequence: (B N A)*4}]
  box: 26 sigma
"""
