"""One made-up antenna, as each solver would export it. Its gains follow from `fields`."""

import numpy as np
from scipy.integrate import dblquad

THETAS, PHIS = np.arange(0, 181, 15.0), np.arange(0, 361, 30.0)
VOLTS = np.sqrt(376.73 / (2 * np.pi))  # of an isotropic antenna at 1 W
CROSS = 0.2j


def _amplitude(theta, phi):
    """A beam near +z, leaning towards phi 30, so that no mirror image equals it."""
    theta, phi = np.radians(theta), np.radians(phi)
    return (1.2 + np.cos(theta)) ** 2 * (1 + 0.15 * np.sin(theta) * np.cos(phi - np.pi / 6))


_MEAN = dblquad(lambda t, p: _amplitude(t, p) ** 2 * np.sin(np.radians(t)), 0, 360, 0, 180)[0]
_SCALE = np.sqrt(_MEAN * np.radians(1) ** 2 / (4 * np.pi) * (1 + abs(CROSS) ** 2))


def ludwig(theta, phi):
    """The x and y fields. Their squares add up to the directivity."""
    x = _amplitude(theta, phi) / _SCALE + 0j
    return x, CROSS * x


def fields(theta, phi):
    x, y = ludwig(theta, phi)
    sine, cosine = np.sin(np.radians(phi)), np.cos(np.radians(phi))
    return x * cosine + y * sine, y * cosine - x * sine


def circular(theta, phi):
    x, y = ludwig(theta, phi)
    return (x + 1j * y) / np.sqrt(2), (x - 1j * y) / np.sqrt(2)


def db(*parts):
    return 10 * np.log10(sum(np.abs(part) ** 2 for part in parts))


def total(theta, phi):
    return db(*ludwig(theta, phi))


def phase(field):
    return np.angle(field, deg=True)


def parts(*pair):
    return [part for field in pair for part in (field.real, field.imag)]


def rows(form, columns, thetas=THETAS, phis=PHIS, phi_fastest=False):
    """A line for each direction. `columns` takes theta and phi."""
    theta, phi = (
        a.ravel() for a in np.meshgrid(thetas, phis, indexing="ij" if phi_fastest else "xy")
    )
    table = np.transpose(np.broadcast_arrays(*columns(theta, phi)))
    forms = form.split("|") if "|" in form else [form] * table.shape[1]
    return "".join("".join(f % x for f, x in zip(forms, row, strict=True)) + "\n" for row in table)


def cst_heading(quantity="Dir.", unit="dBi", first="Theta", second="Phi  "):
    return (
        f"Theta [deg.]  Phi   [deg.]  Abs({quantity})[{unit:6}]   Abs({first})[{unit:6}]  "
        f"Phase({first})[deg.]  Abs({second})[{unit:6}]  Phase({second})[deg.]  Ax.Ratio[dB    ]\n"
        + "-" * 140 + "\n"
    )  # fmt: skip


def cst(level=db, pair=fields, heading=cst_heading(), **grid):  # noqa: B008
    def columns(theta, phi):
        a, b = pair(theta, phi)
        return theta, phi, level(a, b), level(a), phase(a), level(b), phase(b), 14

    return heading + rows("%8.3f|%16.3f|%18.4e|%18.4e|%16.3f|%18.4e|%16.3f|%18.3e", columns, **grid)


def ffs(powers=(0.4, 0.45, 0.5), hertz=(2e9,)):
    scale = VOLTS * np.sqrt(0.4)
    head = "// CST Farfield Source File\n \n// Version:\n3.0 \n\n// Data Type\nFarfield \n\n"
    head += f"// #Frequencies\n{len(hertz)} \n\n// Position\n0 0 0 \n\n// zAxis\n0 0 1 \n\n"
    head += "// xAxis\n1 0 0 \n\n// Radiated/Accepted/Stimulated Power , Frequency \n"
    head += "".join("".join(f"{x:e} \n" for x in (*powers, each)) + "\n" for each in hertz)
    block = f"\n// >> Total #phi samples, total #theta samples\n{PHIS.size} {THETAS.size}\n\n"
    block += "// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi): \n"
    return head + "".join(
        block
        + rows("%16.7e", lambda t, p, n=n: [p, t, *parts(*(scale / n * f for f in fields(t, p)))])
        for n in range(1, len(hertz) + 1)
    )


