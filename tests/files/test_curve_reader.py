"""The reader of curve files. Every row here is made up: a first-order lowpass at 1 kHz."""

import math

import numpy as np
import pytest

from aftui.errors import SpecError
from aftui.files.curve import read_curve
from aftui.files.disk import FileError

POINTS = [(100, -0.04, -5.7), (1000, -3.01, -45.0), (10000, -20.04, -84.3)]


def rows(form):
    lines = []
    for index, (hertz, db, deg) in enumerate(POINTS):
        ratio, rad = 10 ** (db / 20), math.radians(deg)
        values = {"n": index, "f": hertz, "k": hertz / 1e3, "log": math.log10(hertz), "db": db}
        values |= {"deg": deg, "rad": rad, "x": ratio, "up": db + 4}
        values |= {"re": ratio * math.cos(rad), "im": ratio * math.sin(rad)}
        lines.append(form.format(**values))
    return "\n" + "\n".join(lines) + "\n"


@pytest.fixture
def read(tmp_path):
    def read(text, columns="", encoding="utf-8"):
        (tmp_path / "curve.csv").write_bytes(text.encode(encoding))
        return read_curve(tmp_path / "curve.csv", columns)

    return read


PLAIN = rows("{f},{db},{deg}")
CHANNELS = "Frequency (Hz),Channel 1 Magnitude (dB),Channel 2 Magnitude (dB),Channel 2 Phase (deg)"
WITH_PHASE = {
    "waveforms": "#Relative: no\n#Relative: yes\n\n" + CHANNELS + rows("{f},4,{db},{deg}"),
    "waveforms absolute": "#Relative: no\n" + CHANNELS + rows("{f},4,{up},{deg}"),
    "waveforms no settings": CHANNELS + rows("{f},0.01,{db},{deg}"),
    "waveforms ratio": CHANNELS.replace("dB", "X") + rows("{f},1,{x},{deg}"),
    "siglent": "Name,A\nRange,10,1000\nBode Data\nNumber of Points,3\n"
    "Frequency(Hz),CH1 Amplitude(dB),CH1 Phase(Deg)" + PLAIN,
    "keysight": "#, Frequency (Hz), Amplitude (Vpp), Gain (dB), Phase (°)"
    + rows("{n},{f},1.0000,{db},{deg}"),
    "rohde": "in Sa,Frequency in Hz,Gain in dB,Phase in °,Amplitude in Vpp"
    + rows("{n:.2E},{f:.3E},{db:.3E},{deg:.3E},1.000E+00"),
    "omicron": "-- Measurement Setup --\nStart: 100 Hz\n---\nFrequency (Hz),TR1: Gain (Real),"
    "TR1: Gain (Imag),TR1: Gain (dB),TR2: Gain (Real),TR2: Gain (Imag),TR2: Gain (Degree)"
    + rows("{f},{re},{im},{db},{re},{im},{deg}"),
    "omicron one trace": "Frequency (Hz),TR1: Gain (Real),TR1: Gain (Imag),TR1: Gain (dB)"
    + rows("{f},{re},{im},{db}"),
    "omicron newer": 'Frequency (Hz);"Trace 1: Gain: Real ";Trace 1: Gain: Magnitude (dB);'
    "Trace 2: Gain: Phase (°)" + rows("{f};{re};{db};{deg}"),
    "picoscope": "Frequency Log(Hz), Gain (dB), Phase (deg)" + rows("{log}, {db}, {deg}"),
    "moku": "% Moku\n% Frequency (Hz), Channel A Magnitude (dBm), Channel A Phase (deg), "
    "Channel B Magnitude (dBm), Channel B Phase (deg), Math (Ka B / Ka A) Magnitude (dBm), "
    "Math (Ka B / Ka A) Phase (deg)" + rows("{f:e}, 4, 0, {up}, {deg}, {db}, {deg}"),
    "touchstone ri": "! a\n#  HZ  S RI R 50\n! b" + rows("{f} 0.1 0.0 {re} {im} 0 0 0 0"),
    "touchstone ma": "# kHz S MA R 50" + rows("{k} 0.1 0.0 {x} {deg} 0 0 0 0 ! note"),
    "touchstone db": "# HZ S DB R 50" + rows("0{f} -9 0 {db} {deg} 0 0 0 0"),
    "ltspice": "Freq.\tV(out)/V(in)" + rows("{f:e}\t({db:e}dB,{deg:e}°)"),
    "ltspice cartesian": "Freq.\tV(out)" + rows("{f:e}\t{re:e},{im:e}"),
    "ngspice": rows(" {f:e} {db:e}  {f:e} {rad:e} "),
    "ngspice names": " frequency  vdb(out)  vp(out)" + rows(" {f:e} {db:e} {rad:e}"),
    "ngspice complex": " frequency  v(out)  v(out)" + rows(" {f:e} {re:e} {im:e}"),
    "red pitaya": "Frequency [Hz], Amplitude [dB], Phase [deg]" + rows("{f}, {db}, {deg}"),
    "scopy": ";Scopy version,1\n;Nr of samples,3\nSample,Frequency(Hz),Magnitude(dB),Phase(°)"
    + rows("{n},{f},{db},{deg}"),
    "aftui": "frequency_hz,gain_db,phase_deg,group_delay_s,ideal_gain_db"
    + rows("{f},{db},{deg},1e-4,{up}"),
    "bare": PLAIN,
    "decimal commas": rows("{f};{db};{deg}").replace(".", ","),
    "decimal commas and spaces": rows("{f:.1f} {db} {deg}").replace(".", ","),
    "thousands": "Hz;dB;deg\n100;-0,04;-5,7\n1.000;-3,01;-45\n10.000;-20,04;-84,3",
    "units below": "Frequency,Gain,Phase\nkHz,dB,rad" + rows("{k},{db},{rad}"),
    "falling": "\n".join(reversed(PLAIN.split("\n"))),
    "untidy": "\ufeffMy filter\r\n\r\nf,dB,deg\r\n0,-inf,0\r\n,," + PLAIN + "\nThe end",
}
WITHOUT_PHASE = {
    "bare": rows("{f} {db}"),
    "frd": "A speaker\nmeasured at 1 kHz\n0.000\t 0.0000" + rows("{f:.3f}\t {db}"),
    "zero phase": rows("{f}, {db}, 0"),
    "by hand": "f, Vin, Vout\n100 Hz, 2 V, 1.991 V\n1k, 2V, 1.414V\n10 kHz, 500 mV, 49.8mV",
    "spaced": "Freq (kHz) V in V out\n0.1 2 V 1.991 V\n1 2 V 1.414 V\n10 kHz 1 V 99.5 mV",
    "millivolts": "| Hz | In (V) | Out (mV) |\n|--|--|--|\n|100|1|995|\n|1k|1|707|\n|10k|1|99.5|",
}


