"""The constructors of the classes in `sidelobe.antennas`, for editors and type checkers.

`make docs` writes this file from the patterns' declarations. A class inherits its attributes from
the pattern's real class. Its constructor lists what may be passed, which is more than an attribute
holds: a list for an array, text for a path, and None for a derived parameter.
"""

# fmt: off
# ruff: noqa: E501, I001

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, Literal

from numpy.typing import ArrayLike, NDArray

from sidelobe import AntennaPattern
from sidelobe_plugins.arrays.dolph_chebyshev import DolphChebyshev as _DolphChebyshev
from sidelobe_plugins.arrays.linear_array import TaperedArray as _LinearArray
from sidelobe_plugins.arrays.m2101 import M2101 as _M2101
from sidelobe_plugins.broadcasting.bo1213 import Bo1213 as _Bo1213
from sidelobe_plugins.broadcasting.bo1443 import Bo1443 as _Bo1443
from sidelobe_plugins.broadcasting.fast_roll_off import FastRollOff as _Ap30SatelliteFastRollOff
from sidelobe_plugins.broadcasting.feeder_link import FeederLink as _Ap30AFeederLink
from sidelobe_plugins.broadcasting.receiver import Receiver as _Ap30Receiver
from sidelobe_plugins.broadcasting.satellite import StandardSatellite as _Ap30Satellite
from sidelobe_plugins.earth_stations.appendix30b import Appendix30B as _Ap30BEarthStation
from sidelobe_plugins.earth_stations.appendix7 import Appendix7 as _Ap7EarthStation
from sidelobe_plugins.earth_stations.appendix8 import Appendix8 as _Ap8EarthStation
from sidelobe_plugins.earth_stations.m694 import M694 as _M694
from sidelobe_plugins.earth_stations.ra1631 import Ra1631 as _Ra1631
from sidelobe_plugins.earth_stations.s1428 import S1428 as _S1428
from sidelobe_plugins.earth_stations.s1855 import S1855 as _S1855
from sidelobe_plugins.earth_stations.s465 import S465 as _S465
from sidelobe_plugins.earth_stations.s580 import S580 as _S580
from sidelobe_plugins.earth_stations.sa509 import Sa509 as _Sa509
from sidelobe_plugins.etsi.base_station import BaseStation as _EtsiBwaBaseStation
from sidelobe_plugins.etsi.point_to_point import PointToPoint as _EtsiPointToPoint
from sidelobe_plugins.etsi.sector import Sector as _EtsiSector
from sidelobe_plugins.etsi.terminal import Terminal as _EtsiBwaTerminal
from sidelobe_plugins.f1336.collinear import Collinear as _F1336Collinear
from sidelobe_plugins.f1336.low_gain import LowGain as _F1336LowGain
from sidelobe_plugins.f1336.omni import Omni as _F1336Omni
from sidelobe_plugins.f1336.sector_above_6ghz import SectorAbove6Ghz as _F1336SectorAbove6Ghz
from sidelobe_plugins.f1336.sector_below_6ghz import SectorBelow6Ghz as _F1336SectorBelow6Ghz
from sidelobe_plugins.fcc.earth_station import EarthStation as _Fcc25_209
from sidelobe_plugins.fcc.fixed_link import FixedLink as _Fcc101_115
from sidelobe_plugins.fixed_links.ade_dual_reflector import AdeDualReflector as _AdeDualReflector
from sidelobe_plugins.fixed_links.f1245 import F1245 as _F1245
from sidelobe_plugins.fixed_links.f699 import F699 as _F699
from sidelobe_plugins.generic.circular_aperture import CircularAperture as _CircularAperture
from sidelobe_plugins.generic.cosine_omni import CosineOmni as _CosineOmni
from sidelobe_plugins.generic.dipole import Dipole as _Dipole
from sidelobe_plugins.generic.envelope import Envelope as _Envelope
from sidelobe_plugins.generic.gaussian import Gaussian as _Gaussian
from sidelobe_plugins.generic.isotropic import Isotropic as _Isotropic
from sidelobe_plugins.generic.tr36814 import Tr36814 as _Tr36814
from sidelobe_plugins.pattern_files.file_pattern import FilePattern as _File
from sidelobe_plugins.pattern_files.tabulated import Tabulated as _Tabulated
from sidelobe_plugins.radars.circular import Circular as _M1851Circular
from sidelobe_plugins.radars.cosecant_squared import CosecantSquared as _M1851CosecantSquared
from sidelobe_plugins.radars.rectangular import Rectangular as _M1851Rectangular
from sidelobe_plugins.satellites.appendix30b import Appendix30B as _Ap30BSatellite
from sidelobe_plugins.satellites.f1891 import F1891 as _F1891
from sidelobe_plugins.satellites.rs1813 import Rs1813 as _Rs1813
from sidelobe_plugins.satellites.s1528 import S1528 as _S1528
from sidelobe_plugins.satellites.s1528_elliptical import S1528Elliptical as _S1528Elliptical
from sidelobe_plugins.satellites.s1528_taylor import S1528Taylor as _S1528Taylor
from sidelobe_plugins.satellites.s672 import S672 as _S672
from sidelobe_plugins.satellites.s672_elliptical import S672Elliptical as _S672Elliptical

class AdeDualReflector(_AdeDualReflector):
    """Dual-reflector relay antenna with a displaced focal axis (ADE).

    This is the pattern ``ade-dual-reflector``.

    Parameters
    ----------
    diameter_m
        The diameter D of the dish. It needs frequency_ghz.
    frequency_ghz
        The frequency that gives the wavelength λ.
    diameter_wavelengths
        The diameter in wavelengths, D/λ. Default: from diameter_m, or else from any given gain.
    max_gain_dbi
        The maximum gain G0. Default: 20 log(D/λ) + 7.7.
    back_lobe
        If true, the gain falls to -25 dBi, and rises to a back lobe of -20 dBi at 170°. If false,
        the gain stops falling at -20 dBi.
    """

    def __init__(
        self,
        *,
        diameter_m: float | None = None,
        frequency_ghz: float | None = None,
        diameter_wavelengths: float | None = None,
        max_gain_dbi: float | None = None,
        back_lobe: bool = True,
    ) -> None: ...

class Ap30Receiver(_Ap30Receiver):
    """Satellite television receiver of the 1977 plan, Regions 1 and 3.

    This is the pattern ``ap30-receiver``.

    Parameters
    ----------
    max_gain_dbi
        Maximum gain G0.
    reception
        Whether the dish serves one home (individual) or many (community).
    beamwidth_deg
        The full 3 dB beamwidth B. Default: 2° for individual reception, and 1° for community
        reception.
    """

    def __init__(
        self,
        *,
        max_gain_dbi: float,
        reception: Literal["individual", "community"] = "individual",
        beamwidth_deg: float | None = None,
    ) -> None: ...

class Ap30Satellite(_Ap30Satellite):
    """Broadcasting satellite, transmitting, Regions 1 and 3.

    This is the pattern ``ap30-satellite``.

    Parameters
    ----------
    beamwidth_deg
        The full 3 dB beamwidth B.
    max_gain_dbi
        The maximum gain G0. Default: 44.45 - 20 log B, from the beamwidth.
    """

    def __init__(
        self,
        *,
        beamwidth_deg: float,
        max_gain_dbi: float | None = None,
    ) -> None: ...

