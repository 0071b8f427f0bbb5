"""The conformance checks of declared parameters, which `sidelobe.testing` applies."""

from collections.abc import Iterator

from sidelobe import AntennaPattern, PropagationModel
from sidelobe._contracts.validation import Validator

_ANNOTATION_KEYWORDS = {"description", "title", "default", "examples", "deprecated", "$comment"}


def schema_problems(cls: type[AntennaPattern | PropagationModel]) -> Iterator[str]:
    """Check that each parameter has a valid JSON Schema, which its default satisfies."""
    from jsonschema import Draft202012Validator as Standard

    known = {*Standard.VALIDATORS, *_ANNOTATION_KEYWORDS}
    for name, schema in cls.schema()["properties"].items():
        errors = list(Standard(Standard.META_SCHEMA).iter_errors(schema))
        for error in errors:
            yield f"schema: {name}: {error.message}; correct that keyword in parameter()"
        for keyword in schema.keys() - known:
            yield f"schema: {name}: there is no JSON Schema keyword {keyword!r}; check its spelling"
        if "default" in schema and not errors:
            validator = Validator()
            validator.check(schema["default"], schema)
            for problem in validator.diagnostics:
                yield f"schema: {name}: the default {problem.message}; change the default or limit"
