"""Whole commands on all cores: start-up, a million points, and the long job. Needs Linux and 4 GB of disk."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

import critplane as cp
from critplane.histories.mesh import Cells, Mesh
from critplane.histories.store import write_store
from plain_scan import workload


def timed(label: str, line: str, **environment: str) -> None:
    start, peak = time.monotonic(), 0
    with Path("out.txt").open("w") as out:
        command = [sys.executable, "-m", "critplane", *line.split()]
        child = subprocess.Popen(command, stdout=out, stderr=subprocess.DEVNULL, env=os.environ | environment)
        while child.poll() is None:
            status = Path(f"/proc/{child.pid}/status").read_text().split()
            peak = max(peak, int(status[status.index("RssAnon:") + 1]) if "RssAnon:" in status else 0)
            time.sleep(0.02)
    assert child.returncode == 0, line
    print(f"{label:36}{time.monotonic() - start:8.2f} s {peak / 1024:6.0f} MB private", flush=True)


def plate(points: int) -> Mesh:
    """One brick thick and 250 nodes wide, with a point at each node."""
    grid = np.arange(points).reshape(2, -1, 250)
    quads = [side[i : len(side) - 1 + i, j : 249 + j] for side in grid for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))]
    nodes = np.indices(grid.shape).reshape(3, -1).T.astype(float)
    return Mesh(nodes, (Cells("hexahedron", np.stack(quads, axis=-1).reshape(-1, 8)),), "nodes", np.arange(points))


def start_up() -> None:
    Path("small.csv").write_text("E11,S11\n0.004,300\n-0.004,-300\n")
    timed("first run", "life small.csv -m ss304", NUMBA_CACHE_DIR=str(Path("cache").absolute()))
    timed("small CSV", "life small.csv -m ss304", NUMBA_CACHE_DIR=str(Path("cache").absolute()))
    timed("--help", "--help")


def stores() -> None:
    for points in (100_000, 1_000_000):
        pair = [np.tile(x.astype(np.float32), (points // 10_000, 1, 1)) for x in workload(10_000)]
        write_store(Path("part.store"), cp.Histories(*pair, mesh=plate(points)))
        del pair
        timed(f"{points} points by 64 frames", "life part.store -m ss304 -c fatemi-socie")
    timed("the same, with a report", "life part.store -m ss304 -c fatemi-socie --report r.html")
    print(f"The report has {Path('r.html').stat().st_size / 1e6:.1f} MB")


def long_job(points: int, samples: int, *options: str) -> list[float]:
    """Thirty notches, each with plane stresses of its own, on a smooth field."""
    mesh, random = plate(points), np.random.default_rng(0)
    centres = mesh.nodes[random.integers(points // 2, size=30)]
    nearness = np.exp(-np.linalg.norm(mesh.nodes[:, None] - centres, axis=-1) / 3)
    notches = random.normal(size=(31, 3, 6)) * (1, 1, 0, 0.6, 0, 0)
    cases = 70 * np.einsum("pn,ncs->pcs", nearness, notches[1:]) + 30 * notches[0]
    write_store(Path("units.store"), cp.Histories(cases, mesh=mesh))
    loads = lfilter([1], [1, -1.6, 0.8], random.normal(size=(samples, 3)), axis=0)
    np.savetxt("loads.csv", loads / np.abs(loads).max(), delimiter=",", header="a,b,c", comments="")
    line = f"life units.store --channels loads.csv -m ss304 -c fatemi-socie --json {' '.join(options)}"
    timed(f"{points} x {samples} samples {' '.join(options)}", line)
    return [spot["life"] for spot in json.loads(Path("out.txt").read_text())["hot_spots"]]


def long_jobs() -> None:
    long_job(100_000, 100_000)
    screened, full = long_job(1000, 10_000), long_job(1000, 10_000, "--no-screen")
    print(f"Screening moves the lives of {len(full)} hot spots by {np.abs(np.divide(screened, full) - 1).max():.2%}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for part in (start_up, stores, long_jobs):
            if part.__name__ in sys.argv or not sys.argv[1:]:
                part()
