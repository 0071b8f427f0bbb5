"""The base class that antenna patterns and propagation models share.

A station file selects such a class by its name and gives its parameters. Building an instance has
four steps:

1. The given values are checked against the schema that follows from the declarations.
2. Defaults are filled in, derived parameters are computed, and all become attributes.
3. The plugin's `prepare` checks the parameters as a set, and stores its constants.
4. The instance becomes immutable.

Equality, hashing, `repr` and pickling depend only on the parameters and on the content of the files
that they name.
"""

import inspect
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import Any, ClassVar, Self

import numpy as np

from sidelobe._base.diagnostics import Diagnostic, KeyPath
from sidelobe._base.errors import ParameterError, SidelobeError, quote_value, warn
from sidelobe._base.input_files import InputFile, record_inputs, recording_inputs
from sidelobe._contracts.file_snapshots import FileSnapshot, map_paths, take_snapshot
from sidelobe._contracts.help_text import Docstring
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
from sidelobe._pickles.restore import class_of, name_or_class, pickled_as


class Declared:
    """An immutable object that is built from the parameters which its class declares."""

    name: ClassVar[str] = ""
    reference: ClassVar[str] = ""

    _name_key: ClassVar[str]
    """The key under which a station file gives that name: `pattern` or `model`."""
    _given: dict[str, Any]
    """The parameters that the caller gave, checked, without defaults or derived values."""
    _warnings: list[Diagnostic]
    _inputs: tuple[InputFile, ...]
    """Every file that was read to build this object."""
    _file_snapshots: Mapping[Path, FileSnapshot] = MappingProxyType({})
    """The content of the file or folder that each `Path` parameter names."""
    _carries_files: ClassVar[bool] = True
    """False for a class that records its own input files and pickles its own data."""

    def __init_subclass__(cls, **keywords: Any) -> None:
        """Make `help()` list the parameters that the subclass declares."""
        super().__init_subclass__(**keywords)
        cls.__doc__ = Docstring(cls.__doc__ or "")

    def __init__(self, **parameters: Any) -> None:
        self._initialise(parameters)
        self._issue_warnings()

    def prepare(self) -> None:
        """Check the parameters as a set, and store constants on `self`. Subclasses may define this.

        It runs once, when every parameter has become an attribute. Afterwards the object is
        immutable.

        Raises
        ------
        ParameterError
            If the parameters are impossible together.

        Examples
        --------
        >>> import numpy as np
        >>> import sidelobe
        >>> class Beam(sidelobe.AxisymmetricPattern):
        ...     beamwidth_deg: float = sidelobe.parameter("The 3 dB beamwidth.", minimum=0.1)
        ...
        ...     def prepare(self):
        ...         self.db_per_deg2 = 12 / self.beamwidth_deg**2
        ...
        ...     def formula(self, angle_deg):
        ...         return np.maximum(30 - self.db_per_deg2 * angle_deg**2, 0)
        >>> Beam(beamwidth_deg=4).gain(2)
        27.0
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

        Examples
        --------
        >>> import warnings
        >>> import sidelobe
        >>> class Whip(sidelobe.AntennaPattern):
        ...     name = "whip"
        ...     length_m: float = sidelobe.parameter("The length.")
        ...
        ...     def prepare(self):
        ...         if self.length_m > 2:
        ...             self.warn("the source covers lengths up to 2 m", parameter="length_m")
        >>> with warnings.catch_warnings(record=True) as caught:
        ...     warnings.simplefilter("always")
        ...     whip = Whip(length_m=3)
        >>> print(caught[0].message)
        whip: the source covers lengths up to 2 m
        """
        if not isinstance(message, Diagnostic):
            message = Diagnostic("outside-validity", message, (parameter,) if parameter else ())
        self._warnings.append(message)

    @property
    def parameters(self) -> Mapping[str, Any]:
        """A read-only mapping of each parameter whose value is given, a default or derived."""
        values = ((name, getattr(self, name)) for name in self._declarations())
        return MappingProxyType({name: value for name, value in values if value is not None})

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some parameters changed. Derived parameters are computed again.

        Parameters
        ----------
        **changes
            The new value of each parameter that is to change.

        Returns
        -------
        object
            A new object of the same class.

        Raises
        ------
        ParameterError
            If the new parameters are not valid.

        Examples
        --------
        >>> import sidelobe
        >>> class FixedLoss(sidelobe.PropagationModel):
        ...     value_db: float = sidelobe.parameter("The loss on every path.")
        >>> FixedLoss(value_db=120).replace(value_db=130).value_db
        130.0
        """
        return type(self)(**(self._given | changes))

    def to_dict(self) -> dict[str, Any]:
        """Return the entry of a station file that recreates this object, as plain data.

        Returns
        -------
        dict
            The name of the class under the key ``pattern`` or ``model``, and the parameters that
            were given. Default and derived values are left out.

        Examples
        --------
        >>> import sidelobe
        >>> sidelobe.create("f699", max_gain_dbi=38).to_dict()
        {'pattern': 'f699', 'max_gain_dbi': 38.0}
        """
        return {self._name_key: self.name, **to_plain_data(self._given)}

    @classmethod
    def schema(cls) -> dict[str, Any]:
        """Return the JSON Schema of the parameters, as a new dict.

        Returns
        -------
        dict
            The schema of an object. Under ``properties`` it has the type, limits, default and
            description of each parameter.

        Examples
        --------
        >>> from sidelobe.antennas import F699
        >>> F699.schema()["properties"]["max_gain_dbi"]["maximum"]
        150
        """
        schema: dict[str, Any] = to_plain_data(cls._schema())
        return schema

    @classmethod
    def _summary(cls) -> str:
        """Return the first line of the class's docstring."""
        return inspect.cleandoc(vars(cls)["__doc__"] or "").partition("\n")[0]

    @classmethod
    def _declarations(cls) -> dict[str, Parameter]:
        """Return the declaration of each parameter, including inherited ones."""
        cls._schema()  # collects the declarations too
        declarations: dict[str, Parameter] = vars(cls)["_own_declarations"]
        return declarations

    @classmethod
    def _schema(cls) -> dict[str, Any]:
        """Return the schema of the parameters. Each class builds its own once, and keeps it."""
        if "_own_schema" not in vars(cls):
            declarations, properties = {}, {}
            for owner in reversed(cls.__mro__):
                for name, member in list(vars(owner).items()):
                    if isinstance(member, Parameter):
                        declarations[name] = member
                        properties[name] = schema_of(owner, name, member)
            required = [
                name for name, declared in declarations.items() if declared.default is REQUIRED
            ]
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
        """Build an instance without issuing its warnings, which the caller then reports."""
        instance = cls.__new__(cls)
        if registry is not None:
            instance._use_registry(registry)
        instance._initialise(parameters)
        return instance

    def _use_registry(self, registry: Any) -> None:
        """Receive the registry that is building this object, before `prepare` runs."""

    @classmethod
    def _without_nulls(cls, parameters: Mapping[str, Any]) -> dict[str, Any]:
        """Drop each optional or derived parameter whose value is None, which means 'not given'."""
        optional = {
            name
            for name, declared in cls._declarations().items()
            if declared.default is None
            or (declared.default is not REQUIRED and callable(declared.default))
        }
        return {
            name: value
            for name, value in parameters.items()
            if value is not None or name not in optional
        }

    def _initialise(self, parameters: Mapping[str, Any]) -> None:
        """Check the parameters, set them as attributes, run `prepare`, and freeze the object."""
        validator = Validator(locate=lambda path: Path(path).absolute())
        if self._name_key == "pattern":
            validator.antenna_paths.add(())

        def require_pattern(value: Any, path: KeyPath) -> Any:
            if isinstance(value, Declared) and value._name_key == "pattern":
                record_inputs(value._inputs)
                return value
            message = f"expected a pattern, not {quote_value(value)}; make one with sidelobe.create"
            return validator.reject(path, "wrong-type", message)

        validator.references[PATTERN_REFERENCE] = require_pattern
        with recording_inputs() as inputs:
            given = validator.check(self._without_nulls(parameters), self._schema())
            if validator.diagnostics:
                lines = (f"{self.name}: {diagnostic}" for diagnostic in validator.diagnostics)
                raise ParameterError("\n".join(lines), diagnostics=validator.diagnostics)
            self._given = {name: freeze(value) for name, value in given.items()}
            self._warnings = []
            self._resolve_and_prepare(validator)
        # An unpickled object keeps the records of the files that its original was built from.
        self._inputs = getattr(self, "_inputs", tuple(inputs))
        self._frozen = True

    def _resolve_and_prepare(self, validator: Validator) -> None:
        """Run the plugin's own code, and turn whatever goes wrong in it into a clear error."""
        try:
            self._resolve(validator)
            with np.errstate(under="ignore"):  # A host program may make an underflow an error.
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

    def _resolve(self, validator: Validator) -> None:
        """Set each parameter as an attribute. Derived ones come last, in order of declaration."""
        derived = {}
        for name, declared in self._declarations().items():
            if name not in self._given and callable(declared.default):
                derived[name] = declared.default
            default = None if name in derived else freeze(declared.default)
            setattr(self, name, map_paths(self._given.get(name, default), self._local_path))
        for name, derive in derived.items():
            value = derive(self)
            if value is not None:
                value = validator.check(value, self._schema()["properties"][name], (name,))
            if validator.diagnostics:
                cause = validator.diagnostics.pop().message
                message = f"{name}, which is derived from the other parameters, {cause}"
                raise ParameterError(message, parameter=name)
            setattr(self, name, map_paths(freeze(value), self._local_path))

    def _local_path(self, path: Path) -> Path:
        """Return the path at which the plugin should read a file, and take a snapshot of the file.

        An unpickled object already has the snapshot. If its original file is gone or has changed,
        the path leads to a temporary copy.
        """
        snapshot = self._file_snapshots.get(path) or self._file_snapshots.get(path.absolute())
        if snapshot is not None:
            path = snapshot.local_path()
        elif self._carries_files:
            snapshot = take_snapshot(path.absolute())
        if snapshot is not None:
            self._file_snapshots = {**self._file_snapshots, path: snapshot}
        return path

    def _label(self) -> str:
        """Return the name by which a warning refers to this object."""
        return self.name

    def _warning_text(self) -> str:
        """Return all warnings as one message, which is empty if there are none."""
        messages = ". Also, ".join(warning.message for warning in self._warnings)
        return f"{self._label()}: {messages}" if messages else ""

    def _issue_warnings(self) -> None:
        if self._warnings:
            warn(self._warning_text(), diagnostics=self._warnings)

    @cached_property
    def _identity(self) -> Any:
        """A hashable value of the parameters and the files' content, which decides equality."""

        def content(path: Path) -> Any:
            snapshot = self._file_snapshots.get(path)
            return (snapshot.path, snapshot.digests) if snapshot else path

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
        # A copy runs `prepare` again, so the constants that it stores need not be picklable.
        arguments = [name_or_class(type(self)), to_plain_data(self._given, json_ready=False)]
        if self._inputs:
            arguments.append({str(path): each for path, each in self._file_snapshots.items()})
            arguments.append([tuple(record) for record in self._inputs])
        return pickled_as("pattern-or-model", *arguments)

    def __repr__(self) -> str:
        arguments = [
            f"{name}={value if isinstance(value, Declared) else to_plain_data(value)!r}"
            for name, value in self._given.items()
        ]
        # The built-in classes are private, so a user can build them only by their names.
        package = type(self).__module__.partition(".")[0]
        if package in ("sidelobe", "sidelobe_plugins") and self._name_key == "pattern":
            return f"sidelobe.create({', '.join([repr(self.name), *arguments])})"
        return f"{type(self).__name__}({', '.join(arguments)})"


def _explain_plugin_failure(error: ArithmeticError | OSError | ValueError) -> str:
    """Return a user's message for an error that a plugin's `prepare` did not expect."""
    if isinstance(error, ArithmeticError):
        return f"the equations cannot be computed for these parameters ({error})"
    if isinstance(error, OSError):
        return (
            f"{error.filename} cannot be read: {error.strerror}" if error.filename else str(error)
        )
    return f"the plugin cannot use these parameters ({error})"


def restore_declared(
    name: str | type,
    parameters: Mapping[str, Any],
    snapshots: Mapping[str, FileSnapshot] | None = None,
    inputs: Iterable[tuple[str, str]] = (),
) -> Declared:
    """Recreate a pickled object from its name or class, its parameters and its files' snapshots."""
    cls: type[Declared] = class_of(name)
    instance = cls.__new__(cls)
    if snapshots:
        instance._file_snapshots = {Path(path): each for path, each in snapshots.items()}
        instance._inputs = tuple(InputFile(*record) for record in inputs)
    instance._initialise(parameters)
    return instance
