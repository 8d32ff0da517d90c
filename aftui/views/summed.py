"""What the command `sum` prints."""

from collections.abc import Iterator

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from aftui.errors import printable
from aftui.result.summed import Summed
from aftui.result.wording import headline
from aftui.result.yields import share_text
from aftui.views import reports, tables
from aftui.views.axes import Axis, fitted
from aftui.views.chart import Chart, Curve, Panel, draw_chart
from aftui.views.plots import PALETTE
from aftui.views.verdict import AMBER

_SAMPLES, _DEPTH_DB, _PLOT_HEIGHT = 240, 40, 26


def sum_report(summed: Summed, width: int) -> Iterator[RenderableType]:
    total = summed.total
    low, high = map(tables.hertz, total.band_hz)
    yield Text(f"The sum of {len(summed.designs)} ways, from {low} to {high}", "bold")
    passing = (" PASS ", f"reverse {AMBER}" if summed.is_in_doubt else "bold reverse green")
    yield Text.assemble(
        passing if total.meets_spec else (" FAIL ", "bold reverse red"),
        f" {share_text(summed.tally)} of sets of boards  ripple {total.ripple_db:.2f} ",
        f"{'≤' if total.is_flat else '>'} {total.most_ripple_db:g} dB",
    )
    if summed.findings:
        yield reports.warnings(finding.text for finding in summed.findings)
    rows = [
        [
            str(number),
            Text(printable(name)),
            headline(own),
            "inverted" if own.inverting else "normal",
        ]
        for number, (name, own) in enumerate(zip(summed.names, summed.designs, strict=True), 1)
    ]
    yield from (Text(), tables.table(">#|File|Filter|Output", rows), Text())
    yield Group(*draw_chart(_chart(summed), width, _PLOT_HEIGHT))


def _chart(summed: Summed) -> Chart:
    total = summed.total
    frequencies = np.union1d(total.traced[0], np.geomspace(*total.band_hz, _SAMPLES))
    gains = total.gain_db(frequencies)
    ways = [
        Curve(
            frequencies,
            way.circuit.gain_db(frequencies),
            PALETTE[(n + 1) % len(PALETTE)],
            tag=str(n + 1),
        )
        for n, way in enumerate(total.ways)
    ]
    top = max(float(curve.max()) for curve in (gains, *(way.y for way in ways)))
    close_up = fitted(np.maximum(gains, top - _DEPTH_DB), "dB", total.most_ripple_db)
    return Chart(
        Axis(*total.band_hz, "Hz", is_log=True),
        [
            Panel("each way by its number", fitted([top, top - _DEPTH_DB], "dB"), ways, weight=2),
            Panel("their sum", close_up, [Curve(frequencies, gains)]),
        ],
    )
