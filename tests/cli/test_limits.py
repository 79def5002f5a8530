"""Past a limit the refusal is immediate, and short of memory a run is right or refused."""

import random
import re
import resource

import pytest
from conftest import ROOT

MIB = 1 << 20


def within(addresses, seconds=None):
    """Options for a run under `ulimit -v`. Unlike time, processor time is the run's own."""

    def limit():
        if addresses:
            resource.setrlimit(resource.RLIMIT_AS, (addresses, addresses))
        if seconds:
            resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))

    return {"preexec_fn": limit}


@pytest.fixture
def unsanitized(ffo):
    if ffo.attempt("--version", **within(1024 * MIB)).returncode != 0:
        pytest.skip("a sanitizer maps more memory than any limit allows")


TOO_MUCH = {
    "degree": ("[[1]]", "x^999999999999+1", "limit"),
    "power": ("[[x^999999999999+1]]", "x^4+1", "line 1"),
    "exponent": ("[[1e999999999]]", "Z", "limit"),
    "negative exponent": ("[[1.00000000000000000000e-999999999]]", "Z", "limit"),
    "digits": (f"[[{'9' * 400_000}]]", "Z", "limit"),
    "prime degree": ("[[x + 2]]", "x^1000003-1", "needs 3.6 TiB of memory, over the "),
    "prime degree in the file": ('{"ring": "x^1000003-1", "basis": [["x + 2"]]}', None, "3.6 TiB"),
    "largest prime degree": ("[[x + 2]]", "x^67108859-1", "PiB of memory"),
    "rank": (f"[[{'1, ' * 4096}1]]", "Z", "4096"),
    "large entries": (
        "[x" + ", x" * 999 + "]\n" + "[x" + ", x" * 999 + "]",
        "x^1048576+1",
        "memory",
    ),
    "nesting": ("[" * 10**6, "x^4+1", "nest"),
}


@pytest.mark.parametrize("addresses", [None, 200 * MIB])
@pytest.mark.parametrize("case", TOO_MUCH)
def test_the_refusal_is_immediate(ffo, request, case, addresses):
    if addresses:
        request.getfixturevalue("unsanitized")
    text, ring, message = TOO_MUCH[case]
    words = ("gso", ffo.file("b", text), "--max-memory", "2G", *(("--ring", ring) if ring else ()))
    ffo.refuses(*words, saying=message, **within(addresses, seconds=2))


def test_the_need_and_the_limit_are_named(ffo):
    ffo.file("b", {"ring": "x^4099-1", "basis": [[[2] + [0] * 4098]]})
    for size in ("16M", "16mb", "16MiB", "16384K", "0.015625G", "16777216"):
        done = ffo.attempt("gso", "b", "--max-memory", size)
        assert done.returncode == 1
        assert re.search(r"needs 64\.\d MiB of memory, over the limit of 16.0 MiB", done.stderr)
        assert "--max-memory" in done.stderr
    assert len(ffo.rows("gso", "b", "--max-memory", "100M", kind=float)) == 4099


def test_the_default_is_at_most_half_the_machines(ffo):
    message = ffo.attempt("gso", "basis.json", "--ring", "x^67108859-1").stderr
    size, unit = re.search(r"limit of (\S+) ([MGT])iB", message).groups()
    with open("/proc/meminfo") as file:
        machine = 1024 * int(file.readline().split()[1])
    assert float(size) * 1024 ** (2 + "MGT".index(unit)) <= 0.53 * machine


@pytest.mark.parametrize("size", ["8", "15M", "G", "-1G", "1e9", "2GG", "1.2.3G", "99999999T"])
def test_a_wrong_size(ffo, size):
    ffo.refuses("gso", "basis.json", "--max-memory", size, status=2, saying="at least 16M")


@pytest.mark.usefixtures("unsanitized")
def test_the_limit_holds_for_the_sum_of_small_objects(ffo):
    ffo.file("a", [[7] * 150_000])
    words = ("poly", "add", "a", "a", "--max-memory")
    ffo.refuses(*words, "16M", saying="and the limit is 16.0 MiB in all")
    assert ffo.rows(*words, "96M") == [[14] * 150_000]


def huge_jobs(ffo):
    draw = random.Random(1)
    ffo.file("b", {"ring": "x^2+1", "basis": [[[draw.getrandbits(2000), 1]]]})
    ffo.file("t", [[f"{draw.getrandbits(64)}e{1000 + 500 * i}", "1/3"] for i in range(4)])
    ffo.file("a", [[f"{draw.getrandbits(64)}{'0' * 4000}" for _ in range(60)]])
    return {
        "nearest": ("nearest", "b", "t", "--print", "residual"),
        "sample": ("sample", "b", "t", "--seed", "s"),
        "product": ("poly", "mul", "a", "a"),
        "key": ("ntru", "keygen", "--ring", "x^128+1", "--modulus", "2^62", "--seed", "s"),
    }


def least_to_start(ffo):
    """Below this, the system's loader fails."""
    sizes = range(4 * MIB, 64 * MIB, MIB // 2)
    return next(size for size in sizes if not ffo.attempt("--version", **within(size)).returncode)


def is_right_or_refused(ffo, words, wanted, **options):
    """True if it is right."""
    old = ffo.folder / ffo.file("out", "old")
    force = ("--force",) if "keygen" in words else ()
    done = ffo.attempt(*words, *force, "-o", "out", **options)
    assert list(ffo.folder.glob(".ffo*")) == []
    if done.returncode == 0:
        assert (old.read_text(), done.stderr) == (wanted, "")
    else:
        assert (done.returncode, old.read_text()) == (1, "old"), done.stderr
        assert re.fullmatch(r"ffo: .* needs .* limit .*\n", done.stderr)
    return done.returncode == 0


@pytest.mark.usefixtures("unsanitized")
@pytest.mark.parametrize("job", ["nearest", "sample", "product", "key"])
def test_a_sweep_of_address_space(ffo, job):
    words = huge_jobs(ffo)[job]
    wanted = ffo(*words)
    first = least_to_start(ffo)
    sizes = (first + int(MIB / 8 * 1.25**step) for step in range(32))
    assert any(is_right_or_refused(ffo, words, wanted, **within(size)) for size in sizes)


@pytest.mark.usefixtures("unsanitized")
def test_a_sweep_with_several_threads(ffo):
    """One long denominator makes each line take tens of MiB while it is answered."""
    ffo.file("b", {"ring": "x^1024+1", "basis": [[[10] + [0] * 1023]]})
    ffo.file("t", [[f"1/{3**8000}"] + [12] * 1023] * 4)
    words = ("nearest", "b", "t", "--threads", 4)
    wanted = ("0" + " 10" * 1023 + "\n") * 4
    limits = [(*words, "--max-memory", f"{size}M") for size in (16, 64, 72, 96, 256)]
    assert [is_right_or_refused(ffo, limit, wanted) for limit in limits][-1]
    assert is_right_or_refused(ffo, words, wanted, **within(330 * MIB))


def test_the_manual_states_the_limits_of_the_headers():
    manual = (ROOT / "docs/limits.md").read_text()
    headers = "".join(path.read_text() for path in (ROOT / "include/ffo").glob("*.h"))
    limits = re.findall(r"#define (FFO_\w*MAX_\w+) \(\(\w+\)(?:1 << (\d+)|(\d+))\)", headers)
    assert len(limits) >= 6
    for name, power, plain in limits:
        (row,) = [line for line in manual.splitlines() if f"`{name}`" in line]
        assert f"| {plain or '2^' + power}" in row
