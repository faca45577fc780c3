# Written by primop from the builtins' own signatures. Do not edit.
# mypy: disable-error-code="assignment, misc, overload-cannot-match, overload-overlap, override"

import builtins as _builtins
import collections.abc as _abc
import typing as _typing

import typing_extensions as _extensions

__all__ = [
    "AABB",
    "Basis",
    "Color",
    "Color8",
    "ColorN",
    "FuncRef",
    "INF",
    "NAN",
    "NodePath",
    "NullObject",
    "PI",
    "Plane",
    "PoolColorArray",
    "PoolIntArray",
    "PoolRealArray",
    "PoolStringArray",
    "PoolVector2Array",
    "PoolVector3Array",
    "Quat",
    "RID",
    "Rect2",
    "TAU",
    "Transform",
    "Transform2D",
    "Vector2",
    "Vector3",
    "WeakRef",
    "abs",
    "acos",
    "asin",
    "assert_",
    "atan",
    "atan2",
    "bytes2var",
    "cartesian2polar",
    "ceil",
    "char",
    "clamp",
    "convert",
    "cos",
    "cosh",
    "db2linear",
    "dectime",
    "deg2rad",
    "dict2inst",
    "ease",
    "exp",
    "floor",
    "fmod",
    "fposmod",
    "funcref",
    "get_stack",
    "hash",
    "inst2dict",
    "instance_from_id",
    "inverse_lerp",
    "is_equal_approx",
    "is_inf",
    "is_instance_valid",
    "is_nan",
    "is_zero_approx",
    "len",
    "lerp",
    "lerp_angle",
    "linear2db",
    "load",
    "log",
    "max",
    "min",
    "move_toward",
    "nearest_po2",
    "ord",
    "parse_json",
    "polar2cartesian",
    "posmod",
    "pow",
    "preload",
    "print",
    "print_debug",
    "print_stack",
    "printerr",
    "printraw",
    "prints",
    "printt",
    "push_error",
    "push_warning",
    "rad2deg",
    "rand_range",
    "rand_seed",
    "randf",
    "randi",
    "randomize",
    "range",
    "range_lerp",
    "round",
    "seed",
    "sign",
    "sin",
    "sinh",
    "smoothstep",
    "sqrt",
    "step_decimals",
    "stepify",
    "str",
    "str2var",
    "tan",
    "tanh",
    "to_json",
    "type_exists",
    "typeof",
    "validate_json",
    "var2bytes",
    "var2str",
    "weakref",
    "wrapf",
    "wrapi",
]

class AABB:
    """A box whose sides follow the axes: x, y, z, width, height, depth."""
    def __new__(cls, item1: float, item2: float, item3: float, item4: float, item5: float, item6: float, /) -> _extensions.Self: ...
    @property
    def contents(self) -> list[float]:
        """A copy of the contents."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> _builtins.int: ...
    def __copy__(self) -> _extensions.Self: ...
    def __deepcopy__(self, memo: object, /) -> _extensions.Self: ...

class Basis:
    """A 3 by 3 matrix, row by row. Its columns are the axes."""
    def __new__(cls, item1: float, item2: float, item3: float, item4: float, item5: float, item6: float, item7: float, item8: float, item9: float, /) -> _extensions.Self: ...
    @property
    def contents(self) -> list[float]:
        """A copy of the contents."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> _builtins.int: ...
    def __copy__(self) -> _extensions.Self: ...
    def __deepcopy__(self, memo: object, /) -> _extensions.Self: ...

class Color:
    """Red, green, blue and opacity, each usually from 0 to 1."""
    def __new__(cls, item1: float, item2: float, item3: float, item4: float, /) -> _extensions.Self: ...
    @property
    def contents(self) -> list[float]:
        """A copy of the contents."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> _builtins.int: ...
    def __copy__(self) -> _extensions.Self: ...
    def __deepcopy__(self, memo: object, /) -> _extensions.Self: ...

class FuncRef:
    """A method of an object, to be called later. It does not keep the object alive. `funcref` makes one."""
    def __new__(cls, no_constructor: _typing.NoReturn, /) -> _extensions.Self: ...
    def call_func(reference, *args: _typing.Any) -> _typing.Any:
        """Calls the method that `funcref` remembered. It is an error if the object is gone.

        ```primop
        call_func("jump") => error type
        ```
        """
    def __copy__(self) -> _extensions.Self: ...
    def __deepcopy__(self, memo: object, /) -> _extensions.Self: ...

class NodePath:
    """The way to a node in the scene tree, and on to a property of it, as in `/root/Main:position:x`.

    ```
    use primop_dialects::gdscript::NodePath;

    let path = NodePath::from("/root//Main:position:x");
    assert_eq!(path.names(), ["root", "Main"]);
    assert_eq!(path.subnames(), ["position", "x"]);
    assert_eq!(path.to_string(), "/root/Main:position:x");
    ```
    """
    def __new__(cls, contents: _builtins.str, /) -> _extensions.Self: ...
    @property
    def contents(self) -> _builtins.str:
        """A copy of the contents."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> _builtins.int: ...
    def __copy__(self) -> _extensions.Self: ...
    def __deepcopy__(self, memo: object, /) -> _extensions.Self: ...