def ffd(hertz=(2e9,), thetas=THETAS, phis=PHIS, volts=VOLTS):
    text = "".join(f"{a[0]:g} {a[-1]:g} {len(a)}\n" for a in (thetas, phis))
    text += f"Frequencies {len(hertz)}\n" * bool(hertz)
    for n, each in enumerate(hertz or [None], 1):
        text += f"Frequency {each:.6e}\n" if each else ""
        text += rows(
            "%.8e| %.8e| %.8e| %.8e",
            lambda t, p, n=n: parts(*(volts / n * f for f in fields(t, p))),
            thetas,
            phis,
            True,
        )
    return text


def hfss(expressions=(("dB(DirTotal) []", total),), **grid):
    heading = ",".join(
        f'"{h}"' for h in ("Freq [GHz]", "Phi [deg]", "Theta [deg]", *dict(expressions))
    )
    form = "%g|,%g|,%g" + "|,%.9g" * len(expressions)
    return (
        heading
        + "\n"
        + rows(form, lambda t, p: [2, p, t, *(f(t, p) for _, f in expressions)], **grid)
    )


def ffe(quantity="Directivity", keys="", thetas=THETAS, phis=PHIS):
    names = ["Theta", "Phi", "Re(Etheta)", "Im(Etheta)", "Re(Ephi)", "Im(Ephi)"]
    names += [f"{quantity}({each})" for each in ("Theta", "Phi", "Total")]

    def columns(theta, phi):
        a, b = fields(theta, phi)
        return theta, phi, *parts(0.3 * a, 0.3 * b), db(a), db(b), db(a, b)

    return (
        "##File Type: Far field\n##File Format: 8\n##Source: made up\n** A comment\n\n"
        "#Request Name: Sphere\n#Frequency:   2.00000000E+009\n#Coordinate System: Spherical\n"
        f"#No. of Theta Samples: {len(thetas)}\n#No. of Phi Samples: {len(phis)}\n"
        f"#Result Type: {quantity}\n{keys}#No. of Header Lines: 1\n#"
        + "".join(f'      "{name}"' for name in names) + "\n"
        + rows("%19.8E", columns, thetas, phis).replace("E+", "E+0").replace("E-", "E-0")
    )  # fmt: skip


def cut(
    pair=ludwig, icomp=3, thetas=THETAS, phis=PHIS[:-1], conical=False, text="Field data in cuts"
):
    swept, fixed = (phis, thetas) if conical else (thetas, phis)
    return "".join(
        f"{text}\n {swept[0]:.10E} {swept[1] - swept[0]:.10E} {len(swept)} "
        f"{each:.10E} {icomp} {1 + conical} 2\n"
        + rows(
            "%18.10E",
            lambda t, p: parts(*pair(t, p)),
            *(([each], swept) if conical else (swept, [each])),
        )
        for each in fixed
    )


def nec_table(title="---------- RADIATION PATTERNS -----------", gains="POWER", **grid):
    def columns(theta, phi):
        a, b = fields(theta, phi)
        return theta, phi, db(a), db(b), db(a, b), 0.2, 0, abs(a), phase(a), abs(b), phase(b)

    form = "%8.2f|%10.2f|%10.2f|%9.2f|%9.2f|%12.4f|%10.2f LEFT  |%12.4E|%10.2f|%12.4E|%10.2f"
    return (
        f"\n\n          {title}\n\n ---- ANGLES -----     ----- {gains} GAINS -----\n"
        "  THETA      PHI       VERTC    HORIZ    TOTAL       AXIAL      TILT  SENSE\n"
        " DEGREES   DEGREES        DB       DB       DB       RATIO   DEGREES\n"
        + rows(form, columns, **grid)
    )


def nec(*tables):
    return (
        "   |  NUMERICAL ELECTROMAGNETICS CODE (nec2c) |\n\n"
        "  DATA CARD No:   1 FR   0     1     0     0  2.00000E+03  0.00000E+00\n\n"
        "     --------- FREQUENCY --------\n      FREQUENCY : 2.0000E+03 MHz\n\n"
        "     --------- ANTENNA INPUT PARAMETERS ---\n    1    6  1.0000E+00  0.0000E+00\n"
        + "".join(tables or [nec_table()])
        + "\n\n  DATA CARD No:   4 EN   0     0     0     0\n\n  TOTAL RUN TIME: 0 msec\n"
    )


def mininec_rows(form="%-14g"):
    return rows(form, lambda t, p: [t, p, *map(db, fields(t, p)), total(t, p)])


