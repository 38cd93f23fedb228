"""NumPy's .npz: the arrays stress, strain and time, shaped as for Histories; or columns such as S11."""

import math
import zipfile
import zlib
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from critplane.errors import InputError
from critplane.files import replacing
from critplane.histories.histories import Histories
from critplane.histories.tensors import COMPONENTS, Floats
from critplane.results.conventions import ReadOptions, parse_order


def read_npz(file: Path, options: ReadOptions) -> Histories:
    try:
        with zipfile.ZipFile(file) as archive:
            arrays = {Path(item.filename).stem.lower(): _array(archive, item) for item in archive.infolist()}
    except (zipfile.BadZipFile, zlib.error, ValueError, EOFError, OSError, RuntimeError, TokenError) as error:
        raise InputError(f"{file}: is not a sound .npz file: {error}.") from None
    options.fields_seen.update(arrays)
    stress = _tensor(file, arrays, options.stress_field, ("stress", "s"), 0.0)
    strain = _tensor(file, arrays, options.strain_field, ("strain", "e"), np.nan)
    if stress is None:
        raise InputError(f"{file}: has no array 'stress' among {', '.join(arrays)}. Name it with --stress-field.")
    order = parse_order(options.order) if options.order else COMPONENTS
    if any(
        x is not None and (x.ndim < 2 or x.shape[-1] != len(order) or x.dtype.kind not in "fiu")
        for x in (stress, strain)
    ):
        raise InputError(f"{file}: stress and strain must be numbers (points, frames, {len(order)}), or give --order.")
    tensors = options.tensors(stress, strain, order, "engineering")
    note = options.note("arrays in critplane's own convention", order, None if strain is None else "engineering")
    return Histories(np.asarray(tensors["stress"]), tensors["strain"], arrays.get("time"), source=file, notes=[note])


def write_npz(file: Path, histories: Histories) -> None:
    with replacing(file) as draft:
        np.savez(draft, stress=histories.stress, strain=histories.strain, time=histories.time)


def _array(archive: zipfile.ZipFile, item: zipfile.ZipInfo) -> NDArray[Any]:
    with archive.open(item) as stream:
        is_first_version = np.lib.format.read_magic(stream) == (1, 0)
        read = np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
        shape, _, kind = read(stream)
        if math.prod(shape) * kind.itemsize > item.file_size:
            raise ValueError(f"the header of {item.filename} claims more data than it holds")
    with archive.open(item) as stream:
        values: NDArray[Any] = np.lib.format.read_array(stream, allow_pickle=False)
        stream.read()  # Only the end of a member shows its checksum.
    return values


def _tensor(
    file: Path, arrays: dict[str, Any], asked: str | None, usual: tuple[str, str], absent: float
) -> Floats | None:
    if asked and asked.lower() not in arrays:
        raise InputError(f"{file}: has no array '{asked}' among {', '.join(arrays)}.")
    if name := next((name.lower() for name in ([asked] if asked else usual) if name.lower() in arrays), None):
        return np.asarray(arrays[name])
    columns = [arrays.get(f"{usual[1]}{ij}") for ij in COMPONENTS]
    if len(shapes := {column.shape for column in columns if column is not None}) > 1:
        raise InputError(f"{file}: the components of {usual[0]} differ in shape.")
    return np.stack([np.full(min(shapes), absent) if x is None else x for x in columns], axis=-1) if shapes else None
