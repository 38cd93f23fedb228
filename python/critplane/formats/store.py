"""The store: a folder of .npy files that are mapped, not loaded, and a manifest (docs/files.md).

Arrays over time lie frame by frame, so that an extraction can stream them to disk.
"""

import json
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from critplane.errors import InputError
from critplane.formats.abaqus.old_stores import upgraded
from critplane.formats.conventions import STRAIN_CONVERTED, STRAIN_REORDERED, STRESS_CONVERTED, UNIT_ASSUMED
from critplane.formats.temperature.decks import NOT_WRITTEN
from critplane.histories.histories import Histories
from critplane.histories.sources import ALL, Arrays, Block, Index, Source, unknown_strain
from critplane.limits import too_deep
from critplane.mesh.mesh import Cells, Mesh
from critplane.notes import Note, distinct, info, warning
from critplane.runtime.drafts import Drafts, check_folder_of
from critplane.runtime.files import ScratchFolder
from critplane.runtime.guard import note_inputs
from critplane.tensors import Floats

FORMAT = "critplane-store"
VERSION = 2
MANIFEST = "manifest.json"
_NODE_TEMPERATURE = "node_temperature"
# What a mesh may know of each cell or node.
_OF_CELLS = ("is_shell", "section", "is_constant", "cell_labels", "node_labels")


# A manifest without "codes" has only the text of its notes. These are the ones that a program must tell apart.
_CODES_BY_WORDING = {
    "Stresses were converted from": STRESS_CONVERTED,
    "The header names the stress unit": STRESS_CONVERTED,
    "Stresses are taken to be in MPa": UNIT_ASSUMED,
    "Strains were converted from": STRAIN_CONVERTED,
    "The strain's components were taken as": STRAIN_REORDERED,
    "There is thermal strain, but no temperature": NOT_WRITTEN,
}


class Stored(Source):
    """The values in a store. They travel to another machine as the path, and are mapped again there.

    A store in a `scratch` folder lasts as long as any array of its values does.
    """

    def __init__(self, folder: Path, has_strain: bool, state: list[str], scratch: ScratchFolder | None = None) -> None:
        self._arguments = folder, has_strain, state
        stress = _mapped(folder, "stress", scratch).swapaxes(0, 1)
        strain = _mapped(folder, "strain", scratch).swapaxes(0, 1) if has_strain else unknown_strain(stress)
        fields = {name: _mapped(folder, f"state_{index}", scratch).T for index, name in enumerate(state)}
        self._arrays = Arrays(stress, strain, fields)

    @property
    def shape(self) -> tuple[int, int]:
        return self._arrays.shape

    @property
    def field_names(self) -> tuple[str, ...]:
        return self._arrays.field_names

    def block(self, points: Index = ALL, frames: Index = ALL, fields: Sequence[str] = ()) -> Block:
        return self._arrays.block(points, frames, fields)

    def scalar(self, name: str, points: Index = ALL, frames: Index = ALL) -> Floats:
        return self._arrays.scalar(name, points, frames)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return Stored, self._arguments


def is_store(path: Path) -> bool:
    return (path / MANIFEST).is_file()


def read_store(folder: Path, scratch: ScratchFolder | None = None) -> Histories:
    """Open a store without loading it. If it lies in `scratch`, that folder goes when the Histories does."""
    note_inputs([folder, folder / MANIFEST, *folder.glob("*.npy")])
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        if manifest["format"] != FORMAT:
            raise ValueError(f"its format is {manifest['format']!r}")
        if manifest["version"] > VERSION:
            raise InputError(f"{folder}: is a store of version {manifest['version']}. Upgrade critplane to read it.")
        return _histories(folder.absolute(), manifest, scratch)
    except InputError:
        raise
    except RecursionError:
        raise too_deep(folder / MANIFEST) from None
    except (OSError, ValueError, KeyError, TypeError, EOFError, AttributeError, OverflowError) as error:
        raise InputError(f"{folder}: the store is damaged or incomplete ({type(error).__name__}: {error}).") from None


def _histories(folder: Path, manifest: dict[str, Any], scratch: ScratchFolder | None) -> Histories:
    def array(name: str) -> NDArray[Any]:
        # These outlive the values, in a result. Windows would not remove a folder while they are mapped from it.
        return np.array(_mapped(folder, name)) if scratch else _mapped(folder, name)

    def numbered(stem: str, names: list[str]) -> dict[str, NDArray[Any]]:
        return {name: array(f"{stem}_{index}") for index, name in enumerate(names)}

    mesh = None
    layout = manifest["mesh"]
    if layout:
        cells = tuple(Cells(shape, array(f"cells_{index}")) for index, shape in enumerate(layout["cells"]))
        sets = numbered("set", layout["sets"])
        of_cells = {name: array(name) for name in _OF_CELLS if name in manifest.get("of_cells", ())}
        mesh = Mesh(array("nodes"), cells, layout["data_on"], array("owner"), sets, **of_cells)
    values = Stored(folder, manifest["has_strain"], manifest["state"], scratch)
    stress, strain, _ = values.block()
    checked = Histories(
        stress,
        strain,
        manifest["time"],
        step=manifest["step"],
        labels=numbered("label", manifest["labels"]),
        positions=array("positions") if manifest["has_positions"] else None,
        mesh=mesh,
        axes=array("axes") if manifest.get("has_axes") else None,
        source=Path(manifest["source"]) if manifest.get("source") else None,
        notes=_notes(manifest),
    )
    nodal = array(_NODE_TEMPERATURE).T if manifest.get("has_node_temperature") else None
    if nodal is not None and (mesh is None or nodal.shape != (len(mesh.nodes), len(checked.time))):
        raise ValueError("its nodes' temperatures do not fit its mesh and its frames")
    histories = checked.with_values(values, node_temperature=nodal)
    return upgraded(histories) if manifest["version"] == 1 else histories


