"""Rings, transforms and polynomials against their definitions."""

from fractions import Fraction

import naive
import numpy as np
import pytest
from numpy.testing import assert_allclose

import ffo
from ffo import poly

KINDS = {
    "int64": lambda x: x,
    "overflowing": lambda x: x * (2**55 + 1),
    "long": lambda x: x.astype(object) * 7**90,
    "fractions": lambda x: x.astype(object) / Fraction(21),
}
every_kind = pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)


@pytest.fixture(params=naive.RINGS, ids=str)
def ring(request):
    return request.param


@pytest.fixture
def made(ring):
    return getattr(ffo.Ring, ring[0])(ring[1])


def test_a_ring_knows_itself(ring, made):
    assert (made.kind, made.order, made.degree) == (*ring, naive.degree(*ring))
    assert made.modulus.tolist() == naive.modulus(*ring)
    assert made.tower_exponents.tolist() == naive.exponents(*ring)
    assert {ffo.Ring(str(made))} == {made}
    assert made != ffo.Ring("x^5+1")


def test_a_rings_operators_in_doubles(ring, made, backend, random):
    a, b = random.normal(size=(2, 3, made.degree))
    at_a, at_b = naive.values(a, ring), naive.values(b, ring)
    assert_allclose(made.fft(a), at_a)
    assert_allclose(made.ifft(at_a), a)
    assert_allclose(naive.values(made.multiply(a, b[0]), ring), at_a * at_b[0])
    assert_allclose(naive.values(made.adjoint(a), ring), at_a.conj())
    assert_allclose(made.inner_product(a, b), (at_a * at_b.conj()).mean(1).real)
    assert_allclose(made.norm(a), np.sqrt((abs(at_a) ** 2).mean(1)))


def test_decompositions(ring, made, backend, random):
    basis = random.normal(size=(2, 2, 3, made.degree))
    b = naive.values(basis, ring)
    lower, orthogonal = (naive.values(x, ring) for x in made.gram_schmidt(basis))
    assert_allclose(np.einsum("bijr,bjkr->bikr", lower, orthogonal), b)
    assert_allclose((orthogonal[:, 0] * orthogonal[:, 1].conj()).sum(1), 0, atol=1e-9)
    again, diagonal = made.ldl(made.ifft(np.einsum("bikr,bjkr->bijr", b, b.conj())))
    assert_allclose(naive.values(again, ring), lower, atol=1e-9)
    assert_allclose(naive.values(diagonal, ring), (abs(orthogonal) ** 2).sum(2))


@every_kind
def test_a_rings_exact_operators(ring, made, kind, backend, random):
    a, b = kind(random.integers(-99, 100, (2, made.degree)))
    wanted = naive.reduce(naive.product(a.tolist(), b.tolist()), ring)
    assert made.multiply(a, b).tolist() == wanted
    period = ring[1] * (2 if ring[0] == "negacyclic" else 1)
    reversed_a = [0] * (period + 1 - len(a)) + a.tolist()[::-1]
    assert made.adjoint(a).tolist() == naive.reduce(reversed_a, ring)

    bottom = getattr(ffo.Ring, ring[0])(1)
    parts = made.split(a, bottom)
    terms = [0] * (2 * period)
    for exponent, (part,) in zip(naive.exponents(*ring), parts.tolist(), strict=True):
        terms[exponent] = part
    assert naive.reduce(terms, ring) == a.tolist()
    assert (made.merge(parts, bottom) == a).all()
    matrix = made.split_matrix([[b]], bottom)
    product = parts[:, 0].astype(object) @ matrix[..., 0].astype(object)
    assert product.tolist() == made.split(wanted, bottom)[:, 0].tolist()
    assert (made.merge_matrix([matrix, matrix], bottom) == b).all()


def test_a_step_in_fourier_form(backend, random):
    ring, below, name = ffo.Ring("x^8+1"), ("negacyclic", 4), "x^4+1"
    a = random.normal(size=(3, 8))
    values = naive.values(a, ("negacyclic", 8))
    parts = ring.split(values, name, form="fourier")
    assert_allclose(parts, naive.values(np.stack([a[:, ::2], a[:, 1::2]], 1), below))
    assert_allclose(ring.merge(parts, name, form="fourier"), values)
    matrix = ring.split_matrix([values], name, form="fourier")
    assert_allclose(matrix, naive.values(ring.split_matrix([a], name), below))
    assert_allclose(ring.merge_matrix(matrix, name, form="fourier"), [values])


