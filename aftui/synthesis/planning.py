"""Gives each section a circuit and a pool of candidates, and sees that the gain adds up."""

import math
from collections.abc import Sequence

from aftui.circuits.base import Circuit, number_references
from aftui.errors import SpecError, listed
from aftui.section import Section
from aftui.spec.model import Spec
from aftui.spec.quantities import format_quantity
from aftui.synthesis.candidates import Pool, Workshop, find_pool
from aftui.synthesis.topologies import Job, able_topologies, circuits_for

NEPERS_PER_DB = math.log(10) / 20
_MOST_IN_FILTER_STAGE = 26.1 * NEPERS_PER_DB
_MOST_IN_GAIN_STAGE = 40.1 * NEPERS_PER_DB
_E12_STEP = math.log(10) / 12
_ROUGH_ERROR = 0.1  # of the margin


class Planner:
    """Gains are natural logarithms here. `owed` is gain that earlier choices left unmade."""

    def __init__(self, spec: Spec, workshop: Workshop) -> None:
        self.spec, self.workshop = spec, workshop
        share = 0.05 if workshop.shelves["R"].is_exact else 0.5 if spec.stop_edges else 0.2
        self.slack = share * min(spec.gain_tolerance, 1) * NEPERS_PER_DB

    def plan(self, jobs: Sequence[Job]) -> list[Pool]:
        pools, owed = self._fill(jobs, 0.0)
        # Capacitor ratios are coarse, but two uneven ones can hit a gain that one cannot.
        if [_gain_control(job) for job in jobs].count("coarse") > 1:
            for steps in (1, 2, 3):
                if self.slack < abs(owed) < _E12_STEP:
                    uneven = self._fill(jobs, steps * _E12_STEP)
                    if abs(uneven[1]) <= self.slack:
                        pools, owed = uneven
        extra = self._gain_stages(owed)
        if owed < 0:
            return extra + pools
        active = len(pools) - (not pools[-1].circuit.opamps)
        return pools[:active] + extra + pools[active:]

    def _side(self, section: Section) -> str:
        log_gain = math.log(section.gain)
        return "=" if abs(log_gain) <= self.slack else "<" if log_gain < 0 else ">"

    def _fill(self, jobs: Sequence[Job], held_back: float) -> tuple[list[Pool], float]:
        """Stages that cannot set their gain finely go first; the others then make up for them."""
        control = [_gain_control(job) for job in jobs]
        pools: dict[int, Pool] = {}
        owed = 0.0
        for kind in ("fixed", "coarse", "fine"):
            indices = [index for index in range(len(jobs)) if control[index] == kind]
            # Missing gain is made up late and excess taken off early, so no stage clips sooner.
            for index in indices[:: -1 if kind == "fine" and owed > 0 else 1]:
                job = jobs[index]
                wanted = math.log(job.section.gain) + owed
                asked = wanted
                if kind == "coarse":
                    asked, held_back = wanted - held_back, 0.0
                if job.section.type in ("lowpass", "highpass"):
                    asked = min(max(asked, -_MOST_IN_GAIN_STAGE), _MOST_IN_FILTER_STAGE)
                pools[index] = pool = self._pool_for(job, asked)
                owed = wanted - _made(pool)
        return [pools[index] for index in range(len(jobs))], owed

    def _pool_for(self, job: Job, log_gain: float) -> Pool:
        fallback = None
        # A circuit that cannot give so much gain, or not from parts in range, may give less.
        lower = [gain for gain in (log_gain - 1.2, log_gain / 3) if gain > 0.5] + [0.0, -2.0, -6.0]
        for gain in (log_gain, *(gain for gain in lower if gain < log_gain)):
            section = job.section.with_gain(math.exp(gain))
            pool = self._best_circuit(job, section)
            if pool and pool.in_range:
                return pool
            fallback = fallback or pool
            if fallback and gain <= 0:
                break
        if fallback:
            return fallback
        others = [name for name in able_topologies(job.section) if name not in job.topologies]
        mend = f", or use {listed(others, 'or')}" if others else ""
        raise SpecError(
            "stock" if self.spec.stock else "topology",
            f"no available parts build section {job.number} ({describe(job.section)}) "
            f"as {job.topologies[0]}; allow more values{mend}",
        )

    def _best_circuit(self, job: Job, section: Section) -> Pool | None:
        best = None
        for circuit in circuits_for(job.topologies, section, self._side(section)):
            pool = find_pool(circuit, section, self.workshop)
            if pool and (best is None or _is_clearly_better(pool, best)):
                best = pool
            rough = best and self.workshop.effort.thorough and best.errors.min() > _ROUGH_ERROR
            if best and best.in_range and not rough:
                break
        return best

    def _gain_stages(self, owed: float) -> list[Pool]:
        if abs(owed) <= self.slack:
            return []
        count = math.ceil(abs(owed) / _MOST_IN_GAIN_STAGE)
        section = Section(scale=math.exp(owed / count))
        circuit = circuits_for(["general"], section, "<" if owed < 0 else ">")[0]
        pool = find_pool(circuit, section, self.workshop)
        return [pool] * count if pool else []

    def with_pins(self, plan: Sequence[Pool]) -> list[Pool]:
        """The same circuits, so that every reference keeps its meaning, around the pinned parts."""
        references = number_references(pool.circuit for pool in plan)
        pins = dict(self.spec.pin)
        known = [name for names in references for name in names]
        for name in pins:
            if name not in known:
                count = sum(other[0] == name[0] for other in known)
                has = f"{name[0]}1" + f" to {name[0]}{count}" * (count > 1)
                raise SpecError("pin", f"this circuit has no {name}; it has {has}")
        names = [
            dict(zip(p.circuit.parts, r, strict=False))
            for p, r in zip(plan, references, strict=True)
        ]
        local = [{part: pins[name] for part, name in n.items() if name in pins} for n in names]
        pools = list(plan)
        owed = 0.0
        for index in sorted(range(len(plan)), key=lambda i: not local[i]):
            old = plan[index]
            adjustable = old.circuit.gain_control == "fine" and abs(owed) > self.slack / 2
            section = old.section.scaled(math.exp(owed)) if adjustable else old.section
            if self._side(section) not in old.circuit.gains and old.circuit.gain_control == "fine":
                section = old.section
            pool = find_pool(old.circuit, section, self.workshop, local[index])
            if pool is None and local[index]:
                raise SpecError(
                    "pin", _impossible(old.circuit, section, local[index], names[index])
                )
            pools[index] = pool or old
            owed += _made(old) - _made(pools[index], exactly=bool(local[index]))
        return pools