@pytest.mark.parametrize("name", WITH_PHASE)
def test_layouts_with_phase(read, name):
    curve = read(WITH_PHASE[name])
    assert np.array(curve.points) == pytest.approx(np.array(POINTS), abs=0.001)
    assert not curve.is_absolute


@pytest.mark.parametrize("name", WITHOUT_PHASE)
def test_layouts_without_phase(read, name):
    hertz, gains, phases = zip(*read(WITHOUT_PHASE[name]).points, strict=True)
    assert hertz == (100, 1000, 10000)
    assert gains == pytest.approx([-0.04, -3.01, -20.04], abs=0.01)
    assert phases == (None, None, None)


@pytest.mark.parametrize("name", ["keysight", "ltspice"])
def test_degree_sign_as_one_byte(read, name):
    assert read(WITH_PHASE[name], encoding="cp1252").points[1] == POINTS[1]


@pytest.mark.parametrize("gap", ["\t", " ", ", "])
def test_sound_pressure_is_absolute(read, gap):
    text = "* Made up\n* Freq(Hz),SPL(dB),Phase(degrees)" + PLAIN
    curve = read(text.replace(",", gap))
    assert curve.is_absolute
    assert curve.taken == (
        "Took the frequency from column 1 in Hz, the gain from column 2 in dB "
        "and the phase from column 3 in degrees."
    )