class Ap30SatelliteFastRollOff(_Ap30SatelliteFastRollOff):
    """Broadcasting satellite with fast roll-off in the main beam.

    This is the pattern ``ap30-satellite-fast-roll-off``.

    Parameters
    ----------
    beamwidth_deg
        The full 3 dB beamwidth B.
    max_gain_dbi
        The maximum gain G0. Default: 44.45 - 20 log B, from the beamwidth.
    beamlet_deg
        The width w of one beamlet. It is 0.8° in Region 2, and 0.6° in Regions 1 and 3.
    """

    def __init__(
        self,
        *,
        beamwidth_deg: float,
        max_gain_dbi: float | None = None,
        beamlet_deg: float = 0.8,
    ) -> None: ...

class Ap30AFeederLink(_Ap30AFeederLink):
    """Feeder-link earth station, Region 2.

    This is the pattern ``ap30a-feeder-link``.

    Parameters
    ----------
    max_gain_dbi
        Maximum gain G0.
    diameter_m
        The diameter D of the dish. It affects only the cross-polar gain.
    """

    def __init__(
        self,
        *,
        max_gain_dbi: float = 57.4,
        diameter_m: float = 5.0,
    ) -> None: ...

class Ap30BEarthStation(_Ap30BEarthStation):
    """Earth station of the fixed-satellite plan.

    This is the pattern ``ap30b-earth-station``.

    Parameters
    ----------
    diameter_m
        The diameter D of the dish. It needs frequency_ghz.
    frequency_ghz
        The frequency that gives the wavelength λ.
    diameter_wavelengths
        The diameter in wavelengths, D/λ. Default: from diameter_m, or else from any given gain.
    max_gain_dbi
        The maximum gain G0. Default: 10 log(η (π D/λ)²).
    efficiency
        The aperture efficiency η, which relates the gain to the size. It is not used if both are
        given.
    performance
        Improved side lobes follow 29 - 25 log ψ, and typical side lobes follow 32 - 25 log ψ.
    """

    def __init__(
        self,
        *,
        diameter_m: float | None = None,
        frequency_ghz: float | None = None,
        diameter_wavelengths: float | None = None,
        max_gain_dbi: float | None = None,
        efficiency: float = 0.7,
        performance: Literal["improved", "typical"] = "improved",
    ) -> None: ...

class Ap30BSatellite(_Ap30BSatellite):
    """Elliptical beam of the fixed-satellite plan, and of Region 2's broadcasting plans.

    This is the pattern ``ap30b-satellite``.

    Parameters
    ----------
    beamwidth_deg
        The full 3 dB beamwidth B1 in the azimuth plane, which is the wider one.
    minor_beamwidth_deg
        The full 3 dB beamwidth B2 in the elevation plane. Default: beamwidth_deg.
    max_gain_dbi
        The maximum gain G0. Default: 44.45 - 10 log(B1 B2), from the two beamwidths.
    beamlet_deg
        The width w of one of the narrow beams that form a shaped beam. Give it to select fast roll-
        off.
    """

    def __init__(
        self,
        *,
        beamwidth_deg: float,
        minor_beamwidth_deg: float | None = None,
        max_gain_dbi: float | None = None,
        beamlet_deg: float | None = None,
    ) -> None: ...

class Ap7EarthStation(_Ap7EarthStation):
    """Earth-station pattern for coordination areas.

    This is the pattern ``ap7-earth-station``.

    Parameters
    ----------
    diameter_m
        The diameter D of the dish. It needs frequency_ghz.
    frequency_ghz
        The frequency that gives the wavelength λ.
    diameter_wavelengths
        The diameter in wavelengths, D/λ. Default: from diameter_m, or else from any given gain.
    max_gain_dbi
        The maximum gain G0. Default: 20 log(D/λ) + 7.7.
    """

    def __init__(
        self,
        *,
        diameter_m: float | None = None,
        frequency_ghz: float | None = None,
        diameter_wavelengths: float | None = None,
        max_gain_dbi: float | None = None,
    ) -> None: ...

class Ap8EarthStation(_Ap8EarthStation):
    """Earth-station pattern for deciding whether geostationary networks must coordinate.

    This is the pattern ``ap8-earth-station``.

    Parameters
    ----------
    diameter_m
        The diameter D of the dish. It needs frequency_ghz.
    frequency_ghz
        The frequency that gives the wavelength λ.
    diameter_wavelengths
        The diameter in wavelengths, D/λ. Default: from diameter_m, or else from any given gain.
    max_gain_dbi
        The maximum gain G0. Default: 20 log(D/λ) + 7.7.
    """

    def __init__(
        self,
        *,
        diameter_m: float | None = None,
        frequency_ghz: float | None = None,
        diameter_wavelengths: float | None = None,
        max_gain_dbi: float | None = None,
    ) -> None: ...

class Bo1213(_Bo1213):
    """Satellite television receiver.

    This is the pattern ``bo1213``.

    Parameters
    ----------
    diameter_m
        The diameter D of the dish. It needs frequency_ghz.
    frequency_ghz
        The frequency that gives the wavelength λ.
    diameter_wavelengths
        The diameter in wavelengths, D/λ. Default: from diameter_m, or else from any given gain.
    max_gain_dbi
        The maximum gain G0. Default: 10 log(η (π D/λ)²).
    efficiency
        The aperture efficiency η. It is not used if both the gain and the size are given.
    """

    def __init__(
        self,
        *,
        diameter_m: float | None = None,
        frequency_ghz: float | None = None,
        diameter_wavelengths: float | None = None,
        max_gain_dbi: float | None = None,
        efficiency: float = 0.65,
    ) -> None: ...

class Bo1443(_Bo1443):
    """Satellite television receiver, for interference from non-geostationary satellites.

    This is the pattern ``bo1443``.

    Parameters
    ----------
    diameter_m
        The diameter D of the dish. It needs frequency_ghz.
    frequency_ghz
        The frequency that gives the wavelength λ.
    diameter_wavelengths
        The diameter in wavelengths, D/λ. Default: from diameter_m, or else from any given gain.
    """

    def __init__(
        self,
        *,
        diameter_m: float | None = None,
        frequency_ghz: float | None = None,
        diameter_wavelengths: float | None = None,
    ) -> None: ...

class CircularAperture(_CircularAperture):
    """Uniformly illuminated circular aperture, which has the Airy or Bessel pattern.

    This is the pattern ``circular-aperture``.

    Parameters
    ----------
    diameter_m
        The diameter D of the dish. It needs frequency_ghz.
    frequency_ghz
        The frequency that gives the wavelength λ.
    diameter_wavelengths
        The diameter in wavelengths, D/λ. Default: from diameter_m, or else from any given gain.
    max_gain_dbi
        The maximum gain G0. Default: 10 log(η (π D/λ)²).
    efficiency
        The aperture efficiency η, which relates the gain to the size. It is not used if both are
        given.
    min_gain_dbi
        The lowest gain in the nulls, which is also the gain behind the aperture.
    """

    def __init__(
        self,
        *,
        diameter_m: float | None = None,
        frequency_ghz: float | None = None,
        diameter_wavelengths: float | None = None,
        max_gain_dbi: float | None = None,
        efficiency: float = 1.0,
        min_gain_dbi: float = -200.0,
    ) -> None: ...

