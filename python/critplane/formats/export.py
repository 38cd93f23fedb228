"""Histories written for other programs, or as a store; the ending of the name decides."""

import uuid
from pathlib import Path
from typing import Any
from xml.sax.saxutils import quoteattr

import numpy as np
from numpy.typing import NDArray

from critplane.formats.life_map import labelled_mesh
from critplane.formats.npz import write_npz
from critplane.formats.store import check_store_output, write_store
from critplane.formats.tables.history import write_history
from critplane.formats.vtk.layout import OUR_LABEL, OUR_LOCAL_AXES, OUR_STRAIN, OUR_STRESS
from critplane.formats.vtk.vtu_writer import write_vtu
from critplane.histories.histories import Histories
from critplane.histories.sources import ALL, TEMPERATURE
from critplane.histories.temperatures import has_temperature
from critplane.notes import Note, warning
from critplane.runtime.drafts import Drafts, check_output
from critplane.tensors import HALF_SHEAR

_IN_CELSIUS = "temperature_C"


def check_export(target: Path, source: str) -> None:
    if target.suffix.lower() in (".csv", ".npz", ".pvd"):
        check_output(target, [source])
    else:
        check_store_output(target, source)


def losses(target: Path, histories: Histories) -> list[Note]:
    """A warning if the file will lack what it takes to carry values from integration points to the surface."""
    mesh = histories.mesh
    if mesh is None or mesh.data_on == "nodes" or target.suffix.lower() not in (".csv", ".npz"):
        return []
    text = (
        f"{target} has no mesh, so lives from it are those of the integration points, and may be far longer than at "
        "the surface. A store keeps the mesh."
    )
    return [warning("mesh-not-exported", text)]


def export(target: Path, histories: Histories) -> None:
    writers = {".csv": write_history, ".npz": write_npz, ".pvd": _write_series}
    writers.get(target.suffix.lower(), write_store)(target, histories)


def _write_series(file: Path, histories: Histories) -> None:
    """Tensors as ParaView takes them: 11, 22, 33, 12, 23, 13, with tensor shear. A cell's points stand side by side.

    The frames go into a new folder, so that they replace nothing.
    """
    mesh = labelled_mesh(histories)
    order = np.argsort(mesh.owner, kind="stable")
    layer = np.empty_like(order)
    layer[order] = np.arange(len(order)) - np.searchsorted(mesh.owner[order], mesh.owner[order])

    def by_site(values: NDArray[Any]) -> NDArray[Any]:
        table = np.zeros((mesh.site_count, layer.max() + 1, *values.shape[1:]), values.dtype)
        table[mesh.owner, layer] = values
        return table.reshape(mesh.site_count, -1)

    own_label = "node" if mesh.data_on == "nodes" else "element"
    unchanging = {
        OUR_LABEL + name: by_site(values)
        for name, values in histories.labels.items()
        if name != own_label and values.dtype.kind in "iu"
    }
    if histories.axes is not None:
        unchanging[OUR_LOCAL_AXES] = np.ones(mesh.site_count, np.uint8)
    folder = file.with_name(f"{file.stem}-{uuid.uuid4().hex[:8]}")
    entries = []
    with Drafts() as drafts:
        draft = drafts.folder(folder)
        for frame, time in enumerate(histories.time.tolist()):
            stress, strain = histories.frame(frame)
            tensors = {OUR_STRESS: stress, OUR_STRAIN: strain * HALF_SHEAR}
            arrays = {name: by_site(values[:, [0, 1, 2, 3, 5, 4]].astype(float)) for name, values in tensors.items()}
            if has_temperature(histories):
                temperature = histories.values.scalar(TEMPERATURE, ALL, slice(frame, frame + 1))[:, 0]
                arrays[_IN_CELSIUS] = by_site(temperature.astype(float))
            write_vtu(draft / f"frame_{frame}.vtu", mesh, (arrays | unchanging).items())
            entries.append(f"""<DataSet timestep="{time!r}" file={quoteattr(f"{folder.name}/frame_{frame}.vtu")}/>\n""")
        index = (
            f'<VTKFile type="Collection" version="1.0">\n<Collection>\n{"".join(entries)}</Collection>\n</VTKFile>\n'
        )
        drafts.file(file).write_text(index, encoding="utf-8", newline="\n")
