"""The functions of ffo.plot."""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Polygon, Rectangle

from ._arrays import Array, Numbers, as_objects, doubles, ratio, scalar
from ._context import Error
from ._lattice import Lattice, require_lattice
from ._results import Result
from ._ring import Ring
from ._tree import Node

_BLUE, _PALE, _ORANGE, _INK, _GREY = "#2166ac", "#a6c8e4", "#d95f02", "#222222", "#9a9a9a"
_FINEST_GRID = 0.02  # in units of sigma; a finer one looks continuous
_MOST_GRID_POINTS = 2_000_000
_FARTHEST = 2**20  # in widths of the picture; doubles blur one that is much farther out
_MOST_FACTORED = 512  # beyond this, an entry is smaller than a pixel


def _axes(ax: Axes | None) -> tuple[Figure, Axes]:
    if ax is None:
        ax = pyplot.subplots(figsize=(7, 3.4), layout="constrained")[1]
        ax.spines[["top", "right"]].set_visible(False)
    return ax.figure.figure, ax


def _typeset(ring: Ring) -> str:
    if ring.kind == "cyclotomic":
        return rf"$\Phi_{{{ring.order}}}$"
    if ring.order == 1 and ring.kind == "cyclic":
        return r"$\mathbb{Z}$"
    return f"$x^{{{ring.order}}} {'-' if ring.kind == 'cyclic' else '+'} 1$"


def _log2_norms(lattice: Lattice) -> Array:
    norms = as_objects(lattice.gram_schmidt_norms())
    return np.array([math.log2(x.numerator) - math.log2(x.denominator) for x in norms])


def profile(lattice: Lattice, *, ax: Axes | None = None, label: str | None = None) -> Figure:
    """The Gram-Schmidt norms in tower order, with their geometric mean. Dots part the rows.

    To compare bases, draw them on one `ax` with a `label` each.
    """
    require_lattice(lattice)
    figure, ax = _axes(ax)
    logs = _log2_norms(lattice)
    few = len(logs) <= 64
    (line,) = ax.plot(logs, "o-" if few else "-", lw=1 if few else 0.8, ms=3, label=label)
    mean = None if label else "geometric mean"
    ax.axhline(logs.mean(), color=line.get_color() if label else _INK, ls="--", lw=0.8, label=mean)
    for row in range(1, lattice.rows if lattice.ring.degree > 2 else 0):
        ax.axvline(row * lattice.ring.degree - 0.5, color=_GREY, lw=0.6, ls=":")
    ax.set(xlabel="position $i$ in tower order", ylabel=r"$\log_2 \|\tilde b_i\|$")
    ax.set_title(f"Gram-Schmidt profile over {_typeset(lattice.ring)}")
    ax.locator_params(axis="x", integer=True)
    ax.legend(frameon=False)
    return figure


