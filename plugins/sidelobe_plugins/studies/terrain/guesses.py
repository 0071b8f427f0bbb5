"""The guesses about water on which a terrain height may rest, and the warning for each."""

from collections.abc import Collection, Iterator
from enum import Enum

from sidelobe import Diagnostic, SuggestedChange
from sidelobe_plugins.studies.terrain.tiles import list_names, terrain_warning

_MAX_NAMES_SHOWN = 200
_SAY_WHICH = (
    "give the terrain `below_sea_level: sea` if that area is a sea bed, or `below_sea_level: land` "
    "if it is dry land"
)


class Guess(Enum):
    """A guess, with the message of its warning. The names of square degrees replace the braces."""

    SEA = "the places that have no heights in {} are taken as sea"
    SEA_BESIDE_HIGH_LAND = (
        "the places that have no heights in {} are taken as sea, but there is high land beside "
        "them; add terrain files that have heights there"
    )
    SEA_OR_UNREAD_FILE = (
        "the places that have no heights in {} are taken as sea, but a file in an unsupported "
        "format may have their heights; convert such files to GeoTIFF, or move them out of the "
        "folder"
    )
    LOW_AS_SEA = (
        "the terrain is below sea level in {}, which is taken as a sea bed under a surface at 0 m; "
        + _SAY_WHICH
    )
    LOW_AS_LAND = "the terrain is below sea level in {}, which is taken as dry land; " + _SAY_WHICH
    TOO_DEEP_FOR_LAND = (
        "the terrain in {} is taken as dry land, but goes deeper than any land on Earth; give the "
        "terrain `below_sea_level: sea`, or use files that hold the surface of the water"
    )


_SUGGESTED_VALUES = {
    Guess.LOW_AS_SEA: ("sea", "land"),
    Guess.LOW_AS_LAND: ("land", "sea"),
    Guess.TOO_DEEP_FOR_LAND: ("sea",),
}


def guess_warnings(guesses: Collection[tuple[Guess, str]]) -> Iterator[Diagnostic]:
    """Yield one warning for each kind of guess, given the guesses with their square degrees."""
    for guess in Guess:
        names = {name for kind, name in guesses if kind is guess}
        if not names:
            continue
        # The user asked for `missing: sea`, so it is no guess unless something speaks against it.
        code = "terrain-taken-as-sea" if guess is Guess.SEA else "input-guessed"
        suggestions = [
            SuggestedChange({("terrain", "below_sea_level"): value})
            for value in _SUGGESTED_VALUES.get(guess, ())
        ]
        message = guess.value.format(list_names(names, _MAX_NAMES_SHOWN))
        yield terrain_warning(code, message, *suggestions)
