"""What a report says of its origin: the job as TOML, and a checksum of each input."""

import hashlib
import mmap
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import tomli_w
import xxhash
from pydantic import BaseModel

from critplane.job.schema import Job
from critplane.material.material import Material, library_name, locate
from critplane.report.page.origin import Checksum, Provenance
from critplane.runtime.threads import slices

# SHA-256 takes about a second for each gigabyte, and XXH3 a tenth of that.
_MOST_BYTES_FOR_SHA = 1_000_000_000
# Ctrl-C is heard between pieces.
_PIECE_BYTES = 1 << 24


def provenance_of(job: Job, source: str | None) -> Provenance:
    """`source` is the name that the user gave, if any."""
    named = [name for name in (job.result, source) if isinstance(name, str)]
    return Provenance(
        project=job.project,
        author=job.author,
        revision=job.revision,
        model=Path(named[0]).name if named else "Values from Python",
        job=tomli_w.dumps(_as_toml(job)),
        checksums={name: _checksum(name) for name in _inputs([*filter(None, [source]), *job.input_files])},
    )


def _as_toml(value: Any) -> Any:
    """The keys that differ from their defaults. An object that was given from Python stands as its kind."""
    if isinstance(value, Material):
        return value.name
    if isinstance(value, BaseModel):
        keys = {key: _as_toml(item) for key, item in value if item is not None}
        defaults = {key: field.default for key, field in type(value).model_fields.items()}
        return {key: item for key, item in keys.items() if item not in ([], defaults[key])}
    if isinstance(value, tuple):
        return [_as_toml(item) for item in value]
    return value if isinstance(value, str | int | float) else f"({type(value).__name__} from Python)"


def _inputs(named: list[str]) -> list[str]:
    """The named files, with the results that lie beside a deck, and the frames that a .pvd lists."""
    beside = [Path(name).with_suffix(end) for name in named if name.endswith(".inp") for end in (".dat", ".odb")]
    for index in (Path(name) for name in named if name.lower().endswith(".pvd") and Path(name).is_file()):
        beside += [index.parent / frame.get("file", "") for frame in ElementTree.parse(index).iter("DataSet")]
    return list(dict.fromkeys([*named, *(str(file) for file in beside if file.is_file())]))


def _checksum(name: str) -> Checksum:
    """Of every byte of a file. Of a folder or a pattern, that of its files joined in the order of their names."""
    path = locate(name) if library_name(name) else Path(name)
    found = [path] if path.is_file() else path.iterdir() if path.is_dir() else path.parent.glob(path.name)
    files = sorted(filter(Path.is_file, found))
    is_large = sum(file.stat().st_size for file in files) > _MOST_BYTES_FOR_SHA
    digest: Any = xxhash.xxh3_128() if is_large else hashlib.sha256()
    for file in files:
        for piece in _pieces_of(file):
            digest.update(piece)
    return Checksum("XXH3-128" if is_large else "SHA-256", digest.hexdigest())


def _pieces_of(file: Path) -> Iterator[bytes | memoryview]:
    """The file's bytes. It is mapped if it can be, since copying them takes longer than XXH3 does."""
    with file.open("rb") as stream:
        try:
            mapped = memoryview(mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ))
        except (OSError, ValueError):  # It is empty, or its file system has no maps.
            yield from iter(partial(stream.read, _PIECE_BYTES), b"")
        else:
            yield from (mapped[piece] for piece in slices(len(mapped), _PIECE_BYTES))