class CosineOmni(_CosineOmni):
    """Omnidirectional antenna whose power follows cos^m θ.

    This is the pattern ``cosine-omni``.

    Parameters
    ----------
    elevation_beamwidth_deg
        The full 3 dB beamwidth θ3 in elevation. It sets the exponent m.
    max_gain_dbi
        The maximum gain G0. Default: the exact directivity.
    """

    def __init__(
        self,
        *,
        elevation_beamwidth_deg: float,
        max_gain_dbi: float | None = None,
    ) -> None: ...

class Dipole(_Dipole):
    """Vertical dipole, half-wave or short.

    This is the pattern ``dipole``.

    Parameters
    ----------
    length
        Whether the dipole is half a wavelength long, or much shorter than that.
    max_gain_dbi
        The maximum gain G0. Default: the directivity, which is 2.15 dBi for a half-wave dipole and
        1.76 dBi for a short one.
    """

    def __init__(
        self,
        *,
        length: Literal["half-wave", "short"] = "half-wave",
        max_gain_dbi: float | None = None,
    ) -> None: ...

class DolphChebyshev(_DolphChebyshev):
    """Linear array whose side lobes are all equal.

    This is the pattern ``dolph-chebyshev``.

    Parameters
    ----------
    spacing_wavelengths
        The distance d between neighbouring elements.
    axis
        The direction in which the line of elements runs.
    steer_deg
        The angle of the beam from broadside. It is positive upward for a vertical array, and
        clockwise for a horizontal one.
    element
        The pattern of one element, whose relative gain multiplies the array factor. Default: an
        isotropic element.
    elements
        The number of elements N.
    sidelobe_ratio_db
        The ratio R of the main lobe to the side lobes, as a positive number of dB.
    max_gain_dbi
        The gain G0 where the array factor and the element both peak. Default: the exact directivity
        with isotropic elements.
    """

    def __init__(
        self,
        *,
        spacing_wavelengths: float = 0.5,
        axis: Literal["vertical", "horizontal"] = "vertical",
        steer_deg: float = 0.0,
        element: AntennaPattern | None = None,
        elements: int,
        sidelobe_ratio_db: float,
        max_gain_dbi: float | None = None,
    ) -> None: ...

class Envelope(_Envelope):
    """Your own mask, as a function of the off-axis angle.

    This is the pattern ``envelope``.

    Parameters
    ----------
    co_polar
        The co-polar curve, as a list of points [angle, dB] and segments {to_deg, a_db, b_db}.
    cross_polar
        The cross-polar curve, in the same form as co_polar.
    values
        Whether the curves are in dBi or in dB relative to max_gain_dbi.
    max_gain_dbi
        The maximum gain G0. It is required if the values are relative.
    """

    def __init__(
        self,
        *,
        co_polar: Sequence[Sequence[float] | NDArray[Any] | Mapping[str, Any]],
        cross_polar: Sequence[Sequence[float] | NDArray[Any] | Mapping[str, Any]] | None = None,
        values: Literal["dbi", "relative"] = "dbi",
        max_gain_dbi: float | None = None,
    ) -> None: ...

class EtsiBwaBaseStation(_EtsiBwaBaseStation):
    """Azimuth envelope of a broadband wireless access sector.

    This is the pattern ``etsi-bwa-base-station``.

    Parameters
    ----------
    max_gain_dbi
        Maximum gain G0.
    sector_width_deg
        The width of the sector in azimuth. A width of 360° is omnidirectional.
    """

    def __init__(
        self,
        *,
        max_gain_dbi: float,
        sector_width_deg: float,
    ) -> None: ...

class EtsiBwaTerminal(_EtsiBwaTerminal):
    """Envelope of a broadband wireless access terminal.

    This is the pattern ``etsi-bwa-terminal``.

    Parameters
    ----------
    max_gain_dbi
        Maximum gain G0.
    """

    def __init__(
        self,
        *,
        max_gain_dbi: float = 10.0,
    ) -> None: ...

class EtsiPointToPoint(_EtsiPointToPoint):
    """ETSI mask for a point-to-point microwave antenna, by class.

    This is the pattern ``etsi-point-to-point``.

    Parameters
    ----------
    diameter_m
        The diameter D of the dish. It needs frequency_ghz.
    frequency_ghz
        The frequency, which selects the range of the standard.
    diameter_wavelengths
        The diameter in wavelengths, D/λ. Default: from diameter_m, or else from any given gain.
    max_gain_dbi
        The maximum gain G0. Default: 20 log(D/λ) + 7.7.
    antenna_class
        The ETSI class, such as 3 or 1A. Each frequency range has its own classes.
    polarization
        The polarization, which classes 3B and 3C require. Class 3A is vertical only. Other classes
        ignore it.
    """

    def __init__(
        self,
        *,
        diameter_m: float | None = None,
        frequency_ghz: float,
        diameter_wavelengths: float | None = None,
        max_gain_dbi: float | None = None,
        antenna_class: str | int,
        polarization: Literal["horizontal", "vertical"] | None = None,
    ) -> None: ...

class EtsiSector(_EtsiSector):
    """ETSI azimuth mask for a point-to-multipoint sector, by class.

    This is the pattern ``etsi-sector``.

    Parameters
    ----------
    max_gain_dbi
        Maximum gain G0.
    frequency_ghz
        The centre frequency f of the band. It selects the classes, and moves some of their corners.
    antenna_class
        The ETSI class, such as SS2. Each frequency range has its own classes.
    sector_width_deg
        The width of the sector in azimuth.
    """

    def __init__(
        self,
        *,
        max_gain_dbi: float,
        frequency_ghz: float,
        antenna_class: str | int,
        sector_width_deg: float,
    ) -> None: ...

class F1245(_F1245):
    """Average side lobes of a point-to-point dish, for many interferers.

    This is the pattern ``f1245``.

    Parameters
    ----------
    diameter_m
        The diameter D of the dish. It needs frequency_ghz.
    frequency_ghz
        The frequency that gives the wavelength λ.
    diameter_wavelengths
        The diameter in wavelengths, D/λ. Default: from diameter_m, or else from any given gain.
    max_gain_dbi
        The maximum gain G0. Default: 20 log(D/λ) + 7.7.
    sidelobes
        Choose average side lobes (recommends 2) for many interferers, or statistical side lobes
        (Annex 1) for a few.
    circular_interferer
        Lower the gain by 1.7 dB inside the 3 dB beam, because the interferer is circularly
        polarized (Note 7).
    edition
        The edition of the Recommendation. Only edition 3 covers 70 to 86 GHz.
    """

    def __init__(
        self,
        *,
        diameter_m: float | None = None,
        frequency_ghz: float | None = None,
        diameter_wavelengths: float | None = None,
        max_gain_dbi: float | None = None,
        sidelobes: Literal["average", "statistical"] = "average",
        circular_interferer: bool = False,
        edition: Literal[2, 3] = 3,
    ) -> None: ...

