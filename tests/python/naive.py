"""Dense mathematics from the definitions, which calls nothing of ffo's."""

from fractions import Fraction
from functools import cache
from math import gcd, isqrt

import numpy as np

RINGS = [
    ("cyclic", 1),
    ("negacyclic", 8),
    ("cyclic", 6),
    ("negacyclic", 3),
    ("cyclotomic", 9),
    ("cyclotomic", 12),
    ("cyclotomic", 15),
]


def objects(values):
    """Ints and Fractions."""
    array = np.array(values, dtype=object)
    return np.array([Fraction(x) for x in array.flat], object).reshape(array.shape)


@cache
def roots(kind, order):
    if kind == "negacyclic":
        return np.exp(1j * np.pi * np.arange(1, 2 * order, 2) / order)
    ks = [k for k in range(order) if kind == "cyclic" or gcd(k, order) == 1]
    return np.exp(2j * np.pi * np.array(ks) / order)


def degree(kind, order):
    return len(roots(kind, order))


@cache
def modulus(kind, order):
    return [round(c.real) for c in np.poly(roots(kind, order))[::-1]]


def exponents(kind, order):
    if order == 1:
        return [0]
    p = next((p for p in range(2, isqrt(order) + 1) if order % p == 0), order)
    k = p - 1 if kind == "cyclotomic" and order % (p * p) else p
    return [i + p * e for i in range(k) for e in exponents(kind, order // p)]


def product(a, b):
    out = [0] * (len(a) + len(b) - 1)
    for i, x in enumerate(a):
        for j, y in enumerate(b):
            out[i + j] += x * y
    return out


def reduce(a, ring):
    a, m, n = list(a) + [0] * degree(*ring), modulus(*ring), degree(*ring)
    for top in range(len(a) - 1, n - 1, -1):
        lead = a[top]
        for i, c in enumerate(m):
            a[top - n + i] -= lead * c
    return a[:n]


def values(a, ring):
    return np.asarray(a, float) @ np.vander(roots(*ring), degree(*ring), increasing=True).T


def expand(basis, ring, powers=None):
    """The rows x^e * row, for the tower's exponents unless others are given."""
    return np.array(
        [
            [c for entry in row for c in reduce([0] * e + list(entry), ring)]
            for row in objects(basis)
            for e in powers or exponents(*ring)
        ],
        object,
    )


def metric(cols, ring):
    """The matrix of the ring's inner product on vectors."""
    n = degree(*ring)
    powers = values(np.eye(n), ring)
    traces = np.rint((powers @ powers.conj().T).real).astype(int)
    return objects(np.kron(np.eye(cols, dtype=int), traces).tolist()) / n


class Dense:
    """A lattice with exact Gram-Schmidt vectors."""

    def __init__(self, basis, ring):
        self.rows, self.form = expand(basis, ring), metric(len(basis[0]), ring)
        self.power_rows = expand(basis, ring, range(degree(*ring)))
        self.orthogonal, self.duals, self.squares = [], [], []
        for row in self.rows:
            for other, dual in zip(self.orthogonal, self.duals, strict=True):
                row = row - (row @ dual) * other
            self.orthogonal.append(row)
            self.squares.append(row @ self.form @ row)
            self.duals.append(self.form @ row / self.squares[-1])

    def offsets(self, vector):
        return np.array([objects(vector) @ dual for dual in self.duals])

    def nearest(self, target):
        residual = objects(target)
        for row, dual in zip(self.rows[::-1], self.duals[::-1], strict=True):
            residual = residual - round(residual @ dual) * row
        return objects(target) - residual

    def round_off(self, target):
        residual, point = objects(target), 0
        for row, dual in zip(self.rows[::-1], self.duals[::-1], strict=True):
            coordinate = residual @ dual
            residual, point = residual - coordinate * row, point + round(coordinate) * row
        return point
