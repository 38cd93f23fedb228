"""read(): any supported result, by the kind of its file."""

from collections.abc import Callable, Sequence
from pathlib import Path

from critplane.errors import InputError
from critplane.files import PathLike, existing_file
from critplane.histories.columns import Shear
from critplane.histories.histories import Histories
from critplane.histories.parts import part_of
from critplane.histories.store import is_store, read_store
from critplane.results.calculix_dat import read_dat
from critplane.results.conventions import ReadOptions
from critplane.results.history_csv import read_history
from critplane.results.jobs import results_of
from critplane.results.life_map import is_life_map
from critplane.results.odb import read_odb
from critplane.results.vtu_series import in_natural_order, read_collection, read_series

_READERS: dict[str, Callable[[Path, ReadOptions], Histories]] = {
    ".csv": read_history,
    ".tsv": read_history,
    ".txt": read_history,
    ".dat": read_dat,
    ".odb": read_odb,
    ".pvd": read_collection,
    ".vtu": lambda file, options: read_series([file], options),
}


def read(
    path: PathLike,
    *,
    stress_field: str | None = None,
    strain_field: str | None = None,
    order: str | None = None,
    shear: Shear | None = None,
    unit: str | None = None,
    steps: str | Sequence[str] = (),
    sets: str | Sequence[str] = (),
) -> Histories:
    """Read a result, in MPa and engineering shear strain. Its ``notes`` say what was detected.

    Args:
        path: a solved deck (.inp), an .odb, CalculiX's .dat, a history table (.csv), a store, or a series of
            .vtu files as a .pvd, a folder or a pattern.
        stress_field, strain_field: the fields' names, where they are not the usual ones.
        order: the order of the components, such as "11,22,33,12,23,13".
        shear: whether the file's shear strain is "engineering" or "tensor".
        unit: the file's stress unit: MPa (the default), Pa, kPa, GPa, psi or ksi.
        steps, sets: only these steps (by name or number), and only these element sets.
    """
    parts = [(names,) if isinstance(names, str) else tuple(names) for names in (steps, sets)]
    return read_with(path, ReadOptions(stress_field, strain_field, order, shear, unit, parts[0], parts[1]))


def read_with(path: PathLike, options: ReadOptions) -> Histories:
    try:
        file = results_of(Path(path)) if Path(path).suffix.lower() == ".inp" else Path(path)
        histories = _read(file, options)
        if file.suffix.lower() == ".odb":  # Its script leaves out what is not wanted.
            return histories
        options.refuse(["state"], "anything but an .odb")
        return part_of(histories, options.steps, options.sets)
    except InputError as error:
        if str(error).startswith(str(Path(path).parent)) or Path(path).stem in str(error):
            raise
        raise InputError(f"{path}: {error}") from None


def _read(path: Path, options: ReadOptions) -> Histories:
    if is_store(path):
        options.refuse(
            ("stress_field", "strain_field", "order", "shear", "unit"), "a store, which is converted already"
        )
        return read_store(path)
    if path.is_dir() or (not path.exists() and set(path.name) & set("*?[")):
        found = path.glob("*.vtu") if path.is_dir() else path.parent.glob(path.name)
        if not (files := [file for file in found if file.suffix == ".vtu" and not is_life_map(file)]):
            raise InputError(f"{path}: there are no .vtu files to read.")
        return read_series(in_natural_order(files), options)
    if (reader := _READERS.get(existing_file(path).suffix.lower())) is None:
        raise InputError(f"{path}: cannot read this kind of file. These can be read: {', '.join(_READERS)}.")
    return reader(path, options)
