"""Specimens, meshed and loaded, to write as decks: ``cp.models.tube(steel, cycles=4).write("tube.inp")``.

Units are mm, N and MPa. The keywords are the options of ``critplane model``. Every model takes these:

    material      a Material, a library name or the path of a TOML file
    cycles        how many cycles of the load to run
    first_output  the first cycle whose results are written
    increments    in each cycle; None gives 32 if the load is proportional, else 256
    hardened      start with cyclic hardening complete

The tube and the element follow a `path`: the name of a shape, a CSV file, or a path from ``cp.paths``.
The name of a shape may come with these:

    amplitude        of eps and gamma / sqrt 3 (0.004 by default); under stress control, of sigma and sqrt 3 tau
    shear_amplitude  of gamma (or tau) itself, if it is to differ from that
    mean             of eps (or sigma)
    shear_mean       of gamma (or tau)
    control          "strain" (the default) or "stress"
    phase            degrees by which the shear lags, for "out-of-phase" and "lissajous"
    frequencies      (axial, shear) or "axial:shear", for "lissajous"

Both take a temperature, in degrees Celsius, unless the path has its own:

    temperature        a constant one, or the least of a thermomechanical cycle
    peak_temperature   the highest of that cycle, whose wave is the axial load's
    temperature_phase  degrees by which it lags that load: 0 (the default) is in phase, and 180 out of phase
"""

from collections.abc import Iterable
from dataclasses import replace

from critplane.errors import InputError, chosen
from critplane.formats.tables.named_paths import path_for_deck
from critplane.histories.load_path import LoadPath
from critplane.limits import MOST_CYCLES, check_count
from critplane.material.material import Material, as_material
from critplane.notes import Note, warn_of, warning
from critplane.plasticity.thermal_cycle import on_missing_constants, with_thermal_cycle
from critplane.runtime.files import PathLike
from critplane.specimens.arguments import check_counts, given_numbers
from critplane.specimens.model import Model
from critplane.specimens.shapes.cruciform import LOAD_CASES, BiaxialLoad, Cruciform, cruciform_model, yielding_force
from critplane.specimens.shapes.element import element_model
from critplane.specimens.shapes.shaft import Shaft, shaft_model
from critplane.specimens.shapes.tube import TUBES, tube_model, with_pressure
from critplane.specimens.specimen import Specimen
from critplane.spelling import argument

__all__ = ["cruciform", "element", "shaft", "tube"]

_SHAFT_CYCLES = 3
_LARGEST_EXPANSION = 1e-3


def __dir__() -> list[str]:
    return list(__all__)


