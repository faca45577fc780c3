# Written by primop from the builtins' own signatures. Do not edit.
# mypy: disable-error-code="assignment, misc, overload-cannot-match, overload-overlap, override"

import builtins as _builtins
import typing as _typing

__all__ = [
    "abs",
    "acos",
    "acosh",
    "asin",
    "asinh",
    "atan",
    "atanh",
    "cbrt",
    "ceil",
    "copysign",
    "cos",
    "cosh",
    "exp",
    "exp2",
    "expm1",
    "floatstr",
    "floor",
    "fract",
    "hypot",
    "ln1p",
    "log",
    "log10",
    "log2",
    "max",
    "min",
    "random",
    "recip",
    "round",
    "signum",
    "sin",
    "sinh",
    "sqrt",
    "tan",
    "tanh",
    "to_degrees",
    "to_radians",
    "trunc",
]

@_typing.overload
def abs(x: _builtins.int) -> _builtins.int:
    """The size of an int. The least int has none that fits, and raises `E_INVARG`.

    ```primop
    abs(-7) => 7
    abs(-9223372036854775808) => error value E_INVARG
    ```
    """
@_typing.overload
def abs(x: float) -> float:
    """A float without its sign.

    ```primop
    abs(-2.5) => 2.5
    ```
    """
def acos(x: float) -> float:
    """The angle from 0 to π whose cosine is `x`. Beyond ±1 it raises `E_INVARG`.

    ```primop
    acos(0.5) ~> 1.047197551196598
    ```
    """
def acosh(x: float) -> float:
    """The number, not negative, whose `cosh` is `x`. Below 1 it raises `E_INVARG`.

    ```primop
    acosh(1) => 0.0
    acosh(0.5) => error value E_INVARG
    ```
    """
def asin(x: float) -> float:
    """The angle from -π/2 to π/2 whose sine is `x`. Beyond ±1 it raises `E_INVARG`.

    ```primop
    asin(0.5) ~> 0.523598775598299
    asin(2) => error value E_INVARG
    ```
    """
def asinh(x: float) -> float:
    """The number whose `sinh` is `x`.

    ```primop
    asinh(1) ~> 0.881373587019543
    ```
    """
@_typing.overload
def atan(y: float) -> float:
    """The angle from -π/2 to π/2 whose tangent is `y`.

    ```primop
    atan(1) ~> 0.785398163397448
    ```
    """
@_typing.overload
def atan(y: float, x: float) -> float:
    """The direction of the point (`x`, `y`), from -π to π.

    ```primop
    atan(1, -1) ~> 2.356194490192345
    ```
    """
def atanh(x: float) -> float:
    """The number whose `tanh` is `x`. It raises nothing: ±1 gives an infinity, and more gives NaN.

    ```primop
    atanh(1) => inf
    atanh(2) => nan
    ```
    """
def cbrt(x: float) -> float:
    """The cube root, correctly rounded, so that a perfect cube gives a whole float.

    ```primop
    cbrt(-27) => -3.0
    ```
    """
def ceil(x: float) -> float:
    """Rounds up to a whole float.

    ```primop
    ceil(2.1) => 3.0
    ```
    """
def copysign(magnitude: float, sign: float) -> float:
    """A float as large as one number and signed like another.

    ```primop
    copysign(3, -0.0) => -3.0
    ```
    """
def cos(x: float) -> float:
    """The cosine of `x` radians.

    ```primop
    cos(0) => 1.0
    ```
    """
def cosh(x: float) -> float:
    """The hyperbolic cosine.

    ```primop
    cosh(2) ~> 3.762195691083631
    ```
    """
def exp(x: float) -> float:
    """Euler's number to the power `x`.

    ```primop
    exp(1) ~> 2.718281828459045
    exp(711) => inf
    ```
    """
def exp2(x: float) -> float:
    """Two to the power `x`.

    ```primop
    exp2(10) => 1024.0
    ```
    """
def expm1(x: float) -> float:
    """`exp(x) - 1`, without the loss of digits near zero.

    ```primop
    expm1(1e-20) => 1e-20
    ```
    """
def floatstr(x: float, precision: _builtins.int, scientific: _typing.Any = None) -> _builtins.str:
    """Writes a float with a fixed number of digits after the point. An int is refused.

    ```primop
    floatstr(1234.5, 2) => "1234.50"
    floatstr(1234.5, 2, 1) => "1.23e+03"
    floatstr(1234, 2) => error type E_TYPE
    ```

    Args:
        precision: How many digits follow the point. More than 19 counts as 19.
        scientific: Any true value asks for one digit before the point, and an exponent.
    """
def floor(x: float) -> float:
    """Rounds down to a whole float.

    ```primop
    floor(-2.1) => -3.0
    ```
    """
def fract(x: float) -> float:
    """What `trunc` takes off.

    ```primop
    fract(-2.75) => -0.75
    ```
    """
