"""NumPy's .npz: the arrays stress, strain, time and temperature, shaped as for Histories; or columns such as S11."""

import math
import zipfile
import zlib
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from critplane.errors import InputError
from critplane.formats.conventions import ReadOptions, parse_order
from critplane.formats.tables.columns import meaning_of
from critplane.formats.temperature.names import on_field, temperature_among
from critplane.histories.histories import Histories
from critplane.histories.sources import TEMPERATURE
from critplane.limits import check_archive
from critplane.notes import warning
from critplane.runtime.drafts import replacing
from critplane.spelling import argument
from critplane.tensors import COMPONENTS, Floats

# An array of the points' labels is named as in label_node.
_LABEL = "label_"


def read_npz(file: Path, options: ReadOptions) -> Histories:
    try:
        check_archive(file)
        with zipfile.ZipFile(file) as archive:
            arrays = {Path(item.filename).stem.lower(): _array(archive, item) for item in archive.infolist()}
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, ValueError, EOFError, OSError, RuntimeError, TokenError) as error:
        raise InputError(f"{file}: is not a sound .npz file: {error}.") from None
    options.fields_seen.update(arrays)
    stress = _tensor(file, arrays, options.stress_field, ("stress", "s"), 0.0)
    strain = _tensor(file, arrays, options.strain_field, ("strain", "e"), np.nan)
    if stress is None:
        raise InputError(
            f"{file}: has no array 'stress' among {', '.join(arrays)}. Name it with {argument('stress_field')}."
        )
    order = parse_order(options.order) if options.order else COMPONENTS
    for tensor in (stress, strain):
        if tensor is not None and not (tensor.ndim >= 2 and tensor.shape[-1] == len(order) and _is_real(tensor)):
            raise InputError(
                f"{file}: stress and strain must be numbers (points, frames, {len(order)}), "
                f"or give {argument('order')}."
            )
    time = arrays.get("time")
    if time is not None and not _is_real(time):
        raise InputError(f"{file}: the array 'time' must hold real numbers.")
    tensors = options.tensors(stress, strain, order, "engineering")
    notes = [options.note("arrays in critplane's own convention", order, None if strain is None else "engineering")]
    ignored = [name for name in arrays if _is_misnamed_component(name)]
    if ignored:
        text = f"{file}: ignored the arrays {', '.join(ignored)}. Name them S11 to S23, or E11 to E23."
        notes.append(warning("ignored-arrays", text))
    labels = {name.removeprefix(_LABEL): values for name, values in arrays.items() if name.startswith(_LABEL)}
    temperature = None
    if not isinstance(options.temperature, float):
        name = temperature_among(arrays, options.temperature_field)
        temperature = None if name is None else arrays[name]
        notes += on_field(name, arrays)
    return Histories(
        np.asarray(tensors["stress"]),
        tensors["strain"],
        time,
        temperature=temperature,
        labels=labels,
        source=file,
        notes=notes,
    )


def write_npz(file: Path, histories: Histories) -> None:
    with replacing(file) as draft:
        further: dict[str, Any] = {_LABEL + name: values for name, values in histories.labels.items()}
        if histories.temperature is not None:
            further[TEMPERATURE] = histories.temperature
        np.savez(draft, stress=histories.stress, strain=histories.strain, time=histories.time, **further)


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


def _is_real(values: NDArray[Any]) -> bool:
    return values.dtype.kind in "fiu"


def _is_misnamed_component(name: str) -> bool:
    """Such as s31 or sxy, which a table would accept."""
    kind, _ = meaning_of(name) or ("other", "")
    return kind != "other" and not (name[0] in "se" and name[1:] in COMPONENTS)


def _tensor(
    file: Path, arrays: dict[str, Any], asked: str | None, usual: tuple[str, str], absent: float
) -> Floats | None:
    """The array that is asked for; or that of the usual word or letter; or one joined from such as s11 and s12."""
    if asked and asked.lower() not in arrays:
        raise InputError(f"{file}: has no array '{asked}' among {', '.join(arrays)}.")
    for name in [asked.lower()] if asked else usual:
        if name in arrays:
            return np.asarray(arrays[name])
    word, letter = usual
    columns = [arrays.get(letter + ij) for ij in COMPONENTS]
    shapes = {column.shape for column in columns if column is not None}
    if len(shapes) > 1:
        raise InputError(f"{file}: the components of {word} differ in shape.")
    if not shapes:
        return None
    blank = np.full(shapes.pop(), absent)
    return np.stack([blank if column is None else column for column in columns], axis=-1)
