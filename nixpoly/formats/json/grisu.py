"""Floats as Nix writes them in JSON.

Its JSON library uses Loitsch's Grisu2, whose digits always read back as the same float but are
not always the fewest: 1e23 comes out as 9.999999999999999e+22. Store paths depend on this text, so
`repr` will not do. Numbers here are pairs of a 64-bit significand and a power of two.
"""

from __future__ import annotations

from math import copysign, frexp, isfinite

_HIDDEN_BIT = 1 << 52
_LEAST_EXPONENT = -1074
_MAX_PLAIN_DIGITS = 15
_MAX_LEADING_ZEROS = 3


def json_float(number: float) -> str:
    if not isfinite(number):
        return "null"
    sign = "-" if copysign(1.0, number) < 0 else ""
    if number == 0:
        return sign + "0.0"
    digits, exponent = _digits(abs(number))
    point = len(digits) + exponent
    if 0 < point <= _MAX_PLAIN_DIGITS:
        return f"{sign}{digits[:point].ljust(point, '0')}.{digits[point:] or '0'}"
    if -_MAX_LEADING_ZEROS <= point <= 0:
        return f"{sign}0.{'0' * -point}{digits}"
    return f"{sign}{digits[0]}{'.' if digits[1:] else ''}{digits[1:]}e{point - 1:+03d}"


def _digits(number: float) -> tuple[str, int]:
    """Decimal digits, and the power of ten that they are multiplied by."""
    low, middle, high, exponent = _neighbourhood(number)
    power = _scaling_power(exponent)
    scale, scale_exponent = _power_of_ten(power)
    low, middle, high = ((bound * scale + (1 << 63)) >> 64 for bound in (low, middle, high))
    low, high = low + 1, high - 1  # Scaling may have been out by one in the last place.
    one = 1 << -(exponent + scale_exponent + 64)

    # Cut `high` off after as few digits as keep it within the bounds.
    place = len(str(high // one)) - 1
    unit = one * 10**place
    while high % unit > high - low:
        if place > 0:
            unit //= 10
        else:
            low, middle, high = low * 10, middle * 10, high * 10
        place -= 1

    # Then lower the last digit for as long as that comes closer to the number.
    count = high // unit
    while (count - 1) * unit >= low and count * unit - middle > abs((count - 1) * unit - middle):
        count -= 1
    return str(count), place - power


def _neighbourhood(number: float) -> tuple[int, int, int, int]:
    """The number between the points halfway to its neighbours, all with one exponent."""
    fraction, exponent = frexp(number)
    significand, exponent = int(fraction * (1 << 53)), exponent - 53
    if exponent < _LEAST_EXPONENT:
        significand, exponent = significand >> (_LEAST_EXPONENT - exponent), _LEAST_EXPONENT
    gap_below = 1 if significand == _HIDDEN_BIT and exponent > _LEAST_EXPONENT else 2
    middle = 4 * significand
    shift = 64 - (middle + 2).bit_length()
    return (
        (middle - gap_below) << shift,
        middle << shift,
        (middle + 2) << shift,
        exponent - 2 - shift,
    )


def _scaling_power(exponent: int) -> int:
    """The power of ten, of -300, -292 and so on, that brings an exponent to -60 or just above."""
    least = -(-(-61 - exponent) * 78913 // (1 << 18))  # 78913 / 2**18 is log10(2).
    return -300 + (300 + least + 7) // 8 * 8


def _power_of_ten(power: int) -> tuple[int, int]:
    numerator, denominator = (10**power, 1) if power >= 0 else (1, 10**-power)
    exponent = numerator.bit_length() - denominator.bit_length() - 63 - (power < 0)
    if exponent < 0:
        numerator <<= -exponent
    else:
        denominator <<= exponent
    return (2 * numerator + denominator) // (2 * denominator), exponent
