"""Write the pages of the Python reference, on which Sphinx's autodoc shows the docstrings."""

import functools
import inspect
import re
import textwrap

from sphinx.ext.napoleon import Config, NumpyDocstring

from manual_tools import public_names
from manual_tools.public_names import is_class, is_function
from sidelobe._contracts.access import summary_of
from sidelobe._registry import hookspecs


def pages():
    """Return the reStructuredText of each page, by the name of its file."""
    public_classes = {}
    for name, value in public_names.public_objects().items():
        if is_class(value):
            public_classes.setdefault(value, name)
    texts = {}
    for subject in public_names.subjects():
        module = subject.module_name
        opening = f".. currentmodule:: {module}" if module == "sidelobe" else ""
        blocks = [_title(subject.title), opening or f".. automodule:: {module}"]
        for name in subject.names:
            value = getattr(subject.module, name)
            if module == "sidelobe.antennas":
                blocks.append(_pattern_class(name, value))
            elif is_class(value):
                blocks.append(_class(name, value, public_classes))
            elif is_function(value):
                blocks.append(f".. autofunction:: {name}")
            else:
                blocks.append(_constant(name, value))
        texts[subject.file_name] = "\n\n".join(blocks) + "\n"
    return texts | {"hooks": _hooks()}


def _title(text):
    return f"{text}\n{'=' * len(text)}"


def _directive(head, *paragraphs):
    return "\n\n".join([f".. {head}", *(textwrap.indent(each, "   ") for each in paragraphs)])


def _converted(docstring):
    return str(NumpyDocstring(docstring, Config(napoleon_use_rtype=False)))


def _pattern_class(name, cls):
    link = f"The page :doc:`/gallery/{cls.name}` lists the parameters."
    return _directive(f"py:class:: {name}(**parameters)", f"{summary_of(cls)} {link}")


def _constant(name, value):
    shown = f"\n   :value: {value!r}" if isinstance(value, int | float | str) else ""
    return _directive(f"py:data:: {name}{shown}", _converted(public_names.docstring(name, value)))


def _class(name, cls, public_classes):
    body = []
    base = next((each for each in cls.__mro__[1:] if each in public_classes), None)
    if base is not None:
        body.append(f"This class also has the members of :class:`{public_classes[base]}`.")
    for member, owner in public_names.own_members(cls, public_classes).items():
        value = vars(owner).get(member)
        if isinstance(value, property | functools.cached_property):
            directive = "autoproperty"
        elif isinstance(value, classmethod | staticmethod) or is_function(value):
            directive = "automethod"
        else:
            text = public_names.attribute_docstring(member, owner, owner.__name__)
            is_described = re.search(rf"(?m)^(\w+, )*{member}\b[\w, ]*( :|$)", inspect.getdoc(cls))
            if text or not (is_described or hasattr(base, member)):
                body.append(_directive(f"py:attribute:: {member}", _converted(text)))
            continue
        if value.__doc__ or not hasattr(base, member):
            body.append(f".. {directive}:: {member}")
    kind = "autoexception" if issubclass(cls, BaseException) else "autoclass"
    return _directive(f"{kind}:: {name}", *body)


def _hooks():
    blocks = [_title("Hooks"), _converted(inspect.getdoc(hookspecs))]
    for name in hookspecs.HOOKS:
        text = _converted(inspect.getdoc(getattr(hookspecs, name)))
        blocks.append(_directive(f"py:function:: {name}()", text))
    return "\n\n".join(blocks) + "\n"