class NullObject:
    """A value of type Object that refers to nothing, as `load` gives for a missing file. It is not null."""
    def __new__(cls, /) -> _extensions.Self: ...
    @property
    def contents(self) -> list[_builtins.int]:
        """A copy of the contents."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> _builtins.int: ...
    def __copy__(self) -> _extensions.Self: ...
    def __deepcopy__(self, memo: object, /) -> _extensions.Self: ...

class Plane:
    """A plane in space: the x, y and z of its normal, then its distance from the origin."""
    def __new__(cls, item1: float, item2: float, item3: float, item4: float, /) -> _extensions.Self: ...
    @property
    def contents(self) -> list[float]:
        """A copy of the contents."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> _builtins.int: ...
    def __copy__(self) -> _extensions.Self: ...
    def __deepcopy__(self, memo: object, /) -> _extensions.Self: ...

class PoolColorArray:
    """An array of Colors. Its contents show each as a list of four floats."""
    def __new__(cls, *items: _abc.Sequence[float]) -> _extensions.Self: ...
    @property
    def contents(self) -> list[list[float]]:
        """A copy of the contents."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> _builtins.int: ...
    def __copy__(self) -> _extensions.Self: ...
    def __deepcopy__(self, memo: object, /) -> _extensions.Self: ...

class PoolIntArray:
    """An array of 32-bit ints."""
    def __new__(cls, *items: _builtins.int) -> _extensions.Self: ...
    @property
    def contents(self) -> list[_builtins.int]:
        """A copy of the contents."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> _builtins.int: ...
    def __copy__(self) -> _extensions.Self: ...
    def __deepcopy__(self, memo: object, /) -> _extensions.Self: ...

class PoolRealArray:
    """An array of 32-bit floats."""
    def __new__(cls, *items: float) -> _extensions.Self: ...
    @property
    def contents(self) -> list[float]:
        """A copy of the contents."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> _builtins.int: ...
    def __copy__(self) -> _extensions.Self: ...
    def __deepcopy__(self, memo: object, /) -> _extensions.Self: ...

class PoolStringArray:
    """An array of Strings."""
    def __new__(cls, *items: _builtins.str) -> _extensions.Self: ...
    @property
    def contents(self) -> list[_builtins.str]:
        """A copy of the contents."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> _builtins.int: ...
    def __copy__(self) -> _extensions.Self: ...
    def __deepcopy__(self, memo: object, /) -> _extensions.Self: ...

class PoolVector2Array:
    """An array of Vector2s. Its contents show each as a list of two floats."""
    def __new__(cls, *items: _abc.Sequence[float]) -> _extensions.Self: ...
    @property
    def contents(self) -> list[list[float]]:
        """A copy of the contents."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> _builtins.int: ...
    def __copy__(self) -> _extensions.Self: ...
    def __deepcopy__(self, memo: object, /) -> _extensions.Self: ...

class PoolVector3Array:
    """An array of Vector3s. Its contents show each as a list of three floats."""
    def __new__(cls, *items: _abc.Sequence[float]) -> _extensions.Self: ...
    @property
    def contents(self) -> list[list[float]]:
        """A copy of the contents."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> _builtins.int: ...
    def __copy__(self) -> _extensions.Self: ...
    def __deepcopy__(self, memo: object, /) -> _extensions.Self: ...

class Quat:
    """A rotation as a quaternion: x, y, z, w."""
    def __new__(cls, item1: float, item2: float, item3: float, item4: float, /) -> _extensions.Self: ...
    @property
    def contents(self) -> list[float]:
        """A copy of the contents."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> _builtins.int: ...
    def __copy__(self) -> _extensions.Self: ...
    def __deepcopy__(self, memo: object, /) -> _extensions.Self: ...

class RID:
    """The handle of something inside one of the engine's servers. No encoding carries its number, so
    the only one here is the empty handle.
    """
    def __new__(cls, /) -> _extensions.Self: ...
    @property
    def contents(self) -> list[_builtins.int]:
        """A copy of the contents."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> _builtins.int: ...
    def __copy__(self) -> _extensions.Self: ...
    def __deepcopy__(self, memo: object, /) -> _extensions.Self: ...

class Rect2:
    """A rectangle whose sides follow the axes: x, y, width, height."""
    def __new__(cls, item1: float, item2: float, item3: float, item4: float, /) -> _extensions.Self: ...
    @property
    def contents(self) -> list[float]:
        """A copy of the contents."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> _builtins.int: ...
    def __copy__(self) -> _extensions.Self: ...
    def __deepcopy__(self, memo: object, /) -> _extensions.Self: ...

class Transform:
    """An affine map of space: the nine components of its basis, then the three of its origin."""
    def __new__(cls, item1: float, item2: float, item3: float, item4: float, item5: float, item6: float, item7: float, item8: float, item9: float, item10: float, item11: float, item12: float, /) -> _extensions.Self: ...
    @property
    def contents(self) -> list[float]:
        """A copy of the contents."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> _builtins.int: ...
    def __copy__(self) -> _extensions.Self: ...
    def __deepcopy__(self, memo: object, /) -> _extensions.Self: ...

