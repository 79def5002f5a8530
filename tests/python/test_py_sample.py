"""Sampling, seeds and NTRU trapdoors."""

import itertools
import json
import math
from fractions import Fraction

import naive
import numpy as np
import pytest

import ffo

BASIS = np.array([[3, 1], [-1, 4]])
PLANE = ffo.Lattice(BASIS)


def assert_gaussian(points, center, sigma):
    """A chi-squared test, to five deviations, against the weights of all points nearby."""
    near = np.array(list(itertools.product(range(-20, 21), repeat=2))) @ BASIS
    weights = np.exp(-((near - center) ** 2).sum(1) / (2 * sigma**2))
    expected = len(points) * weights / weights.sum()
    seen = dict(zip(*np.unique(points @ [1, 1000], return_counts=True), strict=True))
    counts = np.array([seen.get(key, 0) for key in near @ [1, 1000]])
    assert counts.sum() == len(points)
    used = expected > 10
    statistic = ((counts - expected)[used] ** 2 / expected[used]).sum()
    assert abs(statistic - used.sum()) < 5 * math.sqrt(2 * used.sum())


def test_samples_are_gaussian(backend):
    result = PLANE.sample(6, center=[0.5, 2.25], count=50000, seed=1)
    assert_gaussian(result.point, [0.5, 2.25], 6)
    assert (result.coords @ BASIS == result.point).all()
    assert (result.residual == [0.5, 2.25] - result.point).all()


def test_the_users_bytes(random):
    rng = ffo.Rng(source=random.bytes)
    assert_gaussian(PLANE.sample(6, count=4000, seed=rng).point, [0, 0], 6)
    with pytest.raises(ffo.Error, match="gave 1 bytes"):
        PLANE.sample(6, seed=ffo.Rng(source=lambda size: b"x"))