class F1336Collinear(_F1336Collinear):
    """Vertical array of short dipoles 0.75 λ apart, sized to its gain.

    This is the pattern ``f1336-collinear``.

    Parameters
    ----------
    max_gain_dbi
        Maximum gain G0.
    """

    def __init__(
        self,
        *,
        max_gain_dbi: float,
    ) -> None: ...

class F1336LowGain(_F1336LowGain):
    """Low-gain antenna with a circular beam, 1 to 3 GHz.

    This is the pattern ``f1336-low-gain``.

    Parameters
    ----------
    max_gain_dbi
        Maximum gain G0.
    sidelobes
        Choose peak side lobes for one interferer, and average side lobes for many.
    frequency_ghz
        Frequency; only checked against the source's range.
    """

    def __init__(
        self,
        *,
        max_gain_dbi: float,
        sidelobes: Literal["peak", "average"] = "peak",
        frequency_ghz: float | None = None,
    ) -> None: ...

class F1336Omni(_F1336Omni):
    """Omnidirectional antenna, 400 MHz to 70 GHz.

    This is the pattern ``f1336-omni``.

    Parameters
    ----------
    max_gain_dbi
        Maximum gain G0.
    sidelobes
        Choose peak side lobes (1a) for one interferer, average (1d) for many, or statistical (39a)
        for a few interferers against many stations.
    performance
        Whether the side lobes are typical or improved. This selects the default of k.
    frequency_ghz
        The frequency, which selects the default of k for a typical antenna.
    k
        The factor k, which raises the side lobes. Default: 0.7 for a typical antenna up to 3 GHz,
        and otherwise 0.
    beamwidth_formula
        The equation that estimates θ3 from the gain: recommends is (1b), and annex1 is (5b).
    elevation_beamwidth_deg
        The full 3 dB beamwidth θ3 in elevation. Default: estimated from the gain by
        beamwidth_formula.
    electrical_downtilt_deg
        The electrical tilt β, positive downward, as in equation (1e) of F.1336.
    """

    def __init__(
        self,
        *,
        max_gain_dbi: float,
        sidelobes: Literal["peak", "average", "statistical"] = "peak",
        performance: Literal["typical", "improved"] = "typical",
        frequency_ghz: float | None = None,
        k: float | None = None,
        beamwidth_formula: Literal["recommends", "annex1"] = "recommends",
        elevation_beamwidth_deg: float | None = None,
        electrical_downtilt_deg: float = 0.0,
    ) -> None: ...

class F1336SectorAbove6Ghz(_F1336SectorAbove6Ghz):
    """Sector antenna with a fixed beam, 6 to about 70 GHz.

    This is the pattern ``f1336-sector-above-6ghz``.

    Parameters
    ----------
    max_gain_dbi
        Maximum gain G0.
    azimuth_beamwidth_deg
        The full 3 dB beamwidth φ3 in azimuth.
    elevation_beamwidth_deg
        The full 3 dB beamwidth θ3 in elevation. Default: 31000·10^(-0.1 G0)/φ3, which is equation
        (3a) of F.1336.
    electrical_downtilt_deg
        The electrical tilt β, positive downward, as in equation (1e) of F.1336.
    frequency_ghz
        Frequency; only checked against the source's range.
    sidelobes
        Choose peak side lobes for one interferer, and average side lobes for many.
    form
        The equation for the front half: recommends is (2d3), and annex6 is the continuous (50).
    front_to_back_db
        The front-to-back ratio, for equation (47). Default: the ratio that follows from θ3 by
        equation (46).
    """

    def __init__(
        self,
        *,
        max_gain_dbi: float,
        azimuth_beamwidth_deg: float,
        elevation_beamwidth_deg: float | None = None,
        electrical_downtilt_deg: float = 0.0,
        frequency_ghz: float | None = None,
        sidelobes: Literal["peak", "average"] = "peak",
        form: Literal["recommends", "annex6"] = "recommends",
        front_to_back_db: float | None = None,
    ) -> None: ...

class F1336SectorBelow6Ghz(_F1336SectorBelow6Ghz):
    """Sector antenna with a fixed beam, 400 MHz to about 6 GHz.

    This is the pattern ``f1336-sector-below-6ghz``.

    Parameters
    ----------
    max_gain_dbi
        Maximum gain G0.
    azimuth_beamwidth_deg
        The full 3 dB beamwidth φ3 in azimuth.
    elevation_beamwidth_deg
        The full 3 dB beamwidth θ3 in elevation. Default: 31000·10^(-0.1 G0)/φ3, which is equation
        (3a) of F.1336.
    electrical_downtilt_deg
        The electrical tilt β, positive downward, as in equation (1e) of F.1336.
    frequency_ghz
        Frequency; only checked against the source's range.
    sidelobes
        Choose peak side lobes for one interferer, and average side lobes for many.
    performance
        Whether the side lobes are typical or improved. IMT base stations count as improved. This
        selects the defaults of k_h and k_v.
    k_h
        The factor that raises the side lobes in azimuth. Default: 0.8 if typical, and 0.7 if
        improved.
    k_v
        The factor that raises the side lobes in elevation. Default: 0.7 if typical, and 0.3 if
        improved.
    k_p
        The factor that raises the minimum gain with peak side lobes.
    k_a
        The factor that raises the minimum gain with average side lobes.
    """

    def __init__(
        self,
        *,
        max_gain_dbi: float,
        azimuth_beamwidth_deg: float,
        elevation_beamwidth_deg: float | None = None,
        electrical_downtilt_deg: float = 0.0,
        frequency_ghz: float | None = None,
        sidelobes: Literal["peak", "average"] = "peak",
        performance: Literal["typical", "improved"] = "typical",
        k_h: float | None = None,
        k_v: float | None = None,
        k_p: float = 0.7,
        k_a: float = 0.7,
    ) -> None: ...

class F1891(_F1891):
    """Phased-array beam of a high-altitude platform station (HAPS).

    This is the pattern ``f1891``.

    Parameters
    ----------
    max_gain_dbi
        Maximum gain G0.
    near_sidelobe_level_db
        The level L of the near side lobes, relative to the maximum gain.
    """

    def __init__(
        self,
        *,
        max_gain_dbi: float,
        near_sidelobe_level_db: float = -25.0,
    ) -> None: ...

class F699(_F699):
    """Peak side lobes of a point-to-point dish, for a single interferer.

    This is the pattern ``f699``.

    Parameters
    ----------
    diameter_m
        The diameter D of the dish. It needs frequency_ghz.
    frequency_ghz
        The frequency that gives the wavelength λ.
    diameter_wavelengths
        The diameter in wavelengths, D/λ. Default: from diameter_m, or else from any given gain.
    max_gain_dbi
        The maximum gain G0. Default: 20 log(D/λ) + 7.7.
    """

    def __init__(
        self,
        *,
        diameter_m: float | None = None,
        frequency_ghz: float | None = None,
        diameter_wavelengths: float | None = None,
        max_gain_dbi: float | None = None,
    ) -> None: ...

