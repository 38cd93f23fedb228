from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from critplane.cli.shared import options
from critplane.cli.shared.console import progress_bar, say, say_notes, say_table
from critplane.cli.shared.user_umat import user_umat
from critplane.errors import InputError

if TYPE_CHECKING:
    from critplane.material.material import Material
    from critplane.plasticity.user_umat.umat import Umat


def simulate(
    path: Annotated[str, Argument(help=options.PATH_HELP)],
    material: Annotated[str | None, Option("--material", "-m", help="A library name, or a TOML file.")] = None,
    output: Annotated[Path | None, Option("--output", "-o", help="The CSV to write the history to.")] = None,
    amplitude: options.Amplitude = None,
    shear_amplitude: options.ShearAmplitude = None,
    mean: options.Mean = None,
    shear_mean: options.ShearMean = None,
    control: options.Control = None,
    phase: options.Phase = None,
    frequencies: options.Frequencies = None,
    temperature: options.Temperature = None,
    peak_temperature: options.PeakTemperature = None,
    temperature_phase: options.TemperaturePhase = None,
    rows: Annotated[int | None, Option(help="About how many rows make one cycle; 64 by default.")] = None,
    cycles: Annotated[
        int | None, Option(min=1, help="By default 10 of a shape; a CSV or step-up runs once. Caps --until-stable.")
    ] = None,
    until_stable: Annotated[bool, Option("--until-stable", help="Stop when the loop no longer changes.")] = False,
    hardened: options.Hardened = False,
    plot: Annotated[Path | None, Option(help="A .png, .svg or .pdf of the loops, the path and the peaks.")] = None,
    umat: Annotated[Path | None, Option(help="The Fortran source of a UMAT of your own, in place of -m.")] = None,
    props: options.Props = None,
    nstatv: options.Nstatv = None,
    name: options.NameInDeck = None,
) -> None:
    """Run one element of a material, or of your own UMAT, with no solver."""
    from critplane.formats.tables.named_paths import named_path
    from critplane.plasticity.bench import default_cycles, last_cycle_table, run_bench
    from critplane.plasticity.thermal_cycle import with_thermal_cycle
    from critplane.runtime.drafts import check_distinct, check_output

    metal = _material_or_umat(material, umat, props, nstatv, name)
    wave = {"amplitude": amplitude, "shear_amplitude": shear_amplitude, "mean": mean, "shear_mean": shear_mean}
    load = named_path(path, **wave, control=control, phase=phase, frequencies=frequencies, rows=rows)
    load = with_thermal_cycle(load, temperature, peak_temperature, temperature_phase)
    if output:
        check_output(output, [path, material] if material else [path])
    if plot:
        from critplane.report.figures import check_plot_output

        check_plot_output(plot)
    check_distinct(file for file in (output, plot) if file)
    with progress_bar("Simulating") as progress:
        cycles = cycles if cycles or until_stable else default_cycles(path)
        loops = run_bench(metal, load, output, cycles, until_stable=until_stable, hardened=hardened, progress=progress)
    say(f"Material: {metal.name}")
    say_notes(loops.history.notes)
    say_table(last_cycle_table(loops))
    if plot:
        from critplane.report.figures import save
        from critplane.report.loop_plots import loops_figure

        save(loops_figure(loops, f"{metal.name}: {Path(path).name}"), plot)
    written = [str(file) for file in (output, plot) if file]
    if written:
        say(f"Wrote {' and '.join(written)}")


def _material_or_umat(
    material: str | None, umat: Path | None, props: str | None, nstatv: int | None, name: str | None
) -> "Material | Umat":
    from critplane.material.material import Material

    if umat is not None and material is None:
        return user_umat(umat, props, nstatv, name)
    if umat is not None or material is None:
        raise InputError("Give either a material with -m, or a UMAT of your own with --umat.")
    if (props, nstatv, name) != (None, None, None):
        raise InputError("--props, --nstatv and --name go with --umat.")
    return Material.load(material)
