"""The bases in examples/data are Falcon keys: [[g, -f], [G, -F]] over x^d + 1."""

import json
from pathlib import Path

import numpy as np
import pytest

DATA = Path(__file__).resolve().parents[2] / "examples" / "data"
Q = 12289


@pytest.fixture(params=[512, 1024])
def basis(request):
    document = json.loads((DATA / f"ntru-{request.param}.json").read_text())
    assert document["ring"] == f"x^{request.param}+1"
    entries = np.array(document["basis"])
    assert entries.shape == (2, 2, request.param)
    assert entries.dtype == np.int64
    return entries


def multiply(a, b):
    product = np.append(np.convolve(a, b), 0)
    return product[: len(a)] - product[len(a) :]


def twist(degree):
    return np.exp(1j * np.pi * np.arange(degree) / degree)


def values(elements):
    return np.fft.fft(elements * twist(elements.shape[-1]))


def test_ntru_equation(basis):
    determinant = multiply(basis[0, 0], basis[1, 1]) - multiply(basis[0, 1], basis[1, 0])
    assert determinant[0] == Q
    assert not determinant[1:].any()


def test_gram_schmidt_norm_is_within_falcons_bound(basis):
    # Each row's largest Gram-Schmidt norm is its first, and the two diagonal entries of the LDL*
    # multiply to the squared determinant.
    first = (abs(values(basis[0])) ** 2).sum(axis=0)
    assert max(first.mean(), (Q**2 / first).mean()) <= 1.17**2 * Q


def test_second_row_is_reduced(basis):
    first, second = values(basis)
    quotient = (second * first.conj()).sum(axis=0) / (abs(first) ** 2).sum(axis=0)
    assert abs(np.fft.ifft(quotient) / twist(len(quotient))).max() <= 0.5