def tube(
    material: Material | PathLike,
    *,
    preset: str = "cruces",
    outer_diameter: float | None = None,
    inner_diameter: float | None = None,
    gauge_length: float | None = None,
    shoulders: bool = False,
    hole: float | None = None,
    path: PathLike | LoadPath = "circle",
    amplitude: float | None = None,
    shear_amplitude: float | None = None,
    mean: float | None = None,
    shear_mean: float | None = None,
    control: str | None = None,
    phase: float | None = None,
    frequencies: str | tuple[int, int] | None = None,
    temperature: float | None = None,
    peak_temperature: float | None = None,
    temperature_phase: float | None = None,
    expansion: float | None = None,
    pressure: float | None = None,
    pressure_ratio: float = 0.0,
    pressure_phase: float = 0.0,
    cycles: int = 3,
    first_output: int = 1,
    increments: int | None = None,
    mesh_size: float | None = None,
    hardened: bool = False,
) -> Specimen:
    """A thin-walled tube; by default under out-of-phase tension and torsion. ``help(cp.models)`` has the other options.

    Args:
        preset: "cruces" (diameters 14 and 12) or "itoh" (12 and 9). A size that is given replaces the preset's.
        shoulders: add thicker ends.
        hole: the diameter of a cross hole. It needs gmsh.
        expansion: the coefficient of thermal expansion. The grips add it to the path's strain, which is mechanical.
        pressure: the peak inner pressure. A path may give S22 instead.
        pressure_ratio: the least pressure over the peak.
        pressure_phase: degrees by which the pressure lags the axial load.
        mesh_size: about the width of an element in the gauge.
    """
    _check_cycles(cycles, first_output, increments)
    given_numbers(hole=hole, pressure=pressure, pressure_ratio=pressure_ratio, pressure_phase=pressure_phase)
    given_numbers(mesh_size=mesh_size, expansion=expansion)
    sizes = given_numbers(outer_diameter=outer_diameter, inner_diameter=inner_diameter, gauge_length=gauge_length)
    shape = replace(chosen("preset", preset, TUBES), shoulders=shoulders, hole_diameter=hole, **sizes)
    wave = given_numbers(
        amplitude=amplitude, shear_amplitude=shear_amplitude, mean=mean, shear_mean=shear_mean, phase=phase
    )
    load = path_for_deck(path, increments, control=control, frequencies=frequencies, **wave)
    load = _heated(load, temperature, peak_temperature, temperature_phase)
    if pressure is not None:
        load = with_pressure(shape, load, pressure, pressure_ratio, pressure_phase)
    elif pressure_ratio or pressure_phase:
        raise InputError(f"{argument('pressure_ratio')} and {argument('pressure_phase')} need {argument('pressure')}.")
    if expansion is not None and (load.temperature is None or not 0 <= expansion < _LARGEST_EXPANSION):
        raise InputError(
            f"{argument('expansion')} needs a temperature, and is a strain for each degree, such as 1.2e-5."
        )
    model = tube_model(shape, load, cycles, increments, mesh_size, expansion or 0.0)
    return _specimen(model, material, first_output, hardened)


def cruciform(
    material: Material | PathLike,
    *,
    preset: str | None = None,
    force: float | None = None,
    biaxial_ratio: float | None = None,
    load_ratio: float | None = None,
    phase: float | None = None,
    gauge_diameter: float | None = None,
    gauge_thickness: float | None = None,
    dish_diameter: float | None = None,
    thickness: float | None = None,
    arm_width: float | None = None,
    arm_length: float | None = None,
    fillet_radius: float | None = None,
    cycles: int = 4,
    first_output: int = 1,
    increments: int | None = None,
    mesh_size: float | None = None,
    hardened: bool = False,
) -> Specimen:
    """One eighth of a cruciform with a thinned gauge, under biaxial load. ``help(cp.models)`` has the other options.

    Args:
        preset: Sahadi's ratios: "equibiaxial", "pure-shear", "single-actuator", "uniaxial-stress" or "min-von-mises".
        force: the peak on the x arms. By default, one under which the gauge just yields.
        biaxial_ratio: the y force over the x force; 0.5 by default.
        load_ratio: the least force over the peak; -1 by default.
        phase: degrees by which y lags.
        gauge_diameter, gauge_thickness, dish_diameter: 15, 2 and 52 by default.
        thickness, arm_width, arm_length, fillet_radius: 12, 36, 75 (from the centre) and 30 by default.
        mesh_size: about the width of an element in the gauge.
    """
    _check_cycles(cycles, first_output, increments)
    given_numbers(force=force, biaxial_ratio=biaxial_ratio, mesh_size=mesh_size)
    material = as_material(material)
    gauge = given_numbers(gauge_diameter=gauge_diameter, gauge_thickness=gauge_thickness, dish_diameter=dish_diameter)
    arms = given_numbers(thickness=thickness, arm_width=arm_width, arm_length=arm_length, fillet_radius=fillet_radius)
    shape = Cruciform(**gauge, **arms)
    load = chosen("preset", preset, LOAD_CASES) if preset else BiaxialLoad(1.0)
    load = replace(load, **given_numbers(ratio=biaxial_ratio, load_ratio=load_ratio, phase=phase))
    load = replace(load, peak=yielding_force(shape, material, load) if force is None else force)
    model = cruciform_model(shape, load, cycles, increments, mesh_size)
    notes = []
    if load.phase and not load.ratio:
        notes.append(warning("no-effect", f"{argument('phase')} delays the force along y, but that force is zero."))
    return _specimen(model, material, first_output, hardened, notes)


