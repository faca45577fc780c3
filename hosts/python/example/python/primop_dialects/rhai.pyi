# Written by primop from the builtins' own signatures. Do not edit.
# mypy: disable-error-code="assignment, misc, overload-cannot-match, overload-overlap, override"

import builtins as _builtins
import decimal as _decimal
import typing as _typing

__all__ = [
    "E",
    "PI",
    "abs",
    "acos",
    "acosh",
    "asin",
    "asinh",
    "atan",
    "atanh",
    "cos",
    "cosh",
    "exp",
    "hypot",
    "ln",
    "log",
    "max",
    "min",
    "parse_decimal",
    "parse_float",
    "parse_int",
    "round",
    "round_down",
    "round_half_down",
    "round_half_up",
    "round_up",
    "sign",
    "sin",
    "sinh",
    "sqrt",
    "tan",
    "tanh",
    "to_binary",
    "to_decimal",
    "to_degrees",
    "to_float",
    "to_hex",
    "to_int",
    "to_octal",
    "to_radians",
]

def E() -> float:
    """Euler's number. In Rhai it is a function, so it needs its brackets.

    ```primop
    E() => 2.718281828459045
    ```
    """
def PI() -> float:
    """Half a turn in radians. In Rhai it is a function, so it needs its brackets.

    ```primop
    PI() => 3.141592653589793
    ```
    """
@_typing.overload
def abs(x: _builtins.int) -> _builtins.int:
    """The size of an integer. The least integer has none that fits, and is refused.

    ```primop
    abs(-7) => 7
    abs(-9223372036854775808) => error value
    ```
    """
