"""Speed of the criteria on one core, as ratios to scripts/plain_scan.py on its workload, in one run."""

import os
import time
from collections.abc import Callable

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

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
    for name, plane in WORK:
        speed = len(stress) / best_time(lambda n=name, p=plane: cp.assess(part, steel, n, plane=p, threads=1))
        label = f"{name}, {plane or 'default plane'}"
        print(f"{label:32}{speed:10.0f} points/s {speed / baseline:7.1f} times")


if __name__ == "__main__":
    main()
