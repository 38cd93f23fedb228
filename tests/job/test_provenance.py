"""A report identifies each input by its bytes, and names the hash."""

import hashlib
import mmap
from pathlib import Path

import numpy as np
import pytest
import xxhash

import critplane as cp
from critplane.formats.store import write_store
from critplane.job import provenance

STORE = Path("part.store")


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(provenance, "_PIECE_BYTES", 100)
    write_store(STORE, cp.Histories(np.outer([200.0, -200.0], np.eye(6)[0])))
    (STORE / "empty.npy").touch()


def joined():
    return b"".join(file.read_bytes() for file in sorted(STORE.iterdir()))


def checksum(name=STORE):
    return provenance._checksum(str(name))


def test_an_ordinary_input_has_its_sha_256():
    Path("abc").write_bytes(b"abc")
    # The first example of FIPS 180-2.
    assert checksum("abc") == ("SHA-256", "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad")
    assert checksum() == ("SHA-256", hashlib.sha256(joined()).hexdigest())


def test_the_report_names_the_hash_of_a_large_input_and_any_changed_byte_shows(monkeypatch):
    monkeypatch.setattr(provenance, "_MOST_BYTES_FOR_SHA", len(joined()) - 1)
    cp.life(STORE, "ss304", criteria="swt", report="r.html")
    assert f"XXH3-128<td><code>{xxhash.xxh3_128_hexdigest(joined())}<" in Path("r.html").read_text(encoding="utf-8")
    file = STORE / "stress.npy"
    content = file.read_bytes()
    digests = {checksum()}
    for place, byte in enumerate(content):
        file.write_bytes(content[:place] + bytes([byte ^ 1]) + content[place + 1 :])
        digests.add(checksum())
    assert len(digests) == len(content) + 1


def test_a_file_that_cannot_be_mapped_is_read(monkeypatch):
    def refuse(*_, **__):
        raise OSError("No such device")

    monkeypatch.setattr(mmap, "mmap", refuse)
    assert checksum().digest == hashlib.sha256(joined()).hexdigest()
