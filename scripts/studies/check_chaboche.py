"""The model's limit of Chaboche and Voce against NEML, on a non-proportional path. Needs: pip install neml

It writes NEML's stresses to the file that the tests compare with.
"""

from pathlib import Path

import numpy as np
from neml import elasticity, hardening, models, ri_flow, surfaces

import critplane as cp

FOLDER = Path(__file__).resolve().parents[2] / "tests" / "plasticity" / "neml"
COMPONENTS = ("11", "22", "33", "12", "13", "23")
# NEML has Mandel's notation, in the order 11, 22, 33, 23, 13, 12.
ORDER = [0, 1, 2, 5, 4, 3]
MANDEL = np.array([1, 1, 1, *[np.sqrt(2)] * 3])


def neml_stresses(steel: cp.Material, strains: np.ndarray, substeps: int = 2000) -> np.ndarray:
    own = steel.plasticity
    elastic = elasticity.IsotropicLinearElasticModel(steel.elastic.E, "youngs", steel.elastic.nu, "poissons")
    voce = hardening.VoceIsotropicHardeningRule(own.Y0, own.Q, own.b)
    moduli = list(np.multiply(own.zeta, own.r0))
    recall = [hardening.ConstantGamma(zeta) for zeta in own.zeta]
    rule = hardening.Chaboche(voce, moduli, recall, [0.0] * len(moduli), [1.0] * len(moduli))
    flow = ri_flow.RateIndependentNonAssociativeHardening(surfaces.IsoKinJ2(), rule)
    model = models.SmallStrainRateIndependentPlasticity(elastic, flow)
    strain = np.zeros(6)
    stress = np.zeros(6)
    state = model.init_store()
    stresses = []
    for goal in strains[:, ORDER] / MANDEL:
        for new in np.linspace(strain, goal, substeps + 1)[1:]:
            stress, state, *_ = model.update_sd(new, strain, 300, 300, 1.0, 0.0, stress, state, 0.0, 0.0)
            strain = new
        stresses.append((stress / MANDEL)[ORDER])
    return np.array(stresses)


def main() -> None:
    steel = cp.Material.load(FOLDER / "chaboche-voce.toml")
    strains = np.random.default_rng(0).uniform(-0.004, 0.004, (20, 6))
    strains[:, :3] -= 0.9 * strains[:, :3].mean(axis=1, keepdims=True)
    theirs = neml_stresses(steel, strains)
    header = ",".join(letter + ij for letter in "ES" for ij in COMPONENTS)
    np.savetxt(FOLDER / "random-path.csv", np.c_[strains, theirs], "%.8g", ",", header=header, comments="")
    ours = cp.simulate(steel, strain=dict(zip(COMPONENTS, strains.T, strict=True))).stress[0]
    print(f"Largest difference from NEML: {np.abs(ours - theirs).max() / np.abs(ours).max():.3%} of the peak stress")


if __name__ == "__main__":
    main()
