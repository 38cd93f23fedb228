"""Options: how a history is counted and on which plane, and what follows from that for each criterion."""

from dataclasses import dataclass

from critplane.errors import InputError, chosen_name
from critplane.fatigue.criteria import CRITERIA
from critplane.fatigue.criterion import Criterion, main_channel
from critplane.fatigue.funnel.key_frames import Funnel
from critplane.fatigue.planes.quantities import SHEAR_RANGES
from critplane.fatigue.planes.rules import RULES
from critplane.fatigue.temperature.heat import CYCLE_TEMPERATURES
from critplane.material.knee import BELOW_LIMIT_RULES
from critplane.spelling import argument

COUNTS = ("auto", "cycle", "rainflow", "wang-brown")
MEAN_PLANES = ("weighted", "wang-wang", "carpinteri", "variance")

# Planes on which the normal component leads and the shear may vanish, and those the other way round.
_NORMAL_PLANES = ("normal", "normal-work", "carpinteri")
_SHEAR_PLANES = ("shear", "shear-stress", "shear-work", "wang-wang", "variance")


class PairingError(InputError):
    """The options do not suit a criterion. Among "all" criteria it is left out, with a note."""


@dataclass(frozen=True)
class Options:
    """The choices that decide a life; ``assess`` describes them. Words are kept in their one spelling.

    `defined` holds the criteria of a job's own files, which nothing else is to see. `in_place_of_one_cycle` says
    that "auto" has chosen to count, where with a simpler load it would have taken one cycle. With
    `may_lack_curve`, a material that has no life curve gives the parameters alone, and lives that are NaN. With a
    `funnel`, rainflow seeks the critical plane on the key frames of the load.
    """

    count: str = "auto"
    plane: str | None = None
    curve: str | None = None
    shear_range: str = "chord"
    repeating: bool = True
    gate: float = 0.0
    below_limit: str | None = None
    defined: tuple[Criterion, ...] = ()
    in_place_of_one_cycle: bool = False
    may_lack_curve: bool = False
    funnel: Funnel | None = None
    cycle_temperature: str = "highest"

    def __post_init__(self) -> None:
        self._normalise("count", "counting method", COUNTS)
        self._normalise("plane", "plane rule", (*RULES, *MEAN_PLANES))
        self._normalise("shear_range", "measure of a shear range", tuple(SHEAR_RANGES))
        self._normalise("below_limit", "rule below the fatigue limit", BELOW_LIMIT_RULES)
        self._normalise("cycle_temperature", "temperature of a cycle", CYCLE_TEMPERATURES)
        # Which curves there are depends on the criterion.
        self._normalise("curve", "curve", None)
        if not 0 <= self.gate < 1:
            raise InputError(f"The gate is a share of the largest parameter, from 0 to below 1, not {self.gate}.")
        if not self.repeating and self.count in ("cycle", "wang-brown"):
            raise InputError(f"A history that happens once is counted by rainflow. Leave out {argument('count')}.")
        if self.count == "wang-brown" and self.plane in MEAN_PLANES:
            raise InputError(
                f"Wang-Brown reversals each have their own plane, so {argument('plane', self.plane)} does not apply."
            )
        if self.count == "rainflow" and self.shear_range != "chord":
            raise InputError(
                f"Rainflow takes shear ranges as chords. Leave out {argument('shear_range')}, "
                f"or use {argument('count', 'cycle')}."
            )

    def _normalise(self, name: str, kind: str, choices: tuple[str, ...] | None) -> None:
        given = getattr(self, name)
        word = "default" if given is None else str(given).strip().lower()
        if word in ("default", ""):
            word = getattr(Options, name)
        elif choices:
            word = chosen_name(kind, given, choices)
        object.__setattr__(self, name, word)

    @property
    def catalogue(self) -> dict[str, Criterion]:
        """Every criterion that may be named."""
        return CRITERIA | {criterion.name: criterion for criterion in self.defined}

    def rule_for(self, criterion: Criterion) -> str | None:
        """The rule under which the criterion's curve is derived, and which picks the plane unless that is a mean."""
        if criterion.plane is None:
            return None
        if self.may_miss_channel(criterion):
            raise PairingError(
                f"{criterion.name} counts a channel that may vanish on the plane '{self.plane}', which would give an "
                f"infinite life. Use {argument('plane', 'max-damage')} or weighted."
            )
        if self.plane in RULES:
            return self.plane
        is_searched = self.count == "rainflow" and not criterion.keeps_plane
        return "max-damage" if self.plane or is_searched else criterion.plane

    def differs_from_one_cycle(self, criterion: Criterion) -> bool:
        """Has "auto" chosen a way of counting that may not give a single loop the life that it has as one cycle?"""
        if not self.in_place_of_one_cycle or criterion.is_signal:
            return False
        return criterion.plane is None or (self.plane is None and criterion.plane != "max-damage")

    def may_miss_channel(self, criterion: Criterion) -> bool:
        """Can the channel that is counted for the criterion vanish on the plane that is asked for?"""
        vanishing = _SHEAR_PLANES if main_channel(criterion) == "normal" else _NORMAL_PLANES
        return self.plane in vanishing and (self.count == "rainflow" or self.plane in MEAN_PLANES)

    def may_miss_range(self, criterion: Criterion) -> bool:
        """Is a criterion that was published for a shear plane asked for on a principal plane, or the reverse?"""
        if criterion.plane in _SHEAR_PLANES:
            return self.plane in _NORMAL_PLANES
        return criterion.plane in _NORMAL_PLANES and self.plane in _SHEAR_PLANES
