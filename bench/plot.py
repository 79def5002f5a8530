"""Draws the plot of docs/performance.md from the JSON of a benchmark run."""

import argparse
import json
import re
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

# A table, a column, its label and its colour. Like jobs have one colour.
CURVES = (
    ("dense", "fplll_gso_microseconds", "fplll: Gram-Schmidt", "C0"),
    ("dense", "fplll_babai_microseconds", "fplll: one target", "C1"),
    ("scaling", "tree_microseconds", "ffo: tree", "C0"),
    ("scaling", "single_microseconds", "ffo: one target", "C1"),
    ("scaling", "batched_microseconds", "ffo: each in a batch", "C2"),
    ("scaling", "fftw_microseconds", "FFTW: one real transform", "grey"),
)


def degree_of(row: dict[str, Any]) -> int | None:
    """The d of a row about x^d+1. A row starts with its label."""
    found = re.search(r"x\^(\d+)\+1", next(iter(row.values())))
    return int(found[1]) if found else None


def draw(ax: Axes, run: dict[str, Any]) -> None:
    for table, column, label, colour in CURVES:
        points = [(d, row[column] / 1e6) for row in run["tables"][table] if (d := degree_of(row))]
        style = ".-" if label.startswith("ffo") else ".--"
        ax.plot(*zip(*points, strict=True), style, color=colour, label=label)
    machine = run["machine"]
    ax.set_title(f"Random 2x2 bases over x^d+1 ({machine['processor']}, {machine['backend']})")
    ax.set_xscale("log", base=2)
    ax.set(yscale="log", xlabel="degree d", ylabel="seconds, on one thread")
    ax.grid(alpha=0.3)
    ax.legend(loc="lower right")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", type=Path)
    parser.add_argument("picture", type=Path)
    args = parser.parse_args()
    run = json.loads(args.run.read_text())
    if missing := {table for table, *_ in CURVES} - run["tables"].keys():
        print(f"The plot stays as it is: the run lacks {' and '.join(sorted(missing))}.")
        return
    figure = Figure(figsize=(8, 5), layout="constrained")
    draw(figure.subplots(), run)
    figure.savefig(args.picture, dpi=100)


if __name__ == "__main__":
    main()
