"""Replaces the tables of a document by those of a benchmark run.

The run's Markdown has a block for each table, from a line `<!-- table NAME -->` to a line
`<!-- end -->`. Blocks that the run lacks stay as they are, and new ones go at the end.
"""

import argparse
import re
from pathlib import Path

BLOCK = re.compile(r"^<!-- table (\S+) -->$.*?^<!-- end -->$", re.MULTILINE | re.DOTALL)


def updated(document: str, run: str) -> str:
    fresh = {block[1]: block[0] for block in BLOCK.finditer(run)}
    document = BLOCK.sub(lambda block: fresh.pop(block[1], block[0]), document)
    return document + "".join(f"\n{block}\n" for block in fresh.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", type=Path)
    parser.add_argument("document", type=Path)
    args = parser.parse_args()
    if not args.run.exists():
        parser.error(f"there is no {args.run}: run `make bench` first")
    args.document.write_text(updated(args.document.read_text(), args.run.read_text()))


if __name__ == "__main__":
    main()