class Fcc101_115(_Fcc101_115):
    """FCC mask for a point-to-point microwave antenna, by category.

    This is the pattern ``fcc-101-115``.

    Parameters
    ----------
    diameter_m
        The diameter D of the dish. It needs frequency_ghz.
    frequency_ghz
        The frequency, which selects the band of the rule.
    diameter_wavelengths
        The diameter in wavelengths, D/λ. Default: from diameter_m, or else from any given gain.
    max_gain_dbi
        The maximum gain G0. Default: 20 log(D/λ) + 7.7.
    category
        The performance standard of the antenna. It is required up to 25.25 GHz. Leave it out at
        higher frequencies.
    """

    def __init__(
        self,
        *,
        diameter_m: float | None = None,
        frequency_ghz: float,
        diameter_wavelengths: float | None = None,
        max_gain_dbi: float | None = None,
        category: Literal["A", "B", "B1", "B2"] | None = None,
    ) -> None: ...

class Fcc25_209(_Fcc25_209):
    """FCC mask for an earth station that transmits to a geostationary satellite.

    This is the pattern ``fcc-25-209``.

    Parameters
    ----------
    diameter_m
        The diameter D of the dish. It needs frequency_ghz.
    frequency_ghz
        The frequency that gives the wavelength λ.
    diameter_wavelengths
        The diameter in wavelengths, D/λ. Default: from diameter_m, or else from any given gain.
    max_gain_dbi
        The maximum gain G0. Default: 20 log(D/λ) + 7.7.
    band
        The band of the rule: ku is the conventional Ku-band, ka is 24.75-25.25 and 27.5-30 GHz, and
        other is any other band.
    plane
        Whether to use the limit for the plane that is tangent or perpendicular to the geostationary
        arc. A mask check assumes that the arc lies in the azimuth plane.
    """

    def __init__(
        self,
        *,
        diameter_m: float | None = None,
        frequency_ghz: float | None = None,
        diameter_wavelengths: float | None = None,
        max_gain_dbi: float | None = None,
        band: Literal["other", "ku", "ka"],
        plane: Literal["tangent", "perpendicular"] = "tangent",
    ) -> None: ...

class File(_File):
    """A vendor's pattern file, in any known format.

    This is the pattern ``file``.

    Parameters
    ----------
    method
        How two cuts become a sphere: blend them as suits the beam's shape, or sum the losses, with
        the front half of the vertical cut only.
    single_cut
        Use the azimuth cut alone: turned about boresight, or the same at every elevation. Default,
        where it is the only cut: symmetric for a beam at boresight up to 30° wide.
    path
        The path of the file. In a station file, the path is relative to the station file.
    format
        The name of the format. By default, the format is detected from the content.
    max_gain_dbi
        The peak gain. It replaces the file's own, and is required if the file states none.
    select
        Picks one of several antennas, or one file in a ZIP archive. Give a name, a model, or a
        number from 1 as in `number:3`. A `*` stands for any text.
    frequency_ghz
        Picks the file's pattern that is nearest to this frequency.
    electrical_tilt_deg
        Picks the file's pattern for this tilt, which is positive downward. It does not tilt the
        pattern.
    polarization
        Picks one of the file's polarizations, by default the first. For a file of field components,
        give total (the default), theta, phi, x, y, z, vertical, horizontal, rhcp, lhcp, co or
        cross.
    column
        Picks a table's column of gains, by its heading or by its number from 1.
    headings
        New headings for a table's columns, from the first column on, such as `phi,theta`. A blank
        keeps the file's heading, and `-` leaves the column out.
    quantity
        Picks the quantity to read. Directivity can be computed from any file that covers the whole
        sphere. By default, this is the quantity that the file holds.
    values
        What the numbers in the file are. relative and loss are in dB, and field and power are
        ratios to the peak. linear is a power ratio to an isotropic antenna.
    normalize
        Shift the pattern so that it peaks at its stated gain.
    azimuth_direction
        Which way the file's azimuth grows, seen from above.
    vertical_direction
        Which way the file's vertical angle grows at the front horizon.
    vertical_origin
        Where the file's vertical angle is 0. An angle from the zenith always grows downward.
    boresight
        The axis of the file along which the antenna points. The default is x, where theta is 90°
        and phi is 0°.
    roll_deg
        Turns the antenna clockwise about its boresight. At 0°, the z axis is up, or the y axis if
        the antenna points along z.
    repeats
        Which value to use where theta and phi give a direction twice. The default is the first
        value, which has a positive theta or else the lower phi.
    partial
        Accept a file that covers only part of the sphere.
    """

    def __init__(
        self,
        *,
        method: Literal["blend", "sum"] = "blend",
        single_cut: Literal["symmetric", "flat"] | None = None,
        path: str | PathLike[str],
        format: str | None = None,
        max_gain_dbi: float | None = None,
        select: str | int | None = None,
        frequency_ghz: float | None = None,
        electrical_tilt_deg: float | None = None,
        polarization: str | None = None,
        column: str | int | None = None,
        headings: str | Sequence[str] | None = None,
        quantity: Literal["directivity", "gain", "realized_gain"] | None = None,
        values: Literal["dbi", "dbd", "relative", "loss", "field", "power", "linear"] | None = None,
        normalize: bool | None = None,
        azimuth_direction: Literal["clockwise", "anticlockwise"] | None = None,
        vertical_direction: Literal["up", "down"] | None = None,
        vertical_origin: Literal["horizon", "zenith", "nadir"] | None = None,
        boresight: Literal["x", "y", "z", "-x", "-y", "-z"] | None = None,
        roll_deg: float | None = None,
        repeats: Literal["first", "last", "highest"] | None = None,
        partial: bool | None = None,
    ) -> None: ...

class Gaussian(_Gaussian):
    """Gaussian beam in azimuth and elevation, with no side lobes.

    This is the pattern ``gaussian``.

    Parameters
    ----------
    azimuth_beamwidth_deg
        The full 3 dB beamwidth φ3 in azimuth.
    elevation_beamwidth_deg
        The full 3 dB beamwidth θ3 in elevation.
    max_gain_dbi
        The maximum gain G0. Default: the directivity by equations (34) and (35) of F.1336.
    """

    def __init__(
        self,
        *,
        azimuth_beamwidth_deg: float,
        elevation_beamwidth_deg: float,
        max_gain_dbi: float | None = None,
    ) -> None: ...

class Isotropic(_Isotropic):
    """The same gain in every direction.

    This is the pattern ``isotropic``.

    Parameters
    ----------
    max_gain_dbi
        The gain G0, which applies in every direction.
    """

    def __init__(
        self,
        *,
        max_gain_dbi: float = 0.0,
    ) -> None: ...

