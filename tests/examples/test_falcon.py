"""examples/falcon against PQClean's Falcon, the round-3 known answers, and forged edge cases."""

import hashlib
import importlib
import json
import math
import os
import stat
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("FFO_COMMAND", ROOT / "build" / "ffo")).resolve().parent
KNOWN_ANSWERS = ROOT.parent / "shared" / "data" / "falcon-round3.json"
Q = 12289
SIGMA = {512: 165.7366171829776, 1024: 168.38857144654395}
PADDED_SIZE = {512: 666, 1024: 1280}
NONCE = bytes(range(40))
MESSAGE = b"a message\0with a zero in it"


class Falcon:
    """Runs the example in a folder of its own."""

    def __init__(self, folder):
        self.folder = folder

    def run(self, *words, **files):
        for name, content in files.items():
            (self.folder / name).write_bytes(content)
        words = [BUILD / "examples" / "falcon" / "falcon", *map(str, words)]
        return subprocess.run(
            words, cwd=self.folder, capture_output=True, text=True, timeout=120, umask=0
        )

    def take(self, name):
        content = (self.folder / name).read_bytes()
        (self.folder / name).unlink()
        return content

    def keygen(self, degree):
        done = self.run("keygen", degree, "new.secret", "new.public")
        assert (done.returncode, done.stderr) == (0, "")
        return self.take("new.public"), self.take("new.secret")

    def sign(self, secret, message, *options):
        done = self.run("sign", *options, "key", "message", "new", key=secret, message=message)
        assert (done.returncode, done.stderr) == (0, "")
        return self.take("new")

    def verdict(self, public, message, signature):
        """Returns "valid", or the cause of the refusal."""
        files = {"key": public, "message": message, "signature": signature}
        done = self.run("verify", *files, **files)
        assert (done.returncode, done.stdout) in ((0, "valid\n"), (1, "")), done.stderr
        return (done.stdout + done.stderr).strip()


@pytest.fixture
def falcon(tmp_path):
    return Falcon(tmp_path)


@pytest.fixture(params=[512, 1024])
def degree(request):
    return request.param


def pqclean(degree, padded=False):
    return importlib.import_module(f"pqcrypto.sign.falcon_{'padded_' * padded}{degree}")


