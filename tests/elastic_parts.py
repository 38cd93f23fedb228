"""A small elastic part and its load channels, for the tests of whole jobs."""

import json
import warnings
from pathlib import Path

import meshio
import numpy as np
import pytest
from scipy.signal import lfilter

import critplane as cp
from critplane.mesh.mesh import Cells, Mesh
from support import STEEL, run, uniaxial

TURN = np.linspace(0, 2 * np.pi, 24, endpoint=False)
# For tests whose made-up stresses change sharply from one element to the next.
ON_A_COARSE_MESH = pytest.mark.filterwarnings("ignore:.*The mesh is too coarse")


def life_of(*arguments):
    return json.loads(run("life", *arguments, "--json").out)


def write_channels(values, header="a,b"):
    np.savetxt("loads.csv", values, delimiter=",", header=header, comments="")


def random_loads(frames, channels, seed=0):
    loads = lfilter([1], [1, -1.6, 0.8], np.random.default_rng(seed).normal(size=(frames, channels)), axis=0)
    return loads / np.abs(loads).max()


def bar(peak=300.0, cells=60):
    """A row of bricks with two unit cases at its nodes. The stress has three peaks, at x = 10, 30 and 50."""
    nodes = np.array([(x, y, z) for x in range(cells + 1) for y, z in ((0, 0), (1, 0), (1, 1), (0, 1))], float)
    bricks = 4 * np.arange(cells)[:, None] + np.arange(8)
    size = peak * sum(h * np.exp(-(((nodes[:, 0] - x) / 4) ** 2)) for x, h in ((10, 0.9), (30, 1), (50, 0.8)))
    for case, stress in enumerate((uniaxial(size), uniaxial(size / 2, 3))):
        meshio.write(f"case{case}.vtu", meshio.Mesh(nodes, [("hexahedron", bricks)], {"S": stress}))
    loads = "".join(f"[[load]]\nresult = 'case{i}.vtu'\nchannel = '{name}'\n" for i, name in enumerate("ab"))
    Path("job.toml").write_text(f"material = 'ss304'\ncriteria = 'swt'\nchannels = 'loads.csv'\n{loads}")
    write_channels(np.c_[np.sin(TURN), np.cos(TURN)])


def row_of_bricks(cells, data_on="cells", points_in_cell=1, sets=None):
    """A mesh of unit bricks along x. `sets` gives each element set's cells."""
    nodes = np.array([(x, y, z) for x in range(cells + 1) for y, z in ((0, 0), (1, 0), (1, 1), (0, 1))], float)
    bricks = Cells("hexahedron", 4 * np.arange(cells)[:, None] + np.arange(8))
    owner = np.arange(len(nodes)) if data_on == "nodes" else np.repeat(np.arange(cells), points_in_cell)
    return Mesh(nodes, (bricks,), data_on, owner, {name: np.array(own) for name, own in (sets or {}).items()})


def sine(amplitude, cycles=1, mean=0.0, rows=16):
    """Uniaxial Histories of whole cycles, which end where they start."""
    turns = np.arange(cycles * rows + 1) / rows
    return cp.Histories(uniaxial(mean + amplitude * np.sin(2 * np.pi * turns)), time=turns)


def shortest(found):
    """The shortest life by the first criterion, in what cp.life found."""
    return found.leading.life.min()


def life_under(channels, *names, scales=None, **keys):
    """The life of one point, which each channel pulls with 1 MPa to its unit. Warnings stay among the notes."""
    case = cp.Histories(np.array([[[1.0, 0, 0, 0, 0, 0]]]))
    scales = scales or [1] * len(names)
    loads = [{"frame": 0, "channel": name, "scale": scale} for name, scale in zip(names, scales, strict=True)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cp.CritplaneWarning)
        return cp.life(case, STEEL, criteria=["swt"], channels=channels, load=loads, **keys)


def notes_of(result, code):
    return [note for note in result.notes if note.code == code]


def life_with_notes(*arguments, **keys):
    """What cp.life finds. Warnings stay among the notes."""
    with warnings.catch_warnings(action="ignore", category=cp.CritplaneWarning):
        return cp.life(*arguments, **keys)


def hot_hooke(stress, temperature):
    """The elastic strain in WARM_STEEL of stresses (..., 6), at temperatures that broadcast to (...)."""
    E = np.interp(temperature, [20, 200, 360], [200000, 185000, 150000])[..., None]
    nu = np.interp(temperature, [20, 200, 360], [0.28, 0.3, 0.33])[..., None]
    pressure = stress[..., :3].sum(axis=-1, keepdims=True) * [1, 1, 1, 0, 0, 0]
    return ((1 + nu) * stress * [1, 1, 1, 2, 2, 2] - nu * pressure) / E


# Its tables end under the temperature from which creep is warned of.
WARM_STEEL = cp.Material(
    name="warm steel",
    family="steel",
    elastic={"E": 200000, "nu": 0.28},
    strength={"sy": 500, "su": 800},
    cyclic={"K": 1200, "n": 0.15},
    strain_life={"sf": 1000, "b": -0.1, "ef": 0.3, "c": -0.5},
    temperature=[
        {
            "T": 200,
            "elastic": {"E": 185000, "nu": 0.3},
            "strength": {"sy": 450, "su": 740},
            "cyclic": {"K": 1050},
            "strain_life": {"sf": 900},
        },
        {
            "T": 360,
            "elastic": {"E": 150000, "nu": 0.33},
            "strength": {"sy": 300, "su": 500},
            "cyclic": {"K": 650, "n": 0.12},
            "strain_life": {"sf": 640, "b": -0.12, "ef": 0.2, "c": -0.6},
        },
    ],
)
