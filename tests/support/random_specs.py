"""Seeded specs from everywhere inside the limits, sensible or not."""

import math

import numpy as np

CLASSIC = ["butterworth", "chebyshev1", "chebyshev2", "elliptic", "bessel", "legendre"]
KINDS = ["lowpass", "highpass", "bandpass", "bandstop"]


def log_uniform(random, low, high):
    return float(f"{10 ** random.uniform(math.log10(low), math.log10(high)):.4g}")


def edges(kind, centre, steepness, width=0.6):
    def band(width):
        high = centre * (math.hypot(width / 2, 1) + width / 2)
        return [centre**2 / high, high]

    near, far = ([centre], [centre * steepness])
    if kind in ("bandpass", "bandstop"):
        near, far = band(width), band(width * steepness)
    passband, stopband = (near, far) if kind in ("lowpass", "bandpass") else (far, near)
    return {"kind": kind, "passband": passband, "stopband": stopband}


def everyday(seed):
    random = np.random.default_rng(seed)
    options = edges(
        KINDS[seed % 4],
        log_uniform(random, 30, 50e3),
        log_uniform(random, 2.5, 6),
        log_uniform(random, 0.3, 1.2),
    )
    return options | {
        "response": CLASSIC[seed // 4 % 4],
        "ripple": float(random.choice([0.25, 0.5, 1, 3])),
        "attenuation": float(random.choice([20, 30, 40])),
        "gain": float(random.choice([0, 0, 6, 20, -10])),
    }


def transfer_function(seed):
    """Stable and proper, with every sort of zero."""
    random = np.random.default_rng(seed)

    def roots(count, sides):
        found = []
        while len(found) < count:
            size = log_uniform(random, 2000, 30_000)
            side = random.choice(sides)
            if count - len(found) > 1 and random.random() < 0.6:
                angle = random.uniform(0.2, 1.4) if side else math.pi / 2
                root = size * complex(side * math.cos(angle), math.sin(angle))
                found += [root, root.conjugate()]
            else:
                found.append(complex(side * size))
        return found

    poles = roots(random.integers(1, 6), [-1])
    zeros = roots(random.integers(0, len(poles) + 1), [-1, 0, 1])
    return {"response": "custom", "poles": poles, "zeros": zeros}


def anything(seed):
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def sections():
        for _ in range(random.integers(1, 4)):
            kind = pick("lowpass", "highpass", "bandpass", "notch", "allpass")
            q = f"q={log_uniform(random, 0.05, 100)}" * (
                kind in ("bandpass", "notch") or pick(0, 1)
            )
            yield f"{kind} {log_uniform(random, 1, 1e6)} {q} gain={pick(0, 0, 6, -20, 45)}"

    options = edges(
        pick(*KINDS),
        log_uniform(random, 0.05, 2e7),
        1 + log_uniform(random, 0.05, 100),
        log_uniform(random, 0.002, 100),
    )
    options |= {
        "response": pick(*CLASSIC),
        "ripple": log_uniform(random, 0.005, 12),
        "attenuation": log_uniform(random, 13, 150),
        "match": pick("balanced", "balanced", "passband", "stopband"),
    }
    way = random.random()
    if way < 0.3:
        options["order"] = 2 * int(log_uniform(random, 1, 25))
        if way < 0.15:
            del options["stopband"]
    elif way < 0.42:
        options = transfer_function(seed)
    elif way < 0.54:
        options = {"section": list(sections())}
    extras = {
        "gain": pick(0.3, -0.3, 6, 40, -40, 90, -90),
        "topology": pick(
            "sallen-key", "mfb", "cauer", "biquad", "sallen-key-equal", "sallen-key-3"
        ),
        "first_order": pick("passive", "inverting", "non-inverting"),
        "resistors": pick("E3", "E12", "E24", "E192", "exact"),
        "capacitors": pick("E3", "E6", "E96", "exact"),
        "resistor_range": pick("1k:2k", "1:10", "100k:10M"),
        "capacitor_range": pick("1n:1.1n", "1p:100u"),
        "opamp": pick("LM358", "TL072", "LM4562", "MCP6002"),
        "gbw": log_uniform(random, 100, 1e10),
        "output_resistance": pick(0, 10, 1e4),
        "pin": [f"{pick('R', 'R', 'C')}1=", f"{pick('R', 'C')}{pick(2, 3, 4)}="][: pick(1, 2)],
        "gain_tolerance": pick(0.01, 1, 10),
        "signal": 1,
        "runs": 50,
    }
    extras["pin"] = [
        pin + str(log_uniform(random, *((10, 1e6) if pin[0] == "R" else (1e-11, 1e-6))))
        for pin in extras["pin"]
    ]
    return options | {name: value for name, value in extras.items() if random.random() < 0.2}


def unmeetable(seed):
    """An everyday spec with something that mostly defeats it: coarse parts, or a slow op-amp."""
    options = everyday(seed)
    edge_hz = max(np.ravel(options["passband"]))
    defeats = [
        {"resistors": "E3", "capacitors": "E3", "ripple": 0.05},
        {"resistors": "E12", "ripple": 0.01, "gain_tolerance": 0.005},
        {"gbw": float(5 * edge_hz)},
        {"order": 2},
        {"resistors": "E6", "capacitors": "E6", "gbw": float(30 * edge_hz)},
    ]
    return options | defeats[seed % len(defeats)]