def pack(kind, degree, bits):
    bits += "0" * (-len(bits) % 8)
    return bytes([kind + degree.bit_length() - 1]) + int(bits, 2).to_bytes(len(bits) // 8)


def public_key(h, tail=""):
    return pack(0x00, len(h), "".join(f"{value:014b}" for value in h) + tail)


def compress(value):
    return f"{value < 0:b}{abs(value) % 128:07b}{'0' * (abs(value) // 128)}1"


def signature_of(codes, tail=""):
    return pack(0x30, len(codes), "".join(f"{byte:08b}" for byte in NONCE) + "".join(codes) + tail)


def hash_to_point(degree, message):
    stream = hashlib.shake_256(NONCE + message).digest(4 * degree + 64)
    words = [int.from_bytes(stream[i : i + 2]) for i in range(0, len(stream), 2)]
    return [word % Q for word in words if word < 5 * Q][:degree]


def forge(s1, scalar=1, message=MESSAGE):
    """A public key under which (s1, scalar) signs the message, and the codes of that s2."""
    point = hash_to_point(len(s1), message)
    h = [(c - s) * pow(scalar, -1, Q) % Q for c, s in zip(point, s1, strict=True)]
    return h, [compress(value) for value in [scalar] + [0] * (len(s1) - 1)]


def with_squares(total, degree):
    """A vector of that squared norm, with both signs."""
    vector = []
    for i in range(degree):
        vector.append((-1) ** i * min(math.isqrt(total), Q // 2))
        total -= vector[-1] ** 2
    assert total == 0
    return vector


def flip(data, bit):
    return (int.from_bytes(data) ^ 1 << bit).to_bytes(len(data))


@pytest.mark.parametrize("padded", [False, True])
@pytest.mark.parametrize("keys_by", ["example", "pqclean"])
def test_each_side_signs_with_the_keys_and_the_other_verifies(falcon, degree, padded, keys_by):
    peer = pqclean(degree, padded)
    public, secret = falcon.keygen(degree) if keys_by == "example" else peer.generate_keypair()
    for message in (b"", MESSAGE, MESSAGE * 10_000):
        ours = falcon.sign(secret, message, *["--padded"] * padded)
        assert len(ours) == PADDED_SIZE[degree] if padded else ours[-1] != 0
        assert peer.verify(public, message, ours)
        assert not peer.verify(public, message + b"!", ours)
        for signature in (ours, peer.sign(secret, message)):
            assert falcon.verdict(public, message, signature) == "valid"
            assert "does not match" in falcon.verdict(public, message + b"!", signature)


def test_signatures_have_fresh_nonces_and_falcons_width(falcon, degree):
    _, secret = falcon.keygen(degree)
    signatures = [falcon.sign(secret, MESSAGE) for _ in range(32)]
    assert len({signature[1:41] for signature in signatures}) == len(signatures)
    squares = 0
    for signature in signatures:
        bits = "".join(f"{byte:08b}" for byte in signature[41:])
        start = 0
        for _ in range(degree):
            end = bits.index("1", start + 8)
            squares += (int(bits[start + 1 : start + 8], 2) + 128 * (end - start - 8)) ** 2
            start = end + 1
    count = degree * len(signatures)
    assert math.sqrt(squares / count) == pytest.approx(SIGMA[degree], rel=6 / math.sqrt(2 * count))


@pytest.mark.skipif(not KNOWN_ANSWERS.exists(), reason="there is no ../shared")
def test_known_answers(falcon):
    answers = json.loads(KNOWN_ANSWERS.read_text())
    assert {len(answer["h"]) for answer in answers} == {2**k for k in range(1, 11)}
    for answer in answers:
        public = public_key(answer["h"])
        message, padded = bytes.fromhex(answer["message"]), bytes.fromhex(answer["signature"])
        compressed = padded.rstrip(b"\0")
        assert falcon.verdict(public, message, padded) == "valid"
        assert falcon.verdict(public, message, compressed) == "valid"
        assert falcon.verdict(public, message + b"!", padded) != "valid"
        assert falcon.verdict(public, message, padded + b"\0") != "valid"
        # The nonce, the sign of the first coefficient, its lowest bit, and the very last bit.
        for position in (8, 41 * 8, 41 * 8 + 7, 8 * len(padded) - 1):
            altered = flip(padded, 8 * len(padded) - 1 - position)
            assert falcon.verdict(public, message, altered) != "valid"


def test_the_norm_may_reach_the_bound_and_no_more(falcon, degree):
    bound = math.floor(2 * degree * (1.1 * SIGMA[degree]) ** 2)
    for excess in (0, 1):
        h, codes = forge(with_squares(bound + excess - 300**2, degree), scalar=-300)
        case = public_key(h), MESSAGE, signature_of(codes)
        assert pqclean(degree).verify(*case) == (excess == 0)
        assert ("does not match" if excess else "valid") in falcon.verdict(*case)


def test_hashing_when_many_words_are_left_out(falcon):
    messages = [bytes([i]) for i in range(256)]
    unlucky = [m for m in messages if hashlib.shake_256(NONCE + m).digest(1)[0] > 5 * Q // 256]
    assert unlucky
    for message in unlucky:
        h, codes = forge([0, 0], message=message)
        assert falcon.verdict(public_key(h), message, signature_of(codes)) == "valid"


def test_only_the_canonical_signature_is_taken(falcon, degree):
    h, codes = forge([0] * degree, scalar=200)
    good = signature_of(codes)
    padded = good.ljust(PADDED_SIZE[degree], b"\0")
    cases = [
        (good, "valid"),
        (padded, "valid"),
        (signature_of([*codes[:-1], "100000001"]), "minus zero"),
        (signature_of(codes, tail="1"), "padding bits"),
        (flip(good, 0), "padding bits"),
        (flip(padded, 0), "padding bytes"),
        (flip(padded, 8 * (len(padded) - len(good)) - 1), "padding bytes"),
        (good + b"\0", "trailing bytes"),
        (padded[:-1], "trailing bytes"),
        (padded + b"\0", "trailing bytes"),
        (good[:-1], "cut short"),
        (good[:20], "cut short"),
        (good[:41] + bytes(len(good)), "beyond 2047"),
        (b"", "header"),
        *((flip(good, 8 * len(good) - 1 - bit), "header") for bit in range(8)),
    ]
    for signature, saying in cases:
        assert saying in falcon.verdict(public_key(h), MESSAGE, signature)


@pytest.mark.parametrize(("scalar", "saying"), [(-2047, "valid"), (2048, "beyond 2047")])
def test_the_largest_coefficient(falcon, degree, scalar, saying):
    h, codes = forge([0] * degree, scalar)
    case = public_key(h), MESSAGE, signature_of(codes)
    assert saying in falcon.verdict(*case)
    assert pqclean(degree).verify(*case) == (saying == "valid")


def test_only_the_canonical_public_key_is_taken(falcon):
    h, codes = forge([0, 0])
    good = public_key(h)
    cases = [
        (good, "valid"),
        (public_key([h[0], Q - 1]), "does not match"),
        (public_key([h[0], Q]), "q or more"),
        (public_key([2**14 - 1, h[1]]), "q or more"),
        (public_key(h, tail="0001"), "padding bits"),
        (good + b"\0", "length"),
        (good[:-1], "length"),
        *((header + good[1:], "header") for header in (b"\x00", b"\x0b", b"\x51")),
        (b"", "header"),
    ]
    for key, saying in cases:
        assert saying in falcon.verdict(key, MESSAGE, signature_of(codes))


def test_a_damaged_secret_key_signs_nothing(falcon):
    public, secret = falcon.keygen(512)
    for key in (b"", public, secret[:-1], secret + b"\0", flip(secret, 1), b"\x5a" + secret[1:]):
        done = falcon.run("sign", "key", "message", "new", key=key, message=MESSAGE)
        assert done.returncode == 1
        assert done.stderr.startswith("falcon: key: ")
        assert not (falcon.folder / "new").exists()


def test_a_secret_key_is_private(falcon):
    assert falcon.run("keygen", 512, "secret", "public").returncode == 0
    assert stat.S_IMODE((falcon.folder / "secret").stat().st_mode) == 0o600


def test_nothing_is_overwritten_or_left_behind(falcon):
    _, secret = falcon.keygen(512)
    for words in (
        ("keygen", 512, "old", "new"),
        ("keygen", 512, "new", "old"),
        ("keygen", 512, "new", "new"),
        ("sign", "old", "old", "old"),
    ):
        done = falcon.run(*words, old=secret)
        assert done.returncode == 1
        assert "File exists" in done.stderr
        assert {path.name: path.read_bytes() for path in falcon.folder.iterdir()} == {"old": secret}


def test_missing_files_and_wrong_usage(falcon):
    done = falcon.run("verify", "absent", "message", "signature")
    assert (done.returncode, done.stderr) == (1, "falcon: absent: No such file or directory\n")
    for words in ((), ("keygen", 256, "a", "b"), ("sign", "--padded", "a", "b"), ("verify", "a")):
        done = falcon.run(*words)
        assert done.returncode == 2
        assert done.stderr == falcon.run("--help").stdout
