"""Orbit mean-elements messages (OMM), against the sgp4 package on the equivalent TLEs."""

import json
import pickle

import numpy as np
import pytest

import sidelobe
from oracles import run
from scenes import element_set, receiver, sky_study
from sidelobe import ConfigError, ValidityWarning
from sidelobe_plugins.studies.orbits.omm import parse_omm
from support import close, quietly

sgp4 = pytest.importorskip("sgp4.api")

ELEMENTS = "INCLINATION RA_OF_ASC_NODE ECCENTRICITY ARG_OF_PERICENTER MEAN_ANOMALY MEAN_MOTION"
ORBITS = [
    (98, 300, 0.001, 10, 20, 14.5),
    (63.4, 40, 0.72, 270, 350, 2.006),
    (0.05, 5, 0.0002, 30, 235, 1.0027),
]
NUMBERS = (5, 340_000, 799_500_123)
DRAG = " 25000-3"


def message_of(name, number, orbit, **changes):
    fields = {"OBJECT_NAME": name, "EPOCH": "2030-01-01T00:00:00.000000"}
    fields |= dict(zip(ELEMENTS.split(), orbit, strict=True))
    return fields | {"NORAD_CAT_ID": number, "BSTAR": 0.00025, "MEAN_MOTION_DOT": 0} | changes


def fleet(**changes):
    """Return three messages. The changes apply to the second, and None removes a keyword."""
    messages = [*map(message_of, ("Alpha", "Beta", "Gamma"), NUMBERS, ORBITS)]
    messages[1] |= changes
    return messages


def as_csv(messages):
    keywords = list({keyword: None for message in messages for keyword in message})
    rows = [keywords, *([message.get(key) for key in keywords] for message in messages)]
    return "\n".join(",".join("" if cell is None else str(cell) for cell in row) for row in rows)


def as_json(messages):
    return json.dumps(messages, indent=1)


def as_xml(messages):
    segments = [
        "<omm><body><segment><data>\n"
        + "".join(f"<{key}>{'' if text is None else text}</{key}>\n" for key, text in each.items())
        + "</data></segment></body></omm>\n"
        for each in messages
    ]
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<ndm>\n{"".join(segments)}</ndm>\n'


FORMS = pytest.mark.parametrize("form", [as_csv, as_json, as_xml])


def study_of(path, key="omm"):
    return sky_study((50, 0), 40_000, 400, **{key: str(path)})


def element_sets_of(text):
    orbits, mistakes = parse_omm(text)
    assert mistakes == []
    return [each._replace(line=0) for each in orbits.sets]


@FORMS
def test_positions_are_those_of_the_same_tle(form):
    generator = np.random.default_rng(502)
    for _ in range(20):
        angles = generator.uniform(0, [180, 360, 360, 360]).round(4).tolist()
        eccentricity, motion = (
            round(generator.uniform(0, 0.05), 7),
            round(generator.uniform(1, 14), 8),
        )
        orbit = (*angles[:2], eccentricity, *angles[2:], motion)
        first, second = element_set(1, *orbit, drag=DRAG).splitlines()
        # Day 123.45678901 of 2030
        peer = sgp4.Satrec.twoline2rv(first.replace("001.00000000", "123.45678901"), second)
        message = message_of("A", 10**8, orbit, EPOCH="2030-05-03T10:57:46.570464")
        (found,) = element_sets_of(form([message]))
        date = peer.jdsatepoch + 5, 0.25
        close(found.to_satrec().sgp4(*date)[1], peer.sgp4(*date)[1], 1e-5)  # km


def test_a_study_equals_that_of_the_same_tles(write, tmp_path):
    sets = [element_set(number, *orbit, drag=DRAG) for number, orbit in enumerate(ORBITS, 1)]
    expected = run(study_of(write("\n".join(sets), "a.tle"), "tle"), tmp_path)[1]
    path = write(as_json(fleet()), "a.json")
    stored = pickle.dumps(sidelobe.load(study_of(path)))
    path.unlink()
    summary, levels = run(pickle.loads(stored), tmp_path)
    assert np.isfinite(expected).any() and "sgp4" in summary["versions"]
    close(levels, expected, 1e-6)


