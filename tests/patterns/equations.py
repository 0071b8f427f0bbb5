"""The printed equations, one direction at a time, sharing no code with the product."""

from math import acos, atan2, cos, degrees, hypot, inf, pi, radians, sin, sqrt
from math import log10 as _log10


def log(x):
    return _log10(x) if x > 0 else -inf


def first(*lines):
    return next(value for holds, value in lines if holds)


def off_axis(azimuth, elevation):
    if azimuth == 0 or elevation == 0:
        return abs(azimuth + elevation)
    return degrees(acos(cos(radians(azimuth)) * cos(radians(elevation))))


def tilted(elevation, tilt):
    s = elevation + tilt
    return 90 * s / (90 + tilt if s >= 0 else 90 - tilt) if tilt else elevation


def ripple(x):
    return 10 * log(0.9 * sin(x) ** 2 + 0.1)


def omni(azimuth, elevation, p):
    g0, k = p.max_gain_dbi, p.k
    x = abs(tilted(elevation, p.electrical_downtilt_deg)) / p.elevation_beamwidth_deg
    if p.sidelobes == "average":
        if x < 1:
            return g0 - 12 * x * x
        return g0 - 15 + 10 * log(k + (1 if x < sqrt(1.25 - log(k + 1) / 1.2) else x**-1.5))
    if x < sqrt(1 - log(k + 1) / 1.2):
        return g0 - 12 * x * x
    peak = g0 - 12 + 10 * log(k + (1 if x < 1 else x**-1.5))
    return peak + (ripple(3 * pi * x / 4) if p.sidelobes == "statistical" else 0)


def sector_below(azimuth, elevation, p):
    phi3, theta3, kh, kv = p.azimuth_beamwidth_deg, p.elevation_beamwidth_deg, p.k_h, p.k_v
    peak = p.sidelobes == "peak"
    d, k, xk = (0, p.k_p, sqrt(1 - 0.36 * kv)) if peak else (3, p.k_a, sqrt(1.33 - 0.33 * kv))
    g180 = -12 - d + 10 * log(1 + 8 * k) - 15 * log(180 / theta3)

    def h(x):
        return max(g180, -12 * x * x if x <= 0.5 else -12 * x ** (2 - kh) - 3 * (1 - 0.5**-kh))

    def v(x):
        if x < xk:
            return -12 * x * x
        if x < 4:
            return -12 - d + 10 * log(x**-1.5 + kv)
        if x < 90 / theta3:
            c = 10 * log((180 / theta3) ** 1.5 * (4**-1.5 + kv) / (1 + 8 * k)) / log(22.5 / theta3)
            return -(12 - c * log(4) - 10 * log(4**-1.5 + kv)) - d - c * log(x)
        return g180

    across = h(abs(azimuth) / phi3)
    r = (across - h(180 / phi3)) / (h(0) - h(180 / phi3))
    return (
        p.max_gain_dbi + across + r * v(abs(tilted(elevation, p.electrical_downtilt_deg)) / theta3)
    )


def sector_above(azimuth, elevation, p):
    phi3, theta3 = p.azimuth_beamwidth_deg, p.elevation_beamwidth_deg
    e, d = (1, 12) if p.sidelobes == "peak" else (1.152, 15)
    theta = tilted(elevation, p.electrical_downtilt_deg)
    psi = off_axis(azimuth, theta)
    theta, alpha = (
        radians(theta),
        atan2(sin(radians(theta)), cos(radians(theta)) * sin(radians(azimuth))),
    )
    b = 180 / 10 ** ((p.front_to_back_db - d) / 15) if p.front_to_back_db else theta3
    w = radians(90 * (abs(azimuth) - e * phi3) / (180 - e * phi3)) if abs(azimuth) > e * phi3 else 0
    phi3m = 1 / hypot(cos(w) / phi3, sin(w) / b)
    if psi <= 90:
        x = psi * hypot(
            cos(alpha) / (phi3 if p.form == "recommends" else phi3m), sin(alpha) / theta3
        )
    else:
        x = psi * hypot(cos(theta) / phi3m, sin(theta) / theta3)
    return p.max_gain_dbi - (12 * x * x if x < e else d + 15 * log(x))


def dish(psi, p):
    g0, r = p.max_gain_dbi, p.diameter_wavelengths
    return g0, r, g0 - 0.0025 * (r * psi) ** 2


