"""What the user is told about the sum of several designs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from aftui.assessment.summing import Sum
from aftui.errors import listed
from aftui.requirements.sampler import Tally
from aftui.result.design import Design
from aftui.result.finding import Finding, error, warning
from aftui.result.yields import MOST_PERCENT, low_share_text
from aftui.spec.quantities import format_quantity

_CLEARLY_FLATTER = 0.5  # the share of the ripple that another polarity may leave, to be the cause


@dataclass(frozen=True)
class Summed:
    names: Sequence[str]
    designs: Sequence[Design]
    total: Sum
    tally: Tally

    @property
    def is_in_doubt(self) -> bool:
        return any(finding.severity != "note" for finding in self.findings)

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        return (*self._on_each_way(), *self._on_the_sum())

    def _on_each_way(self) -> Iterator[Finding]:
        for index, (name, way) in enumerate(zip(self.names, self.total.ways, strict=True)):
            see = "`aftui design` says more"
            if index in self.total.dead_ways:
                yield error("way-fails", f"{name} is unstable or cannot run on its supply; {see}.")
            elif way.resonance:
                yield warning("way-fails", f"{name} rings or would oscillate; {see}.")
            elif way.spec.asks_for_a_filter and not way.meets_spec:
                yield warning("way-fails", f"{name} misses its own spec; {see}.")

    def _on_the_sum(self) -> Iterator[Finding]:
        total = self.total
        if not total.is_flat:
            best = total.with_best_polarity()
            if best.is_flat or best.ripple_db < _CLEARLY_FLATTER * total.ripple_db:
                yield self._wrong_polarity(best)
            yield error(
                "misses-ripple",
                f"The sum has {total.ripple_db:.3g} dB of ripple, at worst near "
                f"{format_quantity(total.worst_hz, 'Hz', 3)}.",
            )
        elif total.meets_spec and self.tally.yield_percent < MOST_PERCENT:
            share = low_share_text(self.tally).capitalize()
            yield warning("low-yield", f"{share} of sets of boards keep the sum's ripple.")

    def _wrong_polarity(self, best: Sum) -> Finding:
        mends = (
            f"{self.names[index]} with polarity "
            + ("non-inverting" if self.designs[index].inverting else "inverting")
            for index in sorted(best.inverted)
        )
        return error(
            "wrong-polarity",
            f"A way has the wrong polarity. Design {listed(mends)}, or swap its wires: the ripple "
            f"is then {best.ripple_db:.2f} dB.",
        )
