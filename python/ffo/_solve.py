"""Nearest plane and sampling for a batch: in doubles where they hold it, and else exactly."""

import math
from typing import TYPE_CHECKING

import numpy as np

from ._arrays import INT64, Array, Shape, from_list, pointer, read_only, vector_axes
from ._big import Integers, Rationals, pieces, quotients
from ._context import Error, Pointer, call, context, unsigned
from ._native import ffi, lib
from ._results import Result
from ._rng import Draw, Seed

if TYPE_CHECKING:
    from ._lattice import Lattice, Sampler

# The residual needs the targets. Up to this many numbers they are copied, which costs less than
# calling does; more are only fingerprinted.
_MOST_COPIED = 1 << 14

_IN_COORDS, _RANGE, _NULL = lib.FFO_IN_COORDS, lib.FFO_ERROR_RANGE, ffi.NULL


def _solve_exactly(
    lattice: "Lattice", inputs: Array, flags: int, sampler: Pointer, rng: Pointer
) -> tuple[list[int], list[int]]:
    """The coordinates, and the numerators of the points, for an input in each row."""
    all_coords, all_points = [], []
    for piece in pieces(inputs):
        count = piece.stop - piece.start
        try:
            given = Rationals(inputs[piece])
        except Error as error:
            index = piece.start + int(np.isfinite(inputs[piece]).all(axis=1).argmin())
            noun = "center" if sampler else "target"
            raise Error(f"{noun} {index}: {error}", error.status, index) from None
        coords, points = Integers(count * lattice._rank), Integers(count * lattice._dimension)
        outputs = (coords.array, points.array if lattice._dimension else _NULL)
        function = lib.ffo_sample_mpz if sampler else lib.ffo_nearest_mpz
        source = (sampler, rng) if sampler else (lattice._handle,)
        call(function, *outputs, *source, *given.arguments, count, flags, first=piece.start)
        all_coords += coords.to_list()
        all_points += points.to_list()
    return all_coords, all_points


def solve(
    lattice: "Lattice",
    inputs: Array,
    flags: int,
    sampler: "Sampler | None" = None,
    seed: Seed = None,
    count: int | None = None,
) -> Result:
    """Answers each of an exact array of inputs, or `count` times each along a new axis."""
    rows, cols, degree = lattice._rows, lattice._cols, lattice._degree
    if not cols:
        flags |= _IN_COORDS
    in_coords = bool(flags & _IN_COORDS)
    length = rows if in_coords else cols
    batch, flat = vector_axes(inputs, length, degree, "a center" if sampler else "a target")
    items, repeats = math.prod(batch), 1
    if inputs.size <= _MOST_COPIED:
        inputs = inputs.copy()
    if count is not None:
        repeats = unsigned(count, "the count")
        inputs = inputs.reshape(*batch, 1, *inputs.shape[len(batch) :])
        batch = (*batch, repeats)
    total = items * repeats
    coords_shape: Shape = (*batch, rows * degree) if flat else (*batch, rows, degree)
    points_shape: Shape = (*batch, cols * degree) if flat else (*batch, cols, degree)

    handle, draw, quick = _NULL, None, inputs.dtype.kind != "O" and lattice._largest_point > 0
    if sampler:
        handle, draw = sampler._handle, Draw(seed, total)
        quick = quick and draw.repeatable and sampler._repeatable
    if quick:
        coords = np.empty(coords_shape, INT64)
        points = np.empty(points_shape, lattice._point_dtype)
        with context() as ctx:
            status = lib.glue_solve(
                ctx.handle,
                ctx.watch,
                pointer(coords),
                pointer(points),
                lattice._handle,
                handle,
                draw.open() if draw else _NULL,
                pointer(inputs),
                inputs.dtype.kind == "i",
                items,
                repeats,
                flags,
                lattice._largest_point,
            )
            quick = status != _RANGE
            ctx.check(status if quick else 0, ctx.watch.done)
            fingerprint = (ctx.watch.fingerprint, (items, length * degree))
    if not quick:
        matrix = np.repeat(inputs.reshape(items, length * degree), repeats, axis=0)
        numbers = _solve_exactly(lattice, matrix, flags, handle, draw.open() if draw else _NULL)
        coords = from_list(numbers[0], coords_shape)
        points = quotients(numbers[1], lattice._denominator(), points_shape)

    point = read_only(points) if cols else None
    if inputs.size <= _MOST_COPIED:
        return Result._of(read_only(coords), point, inputs, in_coords)
    if quick and repeats == 1:
        return Result._of(read_only(coords), point, inputs.view(), in_coords, fingerprint)
    return Result._of(read_only(coords), point, inputs.copy(), in_coords)
