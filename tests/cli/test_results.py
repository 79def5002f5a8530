"""What the commands print, against dense linear algebra."""

import json
import math
import re
import shutil
import subprocess

import numpy as np
import pytest

# The modulus, highest coefficient first, and the tower exponents.
RINGS = {
    "Z": ([1, -1], [0]),
    "x^8+1": ([1, 0, 0, 0, 0, 0, 0, 0, 1], [0, 4, 2, 6, 1, 5, 3, 7]),
    "x^6-1": ([1, 0, 0, 0, 0, 0, -1], [0, 2, 4, 1, 3, 5]),
    "x^6-x^3+1": ([1, 0, 0, -1, 0, 0, 1], [0, 6, 2, 8, 4, 10]),
}


class Dense:
    """A 2 x 3 basis, its rows over Z in power and in tower order, and seven targets."""

    def __init__(self, ring):
        self.modulus, exponents = RINGS[ring]
        self.degree = len(exponents)
        rng = np.random.default_rng(self.degree)
        self.basis = rng.integers(-30, 30, (2, 3, self.degree))
        self.powers = self.shifts(range(self.degree))
        self.tower = self.shifts(exponents)
        self.targets = rng.integers(-9999, 9999, (7, 3 * self.degree))
        values = np.vander(np.roots(self.modulus), increasing=True)
        metric = np.kron(np.eye(3), (values.conj().T @ values).real / self.degree)
        self.embedding = np.linalg.cholesky(metric)
        self.q, self.r = np.linalg.qr((self.tower @ self.embedding).T)
        self.norms = abs(np.diag(self.r))

    def reduce(self, lowest_first):
        rest = np.polynomial.polynomial.polydiv(lowest_first, self.modulus[::-1])[1]
        return np.pad(rest, (0, self.degree - len(rest))).astype(int)

    def shifts(self, exponents):
        return np.array(
            [
                np.concatenate([self.reduce([0] * e + list(entry)) for entry in row])
                for row in self.basis
                for e in exponents
            ]
        )

    def offsets(self, vectors):
        return vectors @ self.embedding @ self.q / np.diag(self.r)


@pytest.fixture(params=RINGS)
def dense(request, ffo):
    made = Dense(request.param)
    ffo.file("b", {"ring": request.param, "basis": made.basis.tolist()})
    ffo.file("t", made.targets)
    return made


def test_nearest_plane(ffo, dense):
    points = np.array(ffo.rows("nearest", "b", "t"))
    assert abs(dense.offsets(dense.targets - points)).max() <= 0.5 + 1e-6
    assert (ffo.rows("nearest", "b", "t", "--print", "coords") @ dense.powers == points).all()
    assert (ffo.rows("nearest", "b", "t", "--print=residual") == dense.targets - points).all()
    spelled_out = ffo.rows("--method", "nearest-plane", "nearest", "b", "--print", "point", "t")
    assert spelled_out == points.tolist()


def test_round_off(ffo, dense):
    real = np.linalg.lstsq((dense.tower @ dense.embedding).T, (dense.targets @ dense.embedding).T)
    wanted = np.round(real[0].T) @ dense.tower
    assert ffo.rows("nearest", "b", "t", "--method", "round-off") == wanted.tolist()


def test_targets_in_coordinates(ffo, dense):
    coords = np.random.default_rng(1).uniform(-50, 50, (5, 2 * dense.degree))
    words = ("nearest", "b", ffo.file("c", coords), "--in-coords")
    assert ffo(*words) == ffo("nearest", "b", ffo.file("t", coords @ dense.powers))
    answers = ffo.rows(*words, "--print", "coords")
    assert ffo.rows(*words, "--print", "residual", kind=float) == (coords - answers).tolist()
    assert ffo("check", "b", "c", ffo.file("p", answers), "--in-coords").startswith("ok: 5 of 5")


def test_gram_matrix(ffo):
    ffo.file("g", {"ring": "Z", "gram": [[4, 2], [2, 10]]})
    ffo.file("t", "0.4 0.4\n")
    assert ffo("gso", "g") == "2\n3\n"
    assert ffo("nearest", "g", "t") == "1 0\n"
    assert ffo("nearest", "g", "t", "--method", "round-off") == "0 0\n"
    assert ffo("nearest", "g", "t", "--print", "residual") == "-0.6 0.4\n"
    assert ffo("check", "g", "t", "-", text="1 0").startswith("ok")
    assert "Gram matrix    2 x 2" in ffo("info", "g")
    ffo.refuses("nearest", "g", "t", "--print", "point", saying="g: a Gram matrix has no points")
    ffo.refuses("expand", "g", saying="g: a Gram matrix has no basis")