def _mapped(folder: Path, name: str, scratch: ScratchFolder | None = None) -> NDArray[Any]:
    mapped = np.load(folder / f"{name}.npy", mmap_mode="r")
    return np.asarray(_InScratch(mapped, scratch) if scratch else mapped)


class _InScratch:
    """The owner of a mapped array and all its views. It lets go of the map and then the folder, as Windows needs."""

    def __init__(self, mapped: NDArray[Any], scratch: ScratchFolder) -> None:
        self.__array_interface__ = mapped.__array_interface__
        self._mapped = mapped
        self._scratch = scratch


def _notes(manifest: dict[str, Any]) -> list[Note]:
    def code_of(text: str) -> str:
        by_wording = (code for start, code in _CODES_BY_WORDING.items() if text.startswith(start))
        return str(manifest.get("codes", {}).get(text) or next(by_wording, "remark"))

    notes = [info(code_of(text), text) for text in manifest["notes"]]
    return notes + [warning(code_of(text), text) for text in manifest["warnings"]]


def check_store_output(folder: Path, source: str | None = None) -> None:
    """Only an earlier store, with nothing else in it, may be replaced."""
    if source and folder.resolve() == Path(source).resolve():
        raise InputError(f"{folder}: is the input of this run. Give another name for the output.")
    check_folder_of(folder)
    if folder.is_dir() and not any(folder.iterdir()):
        return
    if folder.exists() and not (
        is_store(folder) and all(f.suffix == ".npy" or f.name == MANIFEST for f in folder.iterdir())
    ):
        raise InputError(f"{folder}: exists, and holds something other than a store. Give a new name.")


def write_store(folder: Path, histories: Histories) -> None:
    check_store_output(folder)
    frames = range(len(histories.time))
    has_strain = not np.isnan(histories.frame(0)[1]).all()
    notes = distinct(histories.notes)
    state = histories.values.field_names
    arrays: dict[str, NDArray[Any]] = {}
    arrays |= {} if histories.positions is None else {"positions": histories.positions}
    arrays |= {} if histories.axes is None else {"axes": histories.axes}
    arrays |= {f"label_{index}": values for index, values in enumerate(histories.labels.values())}
    mesh = histories.mesh
    if mesh:
        arrays |= {"nodes": mesh.nodes, "owner": mesh.owner}
        arrays |= {f"cells_{index}": block.nodes for index, block in enumerate(mesh.cells)}
        arrays |= {f"set_{index}": cells for index, cells in enumerate(mesh.sets.values())}
        arrays |= {name: getattr(mesh, name) for name in _OF_CELLS if getattr(mesh, name) is not None}
    nodal = histories.node_temperature if mesh else None
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "time": histories.time.tolist(),
        "step": None if histories.step is None else histories.step.tolist(),
        "has_strain": has_strain,
        "has_positions": histories.positions is not None,
        "has_axes": histories.axes is not None,
        "has_node_temperature": nodal is not None,
        "source": histories.source and str(histories.source.absolute()),
        "state": list(state),
        "labels": list(histories.labels),
        "mesh": mesh
        and {"data_on": mesh.data_on, "cells": [block.shape for block in mesh.cells], "sets": list(mesh.sets)},
        "of_cells": [name for name in _OF_CELLS if name in arrays],
        "notes": [note for note in notes if not note.is_warning],
        "warnings": [note for note in notes if note.is_warning],
        "codes": {note.text: note.code for note in notes},
    }
    with Drafts() as drafts:
        draft = drafts.folder(folder)
        for name, values in arrays.items():
            np.save(draft / f"{name}.npy", values)
        _write_frames(draft / "stress.npy", (histories.frame(number)[0] for number in frames), len(frames))
        if has_strain:
            _write_frames(draft / "strain.npy", (histories.frame(number)[1] for number in frames), len(frames))
        for index, name in enumerate(state):
            columns = (histories.values.scalar(name, ALL, slice(number, number + 1))[:, 0] for number in frames)
            _write_frames(draft / f"state_{index}.npy", columns, len(frames))
        if nodal is not None:
            in_all_frames = np.broadcast_to(nodal, (len(nodal), len(frames)))
            _write_frames(draft / f"{_NODE_TEMPERATURE}.npy", iter(in_all_frames.T), len(frames))
        (draft / MANIFEST).write_text(json.dumps(manifest, indent=1), encoding="utf-8")


def _write_frames(file: Path, frames: Iterator[Floats], count: int) -> None:
    """A .npy file whose first axis is the frames, with one frame in memory at a time."""
    first = next(frames)
    header = {"descr": first.dtype.str, "fortran_order": False, "shape": (count, *first.shape)}
    with file.open("wb") as stream:
        np.lib.format.write_array_header_1_0(stream, header)
        stream.writelines(np.ascontiguousarray(frame).data for frame in chain([first], frames))
