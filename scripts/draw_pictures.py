"""Draws the pictures of docs/python.md into docs/images, or into the folder that is named."""

import io
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import ffo

ROOT = Path(__file__).resolve().parents[1]


def pictures() -> dict[str, Figure]:
    falcon = ffo.read_lattice(ROOT / "examples" / "data" / "ntru-512.json")
    centers = np.random.default_rng(1).integers(12289, size=(50, 1024))
    small = ffo.Lattice([9, 6, -3, 4, 1, -5, 2, 3, 7, -1, 0, 4, -6, 2, 5, 1], "x^16-1")
    return {
        "profile": ffo.plot.profile(falcon),
        "histogram": ffo.plot.histogram(falcon, falcon.sample(center=centers, seed=1)),
        "cells": ffo.plot.cells(ffo.Lattice([[5, 1], [6, 5]]), [4.3, 2.6]),
        "factors": ffo.plot.factors(small),
    }


def main(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    for name, figure in pictures().items():
        drawn = io.BytesIO()
        figure.savefig(drawn, format="png", dpi=100)
        # A palette makes the file a third of the size.
        small = Image.open(drawn).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
        small.save(folder / f"{name}.png", optimize=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "docs" / "images")