def element(
    material: Material | PathLike,
    *,
    type: str = "solid",
    path: PathLike | LoadPath = "push-pull",
    amplitude: float | None = None,
    shear_amplitude: float | None = None,
    mean: float | None = None,
    shear_mean: float | None = None,
    control: str | None = None,
    phase: float | None = None,
    frequencies: str | tuple[int, int] | None = None,
    temperature: float | None = None,
    peak_temperature: float | None = None,
    temperature_phase: float | None = None,
    cycles: int = 3,
    first_output: int = 1,
    increments: int | None = 256,
    hardened: bool = False,
) -> Specimen:
    """One element that deforms evenly, to set beside ``cp.simulate``. ``help(cp.models)`` has the other options.

    Args:
        type: "solid", "plane-stress", "plane-strain", "axisymmetric", "shell", or a name such as "C3D8R".
    """
    _check_cycles(cycles, first_output, increments)
    wave = given_numbers(
        amplitude=amplitude, shear_amplitude=shear_amplitude, mean=mean, shear_mean=shear_mean, phase=phase
    )
    load = path_for_deck(path, increments, control=control, frequencies=frequencies, **wave)
    load = _heated(load, temperature, peak_temperature, temperature_phase)
    return _specimen(element_model(type, load, cycles, increments), material, first_output, hardened)


def shaft(
    material: Material | PathLike,
    *,
    diameter: float | None = None,
    fillet_radius: float | None = None,
    bending: float | None = None,
    torque: float | None = None,
    phase: float = 0.0,
    cycles: int = _SHAFT_CYCLES,
    first_output: int = 1,
    increments: int | None = None,
    mesh_size: float | None = None,
    hardened: bool = False,
) -> Specimen:
    """A shouldered shaft; by default elastic, with a unit case (1 N m) of bending and one of torque.

    ``help(cp.models)`` has the other options.

    Args:
        diameter, fillet_radius: 20 and 2 by default.
        bending, torque: amplitudes in N m. With either, the model is a cyclic run with the UMAT.
        phase: degrees by which the torque lags.
        mesh_size: about the width of an element.
    """
    _check_cycles(cycles, first_output, increments)
    given_numbers(bending=bending, torque=torque, phase=phase, mesh_size=mesh_size)
    shape = Shaft(**given_numbers(diameter=diameter, fillet_radius=fillet_radius))
    if bending is not None or torque is not None:
        model = shaft_model(shape, (bending or 0.0, torque or 0.0), phase, cycles, increments, mesh_size)
        return _specimen(model, material, first_output, hardened)

    moments = f"{argument('bending')} and {argument('torque')}"
    if phase:
        raise InputError(f"{argument('phase')} needs {moments}. Without them the deck holds two unit cases.")
    is_given = {
        "cycles": cycles != _SHAFT_CYCLES,
        "first_output": first_output != 1,
        "increments": increments is not None,
        "hardened": hardened,
    }
    notes = [
        warning("no-effect", f"{argument(name)} has no effect: without {moments} the deck holds two unit cases.")
        for name in is_given
        if is_given[name]
    ]
    model = shaft_model(shape, None, phase, cycles, increments, mesh_size)
    return _specimen(model, material, first_output, hardened, notes)


def _heated(load: LoadPath, least: float | None, peak: float | None, phase: float | None) -> LoadPath:
    given_numbers(temperature=least, peak_temperature=peak, temperature_phase=phase)
    return with_thermal_cycle(load, least, peak, phase)


def _check_cycles(cycles: int, first_output: int, increments: int | None) -> None:
    check_counts(cycles=cycles, first_output=first_output)
    check_count(cycles, MOST_CYCLES, "cycles", argument("cycles"))
    if increments is not None:
        check_counts(increments=increments)


def _specimen(
    model: Model, material: Material | PathLike, first_output: int, hardened: bool, notes: Iterable[Note] = ()
) -> Specimen:
    material = as_material(material)
    notes = [*notes, *on_missing_constants(material, model.temperatures)]
    specimen = Specimen(model.with_output_from(first_output), material, hardened, notes)
    warn_of(specimen.notes)
    return specimen
