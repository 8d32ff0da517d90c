"""The op-amps that can be named, with the source of every figure.

Figures are typical. Where a maker's sheets or models disagree, the less kind figure is taken. Parts
that are now also made with a new die (TL07x, NE5532, RC4558, µA741, OPA2134) have the old die's.
A figure that is left out was not found.
"""

from dataclasses import replace
from typing import Any, TypeAlias

from aftui.spec.opamps import IDEAL, OpAmpModel
from aftui.spec.packages import DUAL, QUAD, SINGLE, SMALL_SINGLE, Package

_Figures: TypeAlias = dict[str, Any]
_MODEL = "measured on the maker's SPICE model"
_LOW_SUPPLY_V = 5.0  # the default for a part that cannot take ±5 V


def _quoted(sheet: str) -> str:
    """For figures that were read where others quote a data sheet, and not in the sheet itself."""
    return f"{sheet}, second-hand"


def _inputs(above_negative_v: float, below_positive_v: float) -> _Figures:
    return dict(above_negative_v=above_negative_v, below_positive_v=below_positive_v)


def _preset(name: str, package: Package, *groups: tuple[str, _Figures]) -> OpAmpModel:
    """Each group is a source and the figures that come from it."""
    figures = {figure: value for _, group in groups for figure, value in group.items()}
    sources = {figure: source for source, group in groups for figure in group}
    model = OpAmpModel(name, package=package, sources=sources, **figures)
    return model if model.takes_its_supply else replace(model, supply_v=_LOW_SUPPLY_V)


