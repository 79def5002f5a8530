"""The dependencies between folders run one way, as docs/architecture.md says."""

import re

from pages import ROOT

PAGE = (ROOT / "docs/architecture.md").read_text()
LAYERS = re.findall(r"^\| `src/(\w+)` \|", PAGE, re.MULTILINE)


def layers_used(folder):
    text = "".join(path.read_text() for path in (ROOT / folder).rglob("*.[ch]"))
    return set(re.findall(r'#include "(?:[./]*src/|[./]*)(\w+)/', text)) & set(LAYERS)


def test_the_page_lists_every_folder():
    assert sorted(LAYERS) == sorted(path.name for path in (ROOT / "src").iterdir() if path.is_dir())


def test_a_folder_uses_only_those_above_it():
    for index, name in enumerate(LAYERS):
        used = layers_used(f"src/{name}")
        assert name in used
        assert used - set(LAYERS[: index + 1]) == set(), name


def test_the_rest_uses_only_the_public_headers():
    for folder in ("cli", "python", "examples", "bench"):
        assert layers_used(folder) == set(), folder
