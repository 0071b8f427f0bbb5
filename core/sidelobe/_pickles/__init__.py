"""Keep the pickles of every release working, however the private code is rearranged.

- `public_names` gives each public class the name of its public module, which a pickle then uses.
- `restore` has `restore_pickled`, the one function that a new pickle calls.

`sidelobe_plugins.old_pickles` supplies the private names that the pickles of releases 1.0.0 and
1.1.0 use, since most of those names belonged to the applications.
"""
