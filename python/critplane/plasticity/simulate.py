"""The test bench: one element of the UMAT's material, with no solver."""

from collections.abc import Iterator, Sequence
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from critplane.errors import InputError, OverloadError
from critplane.histories.histories import Histories
from critplane.histories.load_path import Channels, LoadPath, load_path
from critplane.histories.sources import TEMPERATURE
from critplane.limits import MOST_CYCLES, MOST_ROWS, MOST_ROWS_OF_ALL_POINTS, check_count
from critplane.material.material import Material, as_material
from critplane.material.props import STATE_SCALARS, plasticity_of
from critplane.notes import Note, info, warn_of, warning
from critplane.plasticity.points import FIRST_SCALAR, STRAIN, STRESS, MaterialPoints
from critplane.plasticity.stability import Response, loop_stops_changing, run_until_stable
from critplane.plasticity.thermal_cycle import on_missing_constants
from critplane.plasticity.user_umat.bench import run_user_umat
from critplane.plasticity.user_umat.umat import Umat
from critplane.runtime.files import PathLike
from critplane.runtime.threads import Progress, slices
from critplane.spelling import argument
from critplane.tensors import COMPONENTS, Floats

DEFAULT_CAP = 500
# Between such stretches Python gets to show progress and to see Ctrl-C.
_ROWS_AT_ONCE = 1024


