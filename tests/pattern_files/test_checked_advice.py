"""Advice is offered only after it has worked, and says whether it confirms the reading."""

import random
import warnings

import numpy as np
import pytest
from advice import options_in

import sidelobe
from sidelobe.formats import Cut, FileFormat, PatternData
from sidelobe.plugin import warnings_of
from sidelobe_plugins.explorer.messages import offers_of
from support import FIXTURES, quietly

LOPSIDED = Cut(np.array([0.0, 90, 180, 270]), np.array([5.0, 3, -10, 2]))


@pytest.fixture
def third_party(write):
    """Return a function that reads a file with a plugin's format, and counts its parses."""

    def read(parse, text="1"):
        parses = []

        class Theirs(FileFormat):
            name = "theirs"

            def detect(self, file):
                return True

            def read(self, file):
                parses.append(file.partial)
                return [PatternData(values="dbi", azimuth=LOPSIDED, notes=parse(file))]

        registry = sidelobe.Registry(discover=False)
        registry.register(Theirs)
        try:
            pattern = quietly(sidelobe.read, write(text, "a.txt"), registry=registry)
        except sidelobe.PatternFileError as error:
            assert error.diagnostics[0].message in str(error)
            return error.diagnostics, len(parses)
        return warnings_of(pattern), len(parses)

    return read


def effects(diagnostic):
    return [(change.apply({}), change.confirms) for change in diagnostic.suggestions]


def test_a_file_with_no_message_is_parsed_once(third_party):
    assert third_party(lambda file: ()) == ([], 1)


def test_a_plugins_false_or_failing_advice_is_corrected(third_party):
    text = "it is odd; values=dbd confirms this, or give values=dbi, values=field or values=volts"
    (warning,), _ = third_party(lambda file: (text,))
    assert effects(warning) == [({"values": "dbd"}, False), ({"values": "dbi"}, True)]
    assert (
        warning.message == "it is odd; values=dbi confirms this; values=dbd gives different gains"
    )
    assert [offer["confirms"] for offer in offers_of([warning], ())] == [False, True]


def test_an_error_offers_only_what_gets_past_it(third_party):
    def needs_partial(file):
        if not file.partial:
            raise file.error(1, "it is short, so give normalize=true or partial=true")
        return ()

    (error,), _ = third_party(needs_partial)
    assert effects(error) == [({"partial": True}, None)]
    assert error.message == "it is short; give partial=true"


def test_an_error_that_no_option_mends_names_the_fault_behind_it(third_party):
    def hopeless(file):
        raise file.error(
            1, "row 3 is bad" if file.partial else "it is short; partial=true reads it"
        )

    (error,), _ = third_party(hopeless)
    assert not error.suggestions
    assert error.message == (
        "it is short; Sidelobe tried the option 'partial', but the file then gave another error: "
        "row 3 is bad"
    )


def test_the_trials_on_a_large_file_are_limited(third_party, monkeypatch):
    monkeypatch.setattr("sidelobe_plugins.pattern_files.advice_check.MIN_WORK_LIMIT", 0)

    def many_columns(file):
        if file.options.get("column"):
            return ()
        raise file.error(1, "pick; give " + " or ".join(f"column={n}" for n in range(1, 30)))

    (error,), parses = third_party(many_columns, "1" * 200_000)
    assert parses == 3
    assert options_in(error.message) == [("column", "1"), ("column", "2")]
    assert len(error.suggestions) == 2
    assert "the option 'column' may help" in error.message


def test_the_origin_that_confirms_is_the_formats_own(write):
    # Radio Mobile counts from the zenith, and this beam is at the zenith.
    vertical = -np.minimum(np.abs((np.arange(360) + 180) % 360 - 180) / 5, 20)
    path = write("\n".join(map(str, [0] * 360 + list(vertical))), "a.ant")
    (warning,) = warnings_of(quietly(sidelobe.read, path, max_gain_dbi=12))
    confirming = [options for options, confirms in effects(warning) if confirms]
    assert confirming == [{"vertical_origin": "zenith"}]
    assert "vertical_origin=zenith confirms this; vertical_origin=horizon" in warning.message


def outcome(path, options):
    """Return the gains or None, and the diagnostics."""
    with warnings.catch_warnings(action="ignore"):
        try:
            pattern = sidelobe.read(path, **options)
        except sidelobe.PatternFileError as error:
            return None, error.diagnostics
    return pattern.gain(np.arange(0, 360, 7), np.arange(-90, 91, 9)[:, None]), warnings_of(pattern)


@pytest.mark.parametrize("seed", range(6))
def test_all_advice_on_a_damaged_file_is_true(write, seed):
    generator = random.Random(seed)
    text = (FIXTURES / "vendor" / "panel.msi").read_text().replace("dBd", "")
    if seed % 2:
        headings = generator.choice(["angle", "phi", "theta", "x"]), "Gain (dB)", "Level (dB)"
        rows = [f"{angle},{5 - angle / 20},{-angle / 30}" for angle in range(0, 360, 20)]
        text = "\n".join([",".join(headings), *rows])
    lines = text.splitlines()
    path = write("\n".join(lines[: len(lines) - generator.randrange(3)]), "a.txt")
    gains, diagnostics = outcome(path, {})
    assert diagnostics
    for diagnostic in diagnostics:
        offered = [change.apply({}) for change in diagnostic.suggestions]
        assert all({name: value} in offered for name, value in options_in(diagnostic.message))
        for options, change in zip(offered, diagnostic.suggestions, strict=True):
            new_gains, remaining = outcome(path, options)
            assert diagnostic.message not in [each.message for each in remaining]
            if gains is not None:
                is_same = new_gains is not None and np.allclose(gains, new_gains, atol=0.005)
                assert change.confirms == is_same
