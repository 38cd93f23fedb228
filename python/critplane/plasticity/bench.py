"""A run of the test bench for the command line: its output file, its cycles and its summary."""

from pathlib import Path

from critplane.errors import OverloadError
from critplane.formats.tables.history import write_history
from critplane.formats.tables.named_paths import SHAPES, shape_key
from critplane.histories.load_path import LoadPath
from critplane.material.material import Material
from critplane.plasticity.cycled_history import CycledHistory
from critplane.plasticity.simulate import simulate
from critplane.plasticity.user_umat.umat import Umat
from critplane.runtime.threads import Progress
from critplane.tensors import COMPONENTS, Floats


def default_cycles(path: str) -> int | None:
    """A shape runs ten times. A table and step-up hold all their cycles, so they run once as they are."""
    return 10 if shape_key(path) in SHAPES.keys() - {"step-up"} else None


def run_bench(
    material: Material | Umat,
    load: LoadPath,
    output: Path | None,
    cycles: int | None,
    *,
    until_stable: bool,
    hardened: bool,
    progress: Progress,
) -> CycledHistory:
    """Simulate, and write the history. After an overload, `output` stays as it was; the rows reached go beside it."""
    try:
        run = simulate(material, load, cycles=cycles, until_stable=until_stable, hardened=hardened, progress=progress)
    except OverloadError as error:
        if output is None or error.reached is None:
            raise
        reached_file = output.with_stem(f"{output.stem}-reached")
        write_history(reached_file, error.reached)
        raise OverloadError(f"{error} They are in {reached_file}.", error.reached) from None
    if output:
        write_history(output, run)
    frames = len(run.time)
    rows = len(load.closed().time) - 1 if cycles or until_stable else frames
    rows = load.rows_per_cycle or rows
    starts = range(0, max(frames - 1, 1), rows)
    return CycledHistory(run, [slice(start, start + rows + 1) for start in starts], starts_unloaded=True)


def last_cycle_table(loops: CycledHistory) -> list[list[str]]:
    """A heading, and for each loaded component its amplitudes and means in the last cycle."""
    which = f"Cycle {len(loops.cycles)}" if len(loops.cycles) > 1 else "All rows"
    table = [[which, "Stress amplitude", "Mean stress", "Strain amplitude", "Mean strain"]]
    last = loops.cycles[-1]
    for c in sorted(loops.loaded_components()):
        # Adding zero turns -0 into 0.
        stresses = [f"{round(x, 1) + 0.0:.1f} MPa" for x in _amplitude_and_mean(loops.stress[last, c])]
        strains = [f"{round(x, 9) + 0.0:.4g}" for x in _amplitude_and_mean(loops.strain[last, c])]
        table.append([COMPONENTS[c], *stresses, *strains])
    return table


def _amplitude_and_mean(values: Floats) -> tuple[float, float]:
    return (values.max() - values.min()) / 2, (values.max() + values.min()) / 2
