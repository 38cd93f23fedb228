"""A static check of a hot part: the stress of each frame against the strength at that frame's temperature."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from critplane.analysis.load_space import outline
from critplane.analysis.part import Part
from critplane.analysis.temperature.views import in_proportion, strain_under, varies
from critplane.fatigue.strength.static import Overload, survey_of
from critplane.histories.duty_cycle import DutyCycle
from critplane.histories.histories import Histories
from critplane.histories.sources import ALL, TEMPERATURE
from critplane.material.by_temperature import ByTemperature, Quantity
from critplane.material.material import Material
from critplane.tensors import Floats, Integers, stress_deviator


class Strength:
    """One strength of a region's material. `value` is that at the material's own T, or None if it is not known.

    Loads that are `gauged` stand to that one value as the real ones do to the strength at their temperatures.
    """

    def __init__(self, part: Part, material: Material, quantity: Quantity) -> None:
        self.material = material
        self.value = quantity(material)
        is_hot = self.value is not None and varies(material, part.histories)
        self._by_temperature = ByTemperature(material, quantity) if is_hot else None

    def gauged(self, histories: Histories) -> Histories:
        """Their elastic strain is that of the material's own moduli."""
        if self._by_temperature is None or self.value is None:
            return histories
        isothermal = strain_under(self.material.elastic, histories, self.material)
        return in_proportion(isothermal, self._by_temperature, self.value)

    def surveys(self, part: Part, surveys: Sequence[Floats], points: Integers, threads: int | None) -> Sequence[Floats]:
        """The surveys of the part, with those of the gauged loads at the given points."""
        if self._by_temperature is None:
            return surveys
        gauged = [surveyed.copy() for surveyed in surveys]
        for (histories, _), surveyed in zip(part.loads.parts, gauged, strict=True):
            surveyed[points] = survey_of(self.gauged(outline(histories).select(points=points)), threads)
        return gauged

    def in_real_terms(self, overload: Overload | None, part: Part) -> Overload | None:
        """One that was found among gauged loads, with the stress, limit and material of its worst frame."""
        if overload is None or self._by_temperature is None:
            return overload
        worst = np.array([overload.worst])
        outlined = replace(part, loads=part.loads.changed(outline))
        temperature = self._temperature_at_peak(outlined.corrected_loads(worst, self.material))
        limit = float(self._by_temperature(np.array(temperature)))
        stress = overload.stress * limit / overload.limit
        return overload._replace(stress=stress, limit=limit, material=self.material.at(temperature))

    def _temperature_at_peak(self, loads: DutyCycle) -> float:
        stress = np.concatenate([self.gauged(histories).chunk(ALL)[0][0] for histories, _ in loads.parts])
        temperature = np.concatenate([histories.values.scalar(TEMPERATURE)[0] for histories, _ in loads.parts])
        size = np.maximum(np.linalg.norm(stress_deviator(stress), axis=-1), stress[:, :3].mean(axis=-1))
        return float(temperature[size.argmax()])
