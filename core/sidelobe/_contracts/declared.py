"""The immutable base of everything that a station file selects by name and parameterises."""

import inspect
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import Any, ClassVar, Self

from sidelobe._base.diagnostics import Diagnostic, KeyPath
from sidelobe._base.errors import ParameterError, SidelobeError, quote_value, warn
from sidelobe._base.input_files import InputFile, record_inputs, recording_inputs
from sidelobe._contracts.file_snapshots import FileSnapshot, map_paths, take_snapshot
from sidelobe._contracts.parameters import (
    PATTERN_REFERENCE,
    REQUIRED,
    Parameter,
    comparable,
    freeze,
    schema_of,
    to_plain_data,
)
from sidelobe._contracts.validation import Validator


class Declared:
    """Checked, immutable, comparable and picklable, from its `parameter` declarations."""

    name: ClassVar[str] = ""
    """Selects the class in a station file."""
    reference: ClassVar[str] = ""
    """The source of the equations, with its edition."""

    _name_key: ClassVar[str]
    _given: dict[str, Any]
    _warnings: list[Diagnostic]
    _inputs: tuple[InputFile, ...]
    """Every file that went into this object."""
    _carried: Mapping[Path, FileSnapshot] = MappingProxyType({})
    """What each `Path` parameter held."""
    _carries_files: ClassVar[bool] = True
    """False for a class that reads through the ledger, and pickles its own data."""

    def __init__(self, **parameters: Any) -> None:
        self._initialise(parameters)
        self._issue_warnings()

    def prepare(self) -> None:
        """Check the parameters as a set and store constants on `self`, which then freezes.

        Raise `ParameterError` for an impossible set.
        """

    def warn(self, message: str | Diagnostic, *, parameter: str | None = None) -> None:
        """From `prepare`, report a use outside the range of the source.

        All the messages of one object are joined into one `ValidityWarning`.

        Parameters
        ----------
        message : str or Diagnostic
            What is outside the range, and what the range is.
        parameter : str, optional
            The name of the parameter concerned, for a message that is given as text.
        """
        if not isinstance(message, Diagnostic):
            message = Diagnostic("outside-validity", message, (parameter,) if parameter else ())
        self._warnings.append(message)

    @property
    def parameters(self) -> Mapping[str, Any]:
        """Every parameter that has a value, defaults and derived ones included."""
        values = ((name, getattr(self, name)) for name in self._declarations())
        return MappingProxyType({name: value for name, value in values if value is not None})

    def replace(self, **changes: Any) -> Self:
        """A copy with some parameters changed and the derived ones derived anew."""
        return type(self)(**(self._given | changes))

    def to_dict(self) -> dict[str, Any]:
        """The station-file entry that recreates this object."""
        return {self._name_key: self.name, **to_plain_data(self._given)}

    @classmethod
    def schema(cls) -> dict[str, Any]:
        """The JSON Schema of the parameters."""
        schema: dict[str, Any] = to_plain_data(cls._schema())
        return schema

    @classmethod
    def _summary(cls) -> str:
        return inspect.cleandoc(cls.__doc__ or "").partition("\n")[0]

    @classmethod
    def _declarations(cls) -> dict[str, Parameter]:
        cls._schema()
        declarations: dict[str, Parameter] = vars(cls)["_own_declarations"]
        return declarations

    @classmethod
    def _schema(cls) -> dict[str, Any]:
        if "_own_schema" not in vars(cls):
            declarations, properties = {}, {}
            for owner in reversed(cls.__mro__):
                for name, member in list(vars(owner).items()):
                    if isinstance(member, Parameter):
                        declarations[name] = member
                        properties[name] = schema_of(owner, name, member)
            required = [name for name, each in declarations.items() if each.default is REQUIRED]
            cls._own_declarations = declarations  # type: ignore[attr-defined]
            cls._own_schema = {  # type: ignore[attr-defined]
                "type": "object",
                "properties": properties,
                "required": required,
                "additionalProperties": False,
            }
        schema: dict[str, Any] = vars(cls)["_own_schema"]
        return schema

    @classmethod
    def _build(cls, parameters: Mapping[str, Any], registry: Any = None) -> Self:
        """Construct without warning; the caller reports `_warnings` in its own context."""
        instance = cls.__new__(cls)
        if registry is not None:
            instance._use_registry(registry)
        instance._initialise(parameters)
        return instance

    def _use_registry(self, registry: Any) -> None:
        """Called before `prepare`, for a class that needs the registry which builds it."""

    @classmethod
    def _without_nulls(cls, parameters: Mapping[str, Any]) -> dict[str, Any]:
        """None means 'not given' for a parameter that is optional or derived."""
        optional = {
            name
            for name, declared in cls._declarations().items()
            if declared.default is None
            or (declared.default is not REQUIRED and callable(declared.default))
        }
        return {k: v for k, v in parameters.items() if v is not None or k not in optional}

    def _initialise(self, parameters: Mapping[str, Any]) -> None:
        checker = Validator(locate=lambda path: Path(path).absolute())

        def require_pattern(value: Any, path: KeyPath) -> Any:
            if isinstance(value, Declared) and value._name_key == "pattern":
                record_inputs(value._inputs)
                return value
            return checker.reject(
                path, "wrong-type", f"expected a pattern, not {quote_value(value)}"
            )

        checker.references[PATTERN_REFERENCE] = require_pattern
        with recording_inputs() as inputs:
            given = checker.check(self._without_nulls(parameters), self._schema())
            if checker.diagnostics:
                lines = (f"{self.name}: {each}" for each in checker.diagnostics)
                raise ParameterError("\n".join(lines), diagnostics=checker.diagnostics)
            self._given = {name: freeze(value) for name, value in given.items()}
            self._warnings = []
            self._resolve_and_prepare(checker)
        self._inputs = getattr(self, "_inputs", tuple(inputs))
        self._frozen = True

    def _resolve_and_prepare(self, checker: Validator) -> None:
        """Run the plugin's own code, and turn whatever goes wrong in it into a clear error."""
        try:
            self._resolve(checker)
            self.prepare()
        except ParameterError as error:
            diagnostics, message = error.diagnostics, str(error)
        except SidelobeError:
            raise
        except (ArithmeticError, OSError, ValueError) as error:
            message = _explain_plugin_failure(error)
            diagnostics = (Diagnostic("impossible-parameters", message),)
        else:
            return
        raise ParameterError(f"{self.name}: {message}", diagnostics=diagnostics)

    def _resolve(self, checker: Validator) -> None:
        derived = {}
        for name, declared in self._declarations().items():
            if name not in self._given and callable(declared.default):
                derived[name] = declared.default
            default = None if name in derived else freeze(declared.default)
            setattr(self, name, map_paths(self._given.get(name, default), self._take_file))
        for name, derive in derived.items():
            value = derive(self)
            if value is not None:
                value = checker.check(value, self._schema()["properties"][name], (name,))
            if checker.diagnostics:
                cause = checker.diagnostics.pop().message
                message = f"{name}, derived from the other parameters, {cause}"
                raise ParameterError(message, parameter=name)
            setattr(self, name, map_paths(freeze(value), self._take_file))

    def _take_file(self, path: Path) -> Path:
        """Where the plugin finds this file: in a copy, that is wherever its content now is."""
        known = self._carried.get(path) or self._carried.get(path.absolute())
        if known is not None:
            local = known.stand_in()
            self._carried = {**self._carried, local: known}
            return local
        if self._carries_files and (carried := take_snapshot(path.absolute())):
            self._carried = {**self._carried, path: carried}
        return path

    def _label(self) -> str:
        """Return the name by which a warning refers to this object."""
        return self.name

    def _warning_text(self) -> str:
        messages = "; ".join(each.message for each in self._warnings)
        return f"{self._label()}: {messages}" if messages else ""

    def _issue_warnings(self) -> None:
        if self._warnings:
            warn(self._warning_text(), diagnostics=self._warnings)

    @cached_property
    def _identity(self) -> Any:
        def content(path: Path) -> Any:
            carried = self._carried.get(path)
            return (carried.path, carried.digests) if carried else path

        return comparable(map_paths(self.parameters, content))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Declared):
            return NotImplemented
        return self is other or (type(self) is type(other) and self._identity == other._identity)

    def __hash__(self) -> int:
        return hash((self.name, self._identity))

    def __setattr__(self, name: str, value: Any) -> None:
        if "_frozen" in self.__dict__:
            raise AttributeError(f"{self.name} is immutable; use replace({name}=...)")
        object.__setattr__(self, name, value)

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"{self.name} is immutable")

    def __reduce__(self) -> tuple[Any, ...]:
        # Constants are rebuilt, so they may hold closures.
        files = (dict(self._carried), self._inputs) if self._inputs else ()
        return _rebuild, (type(self), to_plain_data(self._given, json_ready=False), *files)

    def __repr__(self) -> str:
        arguments = [
            f"{name}={value if isinstance(value, Declared) else to_plain_data(value)!r}"
            for name, value in self._given.items()
        ]
        # The built-in classes are private, so their public spelling is their name.
        package = type(self).__module__.partition(".")[0]
        if package in ("sidelobe", "sidelobe_plugins") and self._name_key == "pattern":
            return f"sidelobe.create({', '.join([repr(self.name), *arguments])})"
        return f"{type(self).__name__}({', '.join(arguments)})"


def _explain_plugin_failure(error: ArithmeticError | OSError | ValueError) -> str:
    if isinstance(error, ArithmeticError):
        return f"the equations cannot be computed for these parameters ({error})"
    if isinstance(error, OSError):
        return (
            f"{error.filename} cannot be read: {error.strerror}" if error.filename else str(error)
        )
    return f"the plugin cannot use these parameters ({error})"


def _rebuild(
    cls: type[Declared],
    parameters: Mapping[str, Any],
    carried: Mapping[Path, FileSnapshot] | None = None,
    inputs: tuple[InputFile, ...] = (),
) -> Declared:
    instance = cls.__new__(cls)
    if carried:
        instance._carried, instance._inputs = carried, inputs
    instance._initialise(parameters)
    return instance