class Transform2D:
    """An affine map of the plane: its x axis, its y axis and its origin, two components each."""
    def __new__(cls, item1: float, item2: float, item3: float, item4: float, item5: float, item6: float, /) -> _extensions.Self: ...
    @property
    def contents(self) -> list[float]:
        """A copy of the contents."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> _builtins.int: ...
    def __copy__(self) -> _extensions.Self: ...
    def __deepcopy__(self, memo: object, /) -> _extensions.Self: ...

class Vector2:
    """A point or direction in the plane: x, y."""
    def __new__(cls, item1: float, item2: float, /) -> _extensions.Self: ...
    @property
    def contents(self) -> list[float]:
        """A copy of the contents."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> _builtins.int: ...
    def __copy__(self) -> _extensions.Self: ...
    def __deepcopy__(self, memo: object, /) -> _extensions.Self: ...

class Vector3:
    """A point or direction in space: x, y, z."""
    def __new__(cls, item1: float, item2: float, item3: float, /) -> _extensions.Self: ...
    @property
    def contents(self) -> list[float]:
        """A copy of the contents."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> _builtins.int: ...
    def __copy__(self) -> _extensions.Self: ...
    def __deepcopy__(self, memo: object, /) -> _extensions.Self: ...

class WeakRef:
    """Refers to an object without keeping it alive. `weakref` makes one."""
    def __new__(cls, no_constructor: _typing.NoReturn, /) -> _extensions.Self: ...
    def get_ref(reference) -> _typing.Any:
        """The object of a weak reference, or null once it is gone.

        ```primop
        get_ref(weakref(nil)) => nil
        ```
        """
    def __copy__(self) -> _extensions.Self: ...
    def __deepcopy__(self, memo: object, /) -> _extensions.Self: ...

def Color8(r8: _builtins.int | float, g8: _builtins.int | float, b8: _builtins.int | float, a8: _builtins.int | float = 255) -> Color:
    """A colour from channels on a scale of 0 to 255. They are neither rounded nor held to it.

    ```primop
    Color8(255, 0, 127.5) => Color(1, 0, 0.5, 1)
    ```
    """
@_typing.overload
def ColorN(name: _builtins.str) -> Color:
    """The colour of an X11 name. Case, spaces and the marks `-_'.` do not count. An unknown name
    logs an error and gives black.

    ```primop
    ColorN("Navy Blue") => Color(0, 0, 0.5, 1)
    ColorN("navy") => Color(0, 0, 0, 1) err "ERROR: ColorN: no colour is named \\"navy\\"\\n"
    ```
    """
@_typing.overload
def ColorN(name: _builtins.str, alpha: _builtins.int | float) -> Color:
    """The colour of an X11 name, with `alpha` as its opacity.

    ```primop
    ColorN("green", 0.25) => Color(0, 1, 0, 0.25)
    ```
    """
INF: _typing.Final[float]
"""The float that is greater than all others.

```primop
INF => inf
```
"""
NAN: _typing.Final[float]
"""The float that stands for an undefined result. Test for it with `is_nan`.

```primop
is_nan(NAN) => true
```
"""
PI: _typing.Final[float]
"""Half a turn, in radians.

```primop
PI => 3.141592653589793
```
"""
TAU: _typing.Final[float]
"""A whole turn, in radians.

