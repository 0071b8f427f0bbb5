"""Patterns inside ZIP archives."""

import hashlib
import random
import zipfile

import pytest
from advice import assert_all_advice_works, attempt, warning_text

from sidelobe import PatternFileError, read
from sidelobe.plugin import inputs_of
from support import FIXTURES, close, silently

PANEL = (FIXTURES / "vendor" / "panel.msi").read_text()
HIGHER = PANEL.replace("1800", "2600").replace("12.85", "14.85")


@pytest.fixture
def zipped(tmp_path):
    def zipped(members, method=zipfile.ZIP_DEFLATED):
        with zipfile.ZipFile(path := tmp_path / "a.zip", "w", method) as archive:
            for name, content in members.items():
                archive.writestr(name, content)
        return path

    return zipped


def test_one_pattern_among_other_files(zipped):
    others = {
        "sheet.pdf": b"%PDF",
        "README.txt": "Our panel\nmodel 1 2",
        "__MACOSX/._p.msi": b"\0\5",
    }
    path = zipped({"../v2/p.msi": PANEL.encode("utf-16")} | others)
    pattern = silently(read, path)
    close(pattern.gain(30, -10), 13)
    assert inputs_of(pattern) == ((str(path), hashlib.sha256(path.read_bytes()).hexdigest()),)
    assert list(path.parent.iterdir()) == [path]


def test_a_member_by_name_number_or_frequency(zipped):
    path = zipped({"low/1800.msi": PANEL, "z/High band.msi": HIGHER})
    choices = [{"select": each} for each in (2, "high band", "High band.msi", "z/high band.msi")]
    for choice in [*choices, {"frequency_ghz": 2.5}]:
        close(silently(read, path, **choice).peak_gain_dbi, 17)
    assert_all_advice_works(path)


def test_a_pair_of_files_is_one_pattern(zipped):
    path = zipped(
        {f"s/p{s}": (FIXTURES / "vendor" / f"panel{s}").read_text() for s in (".az", ".el")}
    )
    close(silently(read, path, max_gain_dbi=15).gain(0, -30), 6.25, 2e-3)


def test_a_damaged_member_is_never_passed_over_in_silence(zipped):
    path = zipped({"a.msi": PANEL, "b.msi": HIGHER[:-40]})
    assert "b.msi:" in warning_text(read, path, frequency_ghz=2)
    assert_all_advice_works(path)
    with pytest.raises(PatternFileError, match=r"a.zip.b.msi:\d+: "):
        read(path, select="b")


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"antenna.paf": "<x/>", "a.pap": "<x/>"}, "holds no co-polar pattern"),
        ({"[Content_Types].xml": "<x/>"}, "Excel workbook"),
        ({"notes.txt": "nothing"}, "no pattern in a known format: 'notes.txt'"),
        ({}, "it is empty"),
        ({f"{n}.msi": "" for n in range(4)}, "limit of 3 files"),
    ],
    ids=lambda each: str(each)[:20],
)
def test_refusals(zipped, monkeypatch, members, message):
    monkeypatch.setattr("sidelobe_plugins.pattern_files.reading.archives.MAX_MEMBERS", 3)
    with pytest.raises(PatternFileError, match=message):
        read(zipped(members))


def test_the_size_limit_holds_whatever_the_archive_declares(zipped):
    path = zipped({"a.msi": PANEL})
    content = bytearray(path.read_bytes())
    place = content.index(b"PK\1\2") + 24
    for size, message in ((2**31, "size limit of 1024 MiB"), (20, "damaged in its archive")):
        content[place : place + 4] = size.to_bytes(4, "little")
        path.write_bytes(content)
        with pytest.raises(PatternFileError, match=message):
            read(path)


def test_a_damaged_archive_gives_the_pattern_or_a_clear_error(zipped):
    path, generator = zipped({"a.msi": PANEL}), random.Random(1)
    content = path.read_bytes()
    for _ in range(70):
        place = generator.randrange(len(content))
        rest = content[place + 1 :] if generator.random() < 0.8 else b""
        path.write_bytes(content[:place] + generator.randbytes(1) + rest)
        pattern, message = attempt(path)
        assert pattern.peak_gain_dbi == 15 if pattern else "a.zip" in message


def test_numbers_count_through_the_whole_archive(zipped):
    twice = PANEL + PANEL.replace("12.85", "5").replace("Test panel", "other")
    path = zipped({"a.msi": HIGHER, "b.msi": twice})
    with pytest.raises(PatternFileError, match=r"select=3 'b.msi other'"):
        read(path, select="b")
    close(read(path, select=3).peak_gain_dbi, 7.15)
