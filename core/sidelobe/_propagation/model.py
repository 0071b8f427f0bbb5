"""The base classes of a propagation model.

`PropagationModel` is enough for a loss that follows from each path's geometry and frequency.
`PathModel` adds optional methods for a model that examines the terrain, has a range of validity, or
explains its loss. A study calls both through `calls`. A model of either kind can state what its
loss holds for, in a `LossValidity`.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Literal

import numpy as np

from sidelobe._base.errors import PluginError, quote_value
from sidelobe._contracts.declared import Declared
from sidelobe._engine.inputs import Array
from sidelobe._propagation.paths import Paths
from sidelobe._propagation.profiles import Profiles


class PropagationModel(Declared):
    """The base class of a model of the basic transmission loss.

    To write a model, make a subclass:

    1. Give it a docstring, and set `name` and `reference`.
    2. Declare each parameter with `sidelobe.parameter`. If any is required, also set ``examples``
       to a tuple of dicts of parameters, for the tests.
    3. If the parameters must be checked together, or constants must be computed, define `prepare`.
    4. Define `loss_db`, which receives the geometry and the frequency as `Paths`.
    5. Test the class with `sidelobe.testing.assert_conforms`.
    6. Pass the class to `sidelobe.register`. A study then selects it by
       ``propagation: {model: NAME}``, with the parameters as further keys.

    An instance is immutable. If the model has a parameter named ``time_percent``, a study takes it
    as the percentage of time for which the loss is not exceeded. `LossValidity` states the other
    limits of a loss. A model that examines the terrain derives from `PathModel`.

    Parameters
    ----------
    **parameters
        The values of the declared parameters. The end of each name gives the unit.

    Attributes
    ----------
    name : str
        The name that selects the model in a station file.
    reference : str
        The source of the equations, with its edition.
    random : bool, default False
        True if `loss_db` draws random numbers, so that every trial must call it. `prepare` may set
        this.

    Raises
    ------
    ParameterError
        If a parameter is unknown, missing or impossible.

    Examples
    --------
    >>> import numpy as np
    >>> import sidelobe
    >>> class FixedLoss(sidelobe.PropagationModel):
    ...     'The same loss on every path.'
    ...     name = "fixed-loss"
    ...     reference = "The user's own value"
    ...     examples = ({"value_db": 120},)
    ...     value_db: float = sidelobe.parameter("The loss on every path.", minimum=0)
    ...
    ...     def loss_db(self, paths, generator):
    ...         return np.full(paths.distance_m.shape, self.value_db)
    >>> FixedLoss(value_db=120).to_dict()
    {'model': 'fixed-loss', 'value_db': 120.0}
    """

    random: bool = False

    _name_key = "model"

    def loss_db(self, paths: Paths, generator: "np.random.Generator") -> Array:
        """Return the loss between isotropic antennas. Every subclass must define this.

        Parameters
        ----------
        paths : Paths
            The radio paths.
        generator : numpy.random.Generator
            The only source of random numbers that the model may use, and only if `random` is set.

        Returns
        -------
        ndarray
            The loss in dB, as one finite value for each path.

        Examples
        --------
        >>> import numpy as np
        >>> import sidelobe
        >>> class LogDistance(sidelobe.PropagationModel):
        ...     def loss_db(self, paths, generator):
        ...         return 40 + 30 * np.log10(paths.distance_m)
        >>> paths = sidelobe.Paths(
        ...     distance_m=np.array([1000.0]), frequency_ghz=3.5,
        ...     transmitter_latitude_deg=50.009, transmitter_longitude_deg=7.0,
        ...     transmitter_height_m=10.0, transmitter_elevation_deg=0.0,
        ...     receiver_latitude_deg=50.0, receiver_longitude_deg=7.0,
        ...     receiver_height_m=10.0, receiver_elevation_deg=0.0,
        ... )
        >>> LogDistance().loss_db(paths, np.random.default_rng(0)).tolist()
        [130.0]
        """
        raise PluginError(f"{type(self).__name__} must define loss_db()")


class PathModel(PropagationModel):
    """A propagation model that can also describe its paths to a study.

    Only `loss_db` must be defined, as for `PropagationModel`. A subclass may also define these:

    - `survey` computes once what is the same in every trial, such as the terrain's horizons.
    - `profiles` replaces the study's ground profiles.
    - `outside_range` finds the paths for which the model is not valid.
    - `terms` lists the mechanisms behind the loss.
    - `assumptions` gives sentences for the report.

    Parameters
    ----------
    **parameters
        The values of the declared parameters.

    Attributes
    ----------
    additional : bool, default False
        True for a loss, such as clutter loss, that is added to the loss of a basic model.
    includes : tuple of str
        The effects that no other model in the same list may count again. `prepare` may set this.
        Studies know ``"gases"``, ``"transmitter-clutter"``, ``"receiver-clutter"``,
        ``"ground-cover"`` and ``"terrain"``. With ``"trans-horizon"``, no path is dropped as
        blocked by the Earth. ``"own-profile"`` means that `profiles` does not use the study's
        terrain.

    Examples
    --------
    >>> import numpy as np
    >>> import sidelobe
    >>> class Wall(sidelobe.PathModel):
    ...     name = "wall"
    ...     additional = True
    ...
    ...     def loss_db(self, paths, generator):
    ...         return np.full(paths.distance_m.shape, 12.0)
    ...
    ...     def assumptions(self):
    ...         return ["Every path crosses one wall."]
    >>> Wall().assumptions()
    ['Every path crosses one wall.']
    """

    additional: bool = False
    includes: tuple[str, ...] = ()

    def survey(self, paths: Paths) -> Mapping[str, Array]:
        """Compute, once, the values that depend on neither the trial nor the antenna gains.

        The other methods receive the result as ``paths.survey``.

        Parameters
        ----------
        paths : Paths
            The radio paths.

        Returns
        -------
        mapping of str to ndarray
            A value for each path, under any keys. From a basic model, a study uses these:

            - ``transmitter_elevation_deg`` and ``receiver_elevation_deg`` are the elevations at
              which the antenna gains are taken.
            - ``transmitter_horizon_m`` and ``receiver_horizon_m`` are the distances from each end
              to its horizon, or NaN on a line of sight. They are drawn on a path's profile.
            - ``effective_radius_m`` is the effective Earth radius with which the profile is drawn.

        Examples
        --------
        >>> import numpy as np
        >>> import sidelobe
        >>> class Hills(sidelobe.PathModel):
        ...     def survey(self, paths):
        ...         summit_m = np.empty(paths.distance_m.shape)
        ...         for group in self.profiles(paths):
        ...             summit_m[group.index] = group.height_m.max(axis=1)
        ...         return {"summit_m": summit_m}
        >>> paths = sidelobe.Paths(
        ...     distance_m=np.array([1000.0]), frequency_ghz=3.5,
        ...     transmitter_latitude_deg=50.009, transmitter_longitude_deg=7.0,
        ...     transmitter_height_m=10.0, transmitter_elevation_deg=0.0,
        ...     receiver_latitude_deg=50.0, receiver_longitude_deg=7.0,
        ...     receiver_height_m=10.0, receiver_elevation_deg=0.0,
        ... )
        >>> Hills().survey(paths)["summit_m"].tolist()  # a smooth Earth, since there is no terrain
        [0.0]
        """
        return {}

    def profiles(self, paths: Paths) -> Iterator[Profiles]:
        """Return the ground profiles that this model uses. The default is ``paths.profiles()``.

        Parameters
        ----------
        paths : Paths
            The radio paths.

        Returns
        -------
        iterator of Profiles
            Groups of profiles, which together cover every path once.
        """
        return paths.profiles()

    def outside_range(self, paths: Paths) -> Mapping[str, Any]:
        """Find the paths that lie outside the model's range of validity.

        Parameters
        ----------
        paths : Paths
            The radio paths.

        Returns
        -------
        mapping of str to ndarray of bool
            For each limit, a mask of the paths that break it. The key describes those paths in
            words such as ``"under 0.25 km long"``.

        Examples
        --------
        >>> import numpy as np
        >>> import sidelobe
        >>> class LongRange(sidelobe.PathModel):
        ...     def outside_range(self, paths):
        ...         return {"under 5 km long": paths.distance_m < 5000}
        >>> paths = sidelobe.Paths(
        ...     distance_m=np.array([1000.0]), frequency_ghz=3.5,
        ...     transmitter_latitude_deg=50.009, transmitter_longitude_deg=7.0,
        ...     transmitter_height_m=10.0, transmitter_elevation_deg=0.0,
        ...     receiver_latitude_deg=50.0, receiver_longitude_deg=7.0,
        ...     receiver_height_m=10.0, receiver_elevation_deg=0.0,
        ... )
        >>> LongRange().outside_range(paths)["under 5 km long"].tolist()
        [True]
        """
        return {}

    def terms(self, paths: Paths, generator: "np.random.Generator") -> Mapping[str, Array]:
        """Return the separate mechanisms behind `loss_db`, which `explain_path` shows.

        Parameters
        ----------
        paths : Paths
            The radio paths.
        generator : numpy.random.Generator
            The only source of random numbers that the model may use, as in `loss_db`.

        Returns
        -------
        mapping of str to ndarray
            A value for each path. Each key ends in its unit, as in ``"diffraction_db"``.

        Examples
        --------
        >>> import numpy as np
        >>> import sidelobe
        >>> class Rainy(sidelobe.PathModel):
        ...     def terms(self, paths, generator):
        ...         return {"rain_db": 2 * paths.distance_m / 1000}
        >>> paths = sidelobe.Paths(
        ...     distance_m=np.array([1000.0]), frequency_ghz=3.5,
        ...     transmitter_latitude_deg=50.009, transmitter_longitude_deg=7.0,
        ...     transmitter_height_m=10.0, transmitter_elevation_deg=0.0,
        ...     receiver_latitude_deg=50.0, receiver_longitude_deg=7.0,
        ...     receiver_height_m=10.0, receiver_elevation_deg=0.0,
        ... )
        >>> Rainy().terms(paths, np.random.default_rng(0))["rain_db"].tolist()
        [2.0]
        """
        return {}

    def assumptions(self) -> Sequence[str]:
        """Return sentences for the report's list of what the study assumed and left out.

        Returns
        -------
        sequence of str
            Whole sentences, such as ``"Rain is left out."``. The default is none.
        """
        return ()


@dataclass(frozen=True, kw_only=True)
class LossValidity:
    """The percentages and frequencies for which the loss of a propagation model holds.

    A model declares this as `validity`, in its class body or in `prepare`. The base classes have
    no such member, so a plugin remains free to use that name for something else. A study calls a
    criterion inconclusive if its verdict would need more than the models state.

    Parameters
    ----------
    time_percent : float or "random", optional
        The percentage of time for which the loss is not exceeded. The default is the model's
        parameter of this name.
    time_range_percent : (float, float), default (0, 100)
        The least and the greatest percentage of time that the model can predict.
    location_percent : float or "random", optional
        The percentage of locations at which the loss is not exceeded, if the loss has a spread
        from place to place. It is 50 for a median.
    frequency_range_ghz : (float, float), default (0, inf)
        The lowest and the highest frequency in GHz. They are equal for a loss at one frequency.

    Raises
    ------
    PluginError
        If a percentage or a range is not valid.

    Examples
    --------
    >>> import numpy as np
    >>> import sidelobe
    >>> class Measured(sidelobe.PropagationModel):
    ...     name = "measured"
    ...     validity = sidelobe.LossValidity(location_percent=50, frequency_range_ghz=(3.6, 3.6))
    ...
    ...     def loss_db(self, paths, generator):
    ...         return 40 + 30 * np.log10(paths.distance_m)
    >>> sidelobe.LossValidity.of(Measured()).location_percent
    50
    """

    time_percent: float | Literal["random"] | None = None
    time_range_percent: tuple[float, float] = (0.0, 100.0)
    location_percent: float | Literal["random"] | None = None
    frequency_range_ghz: tuple[float, float] = (0.0, math.inf)

    def __post_init__(self) -> None:
        for key in ("time_percent", "location_percent"):
            value = getattr(self, key)
            if not (value is None or _is_percent(value)):
                raise PluginError(f'{key} must be 0 to 100 or "random", not {quote_value(value)}')
        for key, most in (("time_range_percent", 100), ("frequency_range_ghz", math.inf)):
            value = getattr(self, key)
            is_pair = isinstance(value, tuple | list) and len(value) == 2
            are_numbers = is_pair and all(isinstance(each, Real) for each in value)
            if not (are_numbers and 0 <= value[0] <= value[1] <= most):
                raise PluginError(f"{key} must be a range like (1, 50), not {quote_value(value)}")

    @staticmethod
    def of(model: PropagationModel) -> "LossValidity":
        """Return what a model states about its loss.

        Parameters
        ----------
        model : PropagationModel
            An instance, since the statement may depend on its parameters.

        Returns
        -------
        LossValidity
            The default, which sets no limit, if the model declares none.

        Examples
        --------
        >>> import sidelobe
        >>> class Fading(sidelobe.PropagationModel):
        ...     time_percent: float = sidelobe.parameter("The percentage of time.", default=50.0)
        >>> sidelobe.LossValidity.of(Fading(time_percent=20)).time_percent
        20.0
        """
        declared = getattr(model, "validity", None)
        validity = declared if isinstance(declared, LossValidity) else LossValidity()
        parameter = model.parameters.get("time_percent")
        if validity.time_percent is None and _is_percent(parameter):
            return replace(validity, time_percent=parameter)
        return validity


def _is_percent(value: object) -> bool:
    return 0 <= float(value) <= 100 if isinstance(value, Real) else value == "random"