class LinearArray(_LinearArray):
    """Linear array with a uniform, binomial or listed taper.

    This is the pattern ``linear-array``.

    Parameters
    ----------
    spacing_wavelengths
        The distance d between neighbouring elements.
    axis
        The direction in which the line of elements runs.
    steer_deg
        The angle of the beam from broadside. It is positive upward for a vertical array, and
        clockwise for a horizontal one.
    element
        The pattern of one element, whose relative gain multiplies the array factor. Default: an
        isotropic element.
    taper
        The amplitudes of the elements: uniform, binomial, or a list with one number for each
        element.
    elements
        The number of elements N. Default: the number of amplitudes that taper lists.
    max_gain_dbi
        The gain G0 where the array factor and the element both peak. Default: the exact directivity
        with isotropic elements.
    """

    def __init__(
        self,
        *,
        spacing_wavelengths: float = 0.5,
        axis: Literal["vertical", "horizontal"] = "vertical",
        steer_deg: float = 0.0,
        element: AntennaPattern | None = None,
        taper: Literal["uniform", "binomial"] | Sequence[float] | NDArray[Any] = "uniform",
        elements: int | None = None,
        max_gain_dbi: float | None = None,
    ) -> None: ...

class M1851Circular(_M1851Circular):
    """Radar with a circular aperture.

    This is the pattern ``m1851-circular``.

    Parameters
    ----------
    max_gain_dbi
        Maximum gain G0.
    beamwidth_deg
        The full 3 dB beamwidth w.
    taper_power
        The power n of the illumination (1 - ρ²)ⁿ, where ρ runs from 0 at the centre to 1 at the
        rim. 0 is uniform.
    sidelobes
        Choose peak for the envelope of the side lobes, or theoretical for the lobes with their
        nulls.
    """

    def __init__(
        self,
        *,
        max_gain_dbi: float,
        beamwidth_deg: float,
        taper_power: int = 0,
        sidelobes: Literal["peak", "theoretical"] = "peak",
    ) -> None: ...

class M1851CosecantSquared(_M1851CosecantSquared):
    """Ground radar with a cosecant-squared beam in elevation.

    This is the pattern ``m1851-cosecant-squared``.

    Parameters
    ----------
    max_gain_dbi
        Maximum gain G0.
    azimuth_beamwidth_deg
        The full 3 dB beamwidth φ3 in azimuth.
    elevation_beamwidth_deg
        The full 3 dB beamwidth θ3 in elevation.
    taper
        The illumination of the aperture. Choose uniform for a first side lobe 13.2 to 20 dB below
        the peak, cosine for 20 to 30 dB, cosine2 for 30 to 39 dB, cosine3 for 39 to 45 dB, and
        cosine4 for more.
    sidelobes
        Choose peak side lobes for one interferer, average for many, or theoretical for the lobes
        with their nulls.
    floor_level_db
        The lowest level of the pattern, relative to the maximum gain. Default: -30, -50, -60, -70
        or -80 dB, for the tapers from uniform to cosine4.
    beam_elevation_deg
        The elevation t at which the gain is highest.
    cosecant_end_deg
        The elevation e at which the cosecant-squared part of the beam ends.
    elevation_floor_level_db
        The lowest level of the elevation cut, relative to the maximum gain.
    """

    def __init__(
        self,
        *,
        max_gain_dbi: float,
        azimuth_beamwidth_deg: float,
        elevation_beamwidth_deg: float,
        taper: Literal["uniform", "cosine", "cosine2", "cosine3", "cosine4"] = "uniform",
        sidelobes: Literal["peak", "average", "theoretical"] = "peak",
        floor_level_db: float | None = None,
        beam_elevation_deg: float = 0.0,
        cosecant_end_deg: float,
        elevation_floor_level_db: float = -55.0,
    ) -> None: ...

class M1851Rectangular(_M1851Rectangular):
    """Radar with a rectangular aperture.

    This is the pattern ``m1851-rectangular``.

    Parameters
    ----------
    max_gain_dbi
        Maximum gain G0.
    azimuth_beamwidth_deg
        The full 3 dB beamwidth φ3 in azimuth.
    elevation_beamwidth_deg
        The full 3 dB beamwidth θ3 in elevation.
    taper
        The illumination of the aperture. Choose uniform for a first side lobe 13.2 to 20 dB below
        the peak, cosine for 20 to 30 dB, cosine2 for 30 to 39 dB, cosine3 for 39 to 45 dB, and
        cosine4 for more.
    sidelobes
        Choose peak side lobes for one interferer, average for many, or theoretical for the lobes
        with their nulls.
    floor_level_db
        The lowest level of the pattern, relative to the maximum gain. Default: -30, -50, -60, -70
        or -80 dB, for the tapers from uniform to cosine4.
    elevation_taper
        The illumination of the aperture in elevation. Default: the same as taper.
    """

    def __init__(
        self,
        *,
        max_gain_dbi: float,
        azimuth_beamwidth_deg: float,
        elevation_beamwidth_deg: float,
        taper: Literal["uniform", "cosine", "cosine2", "cosine3", "cosine4"] = "uniform",
        sidelobes: Literal["peak", "average", "theoretical"] = "peak",
        floor_level_db: float | None = None,
        elevation_taper: Literal["uniform", "cosine", "cosine2", "cosine3", "cosine4"] | None = None,
    ) -> None: ...

class M2101(_M2101):
    """IMT beamforming panel, which steers its beam electronically.

    This is the pattern ``m2101``.

    Parameters
    ----------
    rows
        The number of elements, or of sub-arrays, above one another.
    columns
        The number of elements side by side.
    element_gain_dbi
        The maximum gain of one element.
    azimuth_beamwidth_deg
        The full 3 dB beamwidth φ3 of one element in azimuth.
    elevation_beamwidth_deg
        The full 3 dB beamwidth θ3 of one element in elevation.
    front_to_back_db
        The front-to-back ratio Am of one element.
    vertical_sidelobe_ratio_db
        The greatest attenuation Av in the elevation cut of one element.
    row_spacing_wavelengths
        The vertical distance between rows. With sub-arrays, it is the distance between their
        centres.
    column_spacing_wavelengths
        The horizontal distance between columns.
    steer_azimuth_deg
        The azimuth of the beam from boresight, positive clockwise.
    steer_elevation_deg
        The elevation of the beam from boresight, positive upward.
    correlation
        The correlation ρ between the elements. 1 gives full beamforming, and 0 gives the pattern of
        one element.
    subarray_elements
        The number of elements in each vertical sub-array.
    subarray_spacing_wavelengths
        The distance between the elements of a sub-array.
    subarray_downtilt_deg
        The fixed electrical tilt of each sub-array, positive downward. It needs subarray_elements
        above 1. To tilt the beam of the whole panel, set steer_elevation_deg.
    """

    def __init__(
        self,
        *,
        rows: int = 1,
        columns: int = 1,
        element_gain_dbi: float = 8.0,
        azimuth_beamwidth_deg: float = 65.0,
        elevation_beamwidth_deg: float = 65.0,
        front_to_back_db: float = 30.0,
        vertical_sidelobe_ratio_db: float = 30.0,
        row_spacing_wavelengths: float = 0.5,
        column_spacing_wavelengths: float = 0.5,
        steer_azimuth_deg: float = 0.0,
        steer_elevation_deg: float = 0.0,
        correlation: float = 1.0,
        subarray_elements: int = 1,
        subarray_spacing_wavelengths: float = 0.7,
        subarray_downtilt_deg: float = 0.0,
    ) -> None: ...

