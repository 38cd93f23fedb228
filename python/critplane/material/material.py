"""Material, and its TOML form."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import reduce
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import tomli_w
from pydantic import BeforeValidator, Discriminator, Field, Tag, ValidationError, model_validator

from critplane.errors import InputError, unknown
from critplane.material.families import Family
from critplane.material.sections import (
    Cyclic,
    Elastic,
    FatigueLimit,
    FittedCurve,
    Knee,
    NotchSensitivity,
    Number,
    Plasticity,
    Positive,
    Scatter,
    Section,
    ShearStrainLife,
    StrainLife,
    Strength,
    StressLife,
)
from critplane.material.spellings import spelled
from critplane.material.temperature_tables import (
    Celsius,
    Constants,
    TemperatureTable,
    between,
    check_changes,
    differences,
    overlaid,
    with_keys_of,
)
from critplane.runtime.drafts import write_text
from critplane.runtime.files import PathLike
from critplane.runtime.toml_files import load_toml
from critplane.units import ROOM_TEMPERATURE

LIBRARY = Path(__file__).with_name("library")

any_case = BeforeValidator(lambda word: word.strip().lower() if isinstance(word, str) else word)


def _kind_of_constant(value: object) -> str:
    if isinstance(value, dict | Section):
        return "table"
    return "str" if isinstance(value, str) else "float"


_Constant = Annotated[
    Annotated[Number, Tag("float")] | Annotated[str, Tag("str")] | Annotated[FittedCurve, Tag("table")],
    Discriminator(_kind_of_constant),
]


class Material(Section):
    """Everything known about one metal, in MPa. Only ``name`` and ``elastic`` are required.

    ``criterion`` is the one used by default, and ``criteria`` holds each criterion's constants.
    A cycle that would last longer than ``endurance_limit``, in cycles, does no damage.
    The constants hold at ``T``, in degrees Celsius; ``temperature`` has those that differ at other temperatures.
    """

    name: Annotated[str, Field(min_length=1)]
    source: str | None = None
    remark: str | None = None
    family: Annotated[Family, any_case] | None = None
    lattice: Annotated[str, any_case] | None = None
    criterion: Annotated[str, any_case] | None = None
    failure_mode: Annotated[Literal["shear", "tensile"], any_case] | None = None
    endurance_limit: Annotated[Positive, Field(ge=1e4)] | None = None
    T: Celsius = ROOM_TEMPERATURE
    elastic: Elastic
    strength: Strength = Strength()
    cyclic: Cyclic | None = None
    strain_life: StrainLife | None = None
    shear_strain_life: ShearStrainLife | None = None
    stress_life: StressLife | None = None
    fatigue_limit: FatigueLimit | None = None
    knee: Knee | None = None
    notch: NotchSensitivity | None = None
    scatter: Scatter | None = None
    plasticity: Plasticity | None = None
    criteria: dict[Annotated[str, any_case], dict[str, _Constant]] = Field(default_factory=dict)
    temperature: tuple[TemperatureTable, ...] = ()

    @classmethod
    def load(cls, name: PathLike) -> Self:
        """Load a material from the library by its name, or from the path of a TOML file."""
        file = locate(name)
        try:
            return cls.model_validate(load_toml(file))
        except ValidationError as error:
            raise InputError(f"{file}: {explain(error)}") from None

    def save(self, path: PathLike) -> None:
        """Write the TOML file that ``load`` reads back."""
        write_text(Path(path), as_toml(self))

    @property
    def temperatures(self) -> tuple[float, ...]:
        """Those at which constants are given, in rising order."""
        return tuple(sorted([self.T, *(table.T for table in self.temperature)]))

    def at(self, temperature: float) -> Self:
        """The material at one temperature, with no tables. Outside its tables, it has the nearest one's constants.

        Between two tables, the coefficients of the life curves and of the cyclic curve are interpolated in their
        logarithms, and all else linearly. A material without tables is returned as it is.
        """
        if not self.temperature:
            return self
        given = self.temperatures
        within = min(max(float(temperature), given[0]), given[-1])
        colder = given[bisect_right(given, within) - 1]
        constants = self._given_at(colder)
        if within > colder:
            hotter = given[bisect_right(given, within)]
            constants = between(constants, self._given_at(hotter), (within - colder) / (hotter - colder))
        return self.model_validate(constants | {"T": within})

    def _given_at(self, temperature: float) -> Constants:
        """The constants at one of the `temperatures`."""
        own = self.model_dump(exclude_none=True, exclude={"T", "temperature"})
        changes = next((table.changes for table in self.temperature if temperature == table.T), {})
        return overlaid(own, changes)

    @model_validator(mode="after")
    def _check_tables(self) -> Self:
        given = self.temperatures
        for table in self.temperature:
            place = f"[[temperature]] at T = {table.T:g}"
            if given.count(table.T) > 1:
                raise ValueError(f"{place}: that temperature is given twice. The file's own T is {self.T:g}.")
            try:
                check_changes(self._given_at(self.T), table.changes)
                self.at(table.T)
            except ValidationError as error:
                raise ValueError(f"{place}: {explain(error)}") from None
            except ValueError as error:
                raise ValueError(f"{place}: {error}") from None
        return self

    @model_validator(mode="after")
    def _check_curves(self) -> Self:
        if self.stress_life and (self.strain_life or self.shear_strain_life):
            raise ValueError("[stress_life] is for a material without strain-life curves. Keep one kind.")
        if self.knee and not (self.strain_life or self.stress_life):
            raise ValueError("[knee] bends a curve, so it needs [strain_life] or [stress_life].")
        return self

    @model_validator(mode="after")
    def _check_units(self) -> Self:
        strengths = {
            "sy": self.strength.sy,
            "su": self.strength.su,
            "sf": self.strain_life and self.strain_life.sf,
            "tf": self.shear_strain_life and self.shear_strain_life.tf,
            "the S-N curve's sf": self.stress_life and self.stress_life.sf,
            "the S-N curve's tf": self.stress_life and self.stress_life.tf,
            "K": self.cyclic and self.cyclic.K,
            "f": self.fatigue_limit and self.fatigue_limit.f,
            "t": self.fatigue_limit and self.fatigue_limit.t,
            "Y0": self.plasticity and self.plasticity.Y0,
        }
        for key, value in strengths.items():
            # K is the stress at a plastic strain of 1, far beyond any that the metal reaches.
            most = 10 if key == "K" else 0.2
            if isinstance(value, float) and not 1e-5 < value / self.elastic.E < most:
                raise ValueError(
                    f"{key} = {value:g} and E = {self.elastic.E:g} cannot be in one unit. Give both in MPa."
                )
        return self


def with_tables(material: Material, others: Sequence[Material]) -> Material:
    """The material with a [[temperature]] table for each of the `others`, which hold at their own T and have none."""
    own = material.model_dump(exclude_none=True, exclude={"temperature"})
    by_temperature = sorted(others, key=lambda other: other.T)
    at_each = [
        other.model_dump(exclude_none=True, include=set(TemperatureTable.model_fields)) for other in by_temperature
    ]
    varying: Constants = reduce(overlaid, (differences(own, constants) for constants in at_each), {"T": material.T})
    if len(varying) == 1:
        # A table in which nothing differs still says that the constants hold there.
        varying["elastic"] = {"E": material.elastic.E}
    # Each table has every key that varies, so that none seems to have been forgotten.
    tables = [with_keys_of(varying, constants) for constants in at_each]
    return material.model_validate(own | {"temperature": tables})


def changed_at_each_temperature(material: Material, change: Callable[[Material], Material]) -> Material:
    """Apply a change that is meant for a material without tables to the file's own constants, and to each table's."""
    if not material.temperature:
        return change(material)
    others = [change(material.at(table.T)) for table in material.temperature]
    return with_tables(change(material.at(material.T)), others)


def library_names() -> list[str]:
    return sorted(file.stem for file in LIBRARY.glob("*.toml"))


def library_name(word: str, folder: Path = Path()) -> str | None:
    """The library's material that a word names, if any.

    An exact name is the library's, whatever lies in the folder. Any other spelling gives way to a file of that name.
    """
    names = library_names()
    if word.lower() in names:
        return word.lower()
    name = spelled(word, names)
    return None if name is None or (folder / word).is_file() else name


def locate(name: PathLike) -> Path:
    """The file of a material, in the library or elsewhere."""
    in_library = library_name(name) if isinstance(name, str) else None
    if in_library:
        return LIBRARY / f"{in_library}.toml"
    file = Path(name)
    if not file.exists() and not file.suffix and len(file.parts) <= 1:
        raise InputError(f"{unknown('material', name, library_names())} Or give the path of a TOML file.")
    return file


def as_material(material: Material | PathLike) -> Material:
    return material if isinstance(material, Material) else Material.load(material)


def as_toml(material: Material) -> str:
    given = material.model_dump(exclude_none=True)
    if material.T == ROOM_TEMPERATURE and not material.temperature:
        del given["T"]
    if material.plasticity and not (material.plasticity.Q or material.plasticity.b):
        del given["plasticity"]["Q"], given["plasticity"]["b"]
    return tomli_w.dumps({key: value for key, value in given.items() if value not in ({}, ())})


def explain(error: ValidationError) -> str:
    fault: Any = error.errors()[0]
    keys = [key for key in fault["loc"] if isinstance(key, str) and key not in ("float", "str", "table")]
    place = f"[{keys[0]}] {'.'.join(keys[1:])}" if len(keys) > 1 else "".join(keys)
    if keys == ["temperature"] and fault["type"] == "tuple_type":
        return "temperature must be tables, each headed [[temperature]]. The file's own temperature is the key T."
    if fault["type"] == "value_error":
        return f"[{place}]: {fault['ctx']['error']}" if place else str(fault["ctx"]["error"])
    if fault["type"] == "missing":
        return f"{'[elastic]' if place == 'elastic' else place} is missing."
    if fault["type"] == "model_type":
        return f"{place} must be a section, headed [{place}]."
    advice = fault["msg"].replace("Input should", "it should").replace("a valid tuple", "a list")
    return f"{place} is {fault['input']!r}, but {advice}."
