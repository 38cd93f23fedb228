"""critplane as pip installs it, away from the checkout. Its dependencies are those of this environment."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from support import REFERENCE, ROOT, STEEL_FILE

pytestmark = pytest.mark.slow


def pip(*arguments, **environment):
    command = [sys.executable, "-m", "pip", "--quiet", *map(str, arguments), "--no-deps", "--no-build-isolation"]
    subprocess.run(command, check=True, env=os.environ | environment)


def installed(*arguments):
    # -S leaves out the hook by which the editable install would win.
    path = os.pathsep.join([str(Path("site").absolute()), sysconfig.get_path("purelib")])
    command = [sys.executable, "-S", *map(str, arguments)]
    return subprocess.run(command, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True)


def check_life():
    assert Path(installed("-c", "import critplane; print(critplane.__file__)").stdout).is_relative_to(Path.cwd())
    done = installed("-m", "critplane", "life", REFERENCE / "histories" / "axial.csv", "-m", STEEL_FILE, "--json")
    assert json.loads(done.stdout)["results"][0]["life"] == pytest.approx(6216.26, rel=0.002)


SIMULATE = ("-c", "import critplane as cp; print(cp.simulate('ss304', strain={'11': [1e-4]}).stress[0, 0, 0])")


def test_from_a_wheel():
    pip("wheel", ROOT, "--wheel-dir", "wheels")
    pip("install", "--target", "site", *Path("wheels").iterdir())
    check_life()
    assert float(installed(*SIMULATE).stdout) == pytest.approx(19.8)


def test_from_git_with_a_compiler_that_does_not_work():
    shutil.copytree(ROOT, "source", ignore=shutil.ignore_patterns(".*", "__pycache__", "tests", "demo-output"))
    for command in ("init -q", "add .", "-c user.name=test -c user.email=test@example.org commit -qm test"):
        subprocess.run(["git", *command.split()], cwd="source", check=True)
    pip("install", "--target", "site", f"git+{Path('source').absolute().as_uri()}", FC=shutil.which("false"))
    check_life()
    assert "Install gfortran" in installed(*SIMULATE).stderr
    assert installed("-m", "critplane", "model", "tube", "-m", "ss304").returncode == 0
