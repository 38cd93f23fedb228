"""simulate() against a separate, explicit integration of the same equations (tests/reference/README.md)."""

import numpy as np
import pytest

import critplane as cp
from support import COMPONENTS, REFERENCE, von_mises


@pytest.mark.parametrize("file", sorted((REFERENCE / "plasticity").glob("*.csv")), ids=lambda file: file.stem)
def test_meets_reference(file):
    name, load = file.stem.split("-", 1)
    material = cp.Material.load(REFERENCE / "materials" / f"{name}.toml")
    table = np.genfromtxt(file, delimiter=",", names=True)
    stress, strain = (np.column_stack([table[letter + ij] for ij in COMPONENTS]) for letter in "SE")
    if load == "stress-ratchet":
        run = cp.simulate(material, stress={"11": table["S11"]})
        assert np.abs(run.strain[0] - strain).max() <= 0.01 * np.abs(strain).max()
        return
    driven = COMPONENTS if load == "solid-random" else ("11", "12")
    run = cp.simulate(material, strain={ij: table[f"E{ij}"] for ij in driven})
    assert np.abs(run.stress[0] - stress).max() <= 0.005 * von_mises(stress).max()
    for key, floor in (("p", 0), ("q", 0), ("Ynp", 0.01)):
        assert np.abs(run.state[key][0] - table[key]).max() <= max(0.01 * table[key].max(), floor), key
    assert np.abs(run.state["Phi_T"][0] - table["Phi_T"]).max() <= 0.01