class M694(_M694):
    """Ship earth station of the maritime mobile-satellite service.

    This is the pattern ``m694``.

    Parameters
    ----------
    diameter_m
        The diameter D of the dish. It needs frequency_ghz.
    frequency_ghz
        The frequency that gives the wavelength λ.
    diameter_wavelengths
        The diameter in wavelengths, D/λ. Default: from diameter_m, or else from any given gain.
    max_gain_dbi
        The maximum gain G0. Default: 20 log(D/λ) + 7.7.
    """

    def __init__(
        self,
        *,
        diameter_m: float | None = None,
        frequency_ghz: float | None = None,
        diameter_wavelengths: float | None = None,
        max_gain_dbi: float | None = None,
    ) -> None: ...

class Ra1631(_Ra1631):
    """Radio telescope, for interference from non-geostationary satellites.

    This is the pattern ``ra1631``.

    Parameters
    ----------
    diameter_m
        The diameter D of the dish. It needs frequency_ghz.
    frequency_ghz
        The frequency that gives the wavelength λ.
    diameter_wavelengths
        The diameter in wavelengths, D/λ. Default: from diameter_m, or else from any given gain.
    efficiency
        The aperture efficiency η, which sets the maximum gain. The Recommendation uses 1.
    """

    def __init__(
        self,
        *,
        diameter_m: float | None = None,
        frequency_ghz: float | None = None,
        diameter_wavelengths: float | None = None,
        efficiency: float = 1.0,
    ) -> None: ...

class Rs1813(_Rs1813):
    """Passive sensor of an Earth exploration satellite.

    This is the pattern ``rs1813``.

    Parameters
    ----------
    diameter_m
        The diameter D of the dish. It needs frequency_ghz.
    frequency_ghz
        The frequency that gives the wavelength λ.
    diameter_wavelengths
        The diameter in wavelengths, D/λ. Default: from diameter_m, or else from any given gain.
    efficiency
        The aperture efficiency η, which sets the maximum gain.
    """

    def __init__(
        self,
        *,
        diameter_m: float | None = None,
        frequency_ghz: float | None = None,
        diameter_wavelengths: float | None = None,
        efficiency: float = 0.6,
    ) -> None: ...

class S1428(_S1428):
    """Earth-station pattern for interference from non-geostationary satellites.

    This is the pattern ``s1428``.

    Parameters
    ----------
    diameter_m
        The diameter D of the dish. It needs frequency_ghz.
    frequency_ghz
        The frequency that gives the wavelength λ.
    diameter_wavelengths
        The diameter in wavelengths, D/λ. Default: from diameter_m, or else from any given gain.
    """

    def __init__(
        self,
        *,
        diameter_m: float | None = None,
        frequency_ghz: float | None = None,
        diameter_wavelengths: float | None = None,
    ) -> None: ...

class S1528(_S1528):
    """Circular beam of a non-geostationary satellite.

    This is the pattern ``s1528``.

    Parameters
    ----------
    max_gain_dbi
        Maximum gain G0.
    beamwidth_deg
        The full 3 dB beamwidth B.
    model
        The curve to use: multi-beam is recommends 1.2, and leo and meo are recommends 1.3 for a low
        and a medium orbit.
    near_sidelobe_level_db
        The level L of the near side lobes, relative to the maximum gain. Only the multi-beam model
        uses it. Default: -20.
    far_sidelobe_dbi
        The gain F of the far side lobes.
    frequency_ghz
        Frequency; only checked against the source's range.
    """

    def __init__(
        self,
        *,
        max_gain_dbi: float,
        beamwidth_deg: float,
        model: Literal["multi-beam", "leo", "meo"] = "multi-beam",
        near_sidelobe_level_db: Literal[-15, -20, -25, -30] | None = None,
        far_sidelobe_dbi: float = 0.0,
        frequency_ghz: float | None = None,
    ) -> None: ...

class S1528Elliptical(_S1528Elliptical):
    """Elliptical beam of a non-geostationary satellite.

    This is the pattern ``s1528-elliptical``.

    Parameters
    ----------
    beamwidth_deg
        The full 3 dB beamwidth B1 in the azimuth plane, which is the wider one.
    minor_beamwidth_deg
        The full 3 dB beamwidth B2 in the elevation plane. Default: beamwidth_deg.
    max_gain_dbi
        Maximum gain G0.
    near_sidelobe_level_db
        The level L of the near side lobes, relative to the maximum gain.
    far_sidelobe_dbi
        The gain F of the far side lobes.
    frequency_ghz
        Frequency; only checked against the source's range.
    """

    def __init__(
        self,
        *,
        beamwidth_deg: float,
        minor_beamwidth_deg: float | None = None,
        max_gain_dbi: float,
        near_sidelobe_level_db: Literal[-15, -20, -25, -30] = -20,
        far_sidelobe_dbi: float = 0.0,
        frequency_ghz: float | None = None,
    ) -> None: ...

class S1528Taylor(_S1528Taylor):
    """Beam of a non-geostationary satellite, with the side lobes of a Taylor illumination.

    This is the pattern ``s1528-taylor``.

    Parameters
    ----------
    max_gain_dbi
        Maximum gain G0.
    frequency_ghz
        The frequency, which sets the size of the aperture in wavelengths.
    width_m
        The width W of the aperture in the azimuth plane, which is the source's radial size.
    height_m
        The height H of the aperture, which is the source's transverse size. Default: width_m.
    sidelobe_ratio_db
        The ratio R of the maximum gain to the nominal level of the near side lobes.
    sidelobe_count
        The number n of side lobes that the illumination shapes, which the source calls l.
    min_gain_dbi
        The lowest gain in the nulls, which is also the gain behind the aperture.
    """

    def __init__(
        self,
        *,
        max_gain_dbi: float,
        frequency_ghz: float,
        width_m: float,
        height_m: float | None = None,
        sidelobe_ratio_db: float = 20.0,
        sidelobe_count: int = 4,
        min_gain_dbi: float = -200.0,
    ) -> None: ...

class S1855(_S1855):
    """Earth station with a round or elliptical aperture, for geostationary satellites.

    This is the pattern ``s1855``.

    Parameters
    ----------
    diameter_m
        The diameter D of the dish. It needs frequency_ghz.
    frequency_ghz
        The frequency that gives the wavelength λ.
    diameter_wavelengths
        The diameter in wavelengths, D/λ. Default: from diameter_m, or else from any given gain.
    max_gain_dbi
        The maximum gain G0. Default: 20 log(D/λ) + 7.7.
    gso_diameter_m
        The width of the dish along the geostationary arc, which lies in the azimuth plane. It needs
        frequency_ghz. If it is given, even for a round dish, the near side lobes are up to 3 dB
        higher away from the arc.
    receiving
        Whether the station receives. If so, the envelope starts no more than 2.5° from boresight
        (Note 7).
    """

    def __init__(
        self,
        *,
        diameter_m: float | None = None,
        frequency_ghz: float | None = None,
        diameter_wavelengths: float | None = None,
        max_gain_dbi: float | None = None,
        gso_diameter_m: float | None = None,
        receiving: bool = False,
    ) -> None: ...

