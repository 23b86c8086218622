"""Ensembles, implicit salt, calibrations and profiles: what they resolve to, and what they refuse."""

import json

import pytest

from grxmpi.model.point import Calibration, Length

CLOSED, SCREENED = "system.ensemble=Constant-PH", "model.electrostatics=Debye–Hückel"
GIVEN = "reservoir.calibration={method: given, activities: {Na+: 0.1, Cl-: 0.08, H2a: 0.07}}"
EXACT = "reservoir.calibration=mu-tuning-exact"


@pytest.mark.parametrize(
    ("overrides", "calibration", "constant_ph"),
    [
        ([CLOSED], Calibration("none"), True),
        ([SCREENED], Calibration("none"), True),
        (["reservoir.calibration={method: widom, tolerance: 0.01}"], Calibration("widom", 0.01), False),
        (
            [EXACT, "species.H2a.pKa=4", "reservoir.calibration.loops=9"],
            Calibration("mu-tuning-exact", loops=9),
            False,
        ),
        ([GIVEN], Calibration("given", activities=(("Cl-", 0.08), ("H2a", 0.07), ("Na+", 0.1))), False),
    ],
)
def test_methods_arrive_and_read_back(parse, showcase, overrides, calibration, constant_ph):
    sweep = parse(showcase, *overrides)
    assert (sweep.points[0].reservoir.calibration, sweep.points[0].constant_ph) == (calibration, constant_ph)
    assert parse(json.dumps(sweep.settings)).points == sweep.points


def test_profiles_arrive_and_read_back(parse, showcase):
    sweep = parse(
        showcase, "profiles={rdf: [B Cl-, 'B[+1] H2a[-2]'], range: 9 sigma, ionization: [polybase]}"
    )
    assert dict(sweep.run.profiles.values) == {
        "rdf": (("B", "Cl-"), ("B[+1]", "H2a[-2]")),
        "range": Length(9, in_sigma=True),
        "bins": 60,
        "z_bins": 200,
        "ionization": (("polybase",),),
    }
    assert parse(json.dumps(sweep.settings)).run == sweep.run


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ([CLOSED, "reservoir.calibration=mu-tuning"], "no reservoir is simulated"),
        ([CLOSED, "reservoir.particles=100"], "no reservoir is simulated"),
        ([CLOSED, "reservoir.pKw=13"], "no reservoir is simulated"),
        ([SCREENED, "system.ensemble=grand-reaction"], "no ions to exchange"),
        ([SCREENED, "system=null"], "add a system"),
        ([SCREENED, "model.accuracy=1e-5"], "0.0001 at best"),
        ([EXACT], "one monoprotic acid"),
        ([EXACT, "species.H2a.pKa=4", "species.Na+.diameter=2 sigma"], "one diameter"),
        ([EXACT, "reservoir.salt=0"], "needs reservoir.salt above 0"),
        (["reservoir.calibration=given"], "is missing"),
        (["reservoir.calibration.activities.Na+=1"], "set 'method: given'"),
        ([GIVEN, "reservoir.calibration.activities.H2a=null"], "lacks H2a"),
        ([GIVEN, "reservoir.calibration.activities.H+=1"], "is not Na+, Cl- or a solute"),
        ([GIVEN, "reservoir.calibration.activities.H2a=5"], "far from the ideal reservoir's 0.1 M"),
        (["profiles={}"], "asks for nothing"),
        (["profiles.rdf=[B]"], "is not a pair"),
        (["profiles.rdf=[B Cl]"], "did you mean 'Cl-'"),
        ([SCREENED, "profiles.rdf=[B Cl-]"], "no box holds 'Cl-'"),
        (["profiles={ionization: [polybase], bins: 5}"], "applies only to 'rdf'"),
        (["profiles.ionization=[B]"], "there is no polymer 'B'"),
        (["profiles.ionization=[polybase]", "species.B={charge: 1}"], "has a pKa"),
    ],
)
def test_one_message_for_each_slip(refusal, showcase, overrides, expected):
    (line,) = refusal(showcase, *overrides).splitlines()
    assert expected in line
