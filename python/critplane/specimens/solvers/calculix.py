"""Run a deck in the CalculiX that scripts/build_ccx.sh builds, with our UMAT or a user's as its libumat.so."""

import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from platformdirs import user_cache_path

from critplane.errors import InputError, SetupError
from critplane.formats.deck import Deck
from critplane.formats.solved_decks import record_solved
from critplane.plasticity.user_umat.compiler import XIT_STATUS, build_library
from critplane.runtime.drafts import check_place, replacing
from critplane.runtime.files import failures_named, shipped
from critplane.runtime.processes import run_and_follow
from critplane.specimens.single_file import umat_source
from critplane.specimens.solvers.status import TimeProgress, end_time, time_reached, watcher
from critplane.spelling import argument

_JOB_FILES = (".frd", ".cvg", ".sta", ".log", ".dat")


def solver_folder() -> Path:
    return user_cache_path("critplane") / "ccx-2.20"


def how_to_build() -> str:
    if sys.platform != "linux":
        return "CalculiX takes the UMAT on Linux only. Solve with Abaqus here, or take the deck there."
    build = shlex.join(["bash", str(shipped("build_ccx.sh")), str(solver_folder())])
    return f"On Debian 12, build it once, in about three minutes: {build}"


def find_calculix() -> Path:
    """Our own build, never the PATH's: a stock ccx runs a UMAT deck as elastic, without a word."""
    program = solver_folder() / "ccx"
    if not program.is_file():
        raise SetupError(
            "CalculiX has not been built with UMAT support, and a stock ccx would run the deck as elastic. "
            f"{how_to_build()}"
        )
    if b"\0libumat.so\0" not in program.read_bytes():
        raise SetupError(f"{program} is a stock ccx, which would run the deck as elastic. {how_to_build()}")
    return program


def umat_library() -> Path:
    """The folder of libumat.so, compiled from the same single file that Abaqus gets."""
    sources = {"umat.f": umat_source(), "xit.f90": shipped("xit.f90").read_text()}
    digest = hashlib.sha256("".join(sources.values()).encode()).hexdigest()[:16]
    library = user_cache_path("critplane") / f"umat-{digest}" / "libumat.so"
    if not library.is_file():
        compiler = shutil.which("gfortran")
        if compiler is None:
            raise SetupError("CalculiX needs the UMAT compiled, and gfortran is not on the PATH. Install it.")
        with tempfile.TemporaryDirectory() as scratch, replacing(library) as draft:
            for name, text in sources.items():
                Path(scratch, name).write_text(text)
            flags = ["-O2", "-fPIC", "-shared", "-frecursive", "-Wl,-z,defs"]
            done = subprocess.run(
                [compiler, *flags, *sources, "-o", draft], cwd=scratch, capture_output=True, text=True
            )
            if done.returncode:
                raise SetupError(f"gfortran could not compile the UMAT:\n{done.stderr.strip()[-1000:]}")
    return library.parent


def users_library(source: Path) -> Path:
    """The folder of libumat.so, compiled from a user's file. It lasts, so that a dry run's command can name it."""
    with tempfile.TemporaryDirectory() as scratch:
        built = build_library(source, Path(scratch)).read_bytes()
    library = user_cache_path("critplane") / f"umat-{hashlib.sha256(built).hexdigest()[:16]}" / "libumat.so"
    if not library.is_file():
        with replacing(library) as draft:
            draft.write_bytes(built)
    return library.parent


def prepare_calculix(deck: Deck, cpus: int, umat: Path | None = None) -> list[str]:
    """The command to run in the deck's folder. Its last word is the job's name."""
    file = deck.files[0]
    for name in deck.user_materials():
        if not name.startswith("ABAQUS"):
            raise InputError(
                f"{file}: CalculiX would not call the UMAT for the material {name}: its name must start with "
                f"ABAQUS. Rename it, or write the deck with {argument('solver', 'calculix')}."
            )
    program = find_calculix()
    folder = umat_library() if umat is None else users_library(umat)
    libraries = os.pathsep.join(filter(None, [str(folder), os.environ.get("LD_LIBRARY_PATH")]))
    return ["env", f"LD_LIBRARY_PATH={libraries}", f"OMP_NUM_THREADS={cpus}", str(program), "-i", file.stem]


def run_calculix(deck: Deck, cpus: int, progress: TimeProgress | None, umat: Path | None = None) -> Path:
    """Solve in a scratch folder, so that a run that fails leaves earlier results as they were."""
    file = deck.files[0]
    for suffix in _JOB_FILES:
        check_place(file.with_suffix(suffix), deck.files)
    *program, _ = prepare_calculix(deck, cpus, umat)
    with tempfile.TemporaryDirectory(prefix=".solving-", dir=file.parent) as scratch:
        job = Path(scratch, "job")
        with failures_named(job.with_suffix(".inp")):
            job.with_suffix(".inp").write_text(deck.text, encoding="utf-8")
        watch = watcher(deck, job.with_suffix(".sta"), progress)
        status = run_and_follow([*program, job.name], job.parent, job.with_suffix(".log"), watch)
        console = job.with_suffix(".log").read_text(errors="replace")
        if status or "Job finished" not in console or "*ERROR" in console:
            kept = job.with_suffix(".log").replace(file.with_suffix(".failed.log"))
            reached = time_reached(job.with_suffix(".sta"))
            cause = f"{_cause(console, status)} See {kept}."
            raise SetupError(f"{file}: CalculiX stopped at time {reached:g} of {end_time(deck):g}. {cause}")
        for suffix in _JOB_FILES:
            if job.with_suffix(suffix).is_file():
                job.with_suffix(suffix).replace(file.with_suffix(suffix))
    file.with_suffix(".failed.log").unlink(missing_ok=True)
    record_solved(deck)
    return file.with_suffix(".dat")


def _cause(console: str, status: int) -> str:
    error = re.search(r"\*ERROR.*(?:\n {3,}\S.*){0,4}", console)
    if error is None:
        lines = [line.strip() for line in console.splitlines() if line.strip() not in ("", f"STOP {XIT_STATUS}")]
        how = {0: "A STOP ended it", XIT_STATUS: "The UMAT called XIT"}.get(status, f"It ended with status {status}")
        return f"{'It crashed' if status < 0 else how}, after saying: {lines[-1] if lines else 'nothing'}"
    said = " ".join(error[0].split())
    if "over 99 UMAT constants" in said:
        return f"This build of it takes 99 constants, and a new one takes 999. {how_to_build()}"
    if re.search("increment size smaller|too many cutbacks|diverge", said):
        return f"It did not converge ({said}). Most often the load is more than the part can carry."
    return said
