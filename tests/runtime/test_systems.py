"""What differs between Linux, Windows and macOS. scripts/test_wine.sh runs these in Python for Windows too."""

import os
import platform
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

import numpy as np
import psutil
import pytest

import critplane as cp
from critplane.plasticity import extension
from critplane.runtime.files import ScratchFolder
from critplane.runtime.processes import run_and_follow
from critplane.specimens.shapes.wall_with_hole import quarter_wall
from critplane.specimens.solvers import calculix
from formats.odb_files import STRESS, block, brick_odb
from support import ROOT, run, unavailable


@pytest.mark.parametrize("system", ["linux", "win32", "darwin"])
@pytest.mark.parametrize(
    "needs_what_is_absent",
    [extension.fortran.__wrapped__, calculix.find_calculix, lambda: quarter_wall(10, 10, 1, 1)],
    ids=["compiler", "calculix", "gmsh"],
)
def test_advice_fits_the_system(needs_what_is_absent, system, monkeypatch):
    monkeypatch.setitem(sys.modules, "critplane._umat_wrapped", None)
    monkeypatch.setitem(sys.modules, "gmsh", None)
    monkeypatch.setattr(calculix, "solver_folder", Path)
    with mock.patch.object(sys, "platform", system), pytest.raises(cp.SetupError) as raised:
        needs_what_is_absent()
    advice = str(raised.value)
    assert any(word in advice for word in ("Debian", "apt", "bash")) == (system == "linux")
    assert "brew" not in advice or system == "darwin"


@pytest.fixture
def temporary(monkeypatch):
    folder = Path("temporary").absolute()
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


def test_a_scratch_folder_that_could_not_be_removed_goes_with_the_next(temporary):
    in_use = ScratchFolder()
    with mock.patch("shutil.rmtree"):
        left = ScratchFolder().path
    assert left.exists()
    ScratchFolder()
    assert list(temporary.iterdir()) == [in_use.path]


def test_a_program_that_ends_with_files_mapped_leaves_nothing_for_good(temporary):
    program = """
import numpy as np
from critplane.runtime.files import ScratchFolder
scratch = ScratchFolder()
mapped = np.memmap(scratch.path / "stress", float, "w+", shape=10)
"""
    subprocess.run([sys.executable, "-c", program], env=os.environ | {"TMPDIR": str(temporary)}, check=True)
    ScratchFolder()
    assert not list(temporary.iterdir())


def test_ctrl_c_stops_a_solver():
    program = "import os, time; print(os.getpid(), flush=True); time.sleep(60)"
    log = Path("log")

    def interrupt_once_started():
        if log.read_text().endswith("\n"):
            raise KeyboardInterrupt

    start = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        run_and_follow([sys.executable, "-c", program], Path(), log, interrupt_once_started)
    assert time.monotonic() - start < 50
    assert not psutil.pid_exists(int(log.read_text().split()[0]))


def test_an_odb_is_read_through_the_systems_kind_of_launcher(temporary, monkeypatch):
    folder = Path("Träger & Söhne (2)").absolute()
    folder.mkdir()
    brick_odb(lambda scale: {"S": [block("S", [scale * STRESS])]}, name=folder / "job.odb")
    stand_in = ROOT / "tests" / "fake_abaqus"
    if os.name == "nt":
        launcher = Path("SIMULIA Commands", "abaqus.bat")
        script = f'@set "PYTHONPATH={stand_in}"\n@"{sys.executable}" -B %2 %3\n'
    else:
        launcher = Path("SIMULIA Commands", "abaqus")
        script = f'#!/bin/sh\nPYTHONPATH="{stand_in}" exec "{sys.executable}" -B "$2" "$3"\n'
    launcher.parent.mkdir()
    launcher.write_text(script)
    launcher.chmod(0o755)
    monkeypatch.delenv("ABAQUS_BAT_PATH", raising=False)
    monkeypatch.setenv("PATH", str(launcher.parent.absolute()), prepend=os.pathsep)

    run("extract", folder / "job.odb", "-o", folder / "job.npz")
    assert np.load(folder / "job.npz")["stress"][0, -1] == pytest.approx(-STRESS)
    assert not list(temporary.iterdir())


@pytest.mark.parametrize("threads", [1, 2])
def test_large_chunks_do_not_fault_their_memory_in_anew(threads):
    if platform.libc_ver()[0] != "glibc":
        unavailable("glibc, whose allocator alone is told")
    script = f"""
import resource
from critplane.runtime.threads import keep_memory_of_large_chunks, map_in_order
def faults_of_a_chunk(_):
    before = resource.getrusage(resource.RUSAGE_THREAD).ru_minflt
    arrays = [b"x" * (25 << 20) for _ in range(4)]
    return resource.getrusage(resource.RUSAGE_THREAD).ru_minflt - before
keep_memory_of_large_chunks()
faults = sorted(map_in_order(faults_of_a_chunk, range(8), {threads}))
print(faults[len(faults) // 2], faults[-1])
"""
    usual, first = map(int, subprocess.check_output([sys.executable, "-c", script]).split())
    assert usual < first / 10
