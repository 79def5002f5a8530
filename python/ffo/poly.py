"""Polynomials, as the last axis of an array with the lowest coefficient first.

Integers and Fractions give exact results. Floats give floats.
"""

from ._poly import (
    add,
    bit_reverse,
    evaluate,
    evaluate_roots,
    interpolate,
    interpolate_roots,
    interpolation_condition,
    multiply,
    subtract,
)

__all__ = [
    "add",
    "bit_reverse",
    "evaluate",
    "evaluate_roots",
    "interpolate",
    "interpolate_roots",
    "interpolation_condition",
    "multiply",
    "subtract",
]
