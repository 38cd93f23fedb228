"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

MaterialName = Annotated[str, Option("--material", "-m", help="A library name, or a TOML file.")]
JobMaterial = Annotated[str | None, Option("--material", "-m", help="A library name, or a TOML file.")]
Hardened = Annotated[bool, Option("--hardened", help="Start with cyclic hardening complete.")]
Criteria = Annotated[
    list[str] | None, Option("--criteria", "-c", help="Names with commas between, or all. By default the material's.")
]
Define = Annotated[list[Path] | None, Option(help="A Python file with criteria of your own.")]
Count = Annotated[str | None, Option(help="auto (the default), cycle, rainflow or wang-brown.")]
Plane = Annotated[
    str | None,
    Option(
        help="shear, normal, shear-stress, shear-work, normal-work or max-damage; or a mean plane: weighted, "
        "wang-wang, carpinteri, variance. By default each criterion's own, and under rainflow max-damage."
    ),
]
Curve = Annotated[str | None, Option(help="The life curve: published, derived, torsion or fitted.")]
ShearRange = Annotated[str | None, Option(help="The range of a shear vector: chord, circle or rectangle.")]
Once = Annotated[bool, Option("--once", help="The history happens once: count half cycles for what does not close.")]
Gate = Annotated[float | None, Option(help="Leave out cycles under this share of the largest parameter.")]
Step = Annotated[str | None, Option(help="Window: a step's name or number.")]
Time = Annotated[str | None, Option(help="Window: times A:B, both included.")]
Frames = Annotated[str | None, Option(help="Window: frames A:B from 0, without B. A colon alone is all.")]
Threads = Annotated[int | None, Option(min=1, help="By default, one for each core.")]
Channels = Annotated[
    Path | None, Option(help="Load channels for the unit load cases in RESULT: a table, RPC III, TDMS or MDF 4.")
]
Notch = Annotated[str | None, Option(help="For an elastic result: neuber, glinka, incremental or none.")]
Support = Annotated[str | None, Option(help="Relief at steep notches: gradient, point, line or none.")]
CriticalDistance = Annotated[
    float | None, Option(metavar="L", help="In mm, for --support point or line. By default the material's.")
]
Finish = Annotated[float | None, Option(help="Surface finish: a factor on the elastic line's strength at 1e6 cycles.")]
Roughness = Annotated[float | None, Option(help="The surface's roughness Rz in micrometres, by FKM's factor.")]
BelowLimit = Annotated[str | None, Option(help="Cycles under the fatigue limit: elementary, haibach or original.")]
CycleTemperature = Annotated[
    str | None, Option(help="highest (the default) rates a cycle where it is weakest; mean, between its extremes.")
]
Exclude = Annotated[list[str] | None, Option(help="Leave out a set, all near it (FIX+5), or a box (x=0:10,z=5:).")]
Symmetry = Annotated[list[str] | None, Option(help="A plane of symmetry, such as x=0, if there is no deck.")]
Constrained = Annotated[list[str] | None, Option(help="A set or a box that is held or loaded, if there is no deck.")]
NoSurface = Annotated[bool, Option("--no-surface", help="Assess the result's own points alone.")]

PATH_HELP = (
    "A CSV with a column for each prescribed component, or a shape: push-pull, torsion, in-phase, out-of-phase, "
    "circle, ellipse, square (box), two-box, diamond, cross, x, triangle, butterfly, lissajous, star, step-up, "
    "staircase (four steps), staircase8, fri, frr, fri15, fri90, pi, pi90."
)
Amplitude = Annotated[
    float | None,
    Option(help="Of eps and gamma/sqrt 3 (0.004 by default), or under stress control of sigma and sqrt 3 tau."),
]
ShearAmplitude = Annotated[float | None, Option(help="The amplitude of gamma, or of tau, if it is to differ.")]
Mean = Annotated[float | None, Option(help="The mean axial strain or stress.")]
ShearMean = Annotated[float | None, Option(help="The mean of gamma or tau.")]
Control = Annotated[str | None, Option(help="strain (the default) or stress.")]
Phase = Annotated[float | None, Option(help="Degrees by which the shear lags, for out-of-phase and lissajous.")]
Frequencies = Annotated[str | None, Option(help="axial:shear, for lissajous.")]

Sets = Annotated[list[str] | None, Option("--set", help="Only this element set. May be repeated.")]
StressField = Annotated[str | None, Option(help="The stress field's name, if it is not a usual one.")]
StrainField = Annotated[str | None, Option(help="The total strain field's name, if it is not a usual one.")]
Order = Annotated[str | None, Option(help="The file's order of components, such as 11,22,33,12,23,13.")]
FileShear = Annotated[str | None, Option(help="The file's shear strain: engineering or tensor.")]
Unit = Annotated[str | None, Option(help="The file's stress unit: MPa (the default), Pa, kPa, GPa, psi or ksi.")]
StrainUnit = Annotated[str | None, Option(help="% or microstrain, if strains are not plain fractions.")]
StrainOrder = Annotated[str | None, Option(help="What the strain's components really are, if out of step.")]
PartTemperature = Annotated[
    str | None, Option(metavar="T", help="A number for the whole part, or a field's name. By default the file's own.")
]
TemperatureUnit = Annotated[str | None, Option(help="That of the field or the number: C (the default), K or F.")]
NoCheck = Annotated[bool, Option("--no-check", help="Do not check stress against strain by Hooke's law.")]
StressOnly = Annotated[bool, Option("--stress-only", help="Leave out the file's strains, and use Hooke's law.")]

SolverName = Annotated[str | None, Option(help="abaqus or calculix. By default the one that is installed.")]

Props = Annotated[
    str | None, Option(help="For your own UMAT: a deck with *USER MATERIAL and *DEPVAR, or PROPS with commas between.")
]
Nstatv = Annotated[int | None, Option(min=0, help="For your own UMAT: its state variables. By default the deck's.")]
NameInDeck = Annotated[str | None, Option(help="Which of the deck's materials, if it has several.")]
Temperature = Annotated[float | None, Option(help="In degrees Celsius; the least, if there is a peak.")]
PeakTemperature = Annotated[float | None, Option(help="The highest temperature of a thermomechanical cycle.")]
TemperaturePhase = Annotated[
    float | None, Option(help="Degrees by which it lags the axial load: 0 (the default) is in phase, 180 out of phase.")
]
