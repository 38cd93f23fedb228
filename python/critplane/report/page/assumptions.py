"""The notes of a result, sorted by subject."""

from collections.abc import Iterable

import numpy as np

from critplane.analysis.result import LifeResult
from critplane.notes import Note

# A note belongs to the first subject that has a word of its code.
_SUBJECTS = {
    "Survival and safety": "scatter survival confidence design weakest whole sum factor error unsafe infinite haigh",
    "Surface and notches": "finish roughness group notch support gradient distance",
    "Material": "estimated family curves static material temperature temperatures thermomechanical",
    "Counting and damage": "counting counted cycle gate plane limit knee criterion screening",
    "Loads": "load window duty crossings time bases padding header counter channel",
    "Model and results": "",
}
_EXCEPTIONS = {
    "duty-cycle": "Loads",
    "fatigue-limit": "Survival and safety",
    "like-tests": "Survival and safety",
    "more-load": "Survival and safety",
    "small-surface": "Survival and safety",
    "small-cycles-dropped": "Counting and damage",
    "unchecked-criterion": "Survival and safety",
}
_ORDER = ("Model and results", "Loads", "Material", "Surface and notches", "Counting and damage", "Survival and safety")
# What holds for every analysis, and so has no note.
_ALWAYS = {
    "Material": ["Creep, oxidation and corrosion are not allowed for."],
    "Counting and damage": [
        "A life ends with a small crack. The time that the crack takes to grow is not included.",
        "The damage of all cycles is added linearly, by Miner's rule, so their order has no effect on the sum.",
    ],
    "Survival and safety": ["The loads are taken as they were given. Their own scatter is not allowed for."],
}


def by_subject(notes: Iterable[Note], on_temperature: Iterable[str] = ()) -> dict[str, list[str]]:
    """The notes that are no warnings, with what is always assumed, under the subjects that have any."""
    subjects: dict[str, list[str]] = {subject: [] for subject in _ORDER}
    for note in notes:
        if not note.is_warning:
            subjects[_subject_of(note.code)].append(note.text)
    subjects["Material"] += on_temperature
    for subject, texts in _ALWAYS.items():
        subjects[subject] += texts
    return {subject: texts for subject, texts in subjects.items() if texts}


def on_temperature(result: LifeResult) -> list[str]:
    """What is assumed of temperature, beside that which the notes say."""
    part = result.part
    if part.temperatures is None:
        return ["No temperature was given. The part is taken to be at that of its material's constants."]
    coldest, hottest = part.temperatures
    has_tables = any(material.temperature for material, _ in part.by_region())
    if not has_tables:
        return []
    if np.array_equal(coldest, hottest):
        return ["Each point has the life curves and the strengths of its own temperature."]
    is_by_mean = result.settled.options.cycle_temperature == "mean"
    rule = (
        "midway between its extremes" if is_by_mean else "at which it does most damage, among those it passes through"
    )
    texts = [
        f"Each cycle has the life curve of the temperature {rule}.",
        "Each stress is held against the strength at its temperature, and each point has its least fatigue limit.",
    ]
    if part.notch in ("neuber", "glinka"):
        texts.append("The notch correction takes a point's softest cyclic curve, and the tensile peak of a harder one.")
    return texts


def _subject_of(code: str) -> str:
    words = set(code.split("-"))
    fitting = (subject for subject, known in _SUBJECTS.items() if words & set(known.split()))
    return _EXCEPTIONS.get(code) or next(fitting, "Model and results")