def simulate(
    material: Material | Umat | PathLike,
    path: LoadPath | None = None,
    *,
    strain: Channels | None = None,
    stress: Channels | None = None,
    temperature: ArrayLike | None = None,
    cycles: int | None = None,
    until_stable: bool = False,
    hardened: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Histories:
    """The response of the UMAT's material to a load, from the unloaded state, with one frame per row.

    Args:
        material: a Material, a library name or the path of a TOML file; or a Umat of your own.
        path: a load from ``cp.paths``, in place of `strain` and `stress`.
        strain, stress: an array (rows,) or (points, rows) for each prescribed component, as in
            ``strain={"11": eps, "12": gamma}``. A component named in neither is stress-free. The load
            moves straight from row to row, in as many increments as accuracy needs.
        temperature: in degrees Celsius: a number, or an array like those. Strains are the mechanical ones,
            without thermal expansion. By default the material is at its own ``T``.
        cycles: repeat the rows this often as a closed cycle. With `until_stable`, the most to run.
        until_stable: stop once the loop has less than 0.5 % left to change; warn if it never has.
        hardened: start with cyclic hardening complete. Non-proportional hardening starts from zero.
        threads: how many to share the points among; by default one for each core. A Umat runs on one.
        progress: called with the stretches of rows, or the cycles, done and in all.

    Returns:
        Histories, with ``state["p"]``, ``["q"]``, ``["Ynp"]`` and ``["Phi_T"]``, or of a Umat with
        ``["SDV1"]`` and so on; and with ``["temperature"]`` if one was given.

    Raises:
        OverloadError: the material cannot carry a stress. Its ``reached`` has the rows up to there.
    """
    load = _the_load(path, strain, stress)
    histories = simulate_load(
        material if isinstance(material, Umat) else as_material(material),
        load if temperature is None else load.at_temperature(temperature),
        cycles=cycles,
        until_stable=until_stable,
        hardened=hardened,
        threads=threads,
        progress=progress,
    )
    warn_of(histories.notes)
    return histories


def simulate_load(
    material: Material | Umat,
    load: LoadPath,
    *,
    cycles: int | None = None,
    until_stable: bool = False,
    hardened: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Histories:
    """The stage under `simulate`. It raises no warnings, but leaves them in the notes of its result."""
    cycles = DEFAULT_CAP if cycles is None and until_stable else cycles
    if cycles is not None and not (isinstance(cycles, Integral) and cycles >= 1):
        raise InputError(f"{argument('cycles')} must be a whole number of at least 1, not {cycles!r}.")
    if cycles is not None:
        cycles = _cycles_within_limits(load.closed(), int(cycles), is_cap=until_stable)
    goals, times = zip(*(_stretches(load) if cycles is None else _cycles(load.closed(), cycles)), strict=True)
    notes = [info("started-hardened", "Started from the cyclically hardened state.")] if hardened else []
    if isinstance(material, Umat):
        if hardened:
            raise InputError(f"{argument('hardened', True)} does not apply to a UMAT of your own.")
        response = run_user_umat(material, load.by_stress, goals, times, until_stable, progress)
    else:
        points = MaterialPoints(material, len(load.values), load.by_stress, hardened, threads)
        rule = loop_stops_changing(plasticity_of(material)) if until_stable else None
        response = run_until_stable(points, goals, rule, progress)
        notes += on_missing_constants(material, load.temperature)
    if response.overloaded_point is not None:
        raise _overload(material, load, goals, times, response)

    if response.is_stable:
        notes.append(info("stable-loop", f"The loop was stable after {len(response.blocks)} cycles."))
    elif until_stable:
        text = f"The loop was not stable after {cycles} cycles: it ratchets, or needs more cycles."
        notes.append(warning("unstable-loop", text))
    return _histories(material, response, goals, times, notes)


def _the_load(path: LoadPath | None, strain: Channels | None, stress: Channels | None) -> LoadPath:
    if path is None:
        return load_path(strain, stress)
    if not isinstance(path, LoadPath):
        raise InputError("path must come from cp.paths, as cp.paths.circle(0.004) does. Arrays go in strain=.")
    if strain is not None or stress is not None:
        raise InputError("Give either a path, or strain and stress, not both.")
    return path


def _cycles_within_limits(cycle: LoadPath, cycles: int, is_cap: bool) -> int:
    """Refuse too many. A cap is seldom reached, so one that would make too many rows is lowered instead."""
    check_count(cycles, MOST_CYCLES, "cycles", argument("cycles"))
    points = len(cycle.values)
    rows = len(cycle.time) - 1
    if is_cap:
        return max(min(cycles, MOST_ROWS // rows, MOST_ROWS_OF_ALL_POINTS // (points * rows)), 1)
    cause = f"{argument('cycles', cycles)}, of {rows} rows each"
    check_count(cycles * rows, MOST_ROWS, "rows", cause)
    check_count(cycles * rows * points, MOST_ROWS_OF_ALL_POINTS, "rows of all points", cause)
    return cycles


def _stretches(load: LoadPath) -> Iterator[tuple[Floats, Floats]]:
    goals = load.goals
    for rows in slices(len(load.time), _ROWS_AT_ONCE):
        yield goals[:, rows], load.time[rows]


def _cycles(cycle: LoadPath, count: int) -> Iterator[tuple[Floats, Floats]]:
    """Each cycle ends on the row that the next one starts from, and that row is given once."""
    goals = cycle.goals
    yield goals, cycle.time
    for number in range(1, count):
        yield goals[:, 1:], cycle.time[1:] + number * (cycle.time[-1] - cycle.time[0])


def _histories(
    material: Material | Umat, response: Response, goals: Sequence[Floats], times: Sequence[Floats], notes: list[Note]
) -> Histories:
    """`goals` and `times` are those of all the blocks that were planned, of which the response may hold fewer."""
    frames = np.concatenate(response.blocks, axis=1)
    time = np.concatenate(times[: len(response.blocks)])[: frames.shape[1]]
    names = [f"SDV{place + 1}" for place in range(material.nstatv)] if isinstance(material, Umat) else STATE_SCALARS
    state = {name: frames[..., FIRST_SCALAR + place] for place, name in enumerate(names)}
    if goals[0].shape[-1] > len(COMPONENTS):
        temperatures = [block[..., -1] for block in goals[: len(response.blocks)]]
        state[TEMPERATURE] = np.concatenate(temperatures, axis=1)[:, : len(time)]
    return Histories(frames[..., STRESS], frames[..., STRAIN], time, state=state, notes=notes)


def _overload(
    material: Material | Umat, load: LoadPath, goals: Sequence[Floats], times: Sequence[Floats], response: Response
) -> OverloadError:
    point = response.overloaded_point
    rows = sum(block.shape[1] for block in response.blocks)
    place = f"row {rows} of point {point}" if len(load.values) > 1 else f"row {rows}"
    goal = goals[len(response.blocks) - 1][point, response.blocks[-1].shape[1]]
    asked = ", ".join(
        f"{'S' if by_stress else 'E'}{name} = {value:g}"
        for name, value, by_stress in zip(COMPONENTS, goal[:6], load.by_stress, strict=True)
        if value
    )
    limits = "" if isinstance(material, Umat) else _limits(material if len(goal) == 6 else material.at(goal[-1]))
    return OverloadError(
        f"'{material.name}' cannot carry the stress of {place} ({asked}): it flows without bound, or has ratcheted "
        f"past 100 % strain. {limits}Lower the stress, or control the strain. The {rows} rows before it were reached.",
        _histories(material, response, goals, times, []) if rows else None,
    )


def _limits(material: Material) -> str:
    model = plasticity_of(material)
    virgin = model.Y0 + sum(model.r0)
    stable = virgin + sum(model.r_sat) + model.Q
    return f"Its limit in von Mises stress is {virgin:.4g} MPa when virgin, {stable:.4g} MPa when cyclically stable. "
