"""Compile a user's UMAT into a shared library, with what Abaqus would supply."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from critplane.errors import InputError, SetupError
from critplane.runtime.files import read_text, shipped

# That with which utilities/xit.f90 ends a process.
XIT_STATUS = 77
# A copy in plain UTF-8 is compiled. Its name keeps the compiler from guessing its form or running a preprocessor.
COPY_NAME = "user.f"

_INCLUDE_NAMES = ("ABA_PARAM.INC", "aba_param.inc", "ABA_PARAM.inc", "aba_param.INC", "aba_param_dp.inc")
# It reads the same as fixed form and as free form.
_ABA_PARAM = "      IMPLICIT REAL*8(A-H,O-Z)\n      PARAMETER (NPRECD=2)\n"
# As under Abaqus's flags, local variables are on the stack, and Intel's extensions and old habits pass.
_FLAGS = ("-O2", "-fPIC", "-frecursive", "-std=legacy", "-w", "-fdec-math", "-fdollar-ok", "-fcray-pointer")
_FREE_SUFFIXES = (".f90", ".f95", ".f03", ".f08")
_FIXED_SUFFIXES = (".f", ".for", ".ftn", ".f77")
_LINKING = {"linux": ["-Wl,-z,defs"], "win32": ["-static"]}
_LINES_SHOWN = 14


def build_library(source: Path, folder: Path, *, unset_as_nan: bool = False) -> Path:
    """Build in `folder`. A local real that is never set is zero, or on request NaN, and never what lay on the stack."""
    if source.suffix.lower() not in _FREE_SUFFIXES + _FIXED_SUFFIXES:
        raise InputError(f"{source}: a UMAT must be Fortran source, named .f or .for (fixed form) or .f90 (free form).")
    text = read_text(source)
    folder.mkdir(exist_ok=True)
    for name in _INCLUDE_NAMES:
        (folder / name).write_text(_ABA_PARAM)
    (folder / COPY_NAME).write_text(text, encoding="utf-8")
    unset = ["-finit-local-zero", *(["-finit-real=nan"] if unset_as_nan else [])]
    flags = [*_FLAGS, *_form_flags(source, text), *unset, "-I.", f"-I{source.absolute().parent}"]
    compiled = _gfortran(folder, *flags, "-c", COPY_NAME)
    if compiled.returncode:
        said = compiled.stderr.replace(f"{COPY_NAME}:", f"{source.name}:").strip().splitlines()[:_LINES_SHOWN]
        raise InputError("\n".join([f"{source}: gfortran cannot compile it.", *said]))
    return _linked(source, folder)


def _form_flags(source: Path, text: str) -> list[str]:
    asks_for_free_form = re.search(r"(?im)^[!c*](dec|dir)\$\s*freeform", text)
    if source.suffix.lower() in _FREE_SUFFIXES or asks_for_free_form:
        form = ["-ffree-form", "-ffree-line-length-none"]
    else:
        form = ["-ffixed-line-length-132"]
    has_directives = re.search(r"(?m)^#", text)
    return [*form, "-cpp"] if has_directives else form


def _linked(source: Path, folder: Path) -> Path:
    """The utilities come from an archive, so a UMAT that brings one of its own keeps it."""
    supplied = shipped("user/bridge.f90").parent
    utilities = sorted((supplied / "utilities").glob("*.f90"))
    objects = [f"{file.stem}.o" for file in utilities]
    ours = _gfortran(folder, "-O1", "-fPIC", "-frecursive", "-c", *supplied.glob("*.f90"), *utilities)
    if ours.returncode or subprocess.run(["ar", "rcs", "utilities.a", *objects], cwd=folder).returncode:
        raise SetupError(f"gfortran could not compile Abaqus's utilities:\n{ours.stderr.strip()[-1000:]}")
    library = folder / "libumat.so"
    parts = ["-shared", *_LINKING.get(sys.platform, []), "-o", library.name]
    parts += ["user.o", "bridge.o", "tensors.o", "utilities.a"]
    linked = _gfortran(folder, *parts)
    # Abaqus links a UMAT with LAPACK.
    if linked.returncode == 0 or _gfortran(folder, *parts, "-llapack", "-lblas").returncode == 0:
        return library
    lacking = sorted(set(re.findall(r"undefined reference to [`'](\w+?)_?'", linked.stderr)))
    if "umat" in lacking:
        raise InputError(f"{source}: has no subroutine UMAT, outside any module.")
    if not lacking:
        raise InputError(f"{source}: gfortran cannot link it.\n{linked.stderr.strip()[-1000:]}")
    known = ", ".join(file.stem.upper() for file in utilities)
    raise InputError(
        f"{source}: calls {', '.join(lacking).upper()}, which it does not define. Of Abaqus's routines there are only "
        f"{known}, and LAPACK if it is installed. Add the rest to the file, or take out what calls them."
    )


def _gfortran(folder: Path, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
    compiler = shutil.which("gfortran")
    if compiler is None:
        raise SetupError("A UMAT of your own needs gfortran, which is not on the PATH. Install it.")
    return subprocess.run([compiler, *arguments], cwd=folder, capture_output=True, text=True, errors="replace")