def _gain_control(job: Job) -> str:
    """Of the first choice of circuit, in the variant that has gain."""
    return circuits_for(job.topologies, job.section, ">")[0].gain_control


def _made(pool: Pool, exactly: bool = False) -> float:
    """A fine gain's rounding is left to the search over the whole filter, unless `exactly`."""
    rounded = pool.circuit.gain_control == "fine" and not exactly
    return math.log(pool.section.gain) + (0.0 if rounded else float(pool.log_gains[0]))


def _is_clearly_better(pool: Pool, other: Pool) -> bool:
    if pool.in_range != other.in_range:
        return pool.in_range
    return pool.in_range and bool(pool.errors.min() < other.errors.min() / 2)


def describe(section: Section) -> str:
    quality = f", Q {section.q:.4g}" if section.q else ""
    return f"f0 {format_quantity(section.f0_hz, 'Hz')}{quality}, gain {section.gain:.4g}"


def _impossible(
    circuit: Circuit, section: Section, pins: dict[str, float], names: dict[str, str]
) -> str:
    cause = "no positive values of the other parts reach it"
    if circuit.needs and {"C1", "C2"} <= pins.keys():
        needs = circuit.needs(section).replace("C2/C1", f"{names['C2']}/{names['C1']}")
        cause = f"it needs {needs}, not {pins['C2'] / pins['C1']:.4g}"
    return (
        f"with {listed(names[part] for part in pins)} pinned, the {circuit.title} stage "
        f"cannot have {describe(section)}: {cause}; change or remove a pin"
    )
