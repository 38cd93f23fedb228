"""The everyday job: unit cases times measured channels, with a notch correction. Needs Linux.

It prints what is asked and what was got. Ratios are of whole commands' CPU time, against a release with `mswt`.
Errors are in life, against --no-screen.
"""

import argparse
import json
import os
import shlex
import tempfile
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import chdir
from functools import partial
from importlib.util import find_spec
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import pandas as pd

import critplane as cp
from bench_fatigue import in_turn
from bench_scale import Cost, cost_of, plate, write_part
from plain_scan import plain_scan, workload
from service_job import Kind, write_job

Asked = argparse.Namespace

SAMPLES = 4096
LARGE = 100_000
# In per cent: the median, that for 95 % of points, and the worst.
ALLOWED_ERRORS: dict[Kind, str] = {"plane stress": "0.2, 1, 5", "3D": "0.5, 5, 25", "twelve channels": "0.5, 5, 25"}


def show(work: str, wanted: str, got: Sequence[str]) -> None:
    print("|", " | ".join([work, wanted, *got]), "|", flush=True)


def service_job(points: int, samples: int = SAMPLES, kind: Kind = "plane stress") -> str:
    """Write a job to the folder "job", and give the command that runs it."""
    write_job(Path("job"), points, samples, kind=kind)
    return "life job/job.toml -o lives.csv"


def against_release(asked: Asked, work: str, wanted: int, line: str) -> None:
    # A run of a few seconds wanders by a tenth. The release's is long enough to even that out.
    ours = [np.median([cost_of(f"{line} -c {name}").cpu_seconds for _ in range(3)]) for name in asked.criteria]
    if asked.release is None:
        show(work, f"{wanted} times as fast", [f"{seconds:.1f} s" for seconds in ours])
        return
    theirs = cost_of(f"{line} -c mswt", [asked.release]).cpu_seconds
    got = [f"{theirs / seconds:.1f} times: {seconds:.1f} s for {theirs:.0f}" for seconds in ours]
    show(work, f"{wanted} times as fast", got)


def on_the_bracket(asked: Asked, notch: str, wanted: int) -> None:
    if asked.bracket is None:
        print(f"For the bracket with --notch {notch}, give --bracket FOLDER.")
        return
    line = f"life {shlex.quote(str(asked.bracket / 'job.toml'))} --notch {notch} -o lives.csv"
    if notch == "incremental":
        # The release cannot estimate the UMAT's constants in a job. This material has them.
        line += f" -m {shlex.quote(str(asked.bracket / 's355fit.toml'))}"
    against_release(asked, f"The bracket, `--notch {notch}`", wanted, line)


def service(asked: Asked) -> None:
    against_release(asked, f"The service job, {asked.points:,} points by {SAMPLES:,}", 8, service_job(asked.points))


def large(asked: Asked) -> None:
    points = min(asked.large_points, LARGE)
    got = []
    for name in asked.criteria:
        cost = large_job(points, name)
        if points < LARGE:
            # The full searches do not grow with the points. With one hot spot, they hardly blur the slope.
            few = points // 8
            fewer, more = (np.array(large_job(count, name, "--spots 1")) for count in (few, points // 2))
            seconds, cpu_seconds, _ = (more - fewer) / (points // 2 - few) * (LARGE - points)
            # Other work on the machine can make the slope by the clock less than two cores could give.
            seconds = max(seconds, cpu_seconds / 2)
            cost = cost._replace(seconds=cost.seconds + seconds, cpu_seconds=cost.cpu_seconds + cpu_seconds)
        got.append(f"{cost.seconds / 60:.1f} minutes ({cost.cpu_seconds / 60:.1f} of CPU); {cost.megabytes:.0f} MB")
    share = f": time extrapolated from, and memory at, {points:,} points" if points < LARGE else ""
    show(f"The service job, {LARGE:,} by {LARGE:,}{share}", "15 minutes on two cores; 2,000 MB", got)


def large_job(points: int, name: str, options: str = "") -> Cost:
    return cost_of(f"{service_job(points, LARGE)} -c {name} --threads 2 {options}")


def one_cycle(asked: Asked, points: int = 4000, scanned: int = 100) -> None:
    stress, strain = workload(points)
    model = cp.Histories(stress, strain)
    runs = [partial(cp.assess, model, cp.Material.load("ss304"), name, threads=1) for name in asked.criteria]
    scan, *times = in_turn([partial(plain_scan, stress[:scanned], strain[:scanned]), *runs], 3)
    got = [f"{points / seconds / (scanned / scan):.0f} times" for seconds in times]
    show("One cycle of 64 frames", "120 times the plain scan", got)


def write_plate(points: int) -> None:
    """A store that the release reads too. Without local axes, version 1 holds the same arrays."""
    write_part(points, plate(points))
    manifest = Path("part.store/manifest.json")
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"version": 1}))


def million(asked: Asked) -> None:
    line = "life part.store -m ss304 -c fatemi-socie -o life.vtu"
    write_plate(10_000)
    cost_of(f"{line} --report r.html")  # It may compile.
    if asked.release:
        cost_of(line, [asked.release])
    write_plate(asked.store_points)
    ours = cost_of(line).cpu_seconds
    got = f"{ours:.1f} s"
    if asked.release:
        got = f"{cost_of(line, [asked.release]).cpu_seconds / ours:.2f} times: {got}"
    got += f"; the report adds {cost_of(f'{line} --report r.html').cpu_seconds / ours - 1:.0%}"
    work = f"{asked.store_points:,} points by `fatemi-socie`, store to life.vtu"
    show(work, "1.5 times as fast; the report adds under 33%", [got] + [""] * (len(asked.criteria) - 1))


