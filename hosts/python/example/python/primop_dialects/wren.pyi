# Written by primop from the builtins' own signatures. Do not edit.
# mypy: disable-error-code="assignment, misc, overload-cannot-match, overload-overlap, override"

import builtins as _builtins
import typing as _typing

import typing_extensions as _extensions

__all__ = [
    "Num",
    "Range",
]

class Range:
    """The numbers between two ends, as `..` and `...` make them. The ends may be in either order."""
    def __new__(cls, contents: _RangeFieldsArgument, /) -> _extensions.Self: ...
    @property
    def contents(self) -> _RangeFields:
        """A copy of the contents."""
    @property
    def from_(self) -> float:
        """The end where the range starts.

        ```primop
        from(`..`(5.0, 1.0)) => 5.0
        ```
        """
    @property
    def isInclusive(self) -> bool:
        """Whether `to` belongs to the range.

        ```primop
        isInclusive(`...`(1.0, 5.0)) => false
        ```
        """
    @property
    def max(self) -> float:
        """The greater end, whether or not it is included. A NaN end is passed over.

        ```primop
        max(`..`(nan, 1.0)) => 1.0
        ```
        """
    @property
    def min(self) -> float:
        """The lesser end, whether or not it is included. A NaN end is passed over.

        ```primop
        min(`...`(5.0, 1.0)) => 1.0
        ```
        """
    @property
    def to(self) -> float:
        """The end where the range stops, whether or not it is included.

        ```primop
        to(`...`(5.0, 1.0)) => 1.0
        ```
        """
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> _builtins.int: ...
    def __copy__(self) -> _extensions.Self: ...
    def __deepcopy__(self, memo: object, /) -> _extensions.Self: ...

class Num:
    @staticmethod
    def fromString(value: _builtins.str) -> float | None:
        """Reads a decimal or hex number, `inf` or `nan`, with blanks allowed around it. Any other
        text gives null, but blanks alone give 0. A number too large or too small to hold is an error.

        ```primop
        Num.fromString(" -2.5e3 ") => -2500.0
        Num.fromString("0x1.8p1") => 3.0
        Num.fromString("12 apples") => nil
        Num.fromString("1e999") => error value
        ```
        """
    infinity: _typing.Final[float]
    """Positive infinity.

    ```primop
    Num.infinity => inf
    ```
    """
    largest: _typing.Final[float]
    """The greatest finite number.

    ```primop
    Num.largest => 1.7976931348623157e308
    ```
    """
    maxSafeInteger: _typing.Final[float]
    """2^53 - 1. Above it, neighbouring integers start to share one float.

    ```primop
    Num.maxSafeInteger => 9007199254740991.0
    ```
    """
    minSafeInteger: _typing.Final[float]
    """1 - 2^53. Below it, neighbouring integers start to share one float.

    ```primop
    Num.minSafeInteger => -9007199254740991.0
    ```
    """
    nan: _typing.Final[float]
    """A quiet NaN.

    ```primop
    isNan(Num.nan) => true
    ```
    """
    pi: _typing.Final[float]
    """Half a turn in radians.

    ```primop
    Num.pi => 3.141592653589793
    ```
    """
    smallest: _typing.Final[float]
    """The least positive number with full precision. Only subnormal ones lie below it.

    ```primop
    Num.smallest => 2.2250738585072014e-308
    ```
    """
    tau: _typing.Final[float]
    """A full turn in radians.

    ```primop
    Num.tau => 6.283185307179586
    ```
    """

def abs(x: float) -> float:
    """The number without its sign.

    ```primop
    abs(-2.5) => 2.5
    ```
    """
def acos(x: float) -> float:
    """The angle from 0 to π with this cosine. Beyond ±1 it is NaN.

    ```primop
    acos(-1.0) ~> Num.pi
    acos(2.0) => nan
    ```
    """
def asin(x: float) -> float:
    """The angle from -π/2 to π/2 with this sine. Beyond ±1 it is NaN.

    ```primop
    asin(0.5) ~> 0.523598775598299
    ```
    """
@_typing.overload
def atan(x: float) -> float:
    """The angle from -π/2 to π/2 with this tangent.

    ```primop
    atan(1.0) ~> 0.785398163397448
    ```
    """
@_typing.overload
def atan(y: float, x: float) -> float:
    """The direction, from -π to π, of the point at this height and `x` to the right.

    ```primop
    atan(0.0, -1.0) ~> Num.pi
    ```
    """
def cbrt(x: float) -> float:
    """The cube root, which has this number's sign.

    ```primop
    cbrt(-8.0) ~> -2.0
    ```
    """
def ceil(x: float) -> float:
    """Rounds up to a whole number.

    ```primop
    ceil(-2.5) => -2.0
    ```
    """
def clamp(x: float, min: float, max: float) -> float:
    """Keeps the number between two bounds. If they are crossed, `min` is tested first.

    ```primop
    clamp(7.0, 1.0, 5.0) => 5.0
    clamp(3.0, 5.0, 1.0) => 5.0
    ```
    """
def cos(x: float) -> float:
    """The cosine of this angle in radians.

    ```primop
    cos(Num.pi) ~> -1.0
    ```
    """
def exp(x: float) -> float:
    """Euler's number to this power.

    ```primop
    exp(1.0) ~> 2.718281828459045
    ```
    """
def floor(x: float) -> float:
    """Rounds down to a whole number.

    ```primop
    floor(-2.5) => -3.0
    ```
    """
def fraction(x: float) -> float:
    """What `truncate` takes off. It keeps the sign even when it is zero, as for an infinity.

    ```primop
    fraction(-2.75) => -0.75
    fraction(-inf) => -0.0
    ```
    """