def test_real_basis(ffo):
    ffo.file("b", {"ring": "Z", "basis": [[0.25]]})
    assert ffo("nearest", "b", text="1.3\n-2\n") == "1.25\n-2\n"
    assert "1 x 1, real" in ffo("info", "b")


def test_gso(ffo, dense):
    assert np.ravel(ffo.rows("gso", "b", kind=float)) == pytest.approx(dense.norms, rel=1e-10)


def test_info(ffo, dense):
    facts, plot = ffo("info", "b").split("\n\n")
    fields = dict(re.split(r"  +", line) for line in facts.splitlines())
    assert fields["rank"] == f"{2 * dense.degree}, in dimension {3 * dense.degree}"
    assert float(fields["volume"].split()[0][2:]) == pytest.approx(np.log2(dense.norms).sum())
    assert float(fields["largest norm"]) == pytest.approx(dense.norms.max())
    assert float(fields["smallest norm"]) == pytest.approx(dense.norms.min())
    assert fields["precision"].startswith("53 bits")
    rows = [line.split("|")[1] for line in plot.splitlines() if "|" in line]
    assert "".join(rows).count("*") == len(dense.norms)
    assert rows[0][dense.norms.argmax()] == rows[-1][dense.norms.argmin()] == "*"


def test_info_draws_flat_and_long_profiles(ffo):
    assert " 10 |**\n" in ffo("info", "basis.json")
    ffo.file("b", {"ring": "x^256+1", "basis": [[[3, 2] + [0] * 254]]})
    assert ffo("info", "b").count("*") == 1 + 64


def test_expand(ffo, dense):
    rows = ("[" + " ".join(map(str, row)) + "]" for row in dense.tower)
    assert ffo("expand", "b") == "[" + "\n".join(rows) + "]\n"


def test_expand_writes_large_integers_in_full(ffo):
    ffo.file("b", {"ring": "Z", "basis": [[2**70, 3, -(2**64)]]})
    assert ffo("expand", "b") == f"[[{2**70} 3 {-(2**64)}]]\n"


@pytest.mark.skipif(not shutil.which("fplll"), reason="fplll is not installed")
def test_fplll_reads_the_expansion(ffo, dense):
    done = subprocess.run(["fplll"], input=ffo("expand", "b"), text=True, capture_output=True)
    reduced = np.array(re.findall(r"-?\d+", done.stdout), float).reshape(dense.tower.shape)
    volume = np.linalg.det(dense.tower @ dense.tower.T)
    assert np.linalg.det(reduced @ reduced.T) == pytest.approx(volume)


def leaves_of(node, first=0):
    assert node["first"] == first
    size = len(node.get("leaves") or node["children"])
    assert [len(row) for row in node["lower"]] == list(range(size))
    leaves = node.get("leaves", [])
    for child in node.get("children", []):
        leaves += leaves_of(child, first + len(leaves))
    return leaves


def test_tree(ffo, dense):
    tree = json.loads(ffo("tree", "b"))
    assert leaves_of(tree) == pytest.approx(dense.norms**2)
    first_row, second_row = dense.powers[: dense.degree], dense.powers[dense.degree]
    projection = np.linalg.lstsq((first_row @ dense.embedding).T, second_row @ dense.embedding)[0]
    assert tree["lower"][1][0] == pytest.approx(projection)


def test_check_passes_the_answers(ffo, dense):
    points = ffo.rows("nearest", "b", "t")
    verdict, offset, distance = ffo("check", "b", "t", ffo.file("p", points)).splitlines()
    assert verdict.startswith("ok: 7 of 7 points")
    residuals = dense.targets - points
    assert float(offset.split()[2]) == pytest.approx(abs(dense.offsets(residuals)).max())
    lengths = np.linalg.norm(residuals @ dense.embedding, axis=1)
    figures = [float(word) for word in re.findall(r"[\d.]+", distance)]
    assert figures == pytest.approx([lengths.mean(), lengths.min(), lengths.max()])


def test_check_names_each_failure(ffo):
    ffo.file("t", [[12, 3]] * 4)
    ffo.file("p", "10 0\n\n11 0\n20 0\n31 0\n")
    report = ffo.refuses("check", "basis.json", "t", "p", saying="p: line 3: the point is not in")
    assert report.splitlines()[:4] == [
        "line 3: not in the lattice (offset 0.3)",
        "line 4: outside its target's box (offset 0.8)",
        "line 5: not in the lattice, and outside its target's box (offset 1.9)",
        "failed: 1 of 4 points are in the lattice and in their target's box",
    ]
    assert f"largest {math.hypot(19, 3):.7g}" in report
    ffo.refuses("check", "basis.json", "t", "p", "-o", "report", saying="3 of 4 failed")
    assert (ffo.folder / "report").read_text() == report
