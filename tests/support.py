"""What several test files need: reference data, rotations, and the command line as a user runs it."""

import csv
import io
import os
import re
import sys
from contextlib import redirect_stderr, redirect_stdout
from importlib import import_module
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import critplane as cp
from critplane.cli import main

ROOT = Path(__file__).resolve().parents[1]
REFERENCE = ROOT / "tests" / "reference"
STEEL_FILE = REFERENCE / "materials" / "ss304.toml"
STEEL = cp.Material.load(STEEL_FILE)
STRONG = cp.Material.load(REFERENCE / "materials" / "strong.toml")
COMPONENTS = ("11", "22", "33", "12", "13", "23")
MATRIX = [[0, 3, 4], [3, 1, 5], [4, 5, 2]]
HALF_SHEAR = np.array([1, 1, 1, 0.5, 0.5, 0.5])


def missing(what):
    """Skip loudly; in CI, fail. A test may be skipped only by this, or by `unavailable`."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"MISSING: {what}")


def unavailable(what):
    """Skip loudly, even in CI, for lack of what no set-up could give this system."""
    raise pytest.skip.Exception(f"UNAVAILABLE: {what}")


def posix_only(what):
    """Call this first in a test that Windows cannot run."""
    if os.name != "posix":
        unavailable(f"{what}, on Windows")


def library_of_extra(name):
    """CI also runs the quick tests with no extra for formats."""
    try:
        return import_module(name)
    except ModuleNotFoundError:
        unavailable(f"{name}, of an extra")


def outside_data(name):
    """Other people's files, which lie beside the project and are not part of it."""
    if not (path := ROOT.parent / "shared" / "data" / name).exists():
        missing(f"{name}, in ../shared/data")
    return path


def is_same_figure(published, found):
    """Two words are the same, or are numbers that differ by 0.1 % or by one in the last published decimal."""
    if not all(re.fullmatch(r"[+-]?\d+(\.\d+)?%?", word) for word in (published, found)):
        return published == found
    decimals = len(published.rstrip("%").partition(".")[2])
    rounding = 1.001 * 10**-decimals if decimals else 0
    return float(found.rstrip("%")) == pytest.approx(float(published.rstrip("%")), rel=1e-3, abs=rounding)


def rows_of(file):
    return list(csv.DictReader(Path(file).read_text().splitlines()))


def reference_history(name):
    table = np.loadtxt(REFERENCE / "histories" / f"{name}.csv", delimiter=",", skiprows=1)
    return cp.Histories(table[:, 1:7], table[:, 7:13], table[:, 0])


def changed(material, **sections):
    """A copy with some keys replaced. A section given as None is removed."""
    data = material.model_dump(exclude_none=True)
    for name, value in sections.items():
        data[name] = data.get(name, {}) | value if isinstance(value, dict) else value
    return cp.Material.model_validate({key: value for key, value in data.items() if value is not None})


# Held at both ends and heated from 20 to 420 degrees, with an expansion of 1e-5, it has a closed form.
CLAMPED_BAR = cp.Material(
    name="bar",
    elastic={"E": 200000, "nu": 0.3},
    plasticity={"Y0": 200, "mu": 0, "zeta": [100], "r0": [200]},
    temperature=[{"T": 420, "elastic": {"E": 160000}, "plasticity": {"Y0": 100, "r0": [100]}}],
)
# Everything that may depend on temperature in the UMAT does, each in its own way.
HOT = changed(
    STRONG,
    strain_life={"sf": 1000, "b": -0.1, "ef": 0.3, "c": -0.5},
    plasticity={"Q": 40.0, "b": 30.0},
    temperature=[
        {
            "T": 300,
            "elastic": {"E": 175000, "nu": 0.3},
            "strain_life": {"sf": 900},
            "plasticity": {"Y0": 110, "Q": 60, "Ysat": 50, "r0": [50, 20, 40, 90]},
        },
        {
            "T": 600,
            "elastic": {"E": 140000, "nu": 0.34},
            "strain_life": {"sf": 600, "b": -0.12},
            "plasticity": {"Y0": 80, "Q": -30, "Ysat": 0, "r0": [30, 0, 20, 40], "r_sat": [-10, 0, 5, 0]},
        },
    ],
)


def rotation(seed):
    return Rotation.random(random_state=seed).as_matrix()


def rotated(tensor, turn, is_strain=False):
    scale = HALF_SHEAR if is_strain else 1
    matrix = turn @ (tensor * scale)[..., MATRIX] @ turn.T
    return matrix[..., [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]] / scale


def rotated_histories(histories, turn):
    return cp.Histories(rotated(histories.stress, turn), rotated(histories.strain, turn, True), histories.time)


def von_mises(stress):
    direct = np.square(stress[..., :3] - stress[..., [1, 2, 0]]).sum(axis=-1) / 2
    return np.sqrt(direct + 3 * np.square(stress[..., 3:]).sum(axis=-1))


def hooke(stress, E=198000.0, nu=0.3):
    strain = (1 + nu) / E * stress / HALF_SHEAR
    strain[..., :3] -= nu / E * stress[..., :3].sum(axis=-1, keepdims=True)
    return strain


def uniaxial(values, component=0):
    tensor = np.zeros((*np.shape(values), 6))
    tensor[..., component] = values
    return tensor


class Ran(NamedTuple):
    status: int
    out: str
    err: str


def run(*arguments, status=0):
    out, err, code = io.StringIO(), io.StringIO(), 0
    with redirect_stdout(out), redirect_stderr(err), mock.patch.object(sys, "argv", ["", *map(str, arguments)]):
        try:
            main()
        except SystemExit as stop:
            code = stop.code or 0
    assert code == status, err.getvalue()
    return Ran(code, out.getvalue(), err.getvalue())


def stand_in_abaqus(monkeypatch, script):
    """Make a shell script the launcher that critplane finds."""
    posix_only("a shell script in place of Abaqus")
    launcher = Path("abaqus").absolute()
    launcher.write_text(f"#!/bin/sh\n{script}\n")
    launcher.chmod(0o755)
    monkeypatch.setenv("ABAQUS_BAT_PATH", str(launcher))
