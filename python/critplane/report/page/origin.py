"""Provenance: who answers for a report, and what it was computed from."""

from collections.abc import Mapping
from typing import NamedTuple


class Checksum(NamedTuple):
    """The name of a hash function, and what it gives for an input's bytes, in hexadecimal."""

    algorithm: str
    digest: str


class Provenance(NamedTuple):
    """The `model` is the result's name, the `job` is TOML, and `checksums` has each input's by its name."""

    project: str | None
    author: str | None
    revision: str | None
    model: str
    job: str
    checksums: Mapping[str, Checksum]