def test_a_phase_that_is_named_may_be_missing(read):
    curve = read("* Freq(Hz) SPL(dB) Phase(degrees)\n100 80\n200 77")
    assert curve.points == ((100, 80, None), (200, 77, None))
    assert curve.is_absolute


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (rows("{f} {re} {im}"), "hz,real,imag"),
        ("Hz,Gain,Phase" + rows("{f},{x},{deg}"), "hz,ratio,deg"),
        ("kHz,dB,Phase" + rows("{k},{db},{rad}"), "khz,db,rad"),
        ("Hz,A (dB),A (deg),B (dB),B (deg)" + rows("{f},1,2,{db},{deg}"), "hz,-,-,db,deg"),
        (CHANNELS + rows("{f},4,{up},{deg}"), "hz,in,out,deg"),
        ("a,b,c" + PLAIN, "hz,db,deg"),
    ],
)
def test_an_ambiguous_file_names_the_option_that_reads_it(read, text, columns):
    with pytest.raises(FileError, match=f"line .*option columns.*{columns}"):
        read(text)
    assert np.array(read(text, columns).points) == pytest.approx(np.array(POINTS))


def test_real_and_imaginary_parts_are_noticed_at_a_high_gain(read):
    gains = {hertz: 100 / (1 + 1j * hertz / 1000) for hertz in np.geomspace(10, 1e5, 20)}
    with pytest.raises(FileError, match="hz,real,imag"):
        read("\n".join(f"{hertz} {gain.real} {gain.imag}" for hertz, gain in gains.items()))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "line 1: .*no row"),
        ("0,0", "line 1: .*two frequencies"),
        ("100,0", "line 1: .*two frequencies"),
        ("100,oops\n200,-1\n300,-2", "line 1: .*'oops'"),
        ("1OO,0\n200,-1\n300,-2", "line 1: .*'1OO'"),
        ("f,dB,deg\nn/a,0,-1\n200,-1,-9\n300,-2,-20", "line 2: .*'n/a'"),
        ("100,0\n200,-1\n#REF!,-2", "line 3: .*'#REF!'"),
        ("100,0\n200,-1\n300,", "line 3: .*missing"),
        ("100,0\n200,nan\n300,-2", "line 2: .*'nan'"),
        ("100,0\n200,-1\n1,000,-2", "line 3: .*3 cells"),
        ("100;0\n1,000;-3", "line 2: .*thousands"),
        ("100,0\n200,-1\n100,0\n200,-1", "line 3: .*out of order"),
        ("100,0\n200,0\n200,-40", "line 3: .*twice"),
        ("f,in,out\n100,1,1\n200,1,0", "line 3: .*above 0"),
        ("f,in (Vpp),out (Vrms)\n100,1,1\n200,1,1", "line 1: .*unlike units"),
        ("Hz,dB\n100,0\n200,3 V", "line 3: .*is in V"),
        ("Hz,Attenuation (dB)\n100,0\n200,3", "line 1: .*loss"),
        ("# HZ S RI R 50\n100 1 0\n200 1 0", "line 1: .*S21"),
        ("Freq.\tV(a)" + "\nStep Information: R=1\n1\t(0dB,0°)" * 2, "line 4: .*2 steps"),
    ],
)
def test_refusals_name_line_and_cause(read, text, cause):
    with pytest.raises(FileError, match=cause):
        read(text)


@pytest.mark.parametrize("columns", ["hz,dbs", "hz", "db,deg", "hz,real", "hz,db,ratio"])
def test_bad_option(read, columns):
    with pytest.raises(SpecError) as refusal:
        read(PLAIN, columns)
    assert refusal.value.field == "columns"


def test_a_file_may_be_larger_than_other_inputs(read):
    text = "\n".join(f"{hertz:.20e},{-1:.20e}" for hertz in range(1, 20_001))
    assert len(read(text).points) == 20_000
