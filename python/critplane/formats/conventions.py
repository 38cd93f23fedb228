"""How a file writes its tensors, and how to turn them into ours."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Real

import numpy as np

from critplane.errors import InputError, chosen_name
from critplane.formats.tables.columns import Shear, component_of
from critplane.formats.temperature.names import scale_named
from critplane.notes import Note, info
from critplane.runtime.threads import Progress
from critplane.spelling import argument
from critplane.tensors import COMPONENTS, HALF_SHEAR, Floats
from critplane.units import MM_PER_UNIT, MPA_PER_UNIT, STRAIN_UNITS, TEMPERATURE_SCALES

Order = Sequence[str | None]

VTK_ORDER = ("11", "22", "33", "12", "23", "13")

# The codes of the notes that say what has been done to a file's values, so that it is not done to a store again.
STRESS_CONVERTED = "stress-converted"
STRAIN_CONVERTED = "strain-converted"
STRAIN_REORDERED = "strain-reordered"
UNIT_ASSUMED = "unit-assumed"
UNIT_NAMED = "unit-named"
# The codes of the notes by which a reader says that its values are not converted yet, with the unit of each.
UNITS_OF_FILES = {f"file-in-{unit}": unit for unit in MPA_PER_UNIT}
# Lengths are never converted. These notes give their unit: as the file names it, or as that of its stresses suggests.
NAMED_LENGTHS = {f"lengths-in-{unit}": unit for unit in MM_PER_UNIT}
LIKELY_LENGTHS = {f"lengths-likely-in-{unit}": unit for unit in MM_PER_UNIT}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What the user says about a file. Each overrides what would be detected. Readers add to `fields_seen`.

    `temperature` is the name of a field, or a number that takes the place of any.
    """

    stress_field: str | None = None
    strain_field: str | None = None
    order: str | None = None
    strain_order: str | None = None
    shear: Shear | None = None
    unit: str | None = None
    strain_unit: str | None = None
    temperature: str | float | None = None
    temperature_unit: str | None = None
    steps: Sequence[str] = ()
    sets: Sequence[str] = ()
    state: Sequence[str] = ()
    progress: Progress | None = None
    fields_seen: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        """Check the words, and keep them as the readers spell them."""
        words = {
            "shear": ("kind of shear strain", ("engineering", "tensor")),
            "unit": ("stress unit", MPA_PER_UNIT),
            "strain_unit": ("strain unit", STRAIN_UNITS),
            "temperature_unit": ("temperature unit", TEMPERATURE_SCALES),
        }
        object.__setattr__(self, "temperature", _number_or_name(self.temperature))
        if isinstance(self.temperature_unit, str):
            object.__setattr__(self, "temperature_unit", scale_named(self.temperature_unit) or self.temperature_unit)
        for name, (kind, choices) in words.items():
            if getattr(self, name):
                object.__setattr__(self, name, chosen_name(kind, getattr(self, name), choices))
        if self.strain_order and sorted(map(str, parse_order(self.strain_order))) != sorted(COMPONENTS):
            raise InputError(f"{argument('strain_order')} takes all six components, not '{self.strain_order}'.")

    @property
    def temperature_field(self) -> str | None:
        return self.temperature if isinstance(self.temperature, str) else None

    def refuse(self, names: Sequence[str], kind: str) -> None:
        """An option that a format has no use for must not seem to have worked."""
        for name in names:
            if getattr(self, name):
                raise InputError(f"{argument(name)} does not apply to {kind}.")

    def tensors(self, stress: Floats, strain: Floats | None, order: Order, shear: Shear) -> dict[str, Floats | None]:
        """Columns in a format's own order and kind of shear, as ours."""
        if self.order is not None:
            given = parse_order(self.order)
            if len(given) != len(order):
                raise InputError(f"{argument('order')} names {len(given)} components, but the file has {len(order)}.")
            order = given
        halved = HALF_SHEAR if (self.shear or shear) == "tensor" else 1
        return {
            "stress": arrange(stress, order, 0.0),
            "strain": None if strain is None else arrange(strain, order, np.nan) / halved,
        }

    def note(self, what: str, order: Order, shear: Shear | None) -> str:
        """`shear` is None if there is no strain."""
        listed = ", ".join(filter(None, parse_order(self.order) if self.order else order))
        strain = f"{self.shear or shear} shear strain" if shear else "no strain"
        return f"Read {what}: components {listed}; {strain}."


def _number_or_name(temperature: object) -> str | float | None:
    """A command line gives even a number as text."""
    if temperature is None:
        return None
    if isinstance(temperature, bool) or not isinstance(temperature, str | Real):
        raise InputError(
            f"{argument('temperature')} takes a number or the name of a field. Arrays go into cp.Histories."
        )
    try:
        return float(temperature)
    except ValueError:
        return str(temperature) or None


def unit_of_file(unit: str, reason: str) -> Note:
    """The note by which a reader has its stresses converted. The `reason` is a clause, such as "its header says SI"."""
    return info(f"file-in-{unit}", f"The file's stresses are in {unit}: {reason.rstrip('.')}.")


def lengths_of_file(unit: str) -> list[Note]:
    """The note by which a reader names the unit of its lengths. Millimetres need none."""
    return [] if unit == "mm" else [info(f"lengths-in-{unit}", f"The file's lengths are in {unit}.")]


def parse_order(text: str) -> list[str | None]:
    """'xx,yy,zz,xy,yz,zx' as 11, 22, 33, 12, 23, 13. In 11,12,21,22 the third is None."""
    names = re.split(r"[\s,;]+", text.strip())
    order = without_mirror_images(names)
    known = [component for component in order if component]
    if None in named_components(names) or len(set(known)) != len(known):
        raise InputError(f"An order takes each component once, such as 11,22,33,12,23,13; not '{text}'.")
    return order


def named_components(names: Sequence[str]) -> list[str | None]:
    """The component that each name stands for, or None for one such as 'Mises'."""
    return [
        found[1] if (found := component_of(name)) and re.search(r"(?i)[123xyz]{2}$", name) else None for name in names
    ]


def without_mirror_images(names: Sequence[str]) -> list[str | None]:
    """As `named_components`, with None for a name such as yx that follows xy. The tensors are symmetric."""
    indices = [name.lower()[-2:] for name in names]
    return [
        None if own[::-1] != own and own[::-1] in indices[:column] else component
        for column, (own, component) in enumerate(zip(indices, named_components(names), strict=True))
    ]


def arrange(values: Floats, order: Order, absent: float) -> Floats:
    """Columns in the given order as our six. Direct components that are not there become `absent`."""
    tensor = np.zeros((*values.shape[:-1], 6), np.result_type(values, np.float32))
    tensor[..., :3] = absent
    for column, name in enumerate(order):
        if name is not None:
            tensor[..., COMPONENTS.index(name)] = values[..., column]
    return tensor


def unknown_axes(points: int) -> Floats:
    """For components in local axes whose directions the file does not give."""
    return np.full((points, 3, 3), np.nan)