def _ideal_shares(values: Array, steps: Array, edges: Array) -> Array:
    """The share of each bin, if each value is a standard discrete Gaussian on value + step Z."""
    reach = math.ceil(6 / steps[steps > _FINEST_GRID].min(initial=6))
    chosen = np.random.default_rng(0).permutation(len(values))[: _MOST_GRID_POINTS // (2 * reach)]
    values, steps = values[chosen], steps[chosen]
    coarse = steps > _FINEST_GRID
    shares = np.diff([math.erf(x / math.sqrt(2)) / 2 for x in edges]) * np.sum(~coarse)
    if coarse.any():
        step = steps[coarse, None]
        multiples = np.arange(-reach, reach + 1) - np.rint(values[coarse, None] / step)
        grid = values[coarse, None] + multiples * step
        weights = np.exp((np.min(grid**2, axis=1, keepdims=True) - grid**2) / 2)
        shares += np.histogram(grid, edges, weights=weights / weights.sum(1, keepdims=True))[0]
    result: Array = shares / len(values)
    return result


def histogram(
    lattice: Lattice, samples: Result, sigma: Numbers | None = None, *, ax: Axes | None = None
) -> Figure:
    """Samples against the ideal Gaussian of that sigma, by default the one they were drawn with.

    It pools the components of point - center along all Gram-Schmidt vectors, in units of sigma.
    """
    require_lattice(lattice)
    if not isinstance(samples, Result):
        raise TypeError(f"expected the ffo.Result of sample, not {type(samples).__name__}")
    if not samples.coords.size:
        raise Error("there are no samples to draw")
    if sigma is None and (sigma := samples._sigma) is None:
        raise Error("these points are not samples, and so have no sigma: name one")
    deviation = Fraction(ratio(scalar(sigma, "sigma")))
    if deviation <= 0:
        raise Error("sigma must be positive")
    steps = doubles([norm / deviation for norm in as_objects(lattice.gram_schmidt_norms())])
    offsets = lattice.gram_schmidt_coords(samples.residual, in_coords=samples._in_coords)
    values = (-offsets * steps).astype(float).ravel()
    # The edges miss the round numbers that a grid is likely to have.
    edges = np.arange(-4.5, 4.6, 0.2) + 1e-6
    widths = np.diff(edges)
    seen = np.histogram(values, edges)[0] / len(values)
    ideal = _ideal_shares(values, np.broadcast_to(steps, offsets.shape).ravel(), edges)

    figure, ax = _axes(ax)
    middles, count = edges[:-1] + widths / 2, len(values) // len(steps)
    ax.bar(middles, seen / widths, widths * 0.92, color=_PALE, label=f"{count} samples")
    ax.plot(middles, ideal / widths, "o-", color=_INK, lw=1, ms=2.5, label="ideal Gaussian")
    ax.set(xlabel=r"Gram-Schmidt components of (point $-$ center) / $\sigma$", ylabel="density")
    ax.set_title(f"Discrete Gaussian samples over {_typeset(lattice.ring)}")
    ax.legend(frameon=False)
    return figure


def _plane(lattice: Lattice) -> tuple[Array, Array]:
    """The basis and its Gram-Schmidt vectors in the plane: as they are, if they lie in one."""
    lower = lattice.tree_multiply(np.eye(2))
    if lattice.cols * lattice.ring.degree == 2 and lattice.ring.order not in (3, 6):
        orthogonal = np.array([lattice.gram_schmidt_vector(i) for i in range(2)])
    else:
        orthogonal = np.diag(doubles(lattice.gram_schmidt_norms()))
    return lower @ orthogonal, orthogonal


def _draw_tiling(ax: Axes, basis: Array, sides: Array, middle: Array, reach: float) -> Array:
    """A cell with these sides about each lattice point in sight. Returns the cell about 0."""
    inverse = np.linalg.inv(basis)
    corners: Array = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2 @ sides
    sight = reach + np.abs(corners).max()
    spans = np.ceil(sight * np.abs(inverse).sum(axis=0)).astype(int) + 1
    if np.prod(spans.astype(float)) > 1e5:
        raise Error("this basis is too skewed to draw its cells")
    around = np.array(list(itertools.product(*(range(-span, span + 1) for span in spans))))
    points = (np.rint(middle @ inverse) + around) @ basis
    points = points[np.abs(points - middle).max(axis=1) <= sight]
    ax.add_collection(PolyCollection(points[:, None] + corners, fc="none", ec=_GREY, lw=0.5))
    ax.plot(*points.T, "o", color=_INK, ms=3)
    ax.set(xlim=(middle[0] - reach, middle[0] + reach), ylim=(middle[1] - reach, middle[1] + reach))
    ax.set(aspect="equal", xticks=[], yticks=[])
    return corners


def _draw_arrow(ax: Axes, start: Array, vector: Array, color: str, name: str = "") -> None:
    style = {"arrowstyle": "-|>", "color": color, "lw": 1.4, "shrinkA": 0, "shrinkB": 2}
    ax.annotate("", tuple(start + vector), tuple(start), arrowprops=style)
    away = tuple(12 * vector / (np.hypot(*vector) or 1))
    place = {"textcoords": "offset points", "ha": "center", "va": "center"}
    ax.annotate(name, tuple(start + vector), away, color=color, size=12, **place)  # type: ignore[arg-type]


def cells(lattice: Lattice, target: Numbers | None = None) -> Figure:
    """The cells of round-off and of nearest plane, for a lattice of rank 2 over Z.

    A `target` is shown with the point that each method finds. Figure 1 of Ducas and Prest.
    """
    require_lattice(lattice)
    if lattice.rows * lattice.ring.degree != 2:
        raise Error("cells are drawn for a lattice of rank 2 over Z")
    basis, orthogonal = _plane(lattice)

    def position(vector: Numbers) -> Array:
        offsets = lattice.gram_schmidt_coords(vector)
        if offsets.ndim > 1:
            raise Error("cells are drawn for one target")
        place: Array = doubles(offsets) @ orthogonal
        return place

    middle = np.zeros(2) if target is None else position(target)
    reach = 1.35 * np.hypot(*basis.T).max()
    if np.abs(middle).max() > _FARTHEST * reach:  # the tiling is the same about every point
        middle = position(lattice.nearest(target).residual)
    figure, axes = pyplot.subplots(1, 2, figsize=(8, 4.3), layout="constrained")
    methods = (
        ("Round-off", basis, lattice.round_off),
        ("Nearest plane", orthogonal, lattice.nearest),
    )
    for ax, (title, sides, method) in zip(axes, methods, strict=True):
        corners = _draw_tiling(ax, basis, sides, middle, reach)
        residual = np.zeros(2) if target is None else position(method(target).residual)
        point = middle - residual
        ax.add_patch(Polygon(point + corners, fc=_PALE, ec=_BLUE, lw=1.2))
        for i, vector in enumerate(sides):
            name = rf"$\tilde b_{i}$" if sides is orthogonal else f"$b_{i}$"
            _draw_arrow(ax, point, vector, _BLUE, name)
        if target is not None:
            ax.plot(*np.array([middle, point]).T, color=_ORANGE, lw=1.6)
            ax.plot(*middle, "X", color=_ORANGE, mec="white", ms=10, label="target", zorder=4)
            title += f": distance {np.hypot(*residual):.3g}"
        ax.set_title(title)
    if target is not None:
        axes[0].legend(loc="lower right", framealpha=1)
    return figure


def _levels(root: Node) -> Iterator[list[Node]]:
    nodes = [root]
    while nodes:
        if nodes[0].size > 1:
            yield nodes
        nodes = [child for node in nodes for child in node.children]


def _factor(nodes: list[Node], rank: int) -> Array:
    """The factor of L over Z for one level of the tree: a diagonal block for each node."""
    ring, size = nodes[0].ring, nodes[0].size
    integers = Ring._from_fields(kind=ring.kind, order=1)
    factor = np.eye(rank)
    for node in nodes:
        lower = np.zeros((size, size, ring.degree))
        lower[np.tril_indices(size, -1)] = node.lower
        block = slice(node.first, node.first + size * ring.degree)
        factor[block, block] += ring.split_matrix(lower, integers)[..., 0]
    return factor


def factors(lattice: Lattice) -> Figure:
    """L, of G = L D L^T over Z, as the product of a sparse factor for each level of the tree.

    Each outlined block is a node. Figure 3 of Ducas and Prest.
    """
    require_lattice(lattice)
    rank = lattice.rows * lattice.ring.degree
    if not 2 <= rank <= _MOST_FACTORED:
        raise Error(f"factors are drawn for a rank of 2 to {_MOST_FACTORED} over Z, not {rank}")
    levels = list(_levels(lattice.tree()))
    matrices = [lattice.tree_multiply(np.eye(rank)), *(_factor(level, rank) for level in levels)]
    top = max(np.abs(np.tril(matrix, -1)).max() for matrix in matrices) or 1
    size = (2.1 * len(matrices) + 0.8, 2.4)
    figure, (axes,) = pyplot.subplots(
        1, len(matrices), figsize=size, layout="constrained", squeeze=False
    )
    colors = pyplot.get_cmap("RdBu_r").with_extremes(bad="white")
    diagonal = np.ma.masked_equal(np.eye(rank), 0)
    for i, (ax, matrix) in enumerate(zip(axes, matrices, strict=True)):
        image = ax.imshow(np.ma.masked_equal(np.tril(matrix), 0), colors, vmin=-top, vmax=top)
        ax.imshow(diagonal, "gray", vmin=0, vmax=2.2)
        ax.set(xticks=[], yticks=[])
        ax.set_title(f"over {_typeset(levels[i - 1][0].ring)}" if i else "$L$")
        if i:
            ax.set_ylabel("$=$" if i == 1 else r"$\times$", rotation=0, size=16, va="center")
            ax.yaxis.labelpad = 10
        for node in levels[i - 1] if i else []:
            corner, side = node.first - 0.5, node.size * node.ring.degree
            ax.add_patch(Rectangle((corner, corner), side, side, fill=False, ec=_INK, lw=0.7))
    figure.colorbar(image, ax=axes, shrink=0.75, aspect=14, pad=0.02)
    return figure
