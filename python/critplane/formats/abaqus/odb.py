"""Abaqus's output database, in and out, through the scripts in in_abaqus/."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from critplane.errors import InputError
from critplane.formats.abaqus.launcher import run_script
from critplane.formats.conventions import ReadOptions
from critplane.formats.life_map import Factors, Marks, PointLives, fields_on_sites
from critplane.formats.solved_decks import checked_deck
from critplane.formats.store import read_store
from critplane.formats.temperature.decks import on_temperatures
from critplane.histories.histories import Histories
from critplane.runtime.drafts import Drafts
from critplane.runtime.files import ScratchFolder

_TEMPERATURE_CURE = "Ask Abaqus for TEMP under *ELEMENT OUTPUT, or for NT under *NODE OUTPUT."
# Abaqus stores single precision, and its viewer has no colour for infinity.
_LARGEST_VALUE = 1e20


def read_odb(file: Path, options: ReadOptions) -> Histories:
    options.refuse(("stress_field", "strain_field", "order", "shear"), "an .odb, whose layout is fixed")
    deck = checked_deck(file)
    chosen = {"step": options.steps, "set": options.sets, "state": options.state}
    arguments = [f"--{option}={name}" for option, names in chosen.items() for name in names]
    arguments += [f"--temperature={options.temperature_field}"] if options.temperature_field else []
    scratch = ScratchFolder()
    run_script("extract_odb.py", [str(file.absolute()), "store", *arguments], scratch.path, file, options.progress)
    histories = read_store(scratch.path / "store", scratch)
    return histories.with_notes(on_temperatures(histories, deck, _TEMPERATURE_CURE))


def check_life_odb(file: Path, histories: Histories | None = None) -> None:
    if file.exists() and not _record_of(file).is_file():
        raise InputError(f"{file}: exists, and critplane did not write it. Give the output another name.")
    if histories is not None and not (histories.source and histories.source.suffix.lower() == ".odb"):
        raise InputError(f"{file}: lives can go into an .odb only if they came from one. Write a .vtu instead.")
    if histories is not None and histories.source and not histories.source.is_file():
        raise InputError(f"{file}: needs the mesh of {histories.source}, which is not here. Write a .vtu instead.")


def write_life_odb(
    drafts: Drafts,
    file: Path,
    histories: Histories,
    results: Mapping[str, PointLives],
    marks: Marks,
    record: Mapping[str, Any],
    factors: Factors,
) -> None:
    """A copy of the user's .odb with one more step. `record` goes beside it."""
    check_life_odb(file, histories)
    assert histories.source is not None
    assert histories.mesh is not None
    _, first = np.unique(histories.mesh.owner, return_index=True)
    fields = dict(fields_on_sites(histories, histories.mesh, results, marks, factors))
    cells = histories.mesh.owner[first]
    arrays: dict[str, Any] = {name: np.minimum(values[cells], _LARGEST_VALUE) for name, values in fields.items()}
    instances = histories.labels["instance"][first] if "instance" in histories.labels else np.full(len(first), "")
    arrays |= {"instance": instances, "element": histories.labels["element"][first]}
    draft = drafts.file(file)
    # It goes with the draft's folder.
    scratch = draft.with_name("scratch")
    scratch.mkdir()
    np.savez(scratch / "fields.npz", **arrays)
    run_script("write_odb.py", [str(histories.source.absolute())], scratch, histories.source)
    (scratch / "life.odb").replace(draft)
    drafts.file(_record_of(file)).write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")


def _record_of(file: Path) -> Path:
    return file.with_name(f"{file.name}.json")
