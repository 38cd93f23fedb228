"""An Ansys .rst file. Its library can crash on a file that it does not expect, so it runs in a process of its own."""

import json
import os
import signal
import sys
from pathlib import Path

from critplane.errors import InputError
from critplane.formats.conventions import ReadOptions
from critplane.formats.store import read_store
from critplane.formats.temperature.names import temperature_among
from critplane.histories.histories import Histories
from critplane.runtime.extras import require_extra
from critplane.runtime.files import ScratchFolder, head
from critplane.runtime.processes import run_and_follow

# What the child leaves in its folder: a store and the names of the fields, or else its reason to refuse.
STORE = "store"
REFUSAL = "refusal.txt"
FIELDS = "fields.json"

_CHILD = ("-m", "critplane.formats.ansys.child")
# The first record has 100 words, and the first of them is the number of the kind of file.
_HEADER_WORDS = (100).to_bytes(4, "little")
_RESULT_FILE = (12).to_bytes(4, "little")


def read_rst(file: Path, options: ReadOptions) -> Histories:
    options.refuse(("stress_field", "strain_field", "order"), "an .rst, whose layout is fixed")
    start = head(file, 12)
    if not (start.startswith(_HEADER_WORDS) and start[8:] == _RESULT_FILE):
        raise InputError(f"{file}: is not a result file of Ansys Mechanical.")
    require_extra("ansys", "ansys.mapdl.reader", "Reading an Ansys .rst")

    scratch = ScratchFolder()
    log = scratch.path / "log.txt"
    choices = json.dumps({"shear": options.shear, "unit": options.unit})
    # The child starts in another folder, and must find the same packages.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)}
    command = [sys.executable, *_CHILD, str(file.absolute()), choices]
    status = run_and_follow(command, scratch.path, log, environment=environment)
    if (scratch.path / REFUSAL).is_file():
        reason = (scratch.path / REFUSAL).read_text(encoding="utf-8")
        raise InputError(f"{file}: {reason.removeprefix(f'{file.absolute()}: ')}")
    if status != 0:
        raise InputError(
            f"{file}: ansys-mapdl-reader {_failure(status, log)} while reading it. The file may be damaged, or "
            "compressed in a way that the library does not know: solve again after /FCOMP,RST,0."
        )
    options.fields_seen.update(json.loads((scratch.path / FIELDS).read_text(encoding="utf-8")))
    if options.temperature_field:
        temperature_among(options.fields_seen & {"TEMP"}, options.temperature_field)
    return read_store(scratch.path / STORE, scratch).with_attributes(source=file)


def _failure(status: int, log: Path) -> str:
    """How the child ended. Status 1 is an exception, whose message is the last line of the log."""
    lines = log.read_text(encoding="utf-8", errors="replace").strip().splitlines()
    if status == 1 and lines:
        return f"failed ({lines[-1].strip()})"
    cause = signal.strsignal(-status) if status < 0 else None
    return f"crashed ({cause or f'exit status {status}'})"
