"""The registry: how plugins are found, and how what they provide is looked up by name.

- `hookspecs` declares the five hooks that a plugin can implement.
- `requirements` checks that what a hook returns keeps the contract of its kind.
- `plugins` finds and imports plugins, and keeps a broken one from harming the others.
- `catalogue` maps names to what the plugins provide, and settles clashes of names.
- `registry` has the public `Registry`, which joins these.
- `building` builds a pattern, and the patterns nested in it, from names and parameters.
"""
