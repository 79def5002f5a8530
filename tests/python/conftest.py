import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

import ffo

ROOT = Path(__file__).parents[2]


@pytest.fixture(params=ffo.backends())
def backend(request):
    with ffo.options(backend=request.param):
        yield request.param


@pytest.fixture
def random():
    return np.random.default_rng(7)


@pytest.fixture(scope="session")
def falcon_file():
    return ROOT / "examples" / "data" / "ntru-512.json"


@pytest.fixture(scope="session")
def falcon(falcon_file):
    return ffo.read_lattice(falcon_file)


@pytest.fixture
def command():
    """Runs the ffo command, and returns its lines of integers."""

    def run(*words, text=""):
        words = [os.environ.get("FFO_COMMAND", ROOT / "build" / "ffo"), *map(str, words)]
        done = subprocess.run(words, input=text, capture_output=True, text=True, check=True)
        return [[int(word) for word in line.split()] for line in done.stdout.splitlines()]

    return run
