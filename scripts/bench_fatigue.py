"""Speed of the criteria on one core, as ratios to scripts/plain_scan.py on its workload, in one run."""

import os
import time
import timeit
import warnings
from collections.abc import Callable
from functools import partial

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

import critplane as cp
from plain_scan import plain_scan, workload

WORK = [("fatemi-socie", None), ("swt", None), ("fatemi-socie", "max-damage"), ("snser", None)]


def best_time(run: Callable[[], object], repeats: int = 3, warm_up: bool = True) -> float:
    """The least CPU time of a few runs, after one that may compile."""
    if warm_up:
        run()
    times = []
    for _ in range(repeats):
        start = time.process_time()
        run()
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    stress, strain = workload(20_000)
    baseline = 300 / best_time(lambda: plain_scan(stress[:300], strain[:300]))
    print(f"{'plain scan':32}{baseline:10.0f} points/s")
    part, steel = cp.Histories(stress, strain), cp.Material.load("ss304")
    wave, loaded = (
        np.sin(np.linspace(0, 2 * np.pi, stress.shape[1], endpoint=False))[:, None],
        np.arange(len(stress)) % 10 == 0,
    )
    ties = cp.Histories(stress[:, :1] * (1, 0, 0, 0, 0, 0) * wave)
    models = part, ties, cp.Histories(stress * loaded[:, None, None], strain * loaded[:, None, None])
    print(f"{'times the plain scan':32}{'general':>10}{'push-pull':>10}{'unloaded':>10}")
    for name, plane in WORK:
        times = [best_time(partial(cp.assess, own, steel, name, plane=plane, threads=1), 2) for own in models]
        label = f"{name}, {plane or 'default plane'}"
        print(f"{label:32}", *(f"{len(stress) / seconds / baseline:9.1f}" for seconds in times))

    large = cp.Histories(*workload(100_000))
    one, two = (
        min(timeit.repeat(partial(cp.assess, large, steel, "fatemi-socie", threads=n), number=1, repeat=3))
        for n in (1, 2)
    )
    print(f"Two cores: {one / two:.2f} times one")
    few = partial(cp.assess, cp.Histories(stress[:2000], strain[:2000]), steel, threads=1)
    apart = sum(best_time(partial(few, name), 1) for name in few("all"))
    print(f"All criteria together: {best_time(partial(few, 'all'), 1) / apart:.2f} of the time one by one")


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"):
        main()
