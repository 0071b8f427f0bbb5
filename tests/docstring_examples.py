"""Run the example in each docstring of the source, or of the files that are given as arguments.

Each docstring runs in a temporary folder. The example of a public name must import what it uses,
because a reader will copy it. Any other example may use the names of its own module. Some examples
change the default registry, so the tests run this file as a separate process.
"""

import ast
import contextlib
import doctest
import importlib
import inspect
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SOURCES = (ROOT / "core", ROOT / "plugins")
# Text in an example, and the module without which such an example cannot run.
OPTIONAL_LIBRARIES = {"sionna": "sionna.rt", "jax": "jax", "torch": "torch"}


def public_docstrings():
    sys.path.append(str(ROOT / "docs"))
    from manual_tools import public_names

    texts = {subject.module.__doc__ for subject in public_names.subjects()}
    for name, value in public_names.public_objects().items():
        texts.add(public_names.docstring(name.rpartition(".")[2], value))
        if public_names.is_class(value):
            members = public_names.own_members(value, ())
            texts |= {inspect.getdoc(getattr(value, member, None)) for member in members}
    return {inspect.cleandoc(text) for text in texts if text}


def variables_for(docstring, path, public):
    package = next((part for part in SOURCES if path.is_relative_to(part)), None)
    if package is None or inspect.cleandoc(docstring) in public:
        return {"__name__": "__main__"}
    name = ".".join(path.relative_to(package).with_suffix("").parts).removesuffix(".__init__")
    return dict(vars(importlib.import_module(name)))


def doctests_in(path, public):
    """Yield the examples of a file. Doctest's own finder would miss the docstrings of constants."""
    source = path.read_text(encoding="utf-8")
    for node in ast.walk(ast.parse(source)) if ">>>" in source else ():
        text = getattr(node.value, "value", None) if isinstance(node, ast.Expr) else None
        if isinstance(text, str) and ">>>" in text:
            variables = variables_for(text, path, public)
            parser = doctest.DocTestParser()
            yield parser.get_doctest(text, variables, path.stem, str(path), node.lineno - 1)


def missing_library(test):
    source = "".join(example.source for example in test.examples)
    for text, module in OPTIONAL_LIBRARIES.items():
        if text in source:
            try:
                importlib.import_module(module)
            except ImportError:
                return module
    return None


def main(paths):
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    public = public_docstrings()
    for path in paths:
        for test in doctests_in(path.resolve(), public):
            library = missing_library(test)
            if library:
                print(f"{path}:{test.lineno}: not run, because {library} is not installed")
                continue
            for example in test.examples:
                example.options.pop(doctest.SKIP, None)  # every example must run
            with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
                runner.run(test)
    print(f"{runner.tries} statements ran, and {runner.failures} failed")
    return 1 if runner.failures or not runner.tries else 0


if __name__ == "__main__":
    sources = [path for part in SOURCES for path in part.rglob("*.py")]
    sys.exit(main([Path(name) for name in sys.argv[1:]] or sorted(sources)))
