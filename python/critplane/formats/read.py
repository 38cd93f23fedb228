"""read(): any supported result, by the kind of its file."""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Never

from critplane.errors import InputError, concerning, refuse_keywords
from critplane.formats.conventions import ReadOptions
from critplane.formats.conversion import converted
from critplane.formats.solved_decks import on_later_failure, results_of
from critplane.formats.store import is_store, read_store
from critplane.formats.tables.columns import Shear
from critplane.formats.tables.table import NamedFrame
from critplane.formats.temperature.settling import with_stored_field, with_temperature_settled
from critplane.formats.tidying import tidied
from critplane.formats.vtk.suffixes import FRAMES
from critplane.histories.histories import Histories
from critplane.histories.subsets import subset
from critplane.notes import warn_of
from critplane.runtime.files import PathLike, existing_file, head
from critplane.spelling import argument

if TYPE_CHECKING:
    import pandas as pd

# Each reader is imported when it is needed.
_READERS = dict.fromkeys((".csv", ".tsv", ".txt", ".xlsx"), "tables.history.read_history") | {
    ".dat": "calculix.dat.read_dat",
    ".frd": "calculix.frd.read_frd",
    ".odb": "abaqus.odb.read_odb",
    ".fil": "abaqus.fil.read_fil",
    ".rpt": "abaqus.rpt.read_rpt",
    ".rst": "ansys.rst.read_rst",
    **dict.fromkeys((".e", ".exo", ".ex2", ".exii", ".g", ".gen"), "exodus.results.read_exodus"),
    ".npz": "npz.read_npz",
}
# Exodus files are numbered after their suffix, as in out.e-s002 and out.e.4.0.
_NUMBERED_EXODUS = re.compile(r"(\.(?:e|exo|ex2|exii|g|gen))(-s\d+)?(\.\d+\.\d+)?$")
_XDMF = (".xdmf", ".xmf")
_OLD_EXCEL = b"\xd0\xcf"


def read(
    path: "PathLike | pd.DataFrame",
    *,
    stress_field: str | None = None,
    strain_field: str | None = None,
    order: str | None = None,
    strain_order: str | None = None,
    shear: Shear | None = None,
    unit: str | None = None,
    strain_unit: str | None = None,
    temperature: str | float | None = None,
    temperature_unit: str | None = None,
    steps: Sequence[str] = (),
    sets: Sequence[str] = (),
    **misspelt: Never,
) -> Histories:
    """Read a result, in MPa, engineering shear strain and degrees Celsius. Its ``notes`` say what was detected.

    Args:
        path: a solved deck (.inp); Abaqus's .odb, .fil or .rpt; CalculiX's .dat or .frd; Ansys's .rst;
            Exodus II (.e, .exo); .vtu, .pvtu or .vtm files as a .pvd, a folder, a pattern or one file; .xdmf;
            a table (.csv, .xlsx, or a DataFrame); .npz; or a store.
        stress_field, strain_field: the fields' names, where they are not the usual ones.
        order: the order of the components, such as "11,22,33,12,23,13".
        strain_order: what the strain's components, as read, really are, if they are out of step with the stress's.
        shear: whether the file's shear strain is "engineering" or "tensor".
        unit: the file's stress unit: MPa (the default), Pa, kPa, GPa, psi or ksi.
        strain_unit: "%" or "microstrain", if strains are not plain fractions.
        temperature: the name of its field or column, if that is not a usual one; or a number for the whole part.
        temperature_unit: "C" (the default), "K" or "F".
        steps, sets: lists of the only steps (by name or number) and element sets to read.
    """
    refuse_keywords(misspelt, read)
    options = ReadOptions(
        stress_field=stress_field,
        strain_field=strain_field,
        order=order,
        strain_order=strain_order,
        shear=shear,
        unit=unit,
        strain_unit=strain_unit,
        temperature=temperature,
        temperature_unit=temperature_unit,
        steps=_as_names(steps),
        sets=_as_names(sets),
    )
    histories = read_with(path, options)
    warn_of(histories.notes)
    return histories


def _as_names(given: object) -> list[str]:
    """From a list, one name or number, or None."""
    if given is None:
        return []
    return list(map(str, given)) if isinstance(given, Iterable) and not isinstance(given, str) else [str(given)]