def hypot(x: float, y: float) -> float:
    """How far the point (`x`, `y`) is from the origin, with no overflow on the way.

    ```primop
    hypot(5, 12) => 13.0
    ```
    """
def ln1p(x: float) -> float:
    """`log(1 + x)`, without the loss of digits near zero. From -1 down it raises `E_INVARG`.

    ```primop
    ln1p(1e-20) => 1e-20
    ln1p(-1) => error value E_INVARG
    ```
    """
def log(x: float) -> float:
    """The natural logarithm. From zero down it raises `E_INVARG`.

    ```primop
    log(10) ~> 2.302585092994046
    log(0) => error value E_INVARG
    ```
    """
def log10(x: float) -> float:
    """The logarithm to base 10. From zero down it raises `E_INVARG`.

    ```primop
    log10(1000) ~> 3.0
    ```
    """
def log2(x: float) -> float:
    """The logarithm to base 2. From zero down it raises `E_INVARG`.

    ```primop
    log2(1024) => 10.0
    ```
    """
@_typing.overload
def max(x: _builtins.int, *others: _builtins.int) -> _builtins.int:
    """The greatest of one or more ints.

    ```primop
    max(3, -2, 7) => 7
    ```
    """
@_typing.overload
def max(x: float, *others: float) -> float:
    """The greatest of one or more floats, with no int among them. The first of equals wins, and a
    NaN wins only in first place.

    ```primop
    max(1.5, nan, 2.5) => 2.5
    max(nan, 2.5) => nan
    ```
    """
@_typing.overload
def min(x: _builtins.int, *others: _builtins.int) -> _builtins.int:
    """The least of one or more ints.

    ```primop
    min(3, -2, 7) => -2
    min() => error arity E_ARGS
    ```
    """
@_typing.overload
def min(x: float, *others: float) -> float:
    """The least of one or more floats, with no int among them. It puts -0.0 below 0.0, and a NaN
    beyond the infinity of its own sign.

    ```primop
    min(0.0, -0.0, 2.5) => -0.0
    min(1.0, 2) => error type E_TYPE
    ```
    """
@_typing.overload
def random(mod: _builtins.int = 9223372036854775807) -> _builtins.int:
    """Draws an int from 1 to `mod`, each as likely as any other.

    ```primop
    random()
    random(1) => 1
    random(0) => error value E_INVARG
    ```

    Args:
        mod: The greatest result, at least 1.
    """
@_typing.overload
def random(mod: _builtins.int, range: _builtins.int) -> _builtins.int:
    """Draws an int from `mod` to `range`, each as likely as any other.

    ```primop
    random(5, 5) => 5
    random(5, 4) => error value E_INVARG
    ```

    Args:
        mod: The least result, at least 1.
        range: The greatest result, at least `mod`.
    """
def recip(x: float) -> float:
    """One divided by `x`. A zero gives the infinity of its sign.

    ```primop
    recip(4) => 0.25
    recip(0) => inf
    ```
    """
def round(x: float, places: _builtins.int = 0) -> float:
    """Rounds to the nearest, with halves going away from zero.

    ```primop
    round(-0.5) => -1.0
    round(3.14159, 2) => 3.14
    round(1250, -2) => 1300.0
    ```

    Args:
        places: How many digits to keep after the point. A negative count rounds to tens, hundreds and so on. Beyond ±308 the result is NaN.
    """
def signum(x: float) -> float:
    """1.0 above zero, -1.0 below it, and 0.0 for either zero. NaN stays NaN.

    ```primop
    signum(-3) => -1.0
    signum(-0.0) => 0.0
    ```
    """
def sin(x: float) -> float:
    """The sine of `x` radians.

    ```primop
    sin(1) ~> 0.841470984807897
    sin("1") => error type E_TYPE
    ```
    """
def sinh(x: float) -> float:
    """The hyperbolic sine.

    ```primop
    sinh(2) ~> 3.626860407847019
    ```
    """
def sqrt(x: float) -> float:
    """The square root. Below zero it raises `E_INVARG`.

    ```primop
    sqrt(16) => 4.0
    sqrt(-1) => error value E_INVARG
    ```
    """
def tan(x: float) -> float:
    """The tangent of `x` radians.

    ```primop
    tan(1) ~> 1.557407724654902
    ```
    """
def tanh(x: float) -> float:
    """The hyperbolic tangent.

    ```primop
    tanh(2) ~> 0.964027580075817
    ```
    """
def to_degrees(x: float) -> float:
    """`x` radians, in degrees.

    ```primop
    to_degrees(3.141592653589793) => 180.0
    ```
    """
def to_radians(x: float) -> float:
    """`x` degrees, in radians.

    ```primop
    to_radians(90) => 1.5707963267948966
    ```
    """
def trunc(x: float) -> float:
    """Rounds towards zero to a whole float.

    ```primop
    trunc(-2.9) => -2.0
    ```
    """
