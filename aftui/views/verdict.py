"""The verdict's line: PASS or FAIL, the share of boards, and each figure beside its limit."""

from typing import NamedTuple

from rich.text import Text

from aftui.errors import counted
from aftui.requirements.limit import Check
from aftui.requirements.limits import Gain
from aftui.requirements.most_boards import SHARE_PERCENT
from aftui.result import yields
from aftui.result.design import Design
from aftui.result.limit_findings import given_checks
from aftui.result.wording import KIND_NAMES
from aftui.spec.quantities import format_quantity

AMBER = "bold yellow"
_SHARE_WIDTH = len("only 27% of boards")


class VerdictLine(NamedTuple):
    badge: Text
    share: Text  # empty for a textbook design
    checks: list[Text]
    landing: Text  # empty for any other
    order: Text

    @property
    def parts(self) -> list[Text]:
        return [part for part in (self.badge, self.share, *self.checks, self.landing) if part]


def verdict_line(design: Design) -> VerdictLine:
    checks = _checks(design, is_brief=False)
    order = Text(f"order {design.order}")
    return VerdictLine(_badge(design), _share(design), checks, _landing(design), order)


def fitted_verdict(design: Design, width: int, is_out_of_date: bool = False) -> Text:
    """The fullest form of the line that fits, or else the shortest.

    The share is padded where there is room, so that the figures stay put as it changes.
    """
    badge, share, checks, landing, order = verdict_line(design)
    brief = _checks(design, is_brief=True)
    if is_out_of_date:
        badge, share, landing = Text(" OUT OF DATE ", f"reverse {AMBER}"), Text(), Text()
        checks, brief = ([Text(c.plain, "dim") for c in some] for some in (checks, brief))
    padded = Text(share.plain.ljust(_SHARE_WIDTH), share.style) if share else share
    without_units = [check[:-3] if check.plain.endswith(" dB") else check for check in brief]
    short_landing = Text(landing.plain.replace(" of boards", ""))
    forms = [
        ("  ", [padded, *checks, landing, order]),
        ("  ", [padded, *checks, landing]),
        ("  ", [padded, *brief, landing]),
        ("  ", [padded, *without_units, short_landing]),
        (" ", [share, *without_units, short_landing]),
    ]
    if design.spec.has_step_limits:  # they lengthen the line, and the gain says the least
        kept = [c for c in without_units if c.style or not c.plain.startswith("gain")]
        forms.append((" ", [share, *kept]))
    if design.spec.limit:  # too many for one line, so only those that are missed are spelt out
        given = given_checks(design.assessment)
        count = Text(f"{sum(check.passes for check in given)} of {counted(len(given), 'limit')}")
        own = without_units[: len(without_units) - len(given)]
        forms.append((" ", [share, *own, *(c for c in brief[len(own) :] if c.style), count]))
        forms.append((" ", [share, *(c for c in brief if c.style), count]))
    if landing and len(checks) == len(design.assessment.verdict.checks) and design.meets_spec:
        forms.append((" ", [landing]))  # where boards land matters more than the nominal figure
    lines = [Text.assemble(badge, " ", Text(gap).join(filter(None, parts))) for gap, parts in forms]
    return next((line for line in lines if len(line) <= width), lines[-1])


def _badge(design: Design) -> Text:
    if not design.spec.asks_for_a_filter:
        is_stable = design.assessment.verdict.stable
        return Text(" NO SPEC ", "bold reverse" if is_stable else "bold reverse red")
    if not design.meets_spec:
        return Text(" FAIL ", "bold reverse red")
    if design.awaits_yield:
        return Text(" PASS ", "bold reverse")
    is_doubtful = design.yield_is_too_low or design.gain_strays or not design.assessment.works
    return Text(" PASS ", f"reverse {AMBER}" if is_doubtful else "bold reverse green")


def _share(design: Design) -> Text:
    """The words tell amber from green without their colour: `only`, or the sign of a target."""
    spec = design.spec
    if not spec.asks_for_a_filter:
        return Text()
    if design.awaits_yield:
        return Text("" if yields.is_textbook(spec) else "yield not known", "dim")
    tally, is_low = design.tally, design.yield_is_too_low
    if not yields.share_matters(spec, tally):
        return Text()
    if spec.target_yield:
        percent = yields.percent_text(tally.yield_percent, spec.target_yield, 1)
        words = f"yield {percent} {'<' if is_low else '≥'} {spec.target_yield:g}%"
    else:
        words = f"{yields.low_share_text(tally) if is_low else yields.share_text(tally)} of boards"
    return Text(words, AMBER if is_low else "")


def _landing(design: Design) -> Text:
    if not design.spec.asks_for_a_filter:
        return Text()
    if design.awaits_yield or yields.share_matters(design.spec, design.tally):
        return Text()
    if design.assessment.saturates:
        return Text()  # its response means nothing
    words = yields.landing_text(design.spec, design.figures.most_boards)
    return Text(f"{SHARE_PERCENT}% of boards: {words}")


def _checks(design: Design, is_brief: bool) -> list[Text]:
    verdict = design.assessment.verdict
    parts = []
    # In brackets, or these would read on from the share of boards.
    if not verdict.stable:
        parts.append(Text("(unstable)", "bold red"))
    elif resonance := design.assessment.resonance:
        parts.append(Text("(would oscillate)" if resonance.grows else "(rings)", AMBER))
    elif design.spec.asks_for_a_filter and design.assessment.rests_on_unknown_figures:
        parts.append(Text("(in doubt)", AMBER))
    if not design.assessment.suits_its_supply:
        parts.append(Text("(wrong supply)", "bold red"))
    if design.assessment.has_wrong_polarity:
        parts.append(Text("(wrong polarity)", "bold red"))
    if design.assessment.saturates:
        parts.append(Text("(on a rail)", "bold red"))
    if not design.spec.asks_for_a_filter:
        return [*parts, *map(Text, _what_it_is(design, is_brief))]
    for check in verdict.checks:
        words = _briefly(check) if is_brief else check.limit.summary(check)
        parts.append(Text(words, "" if check.passes else "bold red"))
    return parts


def _what_it_is(design: Design, is_brief: bool) -> list[str]:
    built = design.assessment
    words = [
        KIND_NAMES[built.board.own.kind],
        f"gain {round(built.verdict.gain_db, 2) + 0.0:.2f} dB",
    ]
    edges = [format_quantity(edge, "Hz", 4) for edge in built.figures.half_power_hz]
    if 0 < len(edges) <= 2:  # more would not fit on the line
        words.append(f"{'-3 dB at' if is_brief else 'half power at'} {' and '.join(edges)}")
    return words


def _briefly(check: Check) -> str:
    """The gain's limits take the most room and say the least, so they go while it is in them."""
    if isinstance(check.limit, Gain) and check.passes:
        return f"gain {check.figure()} dB"
    return check.limit.summary(check)