def test_rounding_at_the_leaves_is_nearest_plane(backend):
    heard = []

    def rounding(center, sigma, position):
        heard.append((position, sigma))
        return round(center)

    result = ffo.Sampler(PLANE, 20, integer_sampler=rounding).sample([31.3, -7.9])
    dense = naive.Dense(BASIS[..., None], ("cyclic", 1))
    assert (result.point == dense.nearest([31.3, -7.9])).all()
    assert heard == [(i, pytest.approx(20 / math.sqrt(dense.squares[i]))) for i in (1, 0)]
    with pytest.raises(ZeroDivisionError):
        ffo.Sampler(PLANE, 20, integer_sampler=lambda *_: 1 // 0).sample()
    with pytest.raises(OverflowError):
        ffo.Sampler(PLANE, 20, integer_sampler=lambda *_: 2**63).sample()


def test_sigma_and_epsilon():
    def bound(epsilon):
        return 13 / math.sqrt(10) * math.sqrt(math.log(4 * (1 + 1 / epsilon)) / 2) / math.pi

    assert ffo.Sampler(PLANE, epsilon=0.01).sigma == pytest.approx(bound(0.01))
    assert ffo.Sampler(PLANE).sigma == PLANE.smallest_sigma() == pytest.approx(bound(2**-32))
    assert PLANE.sample(0.01, [3, 1], allow_narrow=True).point.tolist() == [3, 1]
    with pytest.raises(ffo.Error, match="smoothing") as caught:
        PLANE.sample(0.01, [3, 1])
    assert caught.value.status == "sigma"
    for bad in ({"sigma": -1}, {"sigma": 0}, {"sigma": math.nan}, {"epsilon": 2}, {"count": -1}):
        with pytest.raises(ffo.Error):
            PLANE.sample(**bad)


@pytest.mark.parametrize(("seed", "word"), [(5, "5"), (np.int8(-5), "-5"), ("é", "é"), (b"k", "k")])
def test_a_seed_gives_the_samples_of_the_command(seed, word, falcon, falcon_file, command, backend):
    centers = np.arange(2048).reshape(2, 1024)
    text = "\n".join(" ".join(map(str, center)) for center in centers)
    printed = command("sample", falcon_file, "-", "--count", 11, f"--seed={word}", text=text)
    points = falcon.sample(center=centers, count=11, seed=seed).point
    assert points.shape == (2, 11, 1024)
    assert points.reshape(22, 1024).tolist() == printed


@pytest.mark.parametrize("sigma", [2**50, 10**30 + 1, 10**400], ids=["2^50", "10^30", "10^400"])
def test_wide_samples_are_those_of_the_command(sigma, command, tmp_path):
    (tmp_path / "b.json").write_text(json.dumps({"ring": "Z", "basis": BASIS.tolist()}))
    printed = command("sample", tmp_path / "b.json", "--sigma", sigma, "--count", 99, "--seed", 1)
    assert PLANE.sample(sigma, count=99, seed=1).point.tolist() == printed


def test_samples_are_numbered(falcon):
    whole = falcon.sample(count=30, seed="s").point
    rng = ffo.Rng("s")
    parts = [falcon.sample(count=count, seed=rng).point for count in (1, 0, 20, 9)]
    assert (np.concatenate(parts) == whole).all()
    assert rng.position == 30
    assert (falcon.sample(seed=ffo.Rng("s", position=17)).point == whole[17]).all()
    with ffo.options(threads=2):
        assert (falcon.sample(count=30, seed="s").point == whole).all()
    assert (falcon.sample().point != falcon.sample().point).any()
    with pytest.raises(TypeError, match="a seed is"):
        falcon.sample(seed=1.5)


def test_the_type_of_a_center_does_not_change_a_sample():
    quick = PLANE.sample(Fraction(13, 2), [0.5, 3], count=70, seed=2)
    exact = PLANE.sample(6.5, [Fraction(1, 2), 3], count=70, seed=2)
    assert (quick.point == exact.point).all()
    assert (quick.residual == exact.residual).all()


RING, Q = ("negacyclic", 16), 12289


def times(a, b):
    return np.array(naive.reduce(naive.product(a.tolist(), b.tolist()), RING))


def test_a_trapdoor(backend, random):
    key = ffo.Ntru.generate("x^16+1", Q, seed=3)
    (g, minus_f), (big_g, minus_big_f) = key.basis
    assert (times(g, minus_big_f) - times(minus_f, big_g)).tolist() == [Q] + [0] * 15
    assert not ((times(key.public, minus_f) + g) % Q).any()
    assert key.lattice.gram_schmidt_norms().max() <= 1.17 * math.sqrt(Q)
    assert (ffo.Ntru.complete(-minus_f, g, key.ring, Q).basis == key.basis).all()
    assert ffo.Ntru(key.basis.tolist(), key.ring).modulus == Q

    images = random.integers(Q, size=(3, 16))
    vectors = key.preimage(images, count=2, seed=4)
    assert vectors.shape == (3, 2, 2, 16)
    for image, pairs in zip(images, vectors, strict=True):
        assert all(((s1 + times(s2, key.public)) % Q == image).all() for s1, s2 in pairs)
    shifted = images.astype(object) + Q * 10**30
    assert (key.preimage(shifted, ffo.Sampler(key.lattice), count=2, seed=4) == vectors).all()

    public = ffo.Ntru.from_public(key.public - Q, "x^16+1", Q)
    assert (public.image(vectors) == images[:, None]).all()
    verdict = public.check(images[0], vectors.reshape(6, 32))
    assert verdict.is_preimage.tolist() == [True, True, False, False, False, False]
    assert (verdict.squared_norm == (vectors**2).sum((2, 3)).ravel()).all()
    assert key.is_secret
    assert not public.is_secret


def test_what_a_key_refuses():
    key = ffo.Ntru.generate("x^16+1", Q, seed=3)
    public, zeros = ffo.Ntru.from_public(key.public, key.ring, Q), np.zeros(16)
    for attempt, saying in [
        (lambda: public.preimage(zeros), "public key"),
        (lambda: public.basis, "public key"),
        (lambda: key.preimage(zeros + 0.5), "integers"),
        (lambda: key.preimage(zeros[1:]), "shape"),
        (lambda: key.preimage(zeros, ffo.Sampler(PLANE)), "sampler"),
        (lambda: key.check(zeros, [2**64] * 32), "64 bits"),
        (lambda: ffo.Ntru(key.basis + 1, key.ring), "fG - gF"),
        (lambda: ffo.Ntru.generate("x^16+1", 2**64 + Q), "modulus"),
    ]:
        with pytest.raises(ffo.Error, match=saying):
            attempt()
    with pytest.raises(TypeError, match="squared_norm"):
        bool(key.check(zeros, np.zeros(32)))


def test_a_seed_gives_the_key_of_the_command(command, tmp_path):
    command("ntru", "keygen", "--ring", "x^16+1", "--modulus", Q, "--seed", 9, "-o", tmp_path / "k")
    assert (
        ffo.read_ntru(tmp_path / "k").basis == ffo.Ntru.generate("x^16+1", Q, seed=9).basis
    ).all()


@pytest.mark.parametrize("bad", [math.nan, math.inf, 2**2**21], ids=["nan", "inf", "long"])
@pytest.mark.parametrize("sigma", [6, 10**30])
def test_an_error_names_the_center_whatever_the_count(bad, sigma):
    with pytest.raises(ffo.Error, match=r"^center 2:") as caught:
        PLANE.sample(sigma, [[0, 0], [1, 1], [2, bad]], count=70, seed=1)
    assert caught.value.index == 2


@pytest.mark.parametrize(
    ("seed", "error"),
    [("", ffo.Error), (b"", ffo.Error), (False, TypeError), (np.True_, TypeError)],
)
def test_what_looks_like_no_seed_makes_no_fixed_key(seed, error):
    with pytest.raises(error, match="seed"):
        ffo.Ntru.generate("x^16+1", Q, seed=seed)
    with pytest.raises(error, match="seed"):
        ffo.Rng(seed)
