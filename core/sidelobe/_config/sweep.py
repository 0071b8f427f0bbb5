"""A scenario for each value of a study's sweep."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sidelobe._base.errors import shown
from sidelobe._config.findings import Findings, Origin
from sidelobe._config.scenario import Scenario, resolve
from sidelobe._model.conform import with_value
from sidelobe._model.parameters import thaw
from sidelobe._registry.registry import Registry


def resolve_sweep(
    document: dict[str, Any], findings: Findings, folder: Path, registry: Registry
) -> list[tuple[Any, Scenario]]:
    """Each clean value with its scenario; the document gets the clean values too."""
    study, origin = dict(document.get("study", {})), Origin(("study", "sweep"))
    sweep = study.pop("sweep", None)
    if sweep is None:
        return []
    try:
        base, keys = _prepared_for_sweep(document | {"study": study}, sweep["field"])
    except ValueError as error:
        findings.error(origin, str(error), "field")
        return []
    cases = []
    for index, value in enumerate(sweep["values"]):
        own = Findings(None, None)
        case = resolve(with_value(base, keys, value), own, folder, registry)
        for message in own.errors:
            findings.error(origin, message, "values", index)
        for note in own.notes:
            findings.note(origin, note, "values", index)
        if not own.errors:
            clean: Any = case.document
            for key in keys:
                clean = clean.get(key) if isinstance(clean, dict) else None
            sweep["values"][index] = clean
            cases.append((thaw(clean), case))
    return cases


def _prepared_for_sweep(document: dict[str, Any], dotted: str) -> tuple[Any, tuple[str, ...]]:
    """The keys of a dotted field, whose names may hold dots, with named antennas on it inlined."""
    keys: tuple[str, ...] = ()
    section: Any = document
    parts = dotted.split(".")
    while parts:
        if isinstance(section, str) and keys[-1] in ("antenna", "element"):
            section = document.get("antennas", {}).get(section, {"pattern": section})
            document = with_value(document, keys, section)
        existing = section if isinstance(section, Mapping) else {}
        length = next((n for n in range(len(parts), 1, -1) if ".".join(parts[:n]) in existing), 1)
        key, parts = ".".join(parts[:length]), parts[length:]
        if len(keys) == 1 and keys != ("study",) and key not in existing:
            raise ValueError(f"{keys[0]} has no {shown(key)}")
        keys, section = (*keys, key), existing.get(key)
    if keys[:2] == ("study", "sweep") or len(keys) < 2:
        raise ValueError("name a field within a section, such as stations.NAME.pointing.roll_deg")
    return document, keys