def f1245(psi, p):
    g0, r, m = dish(psi, p)
    g1 = 2 + 15 * log(r)
    b, d = (120, 10) if p.edition == 3 and p.frequency_ghz > 70 else (48, 0)
    if p.sidelobes == "statistical":
        psi_r = 15.85 * r**-0.6 if r > 100 else 39.8 * r**-0.8
        f, lift = ripple(3 * pi * psi / (2 * psi_r)), 0 if r > 100 else 10 - 5 * log(r)
        return first(
            (psi < psi_r, max(m, g1 + f)),
            (psi < b, 32 + lift - 25 * log(psi) + f),
            (True, -10 + lift - d + f),
        )
    lift = 0 if r > 100 else 10 - 5 * log(r)
    gain = first(
        (psi < 20 / r * sqrt(g0 - g1), m),
        (r > 100 and psi < 12.02 * r**-0.6, g1),
        (psi < b, 29 + lift - 25 * log(psi)),
        (True, -13 + lift - d),
    )
    return gain - 1.7 * (p.circular_interferer and psi < (35 if p.edition == 3 else 34.64) / r)


def f699(psi, p):
    g0, r, m = dish(psi, p)
    g1, large = 2 + 15 * log(r), r > 100 and p.frequency_ghz >= 1
    b, back = 48, -10 if large else 10 - 10 * log(r)
    if p.frequency_ghz > 70:
        b, back = 120, back - 10
    if p.frequency_ghz < 1:
        b, back = 144.5 * r**-0.2, -2 - 5 * log(r)
    return first(
        (psi < 20 / r * sqrt(g0 - g1), m),
        (psi < (15.85 * r**-0.6 if large else 100 / r), g1),
        (psi < b, (32 if large else 52 - 10 * log(r)) - 25 * log(psi)),
        (True, back),
    )


def s465_envelope(psi):
    return 32 - 25 * log(psi) if psi < 48 else -10


def s465(psi, p):
    g0, r, m = dish(psi, p)
    e, g1 = s465_envelope(psi), 2 + 15 * log(r)
    if r > 54.5:
        return first((psi < 20 / r * sqrt(g0 - g1), m), (psi < 15.85 * r**-0.6, g1), (True, e))
    least = max(1, 100 / r) if r >= 50 else max(2, 114 * r**-1.09)
    return first((psi < 0.9 * least, m), (psi < least, max(m, e)), (True, e))


def ap7(psi, p):
    g0, r, m = dish(psi, p)
    g1, psi_r = (-1 + 15 * log(r), 15.85 * r**-0.6) if r >= 100 else (-21 + 25 * log(r), 100 / r)
    return first(
        (psi < 20 / r * sqrt(g0 - g1), m),
        (psi < psi_r, g1),
        (psi < 36, 29 - 25 * log(psi)),
        (True, -10),
    )


def s580(psi, p):
    return first((psi <= 20, ap7(psi, p)), (psi <= 26.3, -3.5), (True, s465_envelope(psi)))


def ade(psi, p):
    _, r, m = dish(psi, p)

    def s(angle):
        return max(40 - 10 * log(r) - 25 * log(angle / 2), 0)

    return first(
        (psi < 150 / r, max(m, s(150 / r))),
        (psi <= 75, s(psi)),
        (psi < 170, max(-20 * log((psi - 72) / 3), -25 if p.back_lobe else -20)),
        (True, -20),
    )


def s672(psi, p):
    g0, level, u = p.max_gain_dbi, p.near_sidelobe_level_db, 2 * psi / p.beamwidth_deg
    return first(
        (u <= {-10: 1.83, -20: 2.58, -25: 2.88, -30: 3.16}[level], g0 - 3 * u * u),
        (u <= 6.32, g0 + level),
        (True, max(g0 + level + 20 - 25 * log(u), 0)),
    )


def s1528(psi, p):
    g0, level, far = p.max_gain_dbi, p.near_sidelobe_level_db, p.far_sidelobe_dbi
    u = 2 * psi / p.beamwidth_deg
    if p.model != "multi-beam":
        level, y = (-6.75, 1.5) if p.model == "leo" else (-12, 2)
        return g0 - 3 * u * u if u <= y else max(g0 + level - 25 * log(u / y), far)
    return first(
        (u <= 2.58, g0 - 3 * u**1.5),
        (u <= 6.32, g0 + level),
        (u <= 6.32 * 10 ** (0.04 * (g0 + level - far)), g0 + level - 25 * log(u / 6.32)),
        (psi <= 90, far),
        (True, max(15 + level + 0.25 * g0, 0)),
    )
