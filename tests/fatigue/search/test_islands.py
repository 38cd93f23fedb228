"""Under an endurance limit, the search finds the few planes on which one more cycle passes it."""

import tomllib
from pathlib import Path

import numpy as np

import critplane as cp
import service_job
from critplane.fatigue.counting.on_planes import Counter
from critplane.fatigue.options import Options
from critplane.fatigue.plan import make_plan
from critplane.plasticity.notch.correction import corrected
from support import von_mises

# Of 200 points, those at which the grid alone leads to a life that is over 10 % too long.
POINTS = [47, 127]


def test_the_search_is_as_good_as_a_scan_of_4000_planes():
    service_job.write_job(Path("job"), 200, 4096, 3, "plane stress")
    cases = np.load("job/cases.npz")["stress"][POINTS]
    loads = np.loadtxt("job/channels.csv", delimiter=",", skiprows=1)[:, 1:]
    peaks = von_mises(np.einsum("tc,pck->ptk", loads[::2] - loads[::2].mean(axis=0), cases)).max(axis=1)
    cases *= (np.random.default_rng(0).uniform(170, 330, 200)[POINTS] / peaks)[:, None, None]
    steel = cp.Material.model_validate(tomllib.loads(service_job.MATERIAL) | {"endurance_limit": 1e6})
    histories = corrected(cp.superpose(cases, loads), steel, "neuber")
    plan = make_plan(cp.DutyCycle([(histories, 1)]), steel, ["swt"], Options(count="rainflow"))
    counter = Counter(plan.criteria["swt"].method, plan.load(slice(0, 2))[0], plan.options)

    height = (np.arange(4000) + 0.5) / 4000
    turn = np.pi * (3 - np.sqrt(5)) * np.arange(4000)
    normals = np.c_[np.sqrt(1 - height**2) * np.cos(turn), np.sqrt(1 - height**2) * np.sin(turn), height]
    scanned = counter.best_directions(np.repeat([0, 1], 4000), np.tile(normals, (2, 1)))[1].reshape(2, -1).max(axis=1)
    searched = counter.score(counter.most_damaged(None))
    from_the_grid_alone = counter.score(counter.refine(*counter.on_grid(), [0, 1]))
    assert (searched > 0.99 * scanned).all()
    assert (searched > 1.1 * from_the_grid_alone).all()