@_typing.overload
def abs(x: _decimal.Decimal) -> _decimal.Decimal:
    """A decimal without its sign, at the same scale.

    ```primop
    abs(-2.50d) => 2.50d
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
    """The angle from 0 to π that has this cosine, or NaN if there is none.

    ```primop
    acos(-1.0) ~> PI()
    ```
    """
def acosh(x: float) -> float:
    """The inverse of `cosh`, or NaN below 1.

    ```primop
    acosh(cosh(2.0)) ~> 2.0
    acosh(0.5) => nan
    ```
    """
def asin(x: float) -> float:
    """The angle from -π/2 to π/2 that has this sine, or NaN if there is none.

    ```primop
    asin(1.0) ~> 1.570796326794897
    asin(2.0) => nan
    ```
    """
def asinh(x: float) -> float:
    """The inverse of `sinh`.

    ```primop
    asinh(sinh(2.0)) ~> 2.0
    ```
    """
@_typing.overload
def atan(x: float) -> float:
    """The angle from -π/2 to π/2 that has this tangent.

    ```primop
    atan(1.0) ~> 0.785398163397448
    ```
    """
@_typing.overload
def atan(x: float, y: float) -> float:
    """The direction of a point, from -π to π. Despite the names, the vertical part comes first.

    ```primop
    atan(1.0, 0.0) ~> 1.570796326794897
    ```

    Args:
        x: How far up the point is.
        y: How far to the right the point is.
    """
def atanh(x: float) -> float:
    """The inverse of `tanh`: infinite at ±1, and NaN beyond.

    ```primop
    atanh(0.5) ~> 0.549306144334055
    atanh(1.0) => inf
    ```
    """
@_typing.overload
def ceiling(x: _decimal.Decimal) -> _decimal.Decimal:
    """Rounds a decimal up to a whole one.

    ```primop
    ceiling(2.01d) => 3d
    ```
    """
@_typing.overload
def ceiling(x: float) -> float:
    """Rounds a float up to a whole one.

    ```primop
    ceiling(-2.5) => -2.0
    ```
    """
@_typing.overload
def cos(x: _decimal.Decimal) -> _decimal.Decimal:
    """The cosine of a decimal angle in radians.

    ```primop
    round(cos(1d), 6) => 0.540302d
    ```
    """
@_typing.overload
def cos(x: float) -> float:
    """The cosine of an angle in radians.

    ```primop
    cos(PI()) ~> -1.0
    ```
    """
def cosh(x: float) -> float:
    """The hyperbolic cosine.

    ```primop
    cosh(1.0) ~> 1.543080634815244
    ```
    """
@_typing.overload
def exp(x: _decimal.Decimal) -> _decimal.Decimal:
    """Euler's number to the power of a decimal, which must lie within about ±66.5.

    ```primop
    round(exp(1d), 6) => 2.718282d
    exp(-67d) => error value
    ```
    """
@_typing.overload
def exp(x: float) -> float:
    """Euler's number to the power of a float.

    ```primop
    exp(1.0) ~> E()
    ```
    """
@_typing.overload
def floor(x: _decimal.Decimal) -> _decimal.Decimal:
    """Rounds a decimal down to a whole one.

    ```primop
    floor(-2.5d) => -3d
    ```
    """
@_typing.overload
def floor(x: float) -> float:
    """Rounds a float down to a whole one.

    ```primop
    floor(-2.5) => -3.0
    ```
    """
@_typing.overload
def fraction(x: _decimal.Decimal) -> _decimal.Decimal:
    """What `int` takes off a decimal, at the same scale.

    ```primop
    fraction(-2.750d) => -0.750d
    ```
    """
@_typing.overload
def fraction(x: float) -> float:
    """What `int` takes off a float.

    ```primop
    fraction(-2.75) => -0.75
    fraction(inf) => nan
    ```
    """
def hypot(x: float, y: float) -> float:
    """The distance from the origin to a point, with no overflow on the way.

    ```primop
    hypot(3.0, 4.0) => 5.0
    ```
    """
@_typing.overload
def int(x: _decimal.Decimal) -> _decimal.Decimal:
    """A decimal without its fraction. For an integer, use `to_int`.

    ```primop
    int(-2.75d) => -2d
    ```
    """
@_typing.overload
def int(x: float) -> float:
    """A float without its fraction. For an integer, use `to_int`.

    ```primop
    int(-2.75) => -2.0
    ```
    """
def is_even(x: _builtins.int) -> bool:
    """Whether halving leaves no remainder.

    ```primop
    is_even(0) => true
    ```
    """
def is_finite(x: float) -> bool:
    """Whether a float is neither NaN nor an infinity.

    ```primop
    is_finite(1e308) => true
    is_finite(nan) => false
    ```
    """
def is_infinite(x: float) -> bool:
    """Whether a float is an infinity of either sign.

    ```primop
    is_infinite(-inf) => true
    ```
    """
def is_nan(x: float) -> bool:
    """Whether a float is NaN.

    ```primop
    is_nan(sqrt(-1.0)) => true
    ```
    """
def is_odd(x: _builtins.int) -> bool:
    """Whether halving leaves a remainder.

    ```primop
    is_odd(-3) => true
    is_odd(3.0) => error type
    ```
    """
@_typing.overload
def is_zero(x: _decimal.Decimal) -> bool:
    """Whether a decimal is zero, at any scale.

    ```primop
    is_zero(0.00d) => true
    ```
    """
@_typing.overload
def is_zero(x: _builtins.int) -> bool:
    """Whether an integer is zero.

    ```primop
    is_zero(1) => false
    ```
    """
@_typing.overload
def is_zero(x: float) -> bool:
    """Whether a float is a zero of either sign.

    ```primop
    is_zero(-0.0) => true
    ```
    """
@_typing.overload
def ln(x: _decimal.Decimal) -> _decimal.Decimal:
    """The natural logarithm of a positive decimal.

    ```primop
    round(ln(2d), 6) => 0.693147d
    ln(0d) => error value
    ```
    """
@_typing.overload
def ln(x: float) -> float:
    """The natural logarithm of a float.

    ```primop
    ln(E()) ~> 1.0
    ln(0.0) => -inf
    ```
    """
@_typing.overload
def log(x: _decimal.Decimal) -> _decimal.Decimal:
    """The logarithm of a positive decimal to base 10. It is exact for a power of ten.

    ```primop
    log(0.001d) => -3d
    ```
    """
@_typing.overload
def log(x: float) -> float:
    """The logarithm of a float to base 10.

    ```primop
    log(1000.0) ~> 3.0
    ```
    """
@_typing.overload
def log(x: float, base: float) -> float:
    """The logarithm to any base, as `ln(x) / ln(base)`.

    ```primop
    log(8.0, 2.0) ~> 3.0
    ```
    """
@_typing.overload
def max(x: _builtins.int, y: _builtins.int) -> _builtins.int:
    """The greater of two integers.

    ```primop
    max(3, -2) => 3
    ```
    """
@_typing.overload
def max(x: _builtins.int, y: _decimal.Decimal) -> _decimal.Decimal:
    """The greater of an integer and a decimal, as a decimal.

    ```primop
    max(3, 2.5d) => 3d
    ```
    """
@_typing.overload
def max(x: _decimal.Decimal, y: _builtins.int) -> _decimal.Decimal:
    """The greater of a decimal and an integer, as a decimal.

    ```primop
    max(2.5d, 3) => 3d
    ```
    """
@_typing.overload
def max(x: _decimal.Decimal, y: _decimal.Decimal) -> _decimal.Decimal:
    """The greater of two decimals. A tie gives `x`, with its scale.

    ```primop
    max(1.5d, 1.50d) => 1.5d
    ```
    """
@_typing.overload
def max(x: _builtins.int, y: float) -> float:
    """The greater of an integer and a float, as a float.

    ```primop
    max(3, 2.5) => 3.0
    ```
    """
@_typing.overload
def max(x: float, y: _builtins.int) -> float:
    """The greater of a float and an integer, as a float.

    ```primop
    max(2.5, 3) => 3.0
    ```
    """
@_typing.overload
def max(x: float, y: float) -> float:
    """The greater of two floats: `x` on a tie, and `y` if either is NaN.

    ```primop
    max(1.5, 2.5) => 2.5
    max(-0.0, 0.0) => -0.0
    ```
    """
@_typing.overload
def min(x: _builtins.int, y: _builtins.int) -> _builtins.int:
    """The lesser of two integers.

    ```primop
    min(3, -2) => -2
    ```
    """
@_typing.overload
def min(x: _builtins.int, y: _decimal.Decimal) -> _decimal.Decimal:
    """The lesser of an integer and a decimal, as a decimal.

    ```primop
    min(1, 2.5d) => 1d
    ```
    """
@_typing.overload
def min(x: _decimal.Decimal, y: _builtins.int) -> _decimal.Decimal:
    """The lesser of a decimal and an integer, as a decimal.

    ```primop
    min(2.5d, 1) => 1d
    ```
    """
@_typing.overload
def min(x: _decimal.Decimal, y: _decimal.Decimal) -> _decimal.Decimal:
    """The lesser of two decimals. A tie gives `x`, with its scale.

    ```primop
    min(1.50d, 1.5d) => 1.50d
    min(1.5d, 2.5) => error type
    ```
    """
@_typing.overload
def min(x: _builtins.int, y: float) -> float:
    """The lesser of an integer and a float, as a float.

    ```primop
    min(1, 2.5) => 1.0
    ```
    """
@_typing.overload
def min(x: float, y: _builtins.int) -> float:
    """The lesser of a float and an integer, as a float.

    ```primop
    min(2.5, 1) => 1.0
    ```
    """
@_typing.overload
def min(x: float, y: float) -> float:
    """The lesser of two floats: `x` on a tie, and `y` if either is NaN.

    ```primop
    min(1.5, 2.5) => 1.5
    min(nan, 2.5) => 2.5
    min(1.5, nan) => nan
    ```
    """
def parse_decimal(string: _builtins.str) -> _decimal.Decimal:
    """Reads a decimal at the scale that is written. It takes `_` after the first digit and an
    exponent up to 28, but no white space.

    ```primop
    parse_decimal("1_000.50") => 1000.50d
    parse_decimal("1.50e1") => 15.0d
    parse_decimal(" 1") => error value
    ```
    """
def parse_float(string: _builtins.str) -> float:
    """Reads a float, with white space allowed around it. `inf` and `nan` are floats too.

    ```primop
    parse_float(" 2.5e3 ") => 2500.0
    parse_float("-Infinity") => -inf
    parse_float("2,5") => error value
    ```
    """
def parse_int(string: _builtins.str, radix: _builtins.int = 10) -> _builtins.int:
    """Reads an integer: a sign if any, then digits, with white space allowed around them. It
    takes no `0x` and no `_`.

    ```primop
    parse_int(" -42 ") => -42
    parse_int("fF", 16) => 255
    parse_int("1_000") => error value
    parse_int("1", 37) => error value
    ```

    Args:
        radix: The base, from 2 to 36.
    """
@_typing.overload
def round(x: _decimal.Decimal) -> _decimal.Decimal:
    """The nearest whole decimal. Halves go to the even one, unlike those of floats.

    ```primop
    round(2.5d) => 2d
    round(3.5d) => 4d
    ```
    """
@_typing.overload
def round(x: _decimal.Decimal, digits: _builtins.int) -> _decimal.Decimal:
    """Rounds a decimal to the nearest, with halves going to the even digit.

    ```primop
    round(2.665d, 2) => 2.66d
    round(2.5d, 4) => 2.5d
    round(2.5d, -1) => error value
    ```

    Args:
        digits: The most digits to keep after the point.
    """
@_typing.overload
def round(x: float) -> float:
    """The nearest whole float. Halves go away from zero, unlike those of decimals.

    ```primop
    round(2.5) => 3.0
    ```
    """
def round_down(x: _decimal.Decimal, digits: _builtins.int) -> _decimal.Decimal:
    """Rounds a decimal towards zero.

    ```primop
    round_down(-2.669d, 2) => -2.66d
    ```

    Args:
        digits: The most digits to keep after the point.
    """
def round_half_down(x: _decimal.Decimal, digits: _builtins.int) -> _decimal.Decimal:
    """Rounds a decimal to the nearest, with halves going towards zero.

    ```primop
    round_half_down(2.675d, 2) => 2.67d
    ```

    Args:
        digits: The most digits to keep after the point.
    """
def round_half_up(x: _decimal.Decimal, digits: _builtins.int) -> _decimal.Decimal:
    """Rounds a decimal to the nearest, with halves going away from zero.

    ```primop
    round_half_up(2.665d, 2) => 2.67d
    ```

    Args:
        digits: The most digits to keep after the point.
    """
def round_up(x: _decimal.Decimal, digits: _builtins.int) -> _decimal.Decimal:
    """Rounds a decimal away from zero.

    ```primop
    round_up(-2.661d, 2) => -2.67d
    ```

    Args:
        digits: The most digits to keep after the point.
    """
@_typing.overload
def sign(x: _builtins.int) -> _builtins.int:
    """-1, 0 or 1, as an integer is below, at or above zero.

    ```primop
    sign(-7) => -1
    ```
    """
@_typing.overload
def sign(x: _decimal.Decimal) -> _builtins.int:
    """-1, 0 or 1, as a decimal is below, at or above zero.

    ```primop
    sign(-0.01d) => -1
    ```
    """
@_typing.overload
def sign(x: float) -> _builtins.int:
    """-1, 0 or 1, as a float is below, at or above zero. NaN is refused.

    ```primop
    sign(2.5) => 1
    sign(-0.0) => 0
    sign(nan) => error value
    ```
    """
@_typing.overload
def sin(x: _decimal.Decimal) -> _decimal.Decimal:
    """The sine of a decimal angle in radians.

    ```primop
    round(sin(1d), 6) => 0.841471d
    ```
    """
@_typing.overload
def sin(x: float) -> float:
    """The sine of an angle in radians.

    ```primop
    sin(1.0) ~> 0.841470984807897
    sin(1) => error type
    ```
    """
def sinh(x: float) -> float:
    """The hyperbolic sine.

    ```primop
    sinh(1.0) ~> 1.175201193643801
    ```
    """
@_typing.overload
def sqrt(x: _decimal.Decimal) -> _decimal.Decimal:
    """The square root of a decimal. It refuses a negative one, and the rare one for which Rhai's
    method never settles on a last digit.

    ```primop
    sqrt(4d) => 2d
    sqrt(-1d) => error value
    sqrt(4.0000000000000000000000000003d) => error value
    ```
    """
@_typing.overload
def sqrt(x: float) -> float:
    """The square root of a float, or NaN below zero.

    ```primop
    sqrt(2.25) => 1.5
    ```
    """
@_typing.overload
def tan(x: _decimal.Decimal) -> _decimal.Decimal:
    """The tangent of a decimal angle in radians, good to about eight digits. A right angle is
    refused.

    ```primop
    round(tan(1d), 6) => 1.557408d
    tan(1.5707963267948966192313216916d) => error value
    ```
    """
@_typing.overload
def tan(x: float) -> float:
    """The tangent of an angle in radians.

    ```primop
    tan(1.0) ~> 1.557407724654902
    ```
    """
def tanh(x: float) -> float:
    """The hyperbolic tangent.

    ```primop
    tanh(1.0) ~> 0.761594155955765
    ```
    """
def to_binary(value: _builtins.int) -> _builtins.str:
    """Writes an integer in base 2. A negative one shows its 64-bit two's complement.

    ```primop
    to_binary(10) => "1010"
    ```
    """
@_typing.overload
def to_decimal(x: _builtins.int) -> _decimal.Decimal:
    """An integer, as a decimal with no digits after the point.

    ```primop
    to_decimal(7) => 7d
    ```
    """
@_typing.overload
def to_decimal(x: _decimal.Decimal) -> _decimal.Decimal:
    """The same decimal.

    ```primop
    to_decimal(2.50d) => 2.50d
    ```
    """
@_typing.overload
def to_decimal(x: float) -> _decimal.Decimal:
    """A float as a decimal: exact if it is whole, and otherwise to 15 or 16 digits. NaN and sizes
    from 2^96 on are refused.

    ```primop
    to_decimal(0.30000000000000004) => 0.3d
    to_decimal(1e29) => error value
    ```
    """
def to_degrees(x: float) -> float:
    """An angle in radians, as degrees.

    ```primop
    to_degrees(PI()) => 180.0
    ```
    """
@_typing.overload
def to_float(x: _builtins.int) -> float:
    """The float nearest to an integer.

    ```primop
    to_float(7) => 7.0
    ```
    """
@_typing.overload
def to_float(x: _decimal.Decimal) -> float:
    """A float close to a decimal, though not always the closest.

    ```primop
    to_float(2.50d) => 2.5
    ```
    """
@_typing.overload
def to_float(x: float) -> float:
    """The same float.

    ```primop
    to_float(2.5) => 2.5
    ```
    """
def to_hex(value: _builtins.int) -> _builtins.str:
    """Writes an integer in base 16. A negative one shows its 64-bit two's complement.

    ```primop
    to_hex(255) => "ff"
    to_hex(-1) => "ffffffffffffffff"
    ```
    """
@_typing.overload
def to_int(x: _builtins.int) -> _builtins.int:
    """The same integer.

    ```primop
    to_int(7) => 7
    ```
    """
@_typing.overload
def to_int(x: _decimal.Decimal) -> _builtins.int:
    """A decimal's whole part, as an integer, if it fits one.

    ```primop
    to_int(-2.9d) => -2
    ```
    """
@_typing.overload
def to_int(x: float) -> _builtins.int:
    """A float's whole part, as an integer. NaN gives 0, and a size above 2^63 is refused.

    ```primop
    to_int(-2.9) => -2
    to_int(nan) => 0
    to_int(1e19) => error value
    ```
    """
def to_octal(value: _builtins.int) -> _builtins.str:
    """Writes an integer in base 8. A negative one shows its 64-bit two's complement.

    ```primop
    to_octal(493) => "755"
    ```
    """
def to_radians(x: float) -> float:
    """An angle in degrees, as radians.

    ```primop
    to_radians(180.0) => PI()
    ```
    """
