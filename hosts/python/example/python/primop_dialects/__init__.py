"""The builtins of GDScript, MOO, POV-Ray, Rhai and Wren, with a submodule for each.

All threads share one context, and so one random generator for each dialect.
"""

from . import _native  # noqa: F401 (importing it adds the submodules)