def from_(range: Range) -> float:
    """The end where the range starts.

    ```primop
    from(`..`(5.0, 1.0)) => 5.0
    ```
    """
def fromString(value: _builtins.str) -> float | None:
    """Reads a decimal or hex number, `inf` or `nan`, with blanks allowed around it. Any other
    text gives null, but blanks alone give 0. A number too large or too small to hold is an error.

    ```primop
    Num.fromString(" -2.5e3 ") => -2500.0
    Num.fromString("0x1.8p1") => 3.0
    Num.fromString("12 apples") => nil
    Num.fromString("1e999") => error value
    ```
    """
def infinity() -> float:
    """Positive infinity.

    ```primop
    Num.infinity => inf
    ```
    """
def isInclusive(range: Range) -> bool:
    """Whether `to` belongs to the range.

    ```primop
    isInclusive(`...`(1.0, 5.0)) => false
    ```
    """
def isInfinity(x: float) -> bool:
    """Whether this is an infinity of either sign.

    ```primop
    isInfinity(-inf) => true
    ```
    """
def isInteger(x: float) -> bool:
    """Whether this is finite and has no fraction.

    ```primop
    isInteger(1e300) => true
    isInteger(inf) => false
    ```
    """
def isNan(x: float) -> bool:
    """Whether this is NaN.

    ```primop
    isNan(sqrt(-1.0)) => true
    ```
    """
def largest() -> float:
    """The greatest finite number.

    ```primop
    Num.largest => 1.7976931348623157e308
    ```
    """
def log(x: float) -> float:
    """The natural logarithm, which is NaN below zero.

    ```primop
    log(exp(2.0)) ~> 2.0
    ```
    """
def log2(x: float) -> float:
    """The logarithm to base 2, which is NaN below zero.

    ```primop
    log2(1024.0) ~> 10.0
    ```
    """
@_typing.overload
def max(range: Range) -> float:
    """The greater end, whether or not it is included. A NaN end is passed over.

    ```primop
    max(`..`(nan, 1.0)) => 1.0
    ```
    """
@_typing.overload
def max(x: float, other: float) -> float:
    """The greater of two numbers: `other` on a tie, or if either is NaN.

    ```primop
    max(1.0, 2.0) => 2.0
    max(0.0, -0.0) => -0.0
    ```
    """
def maxSafeInteger() -> float:
    """2^53 - 1. Above it, neighbouring integers start to share one float.

    ```primop
    Num.maxSafeInteger => 9007199254740991.0
    ```
    """
@_typing.overload
def min(range: Range) -> float:
    """The lesser end, whether or not it is included. A NaN end is passed over.

    ```primop
    min(`...`(5.0, 1.0)) => 1.0
    ```
    """
@_typing.overload
def min(x: float, other: float) -> float:
    """The lesser of two numbers: this one on a tie, and `other` if either is NaN.

    ```primop
    min(1.0, 2.0) => 1.0
    min(1.0, nan) => nan
    ```
    """
def minSafeInteger() -> float:
    """1 - 2^53. Below it, neighbouring integers start to share one float.

    ```primop
    Num.minSafeInteger => -9007199254740991.0
    ```
    """
def nan() -> float:
    """A quiet NaN.

    ```primop
    isNan(Num.nan) => true
    ```
    """
def pi() -> float:
    """Half a turn in radians.

    ```primop
    Num.pi => 3.141592653589793
    ```
    """
def pow(x: float, power: float) -> float:
    """This number to a power. A negative number gives NaN unless the power is whole.

    ```primop
    pow(-2.0, 2.0) => 4.0
    pow(-2.0, 0.5) => nan
    ```
    """
def round(x: float) -> float:
    """The nearest whole number, with halves going away from zero.

    ```primop
    round(-2.5) => -3.0
    ```
    """
def sign(x: float) -> float:
    """1 above zero, -1 below it, and otherwise 0, for NaN too.

    ```primop
    sign(-2.5) => -1.0
    sign(nan) => 0.0
    ```
    """
def sin(x: float) -> float:
    """The sine of this angle in radians.

    ```primop
    sin(1.0) ~> 0.841470984807897
    ```
    """
def smallest() -> float:
    """The least positive number with full precision. Only subnormal ones lie below it.

    ```primop
    Num.smallest => 2.2250738585072014e-308
    ```
    """
def sqrt(x: float) -> float:
    """The square root, which is NaN below zero.

    ```primop
    sqrt(2.25) => 1.5
    ```
    """
def tan(x: float) -> float:
    """The tangent of this angle in radians.

    ```primop
    tan(1.0) ~> 1.557407724654902
    ```
    """
def tau() -> float:
    """A full turn in radians.

    ```primop
    Num.tau => 6.283185307179586
    ```
    """
def to(range: Range) -> float:
    """The end where the range stops, whether or not it is included.

    ```primop
    to(`...`(5.0, 1.0)) => 1.0
    ```
    """
def toString(x: float) -> _builtins.str:
    """Writes the number to 14 significant digits. It gets an exponent if it is below 0.0001 in
    size, or has more than 14 digits before the point.

    ```primop
    toString(0.30000000000000004) => "0.3"
    toString(1e14) => "1e+14"
    toString(-inf) => "-infinity"
    ```
    """
def truncate(x: float) -> float:
    """The number without its fraction.

    ```primop
    truncate(-2.75) => -2.0
    ```
    """

_RangeFieldsArgument = _extensions.TypedDict("_RangeFieldsArgument", {
    "from": float,
    "to": float,
    "inclusive": bool,
})

_RangeFields = _extensions.TypedDict("_RangeFields", {
    "from": float,
    "to": float,
    "inclusive": bool,
})
