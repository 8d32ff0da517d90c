"""The filters beside a converter: before an ADC, and after a PWM output."""

import math

from aftui.spec import codecs
from aftui.spec.codecs import FREQUENCY
from aftui.spec.options import OPTIONS
from aftui.spec.quantities import format_number, format_quantity
from aftui.starts.start import AnswerError, Plan, Question, Start, exact_hertz, hertz

_SIGNAL_BAND = Question(
    "passband",
    "Signal band",
    FREQUENCY,
    "10 kHz",
    "The highest frequency that you want to keep. The further it lies below half the sample "
    "rate, the simpler the filter.",
)


def _anti_alias(sample_rate: float, bits: int, passband: float) -> Plan:
    # Sampling folds f to sample_rate − f, so this is the lowest frequency that lands in the band.
    stopband = sample_rate - passband
    if stopband <= passband:
        half = hertz(sample_rate / 2)
        raise AnswerError(_SIGNAL_BAND, f"must be below half the sample rate, which is {half}")
    # A full-scale sine stands 6.02·bits + 1.76 dB above the converter's quantisation noise.
    attenuation = math.ceil(6.02 * bits + 1.76)
    return Plan(
        f"The simplest low-pass with 1% capacitors and 0.1% resistors of which 90% of boards work. "
        f"It is {attenuation} dB down from {hertz(stopband)}, so whatever folds into the band is "
        f"below the noise of {bits} bits.",
        {
            "passband": exact_hertz(passband),
            "stopband": exact_hertz(stopband),
            "attenuation": f"{attenuation} dB",
            "response": "auto",
            # The fewest op-amps take sharp sections, and those need close parts.
            "resistor_tolerance": "0.1%",
            "capacitor_tolerance": "1%",
            "target_yield": "90%",
        },
    )


def _pwm(stopband: float, bits: int, settling_time: float) -> Plan:
    half_step = 2.0 ** -(bits + 1)  # of full scale
    # The carrier is largest at 50% duty, where its fundamental has a peak of 2/π of full scale.
    attenuation = math.ceil(20 * math.log10(2 / math.pi / half_step))
    # The finer the step, the less a stray part may make the output ring.
    capacitors = "2%" if bits <= 8 else "1%"
    settling = format_quantity(settling_time, "s")
    return Plan(
        f"A Bessel low-pass with {capacitors} capacitors, {attenuation} dB down at "
        f"{hertz(stopband)}. Its ripple, and its error after {settling}, are each within half a "
        f"step of {bits} bits.",
        {
            "response": "bessel",
            "stopband": exact_hertz(stopband),
            "attenuation": f"{attenuation} dB",
            "settling_time": format_quantity(settling_time, "s", digits=None),
            "settling_band": f"{format_number(100 * half_step, 3)}%",
            "capacitor_tolerance": capacitors,
        },
    )


ANTI_ALIAS = Start(
    "Anti-alias filter for an ADC",
    (
        Question(
            "sample_rate",
            "Sample rate",
            FREQUENCY,
            "100 kHz",
            "Samples a second, such as 48k. For a sigma-delta ADC, give its modulator's rate.",
        ),
        Question("bits", "Bits", codecs.count(4, 24), "12", "The resolution of the ADC."),
        _SIGNAL_BAND,
    ),
    _anti_alias,
)
PWM = Start(
    "PWM to analog",
    (
        Question("stopband", "PWM frequency", FREQUENCY, "20 kHz", "Pulses a second."),
        Question("bits", "Bits", codecs.count(4, 16), "8", "The resolution of the duty cycle."),
        Question(
            "settling_time",
            "Settles in",
            OPTIONS["settling_time"].codec,
            "1 ms",
            "How soon the output has to reach a new value. Allow ten PWM periods or more.",
        ),
    ),
    _pwm,
)
