"""A lattice's tree as Python objects."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arrays import Array, read_only
from ._context import Pointer, call, callback
from ._native import ffi, lib
from ._pickling import Picklable
from ._ring import Form, Ring, form_code


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Node(Picklable):
    """The LDL* decomposition of a size x size matrix over a ring of the tower."""

    ring: Ring
    depth: int  # 0 at the root
    size: int
    first: int  # it covers size * ring.degree tower positions, from this one
    lower: Array  # the elements L_10, L_20, L_21, L_30, ... below the diagonal, one in each row
    leaves: Array | None  # `size` squared Gram-Schmidt norms, if it has no children
    children: tuple["Node", ...]

    def __repr__(self) -> str:
        return f"<ffo.Node of size {self.size} over {self.ring}, at position {self.first}>"


def on_visit(state: Pointer, node: Pointer) -> bool:
    ffi.from_handle(state)(node)
    return True


callback(on_visit)


def _copied(numbers: Pointer, count: int, dtype: type) -> Array:
    size = count * np.dtype(dtype).itemsize
    return read_only(np.frombuffer(ffi.buffer(numbers, size)[:] if size else b"", dtype))


def walk(lattice: Pointer, form: Form) -> Node:
    """The root of the tree of an ffo_lattice."""
    dtype = complex if form == "fourier" else float
    rings: list[Ring] = []  # by depth
    visited: list[dict[str, Any]] = []

    def visit(node: Pointer) -> None:
        if node.depth == len(rings):
            rings.append(Ring._from_fields(**Ring._borrowed(node.ring, None)._fields()))
        ring, below = rings[node.depth], node.size * (node.size - 1) // 2
        lower = _copied(node.lower, below * ring.degree, dtype).reshape(below, ring.degree)
        leaves = _copied(node.leaves, node.size, float) if node.leaves else None
        place = {"depth": node.depth, "size": node.size, "first": node.first}
        visited.append({"ring": ring, **place, "lower": lower, "leaves": leaves})

    call(lib.ffo_tree_walk, lattice, form_code(form), lib.on_visit, ffi.new_handle(visit))
    in_order = iter(visited)

    def assemble() -> Node:
        fields = next(in_order)
        count = fields["size"] if fields["leaves"] is None else 0
        return Node(**fields, children=tuple(assemble() for _ in range(count)))

    return assemble()
