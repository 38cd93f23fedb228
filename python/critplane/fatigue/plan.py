"""Plan: everything that is settled before the first chunk, and the pure function that is mapped over chunks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from critplane.errors import InputError, chosen, nearest, unknown
from critplane.fatigue.chunk import STILL_STRAIN, Chunk
from critplane.fatigue.counting.agreement import agreeing_with_one_cycle
from critplane.fatigue.counting.on_planes import Load
from critplane.fatigue.criterion import Criterion
from critplane.fatigue.damage import evaluate, evaluate_with_drops
from critplane.fatigue.inputs import Tally, checked_extremes, load_chunk
from critplane.fatigue.kernels.counting.copies import equal_loops
from critplane.fatigue.kernels.frame_pairs.loops import loop_shapes
from critplane.fatigue.method import Found
from critplane.fatigue.options import Options, PairingError
from critplane.fatigue.preparation import Prepared
from critplane.fatigue.strength.as_allowed import as_allowed, ladder_of
from critplane.fatigue.strength.constants import MissingConstantError
from critplane.fatigue.strength.magnified import twin_of
from critplane.fatigue.temperature.ladder import Ladder, Ladders
from critplane.fatigue.temperature.ledger import Ledger
from critplane.fatigue.temperature.thermal_method import ThermalMethod
from critplane.fatigue.temperature.thermal_safety import ThermalSafety
from critplane.histories.duty_cycle import DutyCycle
from critplane.histories.histories import Histories
from critplane.histories.temperatures import has_temperature
from critplane.material.knee import STRAIGHT
from critplane.material.material import Material
from critplane.notes import Note, info
from critplane.runtime.threads import keep_memory_of_large_chunks, slices
from critplane.runtime.workers import Workers
from critplane.tensors import Floats

# What is found for each point and criterion: life, parameter, normal, the parameter for the safety factor, 1 where
# the method for one cycle has corrected the counted life, and 1 where small cycles are dropped among large ones.
# A load with temperatures has two more: that of the severest cycle, and 1 where cycles are thermomechanical.
LIFE = 0
PARAMETER = 1
NORMAL = slice(2, 5)
AT_LIMIT = 5
AS_ONE_CYCLE = 6
DROPS_CYCLES = 7
TEMPERATURE = 8
THERMOMECHANICAL = 9
_COLUMNS = 10

# Points times frames in a chunk: enough to hide Python's overhead, few enough to stay in the cache.
_CHUNK_SIZE = 1 << 17
_MOST_POINTS = {"cycle": 2048, "rainflow": 64, "wang-brown": 256}
# The funnel makes many calls on few frames of each point, so it needs more points to hide that overhead.
# With yet more, a chunk's stress would pass the 32 MB that the allocator keeps, and be faulted in anew each time.
_FUNNEL_CHUNK_SIZE = 5 << 17
_MOST_FUNNEL_POINTS = 128


class Outcome(NamedTuple):
    """`found` is (criteria, points, columns); `loops` has each point's strain range, and 1 for a single loop.

    `doubts` has what the criteria have to warn of, and `temperatures` the coldest and the hottest of each chunk.
    """

    found: Floats
    loops: Floats
    tally: Tally
    doubts: set[str]
    temperatures: set[float]


@dataclass(frozen=True, eq=False)
class Plan:
    """`for_one_cycle` has those criteria whose counted lives are to agree with their lives for one cycle.

    Both kinds are prepared at the material's own T. If a load has other temperatures, the `ladders` have the same
    criteria at those, and `for_load` gives the plan that rates it.
    """

    duty: DutyCycle
    material: Material
    options: Options
    criteria: dict[str, Prepared]
    left_out: tuple[Note, ...] = ()
    checks_loops: bool = False
    for_one_cycle: dict[str, Prepared] = field(default_factory=dict)
    ladders: Ladders | None = None

    def prepared_at(self, name: str, temperature: float | None, for_one_cycle: bool = False) -> Prepared:
        """One criterion at one temperature; without one, at the material's own T."""
        if self.ladders is None or temperature is None:
            return (self.for_one_cycle if for_one_cycle else self.criteria)[name]
        return (self.ladders.for_one_cycle if for_one_cycle else self.ladders.criteria)[name].at(float(temperature))

    def for_load(self, load: Load) -> "Plan":
        """With the criteria at the temperatures of some chunks."""
        if self.ladders is None:
            return self
        ranges = {chunk.span.record.extremes for chunk, _ in load}
        coldest = min(ranges)[0]
        if ranges == {(coldest, coldest)}:
            return self._by_ladders(lambda ladder: ladder.at(coldest), self.material.at(coldest))
        takes_mean = self.options.cycle_temperature == "mean"
        return self._by_ladders(lambda ladder: ladder.over(ranges, takes_mean), self.material)

    def _by_ladders(self, prepared: Callable[[Ladder], Prepared], material: Material) -> "Plan":
        assert self.ladders is not None
        criteria, for_one_cycle = ({name: prepared(own) for name, own in each.items()} for each in self.ladders)
        return replace(self, material=material, criteria=criteria, for_one_cycle=for_one_cycle, ladders=None)

    @property
    def heated(self) -> list[Histories]:
        """The histories that have a temperature."""
        return [histories for histories, _ in self.duty.parts if has_temperature(histories)]

    @property
    def _columns(self) -> int:
        return _COLUMNS if self.heated else TEMPERATURE

    def load(self, points: slice) -> tuple[list[tuple[Chunk, float]], Tally]:
        """A chunk of each history with its repeats, and a count of what had to be filled in."""
        load = []
        tally = Tally()
        for histories, repeats in self.duty.parts:
            chunk, filled_in = load_chunk(histories, points, self.material, self.options.shear_range)
            chunk.twin = twin_of(chunk, histories, points)
            load.append((chunk, repeats))
            if histories.values.superposition is None:
                # A sum of elastic cases has Hooke's strains by design, whatever strains the cases had.
                tally |= filled_in
        return load, tally

    def __call__(self, points: slice) -> Outcome:
        # A plan that only looks at the loops may be for points of other materials.
        extremes = [checked_extremes(histories, points, self.material) for histories in self.heated if self.criteria]
        load, tally = self.load(points)
        plan = self.for_load(load)
        first = load[0][0]
        found = np.zeros((len(self.criteria), len(first), self._columns))
        for row, (name, prepared) in enumerate(self.criteria.items()):
            found[row] = plan._assessed(name, load)[:, : found.shape[2]]
            safety = plan.criteria[name].safety
            if safety and prepared.safety:
                # The fatigue limit differs between chunks, so all are measured against that at the material's own T.
                found[row, :, AT_LIMIT] *= prepared.safety.limit / safety.limit
        # The kernels' normals have unit length only in single precision.
        found[..., NORMAL] /= np.sqrt(np.vecdot(found[..., NORMAL], found[..., NORMAL]) + 1e-60)[..., None]
        loops = np.zeros((len(first), 2))
        if self.checks_loops:
            loops[:, 0], loops[:, 1] = loop_shapes(first.strain)
            # That looks at the deviator, which a hydrostatic load does not move.
            hydrostatic = np.flatnonzero(loops[:, 0] < STILL_STRAIN)
            hydrostatic = hydrostatic[~first.is_still[hydrostatic]]
            if hydrostatic.size:
                loops[hydrostatic, 1] = equal_loops(first.stress[hydrostatic], first.strain[hydrostatic])[:, 0] == 1
        for chunk, _ in load:
            chunk.release()
        return Outcome(found, loops, tally, set().union(*(chunk.doubts for chunk, _ in load)), set().union(*extremes))

    def _assessed(self, name: str, load: Load) -> Floats:
        """The columns for one criterion."""
        prepared = self.criteria[name]
        for_one_cycle = self.for_one_cycle.get(name)
        columns, gain = self._before_knee(prepared, for_one_cycle, load)
        roughness = prepared.method.roughness
        if roughness and (prepared.safety or prepared.method.bend != STRAIGHT):
            # The safety factor and the knee lie where a rough surface is a smooth one under the magnified load.
            magnified = [(chunk.magnified(roughness.factor), repeats) for chunk, repeats in load]
            smooth, gain = self._before_knee(_smooth(prepared), for_one_cycle and _smooth(for_one_cycle), magnified)
            columns[:, AT_LIMIT] = smooth[:, AT_LIMIT]
        with np.errstate(over="ignore"):
            columns[:, LIFE] *= gain
        return columns

    def _before_knee(
        self, prepared: Prepared, for_one_cycle: Prepared | None, load: Load
    ) -> tuple[Floats, Floats | float]:
        """The columns without the material's knee, and the factor by which that lengthens the lives."""
        columns = np.zeros((len(load[0][0]), _COLUMNS))
        method = prepared.method
        ledger = Ledger(load) if isinstance(method, ThermalMethod) else None
        lives, columns[:, DROPS_CYCLES] = evaluate_with_drops(method, load, self.options, self.material, ledger)
        if prepared.safety and not method.roughness:
            columns[:, AT_LIMIT] = self._at_limit(prepared, load, lives, ledger)
        if for_one_cycle:
            lives, columns[:, AS_ONE_CYCLE] = agreeing_with_one_cycle(lives, for_one_cycle.method, load, ledger)
        columns[:, LIFE], columns[:, PARAMETER], columns[:, NORMAL] = lives
        fewest_repeats = min(repeats for _, repeats in load)
        if ledger is None or not isinstance(method, ThermalMethod):
            columns[:, TEMPERATURE] = self.material.T
            return columns, method.gain_of_blocks(lives, fewest_repeats)
        columns[:, TEMPERATURE], parameter = ledger.severest()
        columns[:, THERMOMECHANICAL] = ledger.is_thermomechanical()
        severest = lives._replace(parameter=np.where(columns[:, AS_ONE_CYCLE], lives.parameter, parameter))
        return columns, method.gain_at(columns[:, TEMPERATURE], severest, fewest_repeats)

    def _at_limit(self, prepared: Prepared, load: Load, lives: Found, ledger: Ledger | None) -> Floats:
        """The parameter for the safety factor. The `ledger` has the cycles behind the `lives`."""
        safety = prepared.safety
        assert safety is not None
        if safety.method:
            ledger = ledger and Ledger(load)
            lives = evaluate(safety.method, load, self.options, self.material, ledger)
        chunks = [chunk for chunk, _ in load]
        if ledger and isinstance(safety, ThermalSafety) and isinstance(prepared.method, ThermalMethod):
            return safety.parameter_of(ledger, prepared.method, chunks)
        return safety.with_mean_stress(lives.parameter, chunks)

    def run(self, workers: Workers) -> Outcome:
        """The outcome for all points."""
        points = len(self.duty.first)
        frames = sum(len(histories.time) for histories, _ in self.duty.parts)
        size = _CHUNK_SIZE
        most = _MOST_POINTS[self.options.count]
        if self.options.funnel is not None:
            size = _FUNNEL_CHUNK_SIZE
            most = _MOST_FUNNEL_POINTS
            keep_memory_of_large_chunks()
        chunks = slices(points, min(max(size // frames, 1), most))
        found = np.empty((len(self.criteria), points, self._columns))
        whole = Outcome(found, np.empty((points, 2), np.float32), Tally(), set(), set())
        plan = replace(self, duty=self.duty.changed(Histories.bare)) if workers.scheduler else self
        for some, outcome in zip(chunks, workers.map(plan, chunks), strict=True):
            whole.found[:, some] = outcome.found
            whole.loops[some] = outcome.loops
            whole.tally.update(outcome.tally)
            whole.doubts.update(outcome.doubts)
            whole.temperatures.update(outcome.temperatures)
        return whole


def _smooth(prepared: Prepared) -> Prepared:
    return replace(prepared, method=replace(prepared.method, roughness=None))


def make_plan(duty: DutyCycle, material: Material, names: Sequence[str], options: Options) -> Plan:
    """The name "all" stands for every criterion that the material and the options allow."""
    catalogue = options.catalogue
    isothermal = material.at(material.T)
    constants = isothermal.model_dump_json()
    criteria = {}
    for_one_cycle = {}
    left_out = []
    for asked in names:
        is_all = str(asked).strip().lower() == "all"
        for name in list(catalogue) if is_all else [asked]:
            criterion = chosen("criterion", name, catalogue)
            _refuse_misspelt_table(criterion.name, material, catalogue)
            try:
                criteria[name] = as_allowed(criterion, isothermal, constants, options.rule_for(criterion), options)
                if options.differs_from_one_cycle(criterion):
                    for_one_cycle[name] = as_allowed(criterion, isothermal, constants, criterion.plane, options)
            except (MissingConstantError, PairingError) as error:
                if not is_all:
                    raise
                left_out.append(info("criterion-left-out", f"Left out: {error}"))
    if not criteria:
        raise InputError(" ".join(["There is no criterion to use.", *left_out[:1]]))
    plan = Plan(duty, material, options, criteria, tuple(left_out), for_one_cycle=for_one_cycle)
    if not material.temperature or not plan.heated:
        return plan
    sets = (
        {name: ladder_of(own.method, material, options) for name, own in each.items()}
        for each in (criteria, for_one_cycle)
    )
    return replace(plan, ladders=Ladders(*sets))


def _refuse_misspelt_table(name: str, material: Material, catalogue: dict[str, Criterion]) -> None:
    """A table for an unknown criterion may be for a user's own, so only a near miss is refused."""
    for table in material.criteria.keys() - catalogue.keys():
        if nearest(table, [name], cutoff=0.8) and name not in material.criteria:
            raise InputError(f"The material '{material.name}', [criteria]: {unknown('criterion', table, catalogue)}")