def test_embedding(backend):
    at_all = naive.values(ffo.Ring.cyclotomic(12).embed([1, 2, 3, 4]), ("cyclic", 12))
    wanted = np.zeros(12, complex)
    wanted[[1, 5, 7, 11]] = naive.values([1, 2, 3, 4], ("cyclotomic", 12))
    assert_allclose(at_all, wanted, atol=1e-12)


@pytest.mark.parametrize("length", [1, 2, 15, 64, 97])
def test_transforms_are_numpys(length, backend, random):
    real = random.normal(size=(2, 3, length))
    z = real + 1j * random.normal(size=length)
    assert_allclose(ffo.fft(z), np.fft.fft(z))
    assert_allclose(ffo.fft(real[..., ::-1], sign=1), np.fft.ifft(real[..., ::-1]) * length)
    assert_allclose(ffo.ifft(z.tolist()), np.fft.ifft(z))
    assert_allclose(ffo.rfft(real), np.fft.rfft(real))
    assert_allclose(ffo.irfft(np.fft.rfft(real), length if length % 2 else None), real)


@every_kind
def test_exact_polynomials(kind, backend, random):
    rows, b = kind(random.integers(-200, 200, (2, 6))), kind(random.integers(-200, 200, 4))
    xs = kind(np.array([3, -1, 0, 7, 2, 5]))
    padded, whole = np.array([*b.tolist(), 0, 0], object), rows.astype(object)
    assert poly.add(rows, b).tolist() == (whole + padded).tolist()
    assert poly.subtract(b, rows).tolist() == (padded - whole).tolist()
    assert poly.multiply(rows, b).tolist() == [naive.product(a, b.tolist()) for a in whole]
    values = [[sum(c * x**i for i, c in enumerate(a)) for x in xs.tolist()] for a in whole]
    assert poly.evaluate(rows, xs).tolist() == values
    assert poly.evaluate(rows[0], xs[0]) == values[0][0]
    assert poly.interpolate(xs, values).tolist() == rows.tolist()


def test_real_polynomials(backend, random):
    a, xs = random.normal(size=5), np.linspace(-1, 1, 5)
    vandermonde = np.vander(xs, increasing=True)
    assert_allclose(poly.multiply(a, [1, 2]), np.convolve(a, [1, 2]))
    assert_allclose(poly.evaluate(a, xs), vandermonde @ a)
    assert_allclose(poly.interpolate(xs, vandermonde @ a), a)
    assert poly.interpolation_condition(xs) == pytest.approx(np.linalg.cond(vandermonde, "fro"))
    assert_allclose(poly.evaluate_roots(a, 8), np.fft.ifft(a, 8) * 8)
    assert_allclose(poly.interpolate_roots(np.fft.ifft(a) * 5), a)
    assert poly.bit_reverse(range(8)).tolist() == [0, 4, 2, 6, 1, 5, 3, 7]
    assert poly.bit_reverse([1j, 2, 3, 4]).tolist() == [1j, 3, 2, 4]


RING = ffo.Ring("x^4+1")


@pytest.mark.parametrize(
    ("attempt", "saying"),
    [
        (lambda: RING.multiply([1, 2, 3], [1, 2, 3, 4]), "shape"),
        (lambda: RING.multiply(np.ones((2, 4)), np.ones((3, 4))), "do not match"),
        (lambda: RING.split([1, 2, 3, 4], "x^3+1"), "not a level"),
        (lambda: RING.split([1, 2, 3, 4], "x^2+1", form="values"), "form"),
        (lambda: RING.merge_matrix(np.ones((3, 2, 2)), "x^2+1"), "blocks"),
        (lambda: RING.embed([1, 2, 3, 4]), "cyclotomic"),
        (lambda: RING.ldl(np.ones((1, 2, 4))), "square"),
        (lambda: ffo.Ring.cyclic(-1), "order"),
        (lambda: ffo.fft([]), "length"),
        (lambda: ffo.fft([1], sign=0), "sign"),
        (lambda: ffo.irfft([1, 2, 3], 9), "takes 5 values"),
        (lambda: poly.multiply([], [1]), "coefficient|length"),
        (lambda: poly.interpolate([1, 1], [2, 3]), "point"),
        (lambda: poly.interpolate([1, 2], [2]), "2 points"),
        (lambda: poly.bit_reverse([1, 2, 3]), "power of two"),
    ],
)
def test_refusals(attempt, saying):
    with pytest.raises(ffo.Error, match=saying):
        attempt()