def test_files_as_people_save_them():
    table, expected = as_csv(fleet()), element_sets_of(as_csv(fleet()))
    headings, *rows = table.splitlines()
    texts = [{key: str(value) for key, value in each.items()} for each in fleet()]
    for text in [
        f"My satellites\n# a comment\n{headings.lower()}\n\n" + "\n".join(rows),
        table.replace(",", ";").replace(".", ","),
        "\n".join([headings, rows[0], headings, *rows[1:]]),
        json.dumps(texts),
        "\n\n" + as_xml(fleet()).replace("<INCLINATION>", '<INCLINATION units="deg">'),
        as_xml(fleet(REF_FRAME="TEME", MEAN_ELEMENT_THEORY="SGP/SGP4", EPHEMERIS_TYPE=0)),
        as_csv(fleet(EPOCH="2030-001T00:00:00Z", NORAD_CAT_ID="0340000")),
        as_json(fleet(NORAD_CAT_ID=340_000.0, EPHEMERIS_TYPE=0.0, OBJECT_NAME="\xa0Beta")),
        as_csv(fleet(EPOCH="2030-01-01 02:00:00+02:00")),
    ]:
        assert element_sets_of(text) == expected
    assert element_sets_of(json.dumps(fleet()[0])) == expected[:1]


@FORMS
@pytest.mark.parametrize(
    ("keyword", "value", "message"),
    [
        ("INCLINATION", "63.4x", "INCLINATION '63.4x' is not a number"),
        ("INCLINATION", 181, "INCLINATION must be from 0 to 180, not 181"),
        ("ECCENTRICITY", float("nan"), "is not a number"),
        ("BSTAR", None, "needs a value for BSTAR"),
        ("EPOCH", "01/02/2030 00:00:00", "EPOCH must be a time"),
        ("EPOCH", "2030-01-01 00:00", "EPOCH must be a time with seconds"),
        ("EPOCH", "2030-366T00:00:00", "EPOCH must be a time"),
        ("NORAD_CAT_ID", "8E+08", "must be a whole number"),
        ("REF_FRAME", "GCRF", "REF_FRAME is 'GCRF', but SGP4 needs TEME"),
        ("TIME_SYSTEM", "TAI", "needs UTC"),
        ("CENTER_NAME", "MOON", "needs EARTH"),
        ("MEAN_ELEMENT_THEORY", "SGP4-XP", "needs SGP4"),
        ("EPHEMERIS_TYPE", 4, "EPHEMERIS_TYPE is '4'"),
    ],
)
def test_a_wrong_value_is_reported_with_its_line(form, keyword, value, message):
    text = form(fleet(**{keyword: value}))
    lines = text.splitlines()
    start = next(index for index, line in enumerate(lines) if "Beta" in line)
    below = (
        0 if form is as_csv else next(n for n, each in enumerate(lines[start:]) if keyword in each)
    )
    ((line, cause),) = parse_omm(text).mistakes
    assert line == start + below + 1
    assert cause.startswith("record 2 ('Beta'): ") and message in cause


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (as_csv(fleet())[:-12], ":4: this row has 9 cells, but there are 11 headings"),
        (as_csv(fleet()) + "\nDelta", ":5: this row has 1 cell, but"),
        (as_xml(fleet()).replace("</ndm>", "<omm/></ndm>"), ":42: record 4: the record is empty"),
        # 0.0682 rad/min × 1440 min / 2π is 15.63029 rev/day.
        (as_csv(fleet(MEAN_MOTION=0.0682, ECCENTRICITY=0)), ":3: .* rad/min, write 15.63028"),
        (as_csv(fleet(OBJECT_NAME="Beta, b")), ":3: this row has 12 cells"),
        (as_csv(fleet(OBJECT_NAME='"Beta')), ":3: a quotation mark is never closed"),
        (as_csv(fleet()).replace("MEAN_MOTION_DOT", "BSTAR"), ":2: .* BSTAR is given twice"),
        (as_csv(fleet(MEAN_MOTION=19)), ":3: .* SGP4 cannot propagate"),
        (as_csv(fleet(OBJECT_NAME=None, NORAD_CAT_ID=None)), ":3: record 2: .* OBJECT_NAME or"),
        ("\n".join(as_csv(fleet()).splitlines()[::-1]), ":1: this row has no headings above"),
        (as_json(fleet()).replace('"Beta",', '"Beta"'), ":17: the JSON is damaged"),
        (as_json([fleet()[0], None]), ":15: each item of the JSON list"),
        (as_xml(fleet()).replace("Beta</OBJECT_NAME>", "Beta</NAME>"), ":17: the XML is damaged"),
        (as_xml(fleet()).replace("<INCLINATION>", '<INCLINATION units="rad">'), ":6: .* in deg"),
        ("<!DOCTYPE html>\n<html/>", ":1: .* not a web page"),
        ("No GP data found", " has no orbit mean-elements messages"),
        ("[]", " has no orbit mean-elements messages"),
        (element_set(1, *ORBITS[0]), " has no .* use the key tle"),
    ],
    ids=lambda value: value[:20],
)
def test_a_damaged_file_is_reported_with_its_line(text, message, write):
    with pytest.raises(ConfigError, match=rf"a\.omm{message}"):
        sidelobe.load(study_of(write(text, "a.omm")))