def read_with(path: "PathLike | pd.DataFrame", options: ReadOptions) -> Histories:
    """What `read` gives, with the warnings only among its notes."""
    if not isinstance(path, str | os.PathLike):
        histories = converted(_read_data_frame(path, options), options)
        return with_temperature_settled(subset(histories, options.steps, options.sets), options)
    with concerning(path, unless_named=True):
        file = results_of(Path(path)) if Path(path).suffix.lower() == ".inp" else Path(path)
        is_odb = file.suffix.lower() == ".odb"
        if not is_odb:
            options.refuse(["state"], "anything but an .odb")
        histories = converted(_read(file, options), options).with_notes(on_later_failure(file))
        # An .odb's script has left out what is not wanted.
        wanted = histories if is_odb else subset(histories, options.steps, options.sets)
        return with_temperature_settled(wanted, options, is_store(file))


def _read_data_frame(given: object, options: ReadOptions) -> Histories:
    import pandas as pd

    from critplane.formats.tables.history import read_history

    if not isinstance(given, pd.DataFrame):
        raise InputError(
            f"A result is a file's name or a DataFrame, not a {type(given).__name__}. Arrays go into cp.Histories."
        )
    return tidied(read_history(NamedFrame("the DataFrame", given), options))


def _read(path: Path, options: ReadOptions) -> Histories:
    if is_store(path):
        options.refuse(("stress_field", "strain_field", "order", "shear"), "a store, which is converted already")
        return with_stored_field(read_store(path), options.temperature_field)
    is_many = path.is_dir() or (not path.exists() and bool(set(path.name) & set("*?[")))
    if not is_many and _suffix_of(existing_file(path)) in _READERS:
        module_name, function = _READERS[_suffix_of(path)].rsplit(".", 1)
        module = import_module(f"critplane.formats.{module_name}")
        reader: Callable[[Path, ReadOptions], Histories] = getattr(module, function)
        return tidied(reader(path, options))
    return tidied(_read_frames(path, options, is_many))


def _suffix_of(file: Path) -> str:
    exodus = _NUMBERED_EXODUS.search(file.name.lower())
    return exodus[1] if exodus else file.suffix.lower()


def _read_frames(path: Path, options: ReadOptions, is_many: bool) -> Histories:
    files = _series_in(path) if is_many else [path]
    suffix = files[0].suffix.lower()
    if suffix not in (".pvd", *FRAMES, *_XDMF):
        known = ", ".join([".inp", *_READERS, ".pvd", *FRAMES, *_XDMF])
        raise InputError(f"{path}: cannot read this kind of file.{_hint(path)} These can be read: {known}.")

    from critplane.formats.vtk.series import read_frames

    if suffix in _XDMF:
        from critplane.formats.vtk.through_meshio import from_xdmf

        return read_frames(path, from_xdmf(path), options)

    from critplane.formats.vtk.frames import from_collection, from_files, from_one_file

    if len(files) > 1:
        return read_frames(path, from_files(files), options)
    frames = from_collection(files[0]) if suffix == ".pvd" else from_one_file(files[0])
    return read_frames(files[0], frames, options)


def _hint(file: Path) -> str:
    """What to do with a kind of file that is known, but is no result that can be read."""
    from critplane.formats.signals.read import is_recording

    if is_recording(file):
        return f" It holds measured loads: give it as {argument('channels')}, beside a result of unit loads."
    if file.suffix.lower() == ".op2":
        return " Convert it first, as the manual's page on files describes."
    return " Save it as .xlsx or .csv." if head(file, 2) == _OLD_EXCEL else ""


def _series_in(path: Path) -> list[Path]:
    """The files of a folder or a pattern that are of the outermost kind: a .pvtu or .vtm lies among its own pieces."""
    from critplane.formats.life_map import is_life_map

    found = [file for file in (path.iterdir() if path.is_dir() else path.parent.glob(path.name)) if file.is_file()]
    for suffix in (".pvd", *FRAMES):
        files = [file for file in found if file.suffix.lower() == suffix and not is_life_map(file)]
        if suffix == ".pvd" and len(files) > 1:
            raise InputError(f"{path}: holds several series ({', '.join(sorted(f.name for f in files))}). Give one.")
        if files:
            return files
    if any(file.suffix.lower() in _XDMF for file in found):
        raise InputError(f"{path}: XDMF is read from one file, which must hold all frames. Name that file.")
    raise InputError(f"{path}: there are no .vtu files to read, nor others of VTK's.")
