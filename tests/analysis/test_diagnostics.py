"""A program can act on the advice of a check without reading its messages."""

import json

import numpy as np
import pytest

import sidelobe
from sidelobe import ValidityWarning
from sidelobe_plugins.analysis.commands.masks import check as check_command

MASK = sidelobe.create("envelope", co_polar=[[0, 45], [180, 10]], cross_polar=[[0, 9], [180, 9]])


def test_the_suggested_changes_turn_an_undecided_check_into_a_pass():
    angles = np.arange(-60, 61.0)
    antenna = sidelobe.create(
        "tabulated", azimuth_deg=angles, azimuth_gain_dbi=5 - abs(angles) / 10, single_cut="flat"
    )
    with pytest.warns(ValidityWarning) as caught:
        assert sidelobe.check(antenna, MASK).verdict == "undecided"
    options = {}
    for diagnostic in caught[0].message.diagnostics:
        assert diagnostic.code == "missing-data"
        options = diagnostic.suggestions[0].apply(options)
    assert options == {"co_polar_only": True, "max_angle_deg": 60}
    assert sidelobe.check(antenna, MASK, **options).passed


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"rule": "lenient"}, "not-a-choice"),
        ({"cut": "diagonal"}, "not-a-choice"),
        ({"max_angle_deg": 200}, "out-of-range"),
        ({"spillover_deg": (100, 120)}, "impossible-parameters"),
    ],
)
def test_an_error_names_the_wrong_option(options, code):
    with pytest.raises(sidelobe.ParameterError) as caught:
        sidelobe.check(MASK, MASK, **options)
    (diagnostic,) = caught.value.diagnostics
    assert (diagnostic.code, diagnostic.path) == (code, tuple(options))


def test_the_record_of_what_is_undecided_gives_its_polarization(cli):
    mask = "envelope co_polar=[[0,45],[180,40]] cross_polar=[[0,9],[180,9]]"
    last = json.loads(cli(f"check isotropic --mask {mask} --format json").out)[-1]
    assert (last["verdict"], last["cross_polar"]) == ("undecided", True)


@pytest.mark.parametrize(
    "mask", ["--mask s465 b=2 c=3", "--mask=s465 b=2 c=3", "--mask s465 --mask b=2 --mask c=3"]
)
def test_the_pairs_after_a_mask_belong_to_the_mask(mask):
    parameters = check_command.make_context("check", f"f699 a=1 {mask}".split()).params
    assert parameters["target"] == ("f699", "a=1")
    assert parameters["mask"] == ("s465", "b=2", "c=3")
