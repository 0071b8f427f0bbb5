"""The reader's warnings and errors give their advice as suggestions that a program can apply."""

import warnings
import zipfile

import pytest

import sidelobe
from sidelobe.formats import Cut, FileFormat, PatternData
from sidelobe.plugin import suggest_values
from support import FIXTURES

PANEL = (FIXTURES / "vendor" / "panel.msi").read_text()
FLAT = Cut([0, 120, 240], [0, 0, 0])


@pytest.fixture
def read_entries(write):
    """Return a function that reads a file whose format gives these entries."""

    def read(*entries, **options):
        class Fixed(FileFormat):
            name, self_contained = "fixed", True

            def detect(self, file):
                return True

            def read(self, file):
                defaults = {"values": "dbi", "azimuth": FLAT}
                return [PatternData(**defaults | entry) for entry in entries]

        registry = sidelobe.Registry(discover=False)
        registry.register(Fixed)
        with warnings.catch_warnings(record=True, action="always") as caught:
            sidelobe.read(write("1", "a.txt"), registry=registry, **options)
        return [record for warning in caught for record in warning.message.diagnostics]

    return read


def error_of(read, *arguments, **options):
    """Return the one diagnostic of the error that reading raises."""
    with pytest.raises(sidelobe.PatternFileError) as caught:
        read(*arguments, **options)
    (diagnostic,) = caught.value.diagnostics
    return diagnostic


def suggested(diagnostic, **given):
    """Return the options that result from each suggestion."""
    return [change.apply(given) for change in diagnostic.suggestions]


def test_several_frequencies_ask_for_the_frequency(read_entries):
    entries = {"frequency_ghz": 3.0}, {"frequency_ghz": 4.0}
    choices = [{"frequency_ghz": 3}, {"frequency_ghz": 4}]
    error = error_of(read_entries, *entries)
    assert (error.code, error.path) == ("missing-key", ("frequency_ghz",))
    assert suggested(error) == choices
    error = error_of(read_entries, *entries, select="other")
    assert (error.code, error.path) == ("not-a-choice", ("select",))
    assert suggested(error, select="other") == choices
    (warning,) = read_entries(*entries, frequency_ghz=40)
    assert (warning.code, warning.path) == ("outside-validity", ("frequency_ghz",))


def test_a_missing_peak_gain_has_a_path_but_no_value(read_entries):
    error = error_of(read_entries, {"values": "relative"})
    assert (error.code, error.path, error.suggestions) == ("missing-key", ("max_gain_dbi",), ())


def test_a_note_is_answered_by_its_suggestions_and_not_by_its_text(read_entries):
    note = sidelobe.Diagnostic(
        "suspect-input", "not values=dbi", ("partial",), (suggest_values(partial=True),)
    )
    (warning,) = read_entries({"notes": (note,)}, values="dbi", partial=False)
    assert suggested(warning) == [{"partial": True}]
    assert read_entries({"notes": (note,)}, partial=True) == []


@pytest.mark.parametrize(
    ("text", "choices", "answer"),
    [
        ("it is short; partial=true confirms this", [{"partial": True}], {"partial": True}),
        (
            "it is odd; give roll_deg=90, or values=dbd.",
            [{"roll_deg": 90}, {"values": "dbd"}],
            {"roll_deg": 0},
        ),
        ("give values=KIND", [], {"values": "dbi"}),
        ("check max_gain_dbi", [], {"max_gain_dbi": 3}),
    ],
)
def test_a_plain_text_note_is_answered_by_the_options_it_names(read_entries, text, choices, answer):
    (warning,) = read_entries({"notes": (text,)})
    assert warning.message.startswith(text.partition(";")[0])
    assert (warning.path, suggested(warning)) == (tuple(answer), choices)
    assert read_entries({"notes": (text,)}, **answer) == []


def test_zenith_angles_suggest_an_option_only_for_a_file(read_entries):
    angles, gains = [0, 90, 180], [0, 0, 0]
    error = error_of(read_entries, {"elevation": Cut(angles, gains)})
    assert suggested(error) == [{"vertical_origin": "zenith"}]
    with pytest.raises(sidelobe.ParameterError) as caught:
        sidelobe.create("tabulated", elevation_deg=angles, elevation_gain_dbi=gains)
    (error,) = caught.value.diagnostics
    assert (error.path, error.suggestions) == (("elevation_deg",), ())


def test_an_error_keeps_its_diagnostic_through_an_archive_and_the_cache(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.msi", PANEL)
    for _ in range(2):
        error = error_of(sidelobe.read, path, column=2)
        assert (error.path, error.file) == (("column",), str(path / "a.msi"))
        assert suggested(error, column=2) == [{}]