@FORMS
def test_a_file_that_is_cut_short_never_gives_a_wrong_orbit(form):
    text, expected = form(fleet()), element_sets_of(form(fleet()))
    for length in range(0, len(text) - 1, 7):
        orbits, mistakes = parse_omm(text[:length])
        assert [each._replace(line=0) for each in orbits.sets] == expected[: len(orbits)]
        assert mistakes or form is as_csv or not length


def test_a_station_selects_its_satellite_by_name_or_number(write):
    def orbit_of(**orbit):
        study["stations"]["relay"] = relay | {"orbit": orbit, "receiver": receiver()}
        return sidelobe.load(study)

    def mean_of(**orbit):
        summary = quietly(sidelobe.run_study, orbit_of(**orbit))
        return summary["victims"]["victim"]["i_over_n_db"]["max"]

    study, path = sky_study((50, 0), 40_000, 4000), str(write(as_csv(fleet()), "a.csv"))
    relay = study.pop("constellations")["leo"]
    tle = element_set(10_001, *ORBITS[1], drag=DRAG)
    expected = mean_of(tle=str(write(tle, "a.tle")))
    close([mean_of(omm=path, satellite=each) for each in ("beta", 340_000)], expected, 1e-6)
    for orbit, message in [
        ({}, "the file has 3 element sets"),
        ({"satellite": "Betta"}, "did you mean 'Beta'"),
        ({"tle": path}, "give tle or omm, not both"),
        ({"satellite": 5, "altitude_km": 500}, "give omm or altitude_km, not both"),
    ]:
        with pytest.raises(ConfigError, match=message):
            orbit_of(omm=path, **orbit)


def test_a_slow_eccentric_orbit_is_read():
    beta = element_sets_of(as_csv(fleet(MEAN_MOTION=0.073, ECCENTRICITY=0.5)))[1]
    assert beta.mean_motion_rev_day == 0.073


def test_an_alpha_5_number_is_the_number_that_it_stands_for():
    numbers = [
        element_sets_of(as_csv(fleet(NORAD_CAT_ID=each)))[1].number for each in ("A0001", "Z9999")
    ]
    assert numbers == ["100001", "339999"]


def test_repeated_old_and_decayed_satellites_are_warned_of(write, tmp_path):
    with pytest.warns(ValidityWarning, match="a.csv:3: satellite 5 is on line 2 too"):
        sidelobe.load(study_of(write(as_csv(fleet(NORAD_CAT_ID=5)), "a.csv")))
    falling = message_of(
        "Delta", 10**6, (51, 0, 0, 0, 0, 16.1), BSTAR=0.02, EPOCH="2029-12-01T00:00:00"
    )
    summary = run(study_of(write(as_csv([*fleet(), falling]), "b.csv")), tmp_path)[0]
    decay = {"satellite": "Delta", "line": 5, "time": "2030-01-01T00:00:00Z"}
    assert summary["constellations"]["leo"]["decays"] == [decay]
    assert any("1 of 4 element sets" in each for each in summary["warnings"])


@pytest.mark.exhaustive
def test_workers_give_the_same_trials(write, tmp_path):
    messages = [
        message_of(f"S{n}", 10**6 + n, (53, 7.1 * n % 360, 0.001, 0, 31.3 * n % 360, 15))
        for n in range(900)
    ]
    study = sky_study((50, 0), 3000, 3, omm=str(write(as_xml(messages), "a.xml")))
    batches = []
    for workers in (1, 2):
        folder = tmp_path / str(workers)
        quietly(
            sidelobe.run_study,
            study,
            folder,
            workers=workers,
            progress=lambda done, _: batches.append(done),
        )
    assert len(set(batches)) > 2
    assert (tmp_path / "1/trials.csv").read_bytes() == (tmp_path / "2/trials.csv").read_bytes()
