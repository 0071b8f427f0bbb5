"""The helpers in `sidelobe.geometry`, `sidelobe.io` and `sidelobe.plugin` take ordinary input."""

import json

import numpy as np
import pytest

import sidelobe
from sidelobe import geometry, io, plugin

GEOMETRY_CALLS = [
    (geometry.wrap_angle, 1),
    (geometry.to_vector, 2),
    (geometry.to_angles, 3),
    (geometry.to_pattern_frame, 5),
    (geometry.to_station_frame, 5),
    (geometry.vertical_circle, 2),
    (lambda *angles: geometry.around_axis(1, *angles), 2),
]


@pytest.mark.parametrize(("function", "count"), GEOMETRY_CALLS)
@pytest.mark.parametrize("dtype", [np.int8, np.float32, np.float64])
def test_arguments_broadcast_and_are_not_modified(function, count, dtype):
    # Each argument has an axis of its own, and writing to any of them would raise an error.
    arrays = [np.array([0, 70], dtype).reshape(2, *[1] * axis) for axis in range(count)]
    for array in arrays:
        array.flags.writeable = False
    result = np.array(function(*arrays))
    assert np.array_equal(result, function(*(array.tolist() for array in arrays)))
    full = np.broadcast_arrays(*arrays)
    for index in np.ndindex(full[0].shape):
        single = function(*(int(array[index]) for array in full))
        np.testing.assert_allclose(result[(..., *index)], single, atol=1e-9)


@pytest.mark.parametrize(("function", "count"), GEOMETRY_CALLS)
def test_bad_arguments_raise_an_angle_error(function, count):
    with pytest.raises(sidelobe.AngleError, match="must be real numbers"):
        function("north", *[0] * (count - 1))
    if count > 1:
        with pytest.raises(sidelobe.AngleError, match="do not broadcast"):
            function([1, 2], *[[1, 2, 3]] * (count - 1))


def test_the_two_changes_of_frame_are_inverse():
    azimuth, elevation, *mounting = np.random.default_rng(0).uniform(-80, 80, (5, 100))
    turned = geometry.to_pattern_frame(azimuth, elevation, *mounting)
    back = geometry.to_station_frame(*turned, *mounting)
    np.testing.assert_allclose(back, [azimuth, elevation], atol=1e-9)


def test_a_level_antenna_gets_new_arrays_within_range():
    azimuth, elevation = np.array([10.0]), np.array([20.0])
    for result in geometry.to_pattern_frame(azimuth, elevation, 0, 0, 0):
        assert not np.shares_memory(result, azimuth) and not np.shares_memory(result, elevation)
    assert geometry.to_pattern_frame(270, 5, 0, 0, 0) == (-90, 5)
    assert geometry.to_pattern_frame(10, 100, 0, 0, 0) == (-170, 80)


def test_an_angle_grid_ends_at_its_limit():
    assert geometry.angle_grid(90, 0.7).size == 127
    assert 48.3 in geometry.angle_grid(180, 10)
    for arguments in [(1, 0.3), (90, 0), (-90, 1)]:
        with pytest.raises(sidelobe.ParameterError):
            geometry.angle_grid(*arguments)


def test_geodesics_take_numbers_and_lists():
    lines = geometry.Geodesics(50, 7, [0, 90], 100_000)
    latitudes, longitudes = lines.at([1])
    back = geometry.Geodesics.between(50, 7, latitudes[:, 0], longitudes[:, 0])
    np.testing.assert_allclose([back.bearing_deg, back.length_m], [[0, 90], [1e5, 1e5]], atol=1e-4)
    assert len(lines[1]) == 1
    with pytest.raises(sidelobe.ParameterError, match="latitude"):
        geometry.Geodesics.between(139, 35, 35, 140)


def test_other_mistakes_are_named():
    for call in (geometry.peak_of, plugin.inputs_of, plugin.warnings_of, plugin.as_station):
        with pytest.raises(sidelobe.ParameterError, match="not 'f699'"):
            call("f699")
    with pytest.raises(sidelobe.ParameterError, match="axis must be"):
        geometry.around_axis(3, 10, 0)


def test_files_may_be_named_by_text(tmp_path):
    path = str(tmp_path / "folder" / "notes.txt")
    with io.text_output(path) as stream:
        stream.write("65°\r\n")
    with io.recording_inputs() as inputs:
        assert io.read_text(path) == "65°\n"
        assert list(inputs) == [io.read_bytes(path)[1]] == [io.hash_file(path)]
        with pytest.raises(sidelobe.ParameterError, match="is an input"):
            io.refuse_to_replace(path)
    with pytest.raises(ValueError, match=r"^is too large"):
        io.read_text(path, 2)


def test_a_number_may_have_any_unit():
    assert io.parse_number("17 dBi", "dBi") == 17
    assert io.parse_number("50 Hz", "hz") == 50
    with pytest.raises(ValueError, match="is not in Hz"):
        io.parse_number("50 kHz", "Hz")


def test_plain_data_has_no_numpy_numbers():
    values = {"count": np.int64(3), "on": np.bool_(True), "gain_dbi": np.float32(1.5)}
    assert json.dumps(plugin.to_plain_data(values)) == '{"count": 3, "on": true, "gain_dbi": 1.5}'
