"""The record behind every error, every warning and every reason for a verdict.

A person reads the message. A program reads the code, the path and the suggested changes, so that
a message can be reworded without breaking any program.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

KeyPath: TypeAlias = tuple[str | int, ...]
"""The keys and list indices that lead to a value, as in ``("stations", "mast", "antenna")``."""


@dataclass(frozen=True)
class SuggestedChange:
    """An edit of the input that would resolve a diagnostic.

    The input is whatever the diagnostic is about: the content of a station file, the parameters
    of a pattern, or the keyword arguments of a function.

    Parameters
    ----------
    values : mapping of key path to value
        The values to set.
    removed : tuple of key paths
        The keys to remove.
    confirms : bool or None
        True if the change was tried and leaves the result as it is, so that it only ends a warning.
        False if it was tried and changes the result. None if there is no result to compare with,
        as for an error, or if the two were not compared.

    Examples
    --------
    >>> from sidelobe import SuggestedChange
    >>> rename = SuggestedChange({("diameter_m",): 1.2}, removed=(("diameter",),))
    >>> rename.apply({"diameter": 1.2, "frequency_ghz": 18})
    {'frequency_ghz': 18, 'diameter_m': 1.2}
    """

    values: Mapping[KeyPath, object] = field(default_factory=dict, hash=False)
    removed: tuple[KeyPath, ...] = ()
    confirms: bool | None = field(default=None, kw_only=True)

    def apply(self, content: Mapping[str, Any]) -> dict[str, Any]:
        """Return a copy of the input with this change made.

        Parameters
        ----------
        content : mapping
            The content of a station file, or the parameters of a pattern. It is not modified.

        Returns
        -------
        dict
            The changed content.

        Examples
        --------
        >>> from sidelobe import SuggestedChange
        >>> change = SuggestedChange({("pointing", "downtilt_deg"): 4})
        >>> change.apply({"pointing": {"azimuth_deg": 120}})
        {'pointing': {'azimuth_deg': 120, 'downtilt_deg': 4}}
        """
        changed = dict(content)
        for path in self.removed:
            changed = without_key(changed, path)
        for path, value in self.values.items():
            changed = with_value(changed, path, value)
        return changed


@dataclass(frozen=True)
class Diagnostic:
    """One error, one warning, or one reason for a verdict.

    Parameters
    ----------
    code : str
        The kind of problem, such as ``"unknown-key"``. A released code keeps its meaning.
    message : str
        The explanation for a person. Its wording may change in any release.
    path : tuple of str and int
        The keys that lead to the value concerned. It is empty if no single value is.
    suggestions : tuple of SuggestedChange
        Alternative edits, each of which would resolve the problem.
    file : str or None
        The file that holds the value, if there is one.
    line : int or None
        The line in that file, counted from 1.

    Examples
    --------
    >>> import sidelobe
    >>> try:
    ...     sidelobe.load({"stations": {"mast": {"antena": "isotropic"}}})
    ... except sidelobe.ConfigError as error:
    ...     (diagnostic,) = error.diagnostics
    >>> diagnostic.code, diagnostic.path
    ('unknown-key', ('stations', 'mast', 'antena'))
    """

    code: str
    message: str
    path: KeyPath = ()
    suggestions: tuple[SuggestedChange, ...] = ()
    file: str | None = field(default=None, kw_only=True)
    line: int | None = field(default=None, kw_only=True)

    def __str__(self) -> str:
        """Return the diagnostic as `file:line: path: message`, without the parts that it lacks."""
        place = self.file if self.line is None else f"{self.file}:{self.line}"
        parts = place if self.file else "", dotted(self.path), self.message
        return ": ".join(filter(None, parts))


def nested_under(keys: KeyPath, diagnostic: Diagnostic) -> Diagnostic:
    """Return a diagnostic with `keys` put before its path, and the paths of its suggestions."""
    if not keys:
        return diagnostic
    suggestions = tuple(
        SuggestedChange(
            {(*keys, *path): value for path, value in change.values.items()},
            tuple((*keys, *path) for path in change.removed),
            confirms=change.confirms,
        )
        for change in diagnostic.suggestions
    )
    return replace(diagnostic, path=(*keys, *diagnostic.path), suggestions=suggestions)


def suggest_values(**values: object) -> SuggestedChange:
    """Return the change that sets these top-level parameters or options.

    Parameters
    ----------
    **values
        The value to suggest for each parameter.

    Returns
    -------
    SuggestedChange
        A change to put in the ``suggestions`` of a ``Diagnostic``.

    Examples
    --------
    >>> from sidelobe.plugin import suggest_values
    >>> suggest_values(partial=True).apply({"path": "panel.msi"})
    {'path': 'panel.msi', 'partial': True}
    """
    return SuggestedChange({(key,): value for key, value in values.items()})


def dotted(path: KeyPath) -> str:
    """Write a key path as messages show it, such as `study.victims[0]`."""
    text = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in path)
    return text.removeprefix(".")


def with_value(section: Any, keys: KeyPath, value: object) -> Any:
    """Return a copy of nested mappings and lists in which one value is set."""
    if not keys:
        return value
    key, inner_keys = keys[0], keys[1:]
    if isinstance(section, list) and isinstance(key, int):
        return [*section[:key], with_value(section[key], inner_keys, value), *section[key + 1 :]]
    copy = dict(section) if isinstance(section, Mapping) else {}
    key = _key_as_given(copy, key)
    copy[key] = with_value(copy.get(key), inner_keys, value)
    return copy


def without_key(section: Any, keys: KeyPath) -> Any:
    """Return a copy of nested mappings and lists from which one key is removed, if it is there."""
    key, inner_keys = keys[0], keys[1:]
    if isinstance(section, list) and isinstance(key, int) and key < len(section):
        kept = [without_key(section[key], inner_keys)] if inner_keys else []
        return [*section[:key], *kept, *section[key + 1 :]]
    if not isinstance(section, Mapping) or _key_as_given(section, key) not in section:
        return section
    copy, key = dict(section), _key_as_given(section, key)
    if inner_keys:
        copy[key] = without_key(copy[key], inner_keys)
    else:
        del copy[key]
    return copy


def _key_as_given(section: Mapping[Any, Any], key: str | int) -> Any:
    """Return a mapping's own key for a key of a path, which has a name such as 7 as text."""
    return key if key in section else next((own for own in section if str(own) == key), key)
