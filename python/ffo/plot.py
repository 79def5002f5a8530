"""Pictures of lattices. Each function returns its matplotlib Figure."""

try:
    import matplotlib as _matplotlib  # noqa: F401
except ImportError as error:
    raise ImportError("ffo.plot needs matplotlib: pip install matplotlib") from error

from ._plot import cells, factors, histogram, profile

__all__ = ["cells", "factors", "histogram", "profile"]