def mininec():
    return (
        "      MINI-NUMERICAL ELECTROMAGNETICS CODE\n\nFREQUENCY (MHZ): 2000\n\n"
        "****     FAR FIELD      ****\n\n"
        f"ZENITH ANGLE : INITIAL,INCREMENT,NUMBER: 0 , 15 , {THETAS.size}\n"
        f"AZIMUTH ANGLE: INITIAL,INCREMENT,NUMBER: 0 , 30 , {PHIS.size}\n\n"
        "****    PATTERN DATA    ****\n"
        "ZENITH        AZIMUTH       VERTICAL      HORIZONTAL    TOTAL\n"
        " ANGLE         ANGLE        PATTERN (DB)  PATTERN (DB)  PATTERN (DB)\n" + mininec_rows()
    )


def uan(level=db, unit="dB", angle=np.asarray, angles="degrees", keys=""):
    def columns(theta, phi):
        a, b = fields(theta, phi)
        return angle(theta), angle(phi), level(a), level(b), angle(phase(a)), angle(phase(b))

    return (
        f"begin_<parameters>\nformat free\nphi_min 0\nphi_max {angle(360)}\nphi_inc {angle(30)}\n"
        f"theta_min 0\ntheta_max {angle(180)}\ntheta_inc {angle(15)}\ncomplex\nmag_phase\n"
        f"pattern gain\nmagnitude {unit}\ndirection {angles}\nfrequencyHz 2e+09\nphase {angles}\n"
        f"polarization theta_phi\nNetInputPower nan\n{keys}end_<parameters>\n"
    ) + rows(" %.7f", columns, phi_fastest=True)


def stk(kind="ThetaPhiPattern", columns=lambda t, p: [t, p, total(t, p)], unit="Degrees", **grid):
    body = rows("%.6f ", columns, **grid)
    count = body.count("\n")
    return f"stk.v.11.0\n\n{kind}\nAngleUnits {unit}\nNumberOfPoints {count}\nPatternData\n{body}"


def ets(swapped=False, input_dbm=10):
    names, down, across = ("Azimuth (deg)", "Elevation"), THETAS[:-1], PHIS
    if swapped:
        names, down, across = ("Elevation (deg)", "Azimuth"), across, down
    sections = {
        "Horizontal": lambda t, p: db(fields(t, p)[1]),
        "Vertical": lambda t, p: db(fields(t, p)[0]),
        "Total": total,
    }
    text = (
        "Test Method,,Antenna Measurement,,,\nEUT Condition,,<none>,,,\n,,,,,\nPolarization,,,,,\n"
    )
    for section, level in sections.items():
        text += f"{section},Frequency (MHz),,,,\n"
        for megahertz, loss in ((2000, 0), (3000, 2)):
            text += f",{megahertz},{names[0]},{','.join(f'{a:g}' for a in across)}\n"
            text += f",,{names[1]}" + ",Power (dBm)" * across.size + "\n"
            for angle in down:
                levels = (
                    level(*((across, angle) if swapped else (angle, across))) + input_dbm - loss
                )
                text += f",,{angle:g}," + ",".join(f"{x:.3f}" for x in levels) + ",,\n"
            text += ",,,,,\n"
    return (
        text
        + "Point Values,Frequency (MHz),2000,3000,\n"
        + f",Ant. Port Input Pwr. (dBm),{input_dbm},{input_dbm},\n"
    )


def nsma_1989(gain="38.5 dBi"):
    def block(label, drop):
        points = (-180, -60), (-10, -30), (-2, -3), (0, 0), (2, -3), (10, -30), (180, -60)
        lines = (
            f"{a:7.1f} {min(g, drop) + (label == 'VV') * 2 * (g < -9):7.1f} " for a, g in points
        )
        return f"{label:7} {len(points):7} \n" + "\n".join(lines).replace(" 0.0", "  .0") + "\n"

    header = [
        "MAKER",
        "DISH-2",
        "NONE",
        "NONE",
        "NONE",
        "12/31/96",
        "NONE",
        "17700 - 19700 MHZ",
        gain,
        "4 DEG",
    ]
    blocks = [
        block(label, 0 if label[0] == label[1] else -30) for label in ("HH", "HV", "VV", "VH")
    ]
    return (
        "\n".join(header)
        + "\n"
        + "".join(blocks)
        + "".join(f"EL{p}          0\n" for p in ("HH", "HV", "VV", "VH"))
    )
