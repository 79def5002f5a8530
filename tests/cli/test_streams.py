"""Long and slow inputs, threads, and where the output goes."""

import os
import select
import signal

import numpy as np
import pytest

COUNT = 100_000


@pytest.fixture
def targets():
    """Many batches of targets for basis.json, none of them a tie."""
    rng = np.random.default_rng(1)
    return 10 * rng.integers(-(10**5), 10**5, (COUNT, 2)) + rng.integers(-4, 5, (COUNT, 2))


def points_of(targets):
    return "".join(f"{a} {b}\n" for a, b in ((targets + 5) // 10 * 10).tolist())


def next_line(process):
    assert select.select([process.stdout], [], [], 60)[0], "no answer came"
    return process.stdout.readline()


@pytest.mark.parametrize("threads", [0, 1, 2, 7])
def test_results_keep_their_order(ffo, targets, threads):
    ffo("nearest", "basis.json", ffo.file("t", targets.tolist()), "--threads", threads, "-o", "p")
    points = (ffo.folder / "p").read_text()
    assert points.splitlines() == points_of(targets).splitlines()
    summary = ffo("check", "basis.json", "t", "-", "--threads", threads, text=points)
    assert summary.startswith(f"ok: {COUNT} of {COUNT} ")


@pytest.mark.parametrize("bad", ["x", "1e999999999"])
@pytest.mark.parametrize("threads", [1, 7])
def test_the_first_bad_line_is_the_one_named(ffo, targets, threads, bad):
    lines = targets.tolist()
    lines[50_000] = [bad, 0]
    lines[50_003] = lines[58_000] = ["y"]
    words = ("nearest", "basis.json", ffo.file("t", lines), "--threads", threads)
    done = ffo.attempt(*words)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "t: line 50001: " in done.stderr
    assert done.stdout.splitlines() == points_of(targets[:50_000]).splitlines()


def test_lines_longer_than_every_buffer(ffo):
    degree = 2**17
    ffo.file("b", {"ring": f"x^{degree}+1", "basis": [[[1] + [0] * (degree - 1)]]})
    targets = np.random.default_rng(2).integers(-2000, 2000, (3, degree)) + 0.3
    residuals = ffo.rows(
        "nearest", "b", ffo.file("t", targets.tolist()), "--print", "residual", kind=float
    )
    assert (residuals == targets - np.round(targets)).all()


def test_a_slow_target_is_answered_at_once(ffo):
    with ffo.start("nearest", "basis.json") as process:
        for typed, answer in [("12 3\n4", "10 0\n"), ("1 18\n", "40 20\n")]:
            process.stdin.write(typed)
            process.stdin.flush()
            assert next_line(process) == answer
        assert process.communicate() == ("", "")


def test_a_failure_does_not_wait_for_more_input(ffo):
    with ffo.start("nearest", "basis.json", "--threads", 4, "-o", "p") as process:
        process.stdin.write("1 1\n" * 30_000 + "x 1\n")
        process.stdin.flush()
        assert process.wait(timeout=60) == 1
        assert "line 30001" in process.stderr.read()


def test_a_closed_pipe_ends_the_run(ffo, targets):
    with ffo.start("nearest", "basis.json", ffo.file("t", targets.tolist())) as process:
        next_line(process)
        process.stdout.close()
        assert process.wait(timeout=60) == -signal.SIGPIPE


def test_output_replaces_a_file_through_its_link_and_keeps_its_mode(ffo):
    old = ffo.folder / ffo.file("old", "12 3\n")
    old.chmod(0o600)
    (ffo.folder / "link").symlink_to("old")
    assert ffo("nearest", "basis.json", "old", "--output", "link") == ""
    assert (old.read_text(), old.stat().st_mode & 0o777) == ("10 0\n", 0o600)


def test_output_to_what_is_not_a_file(ffo):
    assert ffo("gso", "basis.json", "-o", "-") == "10\n10\n"
    os.mkfifo(ffo.folder / "fifo")
    with ffo.start("gso", "basis.json", "-o", "fifo"):
        assert (ffo.folder / "fifo").read_text() == "10\n10\n"
    ffo.refuses("gso", "basis.json", "-o", "no/such", saying="no/such: cannot write: No such")
    ffo.refuses("gso", "basis.json", "-o", ".", saying="cannot write: Is a directory")