class S465(_S465):
    """Earth-station reference pattern for coordination.

    This is the pattern ``s465``.

    Parameters
    ----------
    diameter_m
        The diameter D of the dish. It needs frequency_ghz.
    frequency_ghz
        The frequency that gives the wavelength λ.
    diameter_wavelengths
        The diameter in wavelengths, D/λ. Default: from diameter_m, or else from any given gain.
    max_gain_dbi
        The maximum gain G0. Default: 20 log(D/λ) + 7.7.
    """

    def __init__(
        self,
        *,
        diameter_m: float | None = None,
        frequency_ghz: float | None = None,
        diameter_wavelengths: float | None = None,
        max_gain_dbi: float | None = None,
    ) -> None: ...

class S580(_S580):
    """Earth-station design objective for 90 % of the side-lobe peaks.

    This is the pattern ``s580``.

    Parameters
    ----------
    diameter_m
        The diameter D of the dish. It needs frequency_ghz.
    frequency_ghz
        The frequency that gives the wavelength λ.
    diameter_wavelengths
        The diameter in wavelengths, D/λ. Default: from diameter_m, or else from any given gain.
    max_gain_dbi
        The maximum gain G0. Default: 20 log(D/λ) + 7.7.
    """

    def __init__(
        self,
        *,
        diameter_m: float | None = None,
        frequency_ghz: float | None = None,
        diameter_wavelengths: float | None = None,
        max_gain_dbi: float | None = None,
    ) -> None: ...

class S672(_S672):
    """Circular beam of a geostationary satellite.

    This is the pattern ``s672``.

    Parameters
    ----------
    max_gain_dbi
        Maximum gain G0.
    beamwidth_deg
        The full 3 dB beamwidth B.
    near_sidelobe_level_db
        The level L of the near side lobes, relative to the maximum gain.
    """

    def __init__(
        self,
        *,
        max_gain_dbi: float,
        beamwidth_deg: float,
        near_sidelobe_level_db: Literal[-10, -20, -25, -30] = -20,
    ) -> None: ...

class S672Elliptical(_S672Elliptical):
    """Elliptical beam of a geostationary satellite.

    This is the pattern ``s672-elliptical``.

    Parameters
    ----------
    beamwidth_deg
        The full 3 dB beamwidth B1 in the azimuth plane, which is the wider one.
    minor_beamwidth_deg
        The full 3 dB beamwidth B2 in the elevation plane. Default: beamwidth_deg.
    max_gain_dbi
        Maximum gain G0.
    near_sidelobe_level_db
        The level L of the near side lobes, relative to the maximum gain.
    """

    def __init__(
        self,
        *,
        beamwidth_deg: float,
        minor_beamwidth_deg: float | None = None,
        max_gain_dbi: float,
        near_sidelobe_level_db: Literal[-20, -25] = -20,
    ) -> None: ...

class Sa509(_Sa509):
    """Large dish of a space-research earth station or radio telescope.

    This is the pattern ``sa509``.

    Parameters
    ----------
    diameter_m
        The diameter D of the dish. It needs frequency_ghz.
    frequency_ghz
        The frequency that gives the wavelength λ.
    diameter_wavelengths
        The diameter in wavelengths, D/λ. Default: from diameter_m, or else from any given gain.
    efficiency
        The aperture efficiency η, which sets the maximum gain.
    sidelobes
        Choose peak side lobes for one interferer, and average side lobes for many.
    """

    def __init__(
        self,
        *,
        diameter_m: float | None = None,
        frequency_ghz: float | None = None,
        diameter_wavelengths: float | None = None,
        efficiency: float,
        sidelobes: Literal["peak", "average"] = "peak",
    ) -> None: ...

class Tabulated(_Tabulated):
    """Your own gains, given as a grid over the sphere, as two cuts, or as one cut.

    This is the pattern ``tabulated``.

    Parameters
    ----------
    method
        How two cuts become a sphere: blend them as suits the beam's shape, or sum the losses, with
        the front half of the vertical cut only.
    single_cut
        Use the azimuth cut alone: turned about boresight, or the same at every elevation. Default,
        where it is the only cut: symmetric for a beam at boresight up to 30° wide.
    azimuth_deg
        Azimuths of the grid or of the horizontal cut.
    elevation_deg
        Elevations of the grid or of the vertical cut, where 90 is up and 180 behind.
    gain_dbi
        The grid: a row for each elevation.
    cross_polar_gain_dbi
        The cross-polar grid.
    azimuth_gain_dbi
        The horizontal cut.
    elevation_gain_dbi
        The vertical cut; its front holds the peak.
    cross_polar_azimuth_deg
        Default: azimuth_deg.
    cross_polar_azimuth_gain_dbi
        The cross-polar horizontal cut.
    cross_polar_elevation_deg
        Default: elevation_deg.
    cross_polar_elevation_gain_dbi
        The cross-polar vertical cut.
    horizontal_cut_elevation_deg
        The elevation at which the horizontal cut was taken. Default: that of the beam.
    vertical_cut_azimuth_deg
        The azimuth at which the vertical cut was taken. Default: 0, or that of a side beam.
    """

    def __init__(
        self,
        *,
        method: Literal["blend", "sum"] = "blend",
        single_cut: Literal["symmetric", "flat"] | None = None,
        azimuth_deg: ArrayLike | None = None,
        elevation_deg: ArrayLike | None = None,
        gain_dbi: ArrayLike | None = None,
        cross_polar_gain_dbi: ArrayLike | None = None,
        azimuth_gain_dbi: ArrayLike | None = None,
        elevation_gain_dbi: ArrayLike | None = None,
        cross_polar_azimuth_deg: ArrayLike | None = None,
        cross_polar_azimuth_gain_dbi: ArrayLike | None = None,
        cross_polar_elevation_deg: ArrayLike | None = None,
        cross_polar_elevation_gain_dbi: ArrayLike | None = None,
        horizontal_cut_elevation_deg: float | None = None,
        vertical_cut_azimuth_deg: float | None = None,
    ) -> None: ...

class Tr36814(_Tr36814):
    """3GPP sector of a macro cell, for system simulations.

    This is the pattern ``tr36814``.

    Parameters
    ----------
    max_gain_dbi
        Maximum gain G0.
    azimuth_beamwidth_deg
        The full 3 dB beamwidth φ3 in azimuth.
    elevation_beamwidth_deg
        The full 3 dB beamwidth θ3 in elevation.
    front_to_back_db
        The front-to-back ratio Am, which is the greatest attenuation in any direction.
    vertical_sidelobe_ratio_db
        The greatest attenuation Av of the elevation cut.
    electrical_downtilt_deg
        The electrical tilt β, positive downward. It shifts the elevation cut, whereas F.1336 also
        rescales it.
    """

    def __init__(
        self,
        *,
        max_gain_dbi: float,
        azimuth_beamwidth_deg: float = 70.0,
        elevation_beamwidth_deg: float = 10.0,
        front_to_back_db: float = 25.0,
        vertical_sidelobe_ratio_db: float = 20.0,
        electrical_downtilt_deg: float = 0.0,
    ) -> None: ...
