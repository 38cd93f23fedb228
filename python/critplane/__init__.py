"""Multiaxial fatigue life by critical planes, with a UMAT for cyclic plasticity.

The names in ``__all__`` are the public interface; every submodule is internal. They are imported
on first use, so that the command line answers at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from critplane.errors import CritplaneWarning, InputError, OverloadError, SetupError

if TYPE_CHECKING:
    from critplane import models, paths, plots
    from critplane.calibration.fit import fit
    from critplane.calibration.validation import validate
    from critplane.fatigue.assess import assess
    from critplane.fatigue.assessment import Assessment
    from critplane.fatigue.counting.cycles import rainflow
    from critplane.fatigue.criterion import criterion
    from critplane.fatigue.examine import examine
    from critplane.fatigue.measures.path_measures import itoh_stress, non_proportionality, snser_measures
    from critplane.fatigue.planes.quantities import Planes
    from critplane.formats.channels.read import read_channels
    from critplane.formats.read import read
    from critplane.histories.duty_cycle import DutyCycle
    from critplane.histories.histories import Histories
    from critplane.histories.superposition import superpose
    from critplane.job.run import life
    from critplane.material.material import Material
    from critplane.plasticity.simulate import simulate
    from critplane.plasticity.user_umat.umat import Umat
    from critplane.specimens.solvers.solve import solve
    from critplane.specimens.umat_files import write_umat

__all__ = [
    "Assessment",
    "CritplaneWarning",
    "DutyCycle",
    "Histories",
    "InputError",
    "Material",
    "OverloadError",
    "Planes",
    "SetupError",
    "Umat",
    "assess",
    "criterion",
    "examine",
    "fit",
    "itoh_stress",
    "life",
    "models",
    "non_proportionality",
    "paths",
    "plots",
    "rainflow",
    "read",
    "read_channels",
    "simulate",
    "snser_measures",
    "solve",
    "superpose",
    "validate",
    "write_umat",
]

_HOMES = {
    "Assessment": "fatigue.assessment",
    "Histories": "histories.histories",
    "Material": "material.material",
    "assess": "fatigue.assess",
    "DutyCycle": "histories.duty_cycle",
    "Planes": "fatigue.planes.quantities",
    "Umat": "plasticity.user_umat.umat",
    "criterion": "fatigue.criteria",
    "examine": "fatigue.examine",
    "fit": "calibration.fit",
    "validate": "calibration.validation",
    "itoh_stress": "fatigue.measures.path_measures",
    "life": "job.run",
    "non_proportionality": "fatigue.measures.path_measures",
    "rainflow": "fatigue.counting.cycles",
    "superpose": "histories.superposition",
    "read": "formats.read",
    "read_channels": "formats.channels.read",
    "simulate": "plasticity.simulate",
    "snser_measures": "fatigue.measures.path_measures",
    "solve": "specimens.solvers.solve",
    "write_umat": "specimens.umat_files",
}


def __getattr__(name: str) -> Any:
    if name in ("models", "paths", "plots"):
        return import_module(f"critplane.{name}")
    if name == "__version__":
        return import_module("importlib.metadata").version("critplane")
    if name in _HOMES:
        return getattr(import_module(f"critplane.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'critplane' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