```primop
TAU => 6.283185307179586
```
"""
@_typing.overload
def abs(s: _builtins.int | float) -> _builtins.int:
    """An int without its sign. The least int has no opposite, and stays as it is.

    ```primop
    abs(-3) => 3
    ```
    """
@_typing.overload
def abs(s: float) -> float:
    """A float without its sign.

    ```primop
    abs(-2.5) => 2.5
    ```
    """
def acos(s: float) -> float:
    """The angle, from 0 to PI, whose cosine is `s`. It is NaN outside -1 to 1.

    ```primop
    acos(-1) ~> PI
    ```
    """
def asin(s: float) -> float:
    """The angle, from -PI/2 to PI/2, whose sine is `s`. It is NaN outside -1 to 1.

    ```primop
    asin(1) ~> 1.570796326794897
    asin(2) => nan
    ```
    """
def assert_(condition: _typing.Any, message: _builtins.str = "") -> None:
    """Fails, with `message` if there is one, when `condition` is false. So are null, zero, all
    that is empty, a freed object, and a value that equals its type's default, such as black.

    ```primop
    assert([0]) => nil
    assert(Vector2(0, 0), "standing still") => error value
    ```
    """
def atan(s: float) -> float:
    """The angle, from -PI/2 to PI/2, whose tangent is `s`.

    ```primop
    atan(1) ~> 0.785398163397448
    ```
    """
def atan2(y: float, x: float) -> float:
    """The angle, from -PI to PI, between the x axis and the point (`x`, `y`). Note that `y` is first.

    ```primop
    atan2(-1, 0) ~> -1.570796326794897
    ```
    """
@_typing.overload
def bytes2var(bytes: bytes | bytearray | memoryview) -> _typing.Any:
    """Decodes the value at the start of some bytes in Godot's binary format. Bytes that are cut
    short or malformed, or that hold an object, are an error.

    ```primop
    bytes2var(var2bytes({"at": Vector2(1, 2)})) => {"at": Vector2(1, 2)}
    bytes2var(b"\\x13\\x00\\x00\\x00\\xff\\xff\\xff\\x7f") => error value
    ```
    """
@_typing.overload
def bytes2var(bytes: bytes | bytearray | memoryview, allow_objects: bool) -> _typing.Any:
    """Decodes a value that may hold objects, which the engine is asked to make. Whoever wrote the
    bytes picks their classes and properties, so allow that only for a sender whom you trust.

    ```primop
    bytes2var(var2bytes("safe"), true) => "safe"
    ```
    """
def call_func(reference: FuncRef, *args: _typing.Any) -> _typing.Any:
    """Calls the method that `funcref` remembered. It is an error if the object is gone.

    ```primop
    call_func("jump") => error type
    ```
    """
def cartesian2polar(x: float, y: float) -> Vector2:
    """The distance of the point (`x`, `y`) from the origin and its angle, as a Vector2's x and y.

    ```primop
    cartesian2polar(3, 0) => Vector2(3, 0)
    ```
    """
def ceil(s: float) -> float:
    """Rounds up to a whole number, which stays a float.

    ```primop
    ceil(-1.75) => -1.0
    ```
    """
def char(code: _builtins.int | float) -> _builtins.str:
    """The String of one code point, of which the low 32 bits count. For 0 it is empty.

    ```primop
    char(955) => "λ"
    char(0xd800) => error value
    ```
    """
@_typing.overload
def clamp(value: _builtins.int | float, min: _builtins.int | float, max: _builtins.int | float) -> _builtins.int:
    """Holds an int between two bounds. If the bounds cross, `min` is tested first.

    ```primop
    clamp(12, 0, 10) => 10
    clamp(5, 9, 1) => 9
    ```
    """
@_typing.overload
def clamp(value: float, min: float, max: float) -> float:
    """Holds a number between two bounds, as a float. If the bounds cross, `min` is tested first.

    ```primop
    clamp(-0.5, 0, 1) => 0.0
    ```
    """
def convert(what: _typing.Any, type: _builtins.int | float) -> _typing.Any:
    """Turns a value into the type that has the id `type`, as `typeof` numbers them.

    | to | from |
    | --- | --- |
    | null | anything |
    | String | anything but null |
    | bool, int, float | each other, or a String; a float keeps 32 bits |
    | Color | an int as 0xRRGGBBAA, or a String of hex digits with any alpha first |
    | NodePath | a String |
    | Array, any pool | any pool, an Array |
    | Basis, Quat | each other, or a Vector3 of Euler angles |
    | Transform | a Transform2D, Basis or Quat |
    | Transform2D | a Transform |

    A Basis that is no rotation logs an error and gives the Quat that does not turn.

    ```primop
    convert("12 coins", 2) => 12
    convert([1.9, true], 21) => PoolIntArray(1, 1)
    convert(nil, 4) => error type
    ```
    """
def cos(s: float) -> float:
    """The cosine of `s` radians.

    ```primop
    cos(PI) ~> -1.0
    ```
    """
def cosh(s: float) -> float:
    """The hyperbolic cosine.

    ```primop
    cosh(0) => 1.0
    ```
    """
def db2linear(db: float) -> float:
    """Turns decibels into a gain, where 1 changes nothing.

    ```primop
    db2linear(-20) ~> 0.1
    ```
    """
def dectime(value: float, amount: float, step: float) -> float:
    """Shrinks `value` by `amount` times `step`, and stops at zero.

    ```primop
    dectime(-5, 4, 0.5) => -3.0
    dectime(1, 4, 0.5) => 0.0
    ```
    """
def deg2rad(deg: float) -> float:
    """Turns degrees into radians.

    ```primop
    deg2rad(360) => TAU
    ```
    """
def dict2inst(dict: _abc.Mapping[_typing.Any, _typing.Any]) -> _typing.Any:
    """Makes an object from what `inst2dict` saved. `@path` is required, and keys that name no
    variable of that script are ignored. It needs an engine.

    ```primop
    dict2inst({"@path": "res://enemy.gd", "health": 3}) => error state   # with no engine
    ```
    """
def ease(s: float, curve: float) -> float:
    """Bends a progress `s`, from 0 to 1, by a power curve.

    | `curve` | shape |
    | --- | --- |
    | over 1 | starts slowly |
    | 1 | straight |
    | between 0 and 1 | ends slowly |
    | 0 | always 0 |
    | between -1 and 0 | slow in the middle |
    | under -1 | slow at both ends |

    ```primop
    ease(0.5, 2) => 0.25
    ease(0.5, 0.5) => 0.75
    ```
    """
def exp(s: float) -> float:
    """Raises e to the power `s`.

    ```primop
    exp(1) ~> 2.718281828459045
    ```
    """
def floor(s: float) -> float:
    """Rounds down to a whole number, which stays a float.

    ```primop
    floor(-1.25) => -2.0
    ```
    """
def fmod(a: float, b: float) -> float:
    """What is left of `a` after dividing by `b`, with the sign of `a`.

    ```primop
    fmod(-7, 2.5) => -2.0
    ```
    """
def fposmod(a: float, b: float) -> float:
    """What is left of `a` after dividing by `b`, with the sign of `b`.

    ```primop
    fposmod(-7, 2.5) => 0.5
    ```
    """
def funcref(instance: _typing.Any, funcname: _builtins.str | NodePath) -> FuncRef:
    """Remembers a method of an object, for `call_func`. The method need not exist yet. It needs an
    engine.

    ```primop
    funcref(nil, "jump") => error type
    ```
    """
def get_ref(reference: WeakRef) -> _typing.Any:
    """The object of a weak reference, or null once it is gone.

    ```primop
    get_ref(weakref(nil)) => nil
    ```
    """
def get_stack() -> list[_StackFrame]:
    """A Dictionary for each running function, innermost first. With no engine there are none.

    ```primop
    get_stack() => []
    ```
    """
def hash(var: _typing.Any) -> _builtins.int:
    """A 32-bit number that is the same for equal values. The order of a Dictionary counts.

    ```primop
    hash("ab") => 5863208
    hash(-1) => 4294967295
    ```
    """
def inst2dict(inst: _typing.Any) -> dict[_typing.Any, _typing.Any] | None:
    """Saves an object that has a script: `@subpath` names its inner class, `@path` its file, and
    each further key is a variable. Null and freed objects give null. It needs an engine.

    ```primop
    inst2dict(nil) => nil
    ```
    """
def instance_from_id(instance_id: _builtins.int | float) -> _typing.Any:
    """The object with this id, of which the low 32 bits count, or else a null Object. It needs an
    engine.

    ```primop
    instance_from_id(1288) => error state   # with no engine
    ```
    """
def inverse_lerp(from_: float, to: float, weight: float) -> float:
    """How far along from `from` to `to` the number `weight` lies. It undoes `lerp`.

    ```primop
    inverse_lerp(10, 20, 12.5) => 0.25
    ```
    """
@_typing.overload
def is_equal_approx(a: float, b: float) -> bool:
    """Whether two floats, rounded to 32 bits, differ by less than 0.00001, or by less than that
    share of `a`.

    ```primop
    is_equal_approx(0.3, 0.300001) => true
    is_equal_approx(0.3, 0.3001) => false
    ```
    """
@_typing.overload
def is_equal_approx(a: _builtins.int | float, b: _builtins.int | float) -> bool:
    """The same test where either number is an int, which is rounded straight to 32 bits.

    ```primop
    is_equal_approx(1000000, 1000001) => true
    ```
    """
def is_inf(s: float) -> bool:
    """Whether `s` is infinite, of either sign.

    ```primop
    is_inf(log(0)) => true
    ```
    """
def is_instance_valid(instance: _typing.Any) -> bool:
    """Whether a value is an object, and one that has not been freed.

    ```primop
    is_instance_valid(weakref(nil)) => true
    is_instance_valid(Vector2(1, 2)) => false
    ```
    """
def is_nan(s: float) -> bool:
    """Whether `s` is NaN.

    ```primop
    is_nan(sqrt(-1)) => true
    ```
    """
def is_zero_approx(s: float) -> bool:
    """Whether `s` lies within 0.00001 of zero.

    ```primop
    is_zero_approx(sin(PI)) => true
    ```
    """
def len(var: _typing.Any) -> _builtins.int:
    """Counts the code points of a String, the items of an Array or a pool, or the keys of a
    Dictionary.

    ```primop
    len("naïve") => 5
    len({"a": [1, 2]}) => 1
    len(7) => error type
    ```
    """
@_typing.overload
def lerp(from_: Color, to: Color, weight: float) -> Color:
    """Blends two colours, channel by channel.

    ```primop
    lerp(Color(1, 0, 0, 1), Color(0, 0, 1, 1), 0.5) => Color(0.5, 0, 0.5, 1)
    ```
    """
@_typing.overload
def lerp(from_: Vector2, to: Vector2, weight: float) -> Vector2:
    """The point that lies `weight` of the way from `from` to `to`.

    ```primop
    lerp(Vector2(0, 8), Vector2(4, 0), 0.25) => Vector2(1, 6)
    ```
    """
@_typing.overload
def lerp(from_: Vector3, to: Vector3, weight: float) -> Vector3:
    """The point in space that lies `weight` of the way from `from` to `to`.

    ```primop
    lerp(Vector3(0, 0, 0), Vector3(2, 4, 6), 0.5) => Vector3(1, 2, 3)
    ```
    """
@_typing.overload
def lerp(from_: float, to: float, weight: float) -> float:
    """The number that lies `weight` of the way from `from` to `to`. A weight outside 0 to 1 goes
    past the ends.

    ```primop
    lerp(10, 20, 0.25) => 12.5
    lerp(10, 20, 2) => 30.0
    ```
    """
def lerp_angle(from_: float, to: float, weight: float) -> float:
    """Like `lerp` for angles in radians, going the shorter way round.

    ```primop
    lerp_angle(0, deg2rad(270), 0.5) ~> deg2rad(-45)
    ```
    """
def linear2db(nrg: float) -> float:
    """Turns a gain, where 1 changes nothing, into decibels.

    ```primop
    linear2db(10) ~> 20.0
    ```
    """
def load(path: _builtins.str) -> _typing.Any:
    """The resource at a path such as `res://level.tscn`. While it is alive, each call gives the same
    object. A missing file logs an error and gives a null Object, and a relative path gives null.
    It needs an engine.

    ```primop
    load("res://level.tscn") => error state   # with no engine
    ```
    """
def log(s: float) -> float:
    """The logarithm to base e.

    ```primop
    log(exp(3)) ~> 3.0
    log(0) => -inf
    ```
    """
@_typing.overload
def max(a: _builtins.int | float, b: _builtins.int | float) -> _builtins.int:
    """The greater of two ints.

    ```primop
    max(3, 8) => 8
    ```
    """
@_typing.overload
def max(a: float, b: float) -> float:
    """The greater of two numbers, as a float. If either is NaN, it is `b`.

    ```primop
    max(3, 0.5) => 3.0
    max(NAN, 1) => 1.0
    ```
    """
@_typing.overload
def min(a: _builtins.int | float, b: _builtins.int | float) -> _builtins.int:
    """The lesser of two ints.

    ```primop
    min(3, 8) => 3
    ```
    """
@_typing.overload
def min(a: float, b: float) -> float:
    """The lesser of two numbers, as a float. If either is NaN, it is `b`.

    ```primop
    min(3, 0.1) => 0.1
    ```
    """
def move_toward(from_: float, to: float, delta: float) -> float:
    """Takes a step of `delta` from `from` in the direction of `to`, and never oversteps.
    A negative step retreats.

    ```primop
    move_toward(1, 10, 2) => 3.0
    move_toward(9, 10, 2) => 10.0
    ```
    """
def nearest_po2(value: _builtins.int | float) -> _builtins.int:
    """Rounds up to a power of two. It is 0 if `value` is below 1, or if no int holds that power.

    ```primop
    nearest_po2(600) => 1024
    nearest_po2(-8) => 0
    ```
    """
def ord(char: _builtins.str) -> _builtins.int:
    """The code point of a String that has exactly one.

    ```primop
    ord("λ") => 955
    ord("ab") => error value
    ```
    """
def parse_json(json: _builtins.str) -> _typing.Any:
    """Reads the JSON value at the start of a text. Every number becomes a float. Bad text logs an
    error and gives null.

    ```primop
    parse_json("{\\"hp\\": [3, true,]}") => {"hp": [3.0, true]}
    parse_json("[1") => nil err "ERROR: parse_json: bad JSON at line 0:Expected ']'\\n"
    ```
    """
def polar2cartesian(r: float, th: float) -> Vector2:
    """The point at distance `r` from the origin, in the direction of `th` radians.

    ```primop
    polar2cartesian(5, atan2(4, 3)) => Vector2(3, 4)
    ```
    """
def posmod(a: _builtins.int | float, b: _builtins.int | float) -> _builtins.int:
    """What is left of the int `a` after dividing by `b`, with the sign of `b`.

    ```primop
    posmod(-1, 8) => 7
    posmod(1, 0) => error value
    ```
    """
def pow(base: float, exp: float) -> float:
    """Raises `base` to the power `exp`. The result is always a float.

    ```primop
    pow(3, 4) => 81.0
    ```
    """
def preload(path: _builtins.str) -> _typing.Any:
    """Like `load`, but a missing file or a relative path is an error. Godot calls it while it
    compiles a script; a host that does the same should insist on a constant path.

    ```primop
    preload("res://level.tscn") => error state   # with no engine
    ```
    """
def print(*values: _typing.Any) -> None:
    """Writes the text of each value, as `str` gives it, and ends the line.

    ```primop
    print("hp: ", 7.50) => nil out "hp: 7.5\\n"
    ```
    """
def print_debug(*values: _typing.Any) -> None:
    """Writes a line as `print` does, and then the script's position if the engine knows it.

    ```primop
    print_debug("turn ", 3) => nil out "turn 3\\n"
    ```
    """
def print_stack() -> None:
    """Writes a line for each running function, innermost first. With no engine it writes nothing.

    ```primop
    print_stack() => nil out "\"
    ```
    """
def printerr(*values: _typing.Any) -> None:
    """Writes the text of each value to the error stream, and ends the line.

    ```primop
    printerr("lost ", 2) => nil err "lost 2\\n"
    ```
    """
def printraw(*values: _typing.Any) -> None:
    """Writes the text of each value, and leaves the line open.

    ```primop
    printraw("wait", "...") => nil out "wait..."
    ```
    """
def prints(*values: _typing.Any) -> None:
    """Writes a line with a space between the values.

    ```primop
    prints("at", 3, true) => nil out "at 3 True\\n"
    ```
    """
def printt(*values: _typing.Any) -> None:
    """Writes a line with a tab between the values.

    ```primop
    printt("x", 1) => nil out "x\\t1\\n"
    ```
    """
def push_error(message: _builtins.str) -> None:
    """Logs an error, with the script's position if the engine knows it. The script goes on.

    ```primop
    push_error("no map") => nil err "ERROR: call: no map\\n"
    ```
    """
def push_warning(message: _builtins.str) -> None:
    """Logs a warning, with the script's position if the engine knows it.

    ```primop
    push_warning("slow") => nil err "WARNING: call: slow\\n"
    ```
    """
def rad2deg(rad: float) -> float:
    """Turns radians into degrees.

    ```primop
    rad2deg(PI) => 180.0
    ```
    """
def rand_range(from_: float, to: float) -> float:
    """A random float of full precision, between `from` and `to`.

    ```primop
    seed(7)
    rand_range(10, 20) => 14.315069552405639
    ```
    """
def rand_seed(seed: _builtins.int | float) -> tuple[_builtins.int, _builtins.int]:
    """A random 32-bit int and the next seed to use, both made from `seed` alone. Either may be
    negative. The shared stream is left as it is.

    ```primop
    rand_seed(7) => [1352667803, -675120422737357875]
    ```
    """
def randf() -> float:
    """A random float of 32-bit precision, from 0 to 1 with both included.

    ```primop
    seed(7)
    randf() => 0.31494250893592834
    ```
    """
def randi() -> _builtins.int:
    """The next int of the random stream, from 0 to 4294967295.

    ```primop
    randi() => 3161026589   # the first of a fresh context
    ```
    """
def randomize() -> None:
    """Restarts the random stream from the clock, so that each run differs. Where there is no
    clock, the new stream follows from the old one.

    ```primop
    randomize() => nil
    ```
    """
@_typing.overload
def range(end: _builtins.int | float) -> list[_builtins.int]:
    """The ints from 0 up to `end`, which is left out.

    ```primop
    range(3) => [0, 1, 2]
    range(1000000000000) => error value
    ```
    """
@_typing.overload
def range(start: _builtins.int | float, end: _builtins.int | float, step: _builtins.int | float = 1) -> list[_builtins.int]:
    """The ints from `start`, `step` apart, that come before `end`. A negative step counts down.

    ```primop
    range(9, 0, -4) => [9, 5, 1]
    range(3, 1) => []
    range(1, 3, 0) => error value
    ```
    """
def range_lerp(value: float, istart: float, istop: float, ostart: float, ostop: float) -> float:
    """Carries `value` from the scale `istart` to `istop` over to the scale `ostart` to `ostop`.

    ```primop
    range_lerp(25, 0, 100, 32, 212) => 77.0
    ```
    """
def round(s: float) -> float:
    """The closest whole number, as a float. A half goes to the one of greater size.

    ```primop
    round(-2.5) => -3.0
    round(0.49999999999999994) => 0.0
    ```
    """
def seed(seed: _builtins.int | float) -> None:
    """Restarts the random stream. The same seed always leads to the same numbers.

    ```primop
    seed(7)
    randi() => 1352667803
    ```
    """
@_typing.overload
def sign(s: _builtins.int | float) -> _builtins.int:
    """-1, 0 or 1, as the int is negative, zero or positive.

    ```primop
    sign(-40) => -1
    ```
    """
@_typing.overload
def sign(s: float) -> float:
    """-1.0 for a negative float, 1.0 for a positive one, and 0.0 for either zero and for NaN.

    ```primop
    sign(1e-50) => 1.0
    sign(NAN) => 0.0
    ```
    """
def sin(s: float) -> float:
    """The sine of `s` radians.

    ```primop
    sin(1) ~> 0.841470984807896
    ```
    """
def sinh(s: float) -> float:
    """The hyperbolic sine.

    ```primop
    sinh(log(3)) ~> 1.333333333333333
    ```
    """
def smoothstep(from_: float, to: float, s: float) -> float:
    """Rises from 0 to 1 as `s` goes from `from` to `to`, slowly at both ends.

    ```primop
    smoothstep(10, 20, 17.5) => 0.84375
    smoothstep(10, 20, 99) => 1.0
    ```
    """
def sqrt(s: float) -> float:
    """The square root, or NaN for a negative number.

    ```primop
    sqrt(6.25) => 2.5
    ```
    """
def step_decimals(step: float) -> _builtins.int:
    """The decimal place, up to 9, at which the fraction of `step` starts, or 0 if none does.

    ```primop
    step_decimals(2.025) => 2
    step_decimals(10) => 0
    ```
    """
def stepify(s: float, step: float) -> float:
    """The closest multiple of `step`. A step of 0 changes nothing.

    ```primop
    stepify(7.4, 0.25) => 7.5
    ```
    """
def str(what: _typing.Any, *more: _typing.Any) -> _builtins.str:
    """Joins the texts of the values. Floats keep six decimals, and a Dictionary is sorted by the
    text of its keys.

    ```primop
    str("x=", 0.1234567, [nil, 2.0]) => "x=0.123457[Null, 2]"
    str({"b": 1, "a": Vector2(1, 2)}) => "{a:(1, 2), b:1}"
    ```
    """
def str2var(string: _builtins.str) -> _typing.Any:
    """Reads the value at the start of a text, in the notation of `var2str`. Bad text comes back as
    it is, and so does text that asks for an object or a resource.

    ```primop
    str2var("{1: Color(1, 0, 0, 1)}") => {1: Color(1, 0, 0, 1)}
    str2var("[1, oops]") => "[1, oops]"
    ```
    """
def tan(s: float) -> float:
    """The tangent of `s` radians.

    ```primop
    tan(1) ~> 1.557407724654902
    ```
    """
def tanh(s: float) -> float:
    """The hyperbolic tangent.

    ```primop
    tanh(log(3)) ~> 0.8
    ```
    """
def to_json(var: _typing.Any) -> _builtins.str:
    """Writes a value as JSON, with sorted keys and no spaces. Floats keep six decimals. A key,
    and a value that JSON has no form for, becomes a string of its text.

    ```primop
    to_json({"b": [1.0, nil], 7: Vector2(1, 2)}) => "{\\"7\\":\\"(1, 2)\\",\\"b\\":[1,null]}"
    ```
    """
def type_exists(type: _typing.Any) -> bool:
    """Whether the engine has a class of exactly this name. Vector2 and its like are not classes.
    It needs an engine.

    ```primop
    type_exists("Node") => error state   # with no engine
    ```
    """
def typeof(what: _typing.Any) -> _builtins.int:
    """The id of a value's type.

    | ids | types, in order |
    | --- | --- |
    | 0 to 4 | null, bool, int, float, String |
    | 5 to 14 | Vector2, Rect2, Vector3, Transform2D, Plane, Quat, AABB, Basis, Transform, Color |
    | 15 to 19 | NodePath, RID, Object, Dictionary, Array |
    | 20 to 26 | the pools of bytes, ints, floats, Strings, Vector2s, Vector3s and Colors |

    ```primop
    typeof(1.5) => 3
    typeof(Vector3(1, 2, 3)) => 7
    ```
    """
def validate_json(json: _builtins.str) -> _builtins.str:
    """Tells why `parse_json` would refuse a text, as a line counted from 0, a colon and a message.
    For a text that it would accept, the answer is empty.

    ```primop
    validate_json("[1, 2]") => "\"
    validate_json("[1\\n2]") => "1:Expected ','"
    ```
    """
def var2bytes(var: _typing.Any, full_objects: bool = False) -> bytes:
    """Encodes a value in Godot's binary format.

    ```primop
    var2bytes(258) => b"\\x02\\x00\\x00\\x00\\x02\\x01\\x00\\x00"
    ```

    Args:
        full_objects: Whether an object is written with its class and properties, or only as its id.
    """
def var2str(var: _typing.Any) -> _builtins.str:
    """Writes a value in the notation of scene files, which keeps its type. Floats keep six digits.

    ```primop
    var2str([1, 1.0, Vector2(0.5, 2)]) => "[ 1, 1.0, Vector2( 0.5, 2 ) ]"
    ```
    """
def weakref(obj: _typing.Any) -> WeakRef:
    """A reference that does not keep its object alive. `get_ref` reads it.

    ```primop
    typeof(weakref(nil)) => 17
    weakref(Vector2(1, 2)) => error type
    ```
    """
@_typing.overload
def wrapf(value: float, min: float, max: float) -> float:
    """Wraps a float around into the range that starts at `min` and stops short of `max`.

    ```primop
    wrapf(370.5, 0, 360) => 10.5
    ```
    """
@_typing.overload
def wrapf(value: _typing.Any, min: _typing.Any, max: _typing.Any) -> float:
    """Wraps after making each argument a float: a bool is 0 or 1, a String is read as a number,
    and all else but a number is 0.

    ```primop
    wrapf("2.25", false, true) => 0.25
    ```
    """
@_typing.overload
def wrapi(value: _builtins.int | float, min: _builtins.int | float, max: _builtins.int | float) -> _builtins.int:
    """Wraps an int around into the range that starts at `min` and stops short of `max`.

    ```primop
    wrapi(12, 0, 10) => 2
    wrapi(-1, 3, 6) => 5
    ```
    """
@_typing.overload
def wrapi(value: _typing.Any, min: _typing.Any, max: _typing.Any) -> _builtins.int:
    """Wraps after making each argument an int: a bool is 0 or 1, a String is read for its digits,
    and all else but a number is 0.

    ```primop
    wrapi("12", nil, 10.9) => 2
    ```
    """

class _StackFrame(_extensions.TypedDict):
    """One running function."""
    source: _builtins.str
    """The script's file."""
    function: _builtins.str
    """The function's name."""
    line: _builtins.int
    """The line that it has reached."""
