# Written by primop from the builtins' own signatures. Do not edit.
# mypy: disable-error-code="assignment, misc, overload-cannot-match, overload-overlap, override"

import builtins as _builtins

import typing_extensions as _extensions

__all__ = [
    "abs",
    "acos",
    "asc",
    "asin",
    "atan2",
    "ceil",
    "chr",
    "concat",
    "cos",
    "degrees",
    "div",
    "exp",
    "file_exists",
    "floor",
    "int",
    "log",
    "max",
    "min",
    "mod",
    "pow",
    "radians",
    "rand",
    "seed",
    "sin",
    "sqrt",
    "str",
    "strcmp",
    "strlen",
    "strlwr",
    "strupr",
    "substr",
    "tan",
    "val",
    "vaxis_rotate",
    "vcross",
    "vdot",
    "vector",
    "vlength",
    "vnormalize",
    "vrotate",
]

class vector:
    """A point or direction in space. Where a function wants one, a number stands for all three parts."""
    def __new__(cls, item1: float, item2: float, item3: float, /) -> _extensions.Self: ...
    @property
    def contents(self) -> tuple[float, float, float]:
        """A copy of the contents."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> _builtins.int: ...
    def __copy__(self) -> _extensions.Self: ...
    def __deepcopy__(self, memo: object, /) -> _extensions.Self: ...

def abs(x: float) -> float:
    """A float without its sign.

    ```primop
    abs(-2.5) => 2.5
    ```
    """
def acos(cosine: float) -> float:
    """The angle in radians with this cosine. One beyond ±1 counts as ±1, and draws a warning.

    ```primop
    degrees(acos(0.5)) ~> 60.0
    acos(2.0) => 0.0 err "Domain error in acos.\\n"
    ```
    """
def asc(text: _builtins.str) -> float:
    """The code of the first character, or 0 if there is none.

    ```primop
    asc("POV") => 80.0
    asc("\") => 0.0
    ```
    """
def asin(sine: float) -> float:
    """The angle in radians with this sine. One beyond ±1 counts as ±1, and draws a warning.

    ```primop
    degrees(asin(0.5)) ~> 30.0
    asin(2.0) ~> 1.570796326794897 err "Domain error in asin.\\n"
    ```
    """
def atan2(y: float, x: float) -> float:
    """The direction of the point (`x`, `y`) in radians. The origin is refused.

    ```primop
    degrees(atan2(1.0, 0.0)) ~> 90.0
    atan2(0.0, 0.0) => error value
    ```
    """
def ceil(x: float) -> float:
    """Rounds up to a whole number.

    ```primop
    ceil(2.1) => 3.0
    ```
    """
def chr(code: _builtins.int | float) -> _builtins.str:
    """The character with a code from 0 to 255, as a string.

    ```primop
    chr(80.0) => "P"
    chr(256.0) => error value
    ```
    """
def concat(first: _builtins.str, second: _builtins.str, *others: _builtins.str) -> _builtins.str:
    """Joins two or more strings.

    ```primop
    concat("ray", " ", "tracer") => "ray tracer"
    concat("ray") => error arity
    ```
    """
def cos(radians: float) -> float:
    """The cosine of an angle.

    ```primop
    cos(radians(60.0)) ~> 0.5
    ```
    """
def degrees(radians: float) -> float:
    """An angle in radians, as degrees.

    ```primop
    degrees(3.141592653589793) => 180.0
    ```
    """
def div(dividend: float, divisor: float) -> float:
    """Divides, and drops the fraction. A quotient that is not finite is refused.

    ```primop
    div(-7.0, 2.0) => -3.0
    div(1.0, 0.0) => error value
    ```
    """
def exp(x: float) -> float:
    """Euler's number to the power `x`.

    ```primop
    exp(1.0) ~> 2.718281828459045
    ```
    """
def file_exists(name: _builtins.str) -> float:
    """1 if a file or folder of this name can be read, and otherwise 0. It searches only the folders
    that the host has granted, and adds no extension.

    ```primop
    file_exists("no such file.inc") => 0.0
    ```
    """
def floor(x: float) -> float:
    """Rounds down to a whole number.

    ```primop
    floor(-2.1) => -3.0
    ```
    """
def int(x: float) -> float:
    """Drops the fraction. NaN and the infinities are refused.

    ```primop
    int(-2.9) => -2.0
    int(-0.5) => 0.0
    int(inf) => error value
    ```
    """
def log(x: float) -> float:
    """The natural logarithm of a positive number. In `povray37` this is `ln`.

    ```primop
    log(exp(2.0)) ~> 2.0
    log(0.0) => error value
    ```
    """
def max(a: float, b: float) -> float:
    """The greater of two floats: `b` on a tie, or if either is NaN.

    ```primop
    max(1.0, 2.0) => 2.0
    ```
    """
def min(a: float, b: float) -> float:
    """The lesser of two floats: `b` on a tie, or if either is NaN.

    ```primop
    min(nan, 2.0) => 2.0
    ```
    """
def mod(dividend: float, divisor: float) -> float:
    """The exact remainder, with the sign of the dividend. A zero divisor gives NaN.

    ```primop
    mod(-7.5, 2.0) => -1.5
    ```
    """
def pow(base: float, exponent: float) -> float:
    """One number to the power of another. They must not both be zero.

    ```primop
    pow(2.0, 10.0) => 1024.0
    pow(0.0, 0.0) => error value
    ```
    """
def radians(degrees: float) -> float:
    """An angle in degrees, as radians.

    ```primop
    radians(180.0) => 3.141592653589793
    ```
    """
def rand(stream: _builtins.int | float) -> float:
    """The next number of a stream, from 0 to 1 with both included.

    ```primop
    rand(seed(0.0)) => 2.8742942965762444e-06
    rand(1.0) => error value
    ```

    Args:
        stream: What `seed` gave.
    """
def seed(value: float) -> float:
    """Starts a new random stream and gives its number, counted from 0. Draws from one stream
    never disturb another.

    ```primop
    seed(42.0) => 0.0
    seed(42.0) => 1.0
    rand(0.0) => rand(1.0)
    ```

    Args:
        value: Its whole part fixes the draws. One that does not fit 32 signed bits counts as -2^31.
    """
def sin(radians: float) -> float:
    """The sine of an angle.

    ```primop
    sin(radians(30.0)) ~> 0.5
    ```
    """
def sqrt(x: float) -> float:
    """The square root. A negative number is refused.

    ```primop
    sqrt(2.25) => 1.5
    sqrt(-1.0) => error value
    ```
    """
def str(x: float, width: _builtins.int | float, places: _builtins.int | float) -> _builtins.str:
    """Writes a float in plain decimal, padded on the left.

    ```primop
    str(3.14159, 0.0, 2.0) => "3.14"
    str(-1.5, 6.0, 1.0) => "  -1.5"
    str(-1.5, -6.0, 1.0) => "-001.5"
    ```

    Args:
        width: The fewest characters. A positive width pads with spaces, and a negative one with zeros.
        places: How many digits follow the point. A negative count means 6.
    """
def strcmp(a: _builtins.str, b: _builtins.str) -> float:
    """Compares two strings: the difference of the first codes that differ, or 0 if none do. Past
    its end a string has code 0.

    ```primop
    strcmp("box", "blob") => 3.0
    strcmp("box", "box") => 0.0
    strcmp("\", "A") => -65.0
    ```
    """
def strlen(text: _builtins.str) -> float:
    """Counts the characters.

    ```primop
    strlen("café") => 4.0
    ```
    """
def strlwr(text: _builtins.str) -> _builtins.str:
    """Puts the ASCII letters in lower case. Characters beyond ASCII stay, and draw a warning.

    ```primop
    strlwr("POV-Ray") => "pov-ray"
    ```
    """
def strupr(text: _builtins.str) -> _builtins.str:
    """Puts the ASCII letters in upper case. Characters beyond ASCII stay, and draw a warning.

    ```primop
    strupr("POV-Ray") => "POV-RAY"
    strupr("café") => "CAFé"
    ```
    """
def substr(text: _builtins.str, start: _builtins.int | float, length: _builtins.int | float) -> _builtins.str:
    """A part of a string, which must lie wholly inside it.

    ```primop
    substr("sphere", 2.0, 3.0) => "her"
    substr("sphere", 4.0, 3.0) => error value
    ```

    Args:
        start: Where the part starts, counted from 0.
        length: How many characters it has.
    """
def tan(radians: float) -> float:
    """The tangent of an angle.

    ```primop
    tan(radians(45.0)) ~> 1.0
    ```
    """
def val(text: _builtins.str) -> float:
    """Reads the number that a string starts with, or gives 0. It takes decimal and hex numbers,
    `inf` and `nan`, after any blanks or characters beyond ASCII.

    ```primop
    val(" 2.5e1 units") => 25.0
    val("0x1.8p1") => 3.0
    val("units") => 0.0
    ```
    """
def vaxis_rotate(point: vector | float | _builtins.int, axis: vector | float | _builtins.int, degrees: float) -> vector:
    """Turns a point about a line through the origin.

    ```primop
    vaxis_rotate(vector(1.0, 0.0, 0.0), vector(1.0, 1.0, 1.0), 120.0) ~> vector(0.0, 1.0, 0.0)
    ```

    Args:
        axis: The line's direction, of any length. The zero vector gives NaNs.
    """
def vcross(a: vector | float | _builtins.int, b: vector | float | _builtins.int) -> vector:
    """The cross product, which is at right angles to both.

    ```primop
    vcross(vector(1.0, 0.0, 0.0), vector(0.0, 1.0, 0.0)) => vector(0.0, 0.0, 1.0)
    ```
    """
def vdot(a: vector | float | _builtins.int, b: vector | float | _builtins.int) -> float:
    """The dot product.

    ```primop
    vdot(vector(1.0, 2.0, 3.0), vector(4.0, 5.0, 6.0)) => 32.0
    vdot(vector(1.0, 2.0, 3.0), 2.0) => 12.0
    ```
    """
def vlength(a: vector | float | _builtins.int) -> float:
    """The distance from the origin.

    ```primop
    vlength(vector(2.0, 3.0, 6.0)) => 7.0
    ```
    """
def vnormalize(a: vector | float | _builtins.int) -> vector:
    """Scales a vector to length 1. The zero vector stays zero, and draws a warning.

    ```primop
    vnormalize(vector(0.0, -4.0, 0.0)) => vector(0.0, -1.0, 0.0)
    vnormalize(0.0) => vector(0.0, 0.0, 0.0) err "Normalizing zero-length vector.\\n"
    ```
    """
def vrotate(point: vector | float | _builtins.int, degrees: vector | float | _builtins.int) -> vector:
    """Turns a point about the x axis, then the y axis, then the z axis.

    ```primop
    vrotate(vector(1.0, 0.0, 0.0), vector(0.0, 0.0, 90.0)) ~> vector(0.0, 1.0, 0.0)
    ```

    Args:
        degrees: The angle for each axis.
    """
