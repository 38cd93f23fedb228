"""check-umat names each fault that is planted in j2.f, and none in a sound UMAT."""

from pathlib import Path

import pytest

import critplane as cp
from critplane.plasticity.user_umat.checks import run as checks
from support import HOT, changed, posix_only, run

J2 = Path(__file__).with_name("j2.f")
pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def j2():
    return cp.Umat(J2, [200000, 0.3, 250, 5000, 0], 8, timeout=1)


def faults_among(names, umat, planted, monkeypatch):
    """Each check starts a process, so only those that are named are run."""
    every = checks._checks
    monkeypatch.setattr(checks, "_checks", lambda umat: [check for check in every(umat) if check.name in names])
    monkeypatch.setattr(umat, "props", (*umat.props[:4], planted))
    return {found.check: found.text for found in checks.check_umat(umat, 20) if found.outcome == "FAULT"}


@pytest.mark.parametrize(
    ("planted", "check", "words"),
    [
        pytest.param(1, "Tangent", "not the tangent", id="elastic tangent"),
        pytest.param(1, "Convergence", "order is 1.0", id="elastic tangent, Newton"),
        pytest.param(2, "Tangent", "not the tangent", id="continuum tangent"),
        pytest.param(2, "Convergence", "order is 1.0", id="continuum tangent, Newton"),
        pytest.param(3, "Turned axes", "factor of 2", id="tensor shear"),
        pytest.param(4, "DROT", "ROTSIG", id="state not turned"),
        pytest.param(5, "NTENS 3", "plane stress", id="no plane stress"),
        pytest.param(16, "NTENS 4", "plane strain", id="wrong in plane strain"),
        pytest.param(19, "NTENS 4", "beyond STRESS or DDSDDE", id="a loop to 6"),
        pytest.param(6, "Step size", "explicit", id="yield judged at the start"),
        pytest.param(13, "Step size", "once in each increment", id="hardening by increments"),
        pytest.param(7, "Zero increment", "NaN", id="division by the increment"),
        pytest.param(8, "PNEWDT", "does not set PNEWDT", id="NaN without a cutback"),
        pytest.param(14, "PNEWDT", "never grow", id="PNEWDT of 1"),
        pytest.param(24, "Running", "PNEWDT to 0.5 even", id="endless cutbacks"),
        pytest.param(9, "Saved state", "SAVE", id="saved back stress"),
        pytest.param(10, "Saved constants", "another material", id="saved hardening"),
        pytest.param(11, "Threads", "threads at once", id="shared scratch"),
        pytest.param(12, "Unset variables", "before setting", id="unset variable"),
        pytest.param(21, "Running", "STOP", id="stop"),
    ],
)
def test_a_planted_fault_is_named(j2, monkeypatch, planted, check, words):
    assert words in faults_among([check], j2, planted, monkeypatch)[check]


def test_a_umat_that_cuts_large_increments_back_is_sound(j2, monkeypatch):
    assert not faults_among(["Running", "Tangent", "DROT", "Step size", "PNEWDT"], j2, 15, monkeypatch)


def test_a_umat_that_refuses_solids_is_checked_in_the_plane(j2, monkeypatch):
    assert not faults_among(["Running", "Tangent", "Turned axes", "DROT", "Step size", "NTENS 3"], j2, 17, monkeypatch)


def test_a_umat_that_reads_the_time_does_not_seem_anisotropic(j2, monkeypatch):
    assert not faults_among(["Turned axes", "DROT", "NTENS 4"], j2, 18, monkeypatch)


def test_a_hang_ends_the_checks(j2, monkeypatch):
    posix_only("a signal that ends a process at once")
    faults = faults_among(["Saved state", "Threads"], j2, 23, monkeypatch)
    assert list(faults) == ["Saved state"]
    assert "hangs" in faults["Saved state"]


def test_the_command_finds_nothing_in_the_sound_one_and_exits_with_1_on_a_fault():
    sound = run("check-umat", J2, "--props", "200000,0.3,250,5000,0", "--nstatv", 8).out
    assert "FAULT" not in sound
    assert "NO PLANE STRESS" in sound
    faulty = run("check-umat", J2, "--props", "200000,0.3,250,5000,9", "--nstatv", 8, status=1).out
    assert "has faults: Saved state" in faulty
    assert "Mend 'Saved state' first" in faulty


def test_ours_passes():
    cp.write_umat(changed(HOT, name="hot"), "ours")
    said = run("check-umat", "ours/umat.f", "--props", "ours/material.inp", "--temperature", 400).out
    assert said.count(" ok ") == 14
