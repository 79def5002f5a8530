"""The main job through the installed package, checked against the dense basis."""

import sys
from pathlib import Path

import numpy as np

import ffo

assert Path(ffo.__file__).is_relative_to(sys.prefix), ffo.__file__

element = np.array([40, 3, -2, 1, 0, 5, -1, 3])
dense = np.array([np.concatenate([-element[8 - i :], element[: 8 - i]]) for i in range(8)])
hidden = np.array([2, -1, 0, 7, -30, 4, 1, 9])
lattice = ffo.Lattice([[element]], ring="x^8+1")

found = lattice.nearest(hidden @ dense + 2.5)
assert np.array_equal(found.coords.ravel(), hidden)
assert np.array_equal(found.point.ravel(), hidden @ dense)

samples = lattice.sample(100, count=2000, seed="job")
assert np.array_equal(samples.coords.reshape(-1, 8) @ dense, samples.point.reshape(-1, 8))
assert 97 < samples.point.std() < 103
print("checked")
