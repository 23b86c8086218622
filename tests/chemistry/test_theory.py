import numpy as np
import pytest

from grxmpi.chemistry import theory
from grxmpi.chemistry.solution import Solute, Solution
from grxmpi.chemistry.species import Species


@pytest.mark.parametrize("ph", [1, 4, 5.5, 7, 13])
def test_a_diprotic_acid_follows_henderson_hasselbalch(ph):
    solution = Solution(ph, 0.1, (Solute(Species("a", 0, (4, 7)), 0.03),))
    h, oh, na, cl, *acid = c = np.exp(theory.ln_concentrations(solution))
    terms = np.array([h**2, h * 1e-4, 1e-11])
    assert (h, oh) == pytest.approx((10.0**-ph, 10.0 ** (ph - 14)))
    assert acid == pytest.approx(0.03 * terms / terms.sum())
    assert min(na, cl) == pytest.approx(0.1)
    assert c @ theory.charges_of(solution) == pytest.approx(0, abs=1e-15)


def test_pure_water_has_no_titrant():
    assert theory.ln_concentrations(Solution(7))[2:].tolist() == [-np.inf, -np.inf]


def test_activity_coefficients_shift_the_titration():
    solution = Solution(4, 0.1, (Solute(Species("a", 0, (4,)), 0.03),))
    c = np.exp(theory.ln_concentrations(solution, np.log([0.5, 0.5, 0.5, 0.5, 1, 0.5])))
    assert (c[0], c[4], c[5]) == pytest.approx((2e-4, 0.01, 0.02))


def test_davies_gives_the_textbook_value():
    slope = theory.debye_slope(0.7135, 0.602214)  # water at 25 °C, in nm
    assert slope / np.log(10) == pytest.approx(0.509, abs=1e-3)
    assert np.exp(theory.davies(Solution(7, 0.1), slope)) == pytest.approx(0.782, abs=1e-3)


def test_donnan_with_a_strong_polyelectrolyte_is_a_quadratic():
    solution = Solution(7, 0.1)
    phase = theory.donnan(solution, theory.ln_concentrations(solution), [Solute(Species("S", -1), 0.5)])
    half = 0.5 / (2 * (0.1 + 1e-7))
    assert np.exp(phase.ln_xi) == pytest.approx(half + np.hypot(half, 1))


def test_donnan_shifts_the_titration_of_a_polybase():
    solution = Solution(9, 0.01, (Solute(Species("a", 0, (4, 7)), 0.1),))
    ln_c = theory.ln_concentrations(solution)
    phase = theory.donnan(solution, ln_c, [Solute(Species("B", 1, (10,)), 1.0)])
    xi = np.exp(phase.ln_xi)
    assert phase.bound[0] == pytest.approx(1 / (1 + 10 ** (9 - np.log10(xi) - 10)))
    assert phase.free == pytest.approx(np.exp(ln_c) * xi ** theory.charges_of(solution))
    assert phase.free @ theory.charges_of(solution) == pytest.approx(-phase.bound[0])


def test_donnan_finds_the_neutral_phase_however_lopsided_it_is():
    random = np.random.default_rng(1)

    def drawn(name, most_charge, least_power):
        pka = tuple(np.sort(random.uniform(0, 14, random.integers(4))).tolist())
        species = Species(name, int(random.integers(-most_charge, most_charge + 1)), pka)
        return Solute(species, 10 ** random.uniform(least_power, 0.5))

    for _ in range(300):
        solutes = tuple(drawn(f"s{i}", random.choice([2, 30]), -9) for i in range(random.integers(3)))
        solution = Solution(random.uniform(0, 14), random.choice([0, 1e-6, 0.1, 3]), solutes)
        sites = [drawn(f"b{i}", 2, -12) for i in range(random.integers(1, 4))]
        phase = theory.donnan(solution, theory.ln_concentrations(solution), sites)
        bound = [state.charge for site in sites for state in site.species.states]
        terms = np.r_[phase.free * theory.charges_of(solution), phase.bound * bound]
        assert abs(terms.sum()) < 30 * 2 * theory.LN_XI_GRAIN * np.abs(terms).sum()