def lives_by(line: str, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The life of every point, and those of the hot spots."""
    cost_of(f"{line} -c {name} --json")
    spots = json.loads(Path("out.txt").read_text())["hot_spots"]
    return pd.read_csv("lives.csv")[f"life_{name}"].to_numpy(), np.array([spot["life"] for spot in spots])


def per_cent(lives: np.ndarray, exact: np.ndarray) -> np.ndarray:
    """Equal lives have no error, even if they are infinite."""
    return 100 * np.abs(np.divide(lives, exact, out=np.ones(len(exact)), where=lives != exact) - 1)


def errors(asked: Asked) -> None:
    at_hot_spots = dict.fromkeys(asked.criteria, 0.0)
    for kind, allowed in ALLOWED_ERRORS.items():
        line = service_job(asked.error_points, kind=kind)
        got = []
        for name in asked.criteria:
            lives, spots = lives_by(line, name)
            exact, exact_spots = lives_by(f"{line} --no-screen", name)
            got.append(", ".join(f"{error:.2f}" for error in np.percentile(per_cent(lives, exact), [50, 95, 100])))
            at_hot_spots[name] = max(at_hot_spots[name], per_cent(spots, exact_spots).max())
        show(f"Error in %, {kind}, {asked.error_points} points: median, 95 %, worst", allowed, got)
    show("Error in % at their hot spots", "0", [f"{error:.2g}" for error in at_hot_spots.values()])


def scaling(asked: Asked) -> None:
    """Costs that do not grow drop out of the differences between three sizes, each four times the last."""
    sizes = {
        "points": [(asked.points * times, SAMPLES) for times in (1, 4, 16)],
        "samples": [(asked.points // 2, SAMPLES * times) for times in (2, 8, 32)],
    }
    for what, jobs in sizes.items():
        got = []
        for name in asked.criteria:
            times = [cost_of(f"{service_job(*job)} -c {name} --spots 1").cpu_seconds for job in jobs]
            first, second = np.diff(times)
            power = np.log(second / first) / np.log(4) if min(first, second) > 0 else np.nan
            got.append(f"{power:.2f}: {', '.join(f'{seconds:.1f}' for seconds in times)} s")
        listed = ", ".join(f"{points:,} by {samples:,}" for points, samples in jobs)
        show(f"The power of the {what} in the time: {listed}", "1 at most", got)


def plain(asked: Asked) -> None:
    """Our time includes start-up, reading, checks and hot spots. That of the script is for its loop alone."""
    if find_spec("pylife") is None:
        print("For the ratio to a plain script: pip install pylife")
        return
    from plain_service import plain_lives

    line = service_job(asked.points)
    cases = np.load("job/cases.npz")["stress"][: asked.plain_points]
    loads = np.loadtxt("job/channels.csv", delimiter=",", skiprows=1)[:, 1:]
    start = time.process_time()
    theirs = plain_lives(cases, loads)
    each = (time.process_time() - start) / len(cases)
    got = []
    for name in asked.criteria:
        ours = cost_of(f"{line} -c {name}").cpu_seconds / asked.points
        got.append(f"{each / ours:.0f} times: {1e3 * ours:.1f} ms a point for {1e3 * each:.0f}")
        if name == "mswt":
            ratios = theirs / pd.read_csv("lives.csv")["life_mswt"].to_numpy()[: len(cases)]
            got[-1] += (
                f"; its lives are {ratios.min():.2f} to {ratios.max():.2f} of ours, median {np.median(ratios):.2f}"
            )
    show(f"The service job, {asked.points:,} points, against plain_service.py on {len(cases)} of them", "", got)


ROWS: dict[str, Callable[[Asked], None]] = {
    "bracket": partial(on_the_bracket, notch="neuber", wanted=15),
    "service": service,
    "large": large,
    "incremental": partial(on_the_bracket, notch="incremental", wanted=4),
    "one-cycle": one_cycle,
    "million": million,
    "errors": errors,
    "scaling": scaling,
    "plain": plain,
}


def read_arguments() -> Asked:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("rows", nargs="*", default=list(ROWS), help="those to print")
    parser.add_argument("--release", type=os.path.abspath, help="the path of a release's critplane program")
    parser.add_argument("--bracket", type=lambda text: Path(text).absolute(), help="the folder of its job.toml")
    parser.add_argument("--criteria", nargs="+", default=["mswt", "mswt-walker"], help="one column for each")
    parser.add_argument("--points", type=int, default=500, help="for service, scaling and plain")
    parser.add_argument("--large-points", type=int, default=2000, help=f"those of the {LARGE:,} that are run")
    parser.add_argument("--store-points", type=int, default=1_000_000, help="for million: a multiple of 10,000")
    parser.add_argument("--error-points", type=int, default=200, help="for each kind of stress")
    parser.add_argument("--plain-points", type=int, default=20, help="those that the plain script assesses")
    asked = parser.parse_args()
    if not set(asked.rows) <= set(ROWS):
        parser.error(f"The rows are {', '.join(ROWS)}.")
    if asked.large_points < 8 or asked.points < 2:
        parser.error("Give at least 8 for --large-points, and 2 for --points.")
    return asked


def warm_up(asked: Asked) -> None:
    """Run a small job, so that no timed command has to compile."""
    line = f"{service_job(64)} --spots 1"
    for name in asked.criteria:
        cost_of(f"{line} -c {name}")
    if asked.release:
        cost_of(f"{service_job(2)} -c mswt", [asked.release])


def main() -> None:
    asked = read_arguments()
    show("Work", "Asked", [f"`{name}`" for name in asked.criteria])
    print("|---" * (2 + len(asked.criteria)) + "|")
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch), warnings.catch_warnings(action="ignore"):
        warm_up(asked)
        for row in asked.rows:
            ROWS[row](asked)


if __name__ == "__main__":
    main()
