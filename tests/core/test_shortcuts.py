"""The fast functions of the engine give what plain NumPy gives."""

import numpy as np
import pytest

from sidelobe_plugins.pattern_files.interpolation import shortcuts


@pytest.mark.parametrize("has_vector_tangent", [False, True])
def test_the_half_tangent_is_that_of_an_angle_within_rounding_error(
    has_vector_tangent, monkeypatch
):
    monkeypatch.setattr(shortcuts, "_has_vector_tangent", lambda: has_vector_tangent)
    near = np.geomspace(1e-14, 1, 200)
    angles = np.r_[np.linspace(-180, 180, 7201), 180 - near, near - 180, near]
    tangents = shortcuts.fast_half_tangent(angles)
    np.testing.assert_allclose(np.degrees(2 * np.arctan(tangents)), angles, rtol=1e-15)
    assert [shortcuts.fast_half_tangent(each) for each in angles[::90]] == tangents[::90].tolist()
