"""A short tour of the package. It fails if anything is not as it says."""

import inspect
from concurrent.futures import ThreadPoolExecutor

from primop_dialects import gdscript, wren

assert gdscript.wrapi(-6, -5, -1) == -2
assert gdscript.lerp(from_=1.0, to=3.0, weight=0.5) == 2.0
assert list(inspect.signature(gdscript.wrapi).parameters) == ["value", "min", "max"]
assert wren.Num.pi == gdscript.PI

# A seed that one thread sets holds for the others.
gdscript.seed(7)
here = [gdscript.randi() for _ in range(8)]
gdscript.seed(7)
with ThreadPoolExecutor(4) as pool:
    there = list(pool.map(lambda _: gdscript.randi(), range(8)))
assert sorted(there) == sorted(here)
