"""Many patterns of one file share its parse and its table, and never a stale one."""

import hashlib
import pickle
import shutil
import tracemalloc

import pytest

import sidelobe
from sidelobe.formats import Cut, FileFormat, PatternData
from sidelobe.plugin import inputs_of
from support import FIXTURES, close, sector


def counting_registry(shares):
    class Counted(FileFormat):
        name, self_contained, parses = "counted", shares, 0

        def detect(self, file):
            return True

        def read(self, file):
            type(self).parses += 1
            level = file.number(1, file.text)
            return [
                PatternData(
                    values="dbi", frequency_ghz=f, azimuth=Cut([0, 120, 240], [level + f] * 3)
                )
                for f in (3, 4)
            ]

    registry = sidelobe.Registry(discover=False)
    registry.register(Counted)
    return registry, Counted


@pytest.mark.parametrize(("shares", "parses"), [(True, 1), (False, 20)])
def test_one_parse_for_many_frequencies(write, shares, parses):
    (registry, counted), path = counting_registry(shares), write("1", "a.txt")
    gains = [
        sidelobe.read(path, registry=registry, frequency_ghz=3.01 + n / 20).gain(0)
        for n in range(20)
    ]
    assert (gains, counted.parses) == ([4] * 10 + [5] * 10, parses)


def test_a_refusal_is_not_parsed_again(write):
    (registry, counted), path = counting_registry(True), write("x", "a.txt")
    for _ in range(3):
        with pytest.raises(sidelobe.PatternFileError, match="not a number"):
            sidelobe.read(path, registry=registry)
    assert counted.parses == 1


def test_one_table_for_many_frequencies_and_gains(tmp_path):
    sidelobe.write(sector(), path := tmp_path / "a.csv")
    first = sidelobe.read(path, max_gain_dbi=0)
    tracemalloc.start()
    others = [sidelobe.read(path, frequency_ghz=1 + n, max_gain_dbi=n) for n in range(20)]
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < 360 * 181 * 8
    assert len(pickle.dumps(others)) < 1.2 * len(pickle.dumps(first))
    close([each.gain(0) for each in pickle.loads(pickle.dumps(others))], range(20))


def test_a_changed_file_or_companion_is_read_and_hashed_again(tmp_path):
    def read():
        pattern = sidelobe.read(tmp_path / "panel.az", max_gain_dbi=15, partial=True)
        files = sorted(tmp_path.iterdir())
        assert sorted(inputs_of(pattern)) == [
            (str(each), hashlib.sha256(each.read_bytes()).hexdigest()) for each in files
        ]
        return pattern

    shutil.copy(FIXTURES / "vendor" / "panel.az", tmp_path)
    alone = read()
    shutil.copy(FIXTURES / "vendor" / "panel.el", other := tmp_path / "panel.el")
    both, again = read(), read()
    other.write_text(other.read_text().replace("0.0\t0.0", "5 0", 1))
    close([each.gain(0, -15) for each in (alone, read())], 15, 1e-2)
    assert both.gain(0, -15) == again.gain(0, -15) < 14.5
    with pytest.raises(sidelobe.ParameterError, match="is an input"):
        sidelobe.write(again, other, format="csv")


def test_files_that_differ_only_in_their_stated_gain_are_unequal(write):
    text = (FIXTURES / "vendor" / "panel.msi").read_text()
    first, same, weaker = (
        sidelobe.read(write(each, "a.msi")) for each in (text, text, text.replace("12.85", "9"))
    )
    assert first == same and hash(first) == hash(same)
    assert first != weaker
