# Written by primop from the builtins' own signatures. Do not edit.
# mypy: disable-error-code="assignment, misc, overload-cannot-match, overload-overlap, override"

__all__ = [
    "gdscript",
    "moo",
    "povray",
    "povray37",
    "rhai",
    "wren",
]

from . import gdscript as gdscript
from . import moo as moo
from . import povray as povray
from . import povray37 as povray37
from . import rhai as rhai
from . import wren as wren