# fmt: off
_MCP600X = (
    ("Microchip DS21733J", _inputs(-0.3, -0.3)),
    ("Microchip DS21733J", dict(
        gbw_hz=1e6, phase_margin_degrees=90, least_supply_v=1.8, most_supply_v=6)),
    (_quoted("Microchip DS21733J"), dict(bias_a=1e-12)),
    (_quoted("Microchip DS21733J") + "; a maximum", dict(offset_v=4.5e-3)),
    (_quoted("Microchip DS20001733L"), dict(
        gain_db=112, slew_v_per_us=0.6, noise_v_per_root_hz=28e-9, noise_a_per_root_hz=0.6e-15,
        rail_margin_v=0.025, output_a=23e-3)),
    (_MODEL, dict(output_ohm=750, input_farads=6e-12, noise_corner_hz=235)),
)
_TL07X = (
    ("ST TL072 data sheet", _inputs(3, 0)),
    ("TI SLOS080N", dict(slew_v_per_us=13, noise_v_per_root_hz=18e-9)),
    (_quoted("TI SLOS080N"), dict(
        gbw_hz=3e6, offset_v=3e-3, bias_a=65e-12, noise_a_per_root_hz=10e-15,
        least_supply_v=10, most_supply_v=36)),
    ("ST TL072 data sheet", dict(gain_db=106, output_a=40e-3)),
    (_MODEL, dict(phase_margin_degrees=64, output_ohm=150, rail_margin_v=1.6)),
)
_ALL = (
    _preset(
        "LM358", DUAL,
        ("TI SLOS068", _inputs(0, 1.5)),
        ("TI SLOS068", dict(
            gbw_hz=0.7e6, gain_db=100, slew_v_per_us=0.3, offset_v=3e-3, noise_v_per_root_hz=40e-9,
            rail_margin_v=1.5, output_a=20e-3)),
        (_quoted("TI SLOS068"), dict(least_supply_v=3, most_supply_v=32)),
        (_MODEL, dict(
            phase_margin_degrees=37, output_ohm=1300, input_farads=2e-12, bias_a=-50e-9,
            noise_corner_hz=52, noise_a_per_root_hz=0.5e-12))),
    _preset(
        "LM324", QUAD,
        ("Luguang LM324 data sheet", _inputs(0, 1.5)),
        ("TI SLOS066R", dict(
            gain_db=100, offset_v=3e-3, bias_a=-20e-9, least_supply_v=3, most_supply_v=32)),
        (_quoted("TI SLOS066AE"), dict(gbw_hz=1.2e6)),
        ("ST LM324 data sheet", dict(
            slew_v_per_us=0.4, noise_v_per_root_hz=40e-9, rail_margin_v=1.5)),
        ("Luguang LM324 data sheet", dict(output_a=20e-3)),
        ("as the LM358, with which TI's SPICE model shares these values", dict(
            output_ohm=1300, input_farads=2e-12, noise_corner_hz=52, noise_a_per_root_hz=0.5e-12))),
    _preset(
        "LMV358", DUAL,
        ("National LMV358 data sheet", _inputs(-0.2, 0.8)),
        ("TI SLOS415E", dict(gbw_hz=1e6, slew_v_per_us=1, least_supply_v=2.7, most_supply_v=5.5)),
        (_quoted("TI SLOS263Y"), dict(
            gain_db=100, phase_margin_degrees=60, offset_v=1.7e-3, bias_a=-15e-9,
            noise_v_per_root_hz=39e-9, rail_margin_v=0.12, output_a=40e-3))),
    _preset("MCP6002", DUAL, *_MCP600X),
    _preset("MCP6004", QUAD, *_MCP600X),
    _preset(
        "uA741", SINGLE,
        ("TI SNOSC25C, for the LM741C", _inputs(2, 2)),
        ("TI SNOSC25C, for the LM741C", dict(
            gain_db=106, slew_v_per_us=0.5, bias_a=80e-9, rail_margin_v=2, output_a=25e-3)),
        (_quoted("TI SNOSC25D, for the LM741C"), dict(offset_v=2e-3)),
        ("Philips µA741 data sheet", dict(most_supply_v=36)),
        (_MODEL, dict(gbw_hz=1e6, phase_margin_degrees=65, output_ohm=150))),
    _preset(
        "RC4558", DUAL,
        ("Rohm BA4558 data sheet", _inputs(1, 1)),
        (_quoted("TI SLOS073"), dict(
            gbw_hz=3e6, gain_db=109.5, slew_v_per_us=1.7, noise_v_per_root_hz=8e-9,
            rail_margin_v=2, least_supply_v=10, most_supply_v=30)),
        ("Rohm BA4558 data sheet", dict(offset_v=0.5e-3)),
        (_MODEL, dict(phase_margin_degrees=74, output_ohm=125, bias_a=-140e-9, output_a=26e-3))),
    _preset("TL072", DUAL, *_TL07X),
    _preset("TL074", QUAD, *_TL07X),
    _preset(
        "OPA2134", DUAL,
        (_quoted("TI SBOS058"), _inputs(2, 2)),
        ("Burr-Brown OPA134 data sheet", dict(least_supply_v=5, most_supply_v=36)),
        (_quoted("TI SBOS058"), dict(
            gbw_hz=8e6, gain_db=120, slew_v_per_us=20, offset_v=0.5e-3, bias_a=5e-12,
            noise_v_per_root_hz=8e-9, rail_margin_v=1.5, output_a=30e-3)),
        (_MODEL, dict(
            phase_margin_degrees=48, output_ohm=20, input_farads=5e-12, noise_corner_hz=110,
            noise_a_per_root_hz=3e-15))),
    _preset(
        "NE5532", DUAL,
        (_quoted("TI SLOS075"), _inputs(2, 2)),
        (_quoted("TI SLOS075"), dict(
            gbw_hz=10e6, gain_db=100, slew_v_per_us=9, offset_v=0.5e-3, noise_v_per_root_hz=5e-9,
            noise_corner_hz=50, noise_a_per_root_hz=0.7e-12, rail_margin_v=2, output_a=38e-3,
            least_supply_v=10, most_supply_v=36)),
        (_MODEL, dict(phase_margin_degrees=60, output_ohm=50, bias_a=500e-9))),
    _preset(
        "AD8605", SMALL_SINGLE,
        ("Analog Devices AD8605 data sheet, rev. N", _inputs(0, 0)),
        ("Analog Devices AD8605 data sheet, rev. N", dict(
            gbw_hz=10e6, gain_db=120, noise_v_per_root_hz=8e-9, least_supply_v=2.7,
            most_supply_v=5.5)),
        ("Analog Devices AD8605 data sheet, rev. N; a maximum", dict(offset_v=65e-6, bias_a=1e-12)),
        ("a distributor's listing", dict(slew_v_per_us=5)),
        (_MODEL, dict(
            phase_margin_degrees=65, output_ohm=300, rail_margin_v=0.044, output_a=38e-3))),
    _preset(
        "OPA1612", DUAL,
        (_quoted("TI SBOS450C"), _inputs(2, 2)),
        ("TI SBOS450C", dict(
            gain_db=130, slew_v_per_us=27, input_farads=2e-12, offset_v=0.1e-3,
            bias_a=60e-9, noise_v_per_root_hz=1.1e-9, noise_corner_hz=105,
            noise_a_per_root_hz=1.7e-12, rail_margin_v=0.6, output_a=55e-3, least_supply_v=4.5,
            most_supply_v=36)),
        # With the data sheet's 40 MHz beside these, a circuit that oscillates could pass.
        (_MODEL, dict(
            gbw_hz=56e6, phase_margin_degrees=96, output_ohm=48, differential_farads=8e-12))),
    _preset(
        "OPA2365", DUAL,
        ("TI SBOS365", _inputs(-0.1, -0.1)),
        ("TI SBOS365", dict(gbw_hz=50e6, rail_margin_v=0.02)),
        (_quoted("TI SBOS365G"), dict(
            gain_db=120, slew_v_per_us=25, phase_margin_degrees=50, output_ohm=30,
            input_farads=2e-12, offset_v=0.1e-3, bias_a=0.2e-12, noise_v_per_root_hz=4.5e-9,
            noise_corner_hz=8e3, output_a=65e-3, least_supply_v=2.2, most_supply_v=5.5))),
    _preset(
        "LM4562", DUAL,
        ("Douglas Self's page on the LM4562", _inputs(1.1, 0.9)),
        ("TI SNAS326K", dict(
            gbw_hz=55e6, gain_db=140, slew_v_per_us=20, offset_v=0.1e-3, noise_v_per_root_hz=2.7e-9,
            rail_margin_v=1, output_a=26e-3, least_supply_v=5, most_supply_v=34)),
        (_quoted("TI SNAS326K"), dict(noise_corner_hz=49, noise_a_per_root_hz=1.6e-12)),
        (_MODEL, dict(phase_margin_degrees=75, output_ohm=13, bias_a=16e-9))),
)
# fmt: on

PRESETS = {opamp.name: opamp for opamp in _ALL}


def preset_named(name: str) -> OpAmpModel:
    """For any value of the option `opamp`."""
    return PRESETS.get(name, IDEAL)
