"""Other ways to build the first-order sections of a curve than one plain stage each.

- Two real poles can share one op-amp. That asks all their gain of it, and may need two capacitors
  in a given ratio, so it is tried first and kept only if the board has room to spare.
- A curve with much gain at DC amplifies the op-amps' offset as much. If it is judged only from
  audio frequencies up, its last low-pass can block DC.
"""

from collections.abc import Sequence

from aftui.assessment.assessment import Assessment
from aftui.response.real_roots import in_cascade
from aftui.search.cascade.circuit_choice import StageRequest, circuits_for
from aftui.search.cascade.style import Layout
from aftui.search.stage.candidates import Candidates
from aftui.spec.model import Spec
from aftui.topologies.coupled_amplifier import AC_COUPLED, COUPLING_HZ
from aftui.topologies.non_inverting import TWO_POLES

_LEAST_MARGIN_SHARE = 0.5  # of the ideal curve's; the rest is left for the parts' tolerances
_MOST_OFFSET_SHARE = 0.1  # of the output's swing; less is not worth a large film capacitor
_LEAST_ABOVE_COUPLING = 10.0  # times its corner, where a coupling capacitor takes 0.04 dB


def laid_out(spec: Spec, requests: Sequence[StageRequest], layout: Layout) -> list[StageRequest]:
    """Band edges and a list of sections always get a stage for each section."""
    if (
        spec.pass_edges
        or spec.stop_edges
        or spec.anchor_edges
        or spec.section
        or layout is Layout.APART
    ):
        return list(requests)
    if layout is Layout.SHARED:
        return _joined(requests)
    *others, last = requests
    if _is_free(last):
        last = last._replace(topologies=(AC_COUPLED, *last.topologies))
    return [*others, last]


def _joined(requests: Sequence[StageRequest]) -> list[StageRequest]:
    joined: list[StageRequest] = []
    for request in requests:
        if joined and _is_free(joined[-1]) and _is_free(request):
            both = in_cascade(joined[-1].section, request.section)
            if circuits_for([TWO_POLES], both, ">"):
                joined[-1] = StageRequest(joined[-1].number, both, (TWO_POLES,))
                continue
        joined.append(request)
    return joined


def _is_free(request: StageRequest) -> bool:
    return request.section.order == 1 and request.topologies[0] == "non-inverting"


def shares_in_vain(built: Assessment, plan: Sequence[Candidates]) -> bool:
    """Judged with the spec's own op-amp, as it is that op-amp's gain which runs out."""
    shared = [stage for stage in plan if stage.circuit.topology == TWO_POLES]
    if not shared:
        return False
    requirements = built.board.requirements
    ideal_room_db = requirements.margins_db(requirements.grid(4).ideal_curves).min()
    enough_db = _LEAST_MARGIN_SHARE * min(built.spec.gain_tolerance, ideal_room_db)
    has_room = built.verdict.passes and built.verdict.worst_margin >= enough_db
    has_room |= ideal_room_db < 0  # more op-amps would not mend the curve itself
    return not has_room or not all(stage.in_range for stage in shared)


def needs_coupling(built: Assessment) -> bool:
    """Whether the offset takes much of the swing, and the spec would let DC be blocked."""
    spec = built.spec
    may_block = (spec.min_frequency or 0) >= _LEAST_ABOVE_COUPLING * COUPLING_HZ
    return may_block and has_much_offset(built)


def has_much_offset(built: Assessment) -> bool:
    return built.figures.offset_v > _MOST_OFFSET_SHARE * built.spec.opamp_model.swing_v
