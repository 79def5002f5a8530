"""ffo fft."""

import cmath
import random

import pytest


def naive(x, sign):
    n = len(x)
    return [
        sum(value * cmath.exp(sign * 2j * cmath.pi * (j * k % n) / n) for j, value in enumerate(x))
        for k in range(n)
    ]


def values(ffo, *words, **options):
    return [complex(*pair) for pair in ffo.rows("fft", *words, kind=float, **options)]


@pytest.mark.parametrize("n", [1, 2, 7, 60, 134])
@pytest.mark.parametrize(
    ("options", "sign", "inverse"),
    [
        ("", -1, False),
        ("--sign -1", -1, False),
        ("--sign +1", 1, False),
        ("--sign=1", 1, False),
        ("--inverse", 1, True),
        ("--inverse --sign +1", -1, True),
    ],
)
def test_signs_and_scaling(ffo, n, options, sign, inverse):
    rng = random.Random(n)
    x = [complex(rng.uniform(-1, 1), rng.uniform(-1, 1)) for _ in range(n)]
    name = ffo.file("x.txt", [(value.real, value.imag) for value in x])
    wanted = [value / (n if inverse else 1) for value in naive(x, sign)]
    assert values(ffo, name, *options.split()) == pytest.approx(wanted, abs=1e-13)


def test_real_input_and_exact_output(ffo):
    assert ffo("fft", text="1\n2\n3\n4") == "10 0\n-2 2\n-2 0\n-2 -2\n"
    assert ffo("fft", "--inverse", text="10 0\n-2 2\n-2 0\n-2 -2\n") == "1 0\n2 0\n3 0\n4 0\n"


def test_text_as_windows_saves_it(ffo):
    name = ffo.file("x.txt", b"\xef\xbb\xbf1\t0\r\n\r\n 2  1 \r\n")
    assert ffo("fft", name) == "3 1\n-1 -1\n"


@pytest.mark.parametrize("zero", ["0", "0 0"])
def test_more_lines_than_a_batch(ffo, zero):
    n, j = 40000, 35001
    lines = [zero] * n
    lines[j] = "1" + zero[1:]
    got = values(ffo, text="\n".join(lines))
    wanted = [cmath.exp(-2j * cmath.pi * (j * k % n) / n) for k in range(n)]
    assert max(abs(a - b) for a, b in zip(got, wanted, strict=True)) < 1e-14


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "there are no numbers"),
        ("\n \n", "there are no numbers"),
        ("1 2 3 4\n5 6 7 8\n", "line 1: 4 numbers, and more follow"),
        ("1 2\n\n3\n", "line 3: expected 2 numbers, found 1"),
        ("1\n2 3\n", "line 2: expected 1 number, found 2"),
        ("1+2k\n", "line 1: 'k' is not a number"),
        ("1 0\nnan 0\n", "line 2: "),
        ("1e308\n1e308\n", "the sums are beyond the range of a double"),
    ],
)
def test_refusals(ffo, text, message):
    assert ffo.refuses("fft", ffo.file("x.txt", text), saying=f"x.txt: {message}") == ""


def test_a_refusal_keeps_the_old_output(ffo):
    ffo.refuses("fft", "absent.txt", "-o", ffo.file("out.txt", "old"), saying="absent.txt: No such")
    assert (ffo.folder / "out.txt").read_text() == "old"


def test_wrong_sign(ffo):
    ffo.refuses("fft", "--sign", "2", saying="--sign takes -1|+1", status=2)
