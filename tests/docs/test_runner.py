"""The runner must notice each way in which a page can be wrong."""

import pytest
from pages import broken_links


def fence(tag, text):
    return f"```{tag}\n{text}\n```\n\n"


WRONG = [
    ("    indented\n\n", "neither run nor marked"),
    (fence("", "ls"), "neither run nor marked"),
    (fence("text", "words"), "neither run nor marked"),
    (fence("python data", "1 / 0"), "neither run nor marked"),
    (fence("sh", "false | cat\ntrue"), "exited with 1"),
    (fence("sh", "echo 1.5") + fence("text output", "1x5"), "the page shows"),
    (fence("text output", "1"), "straight after"),
    (fence("console", "ls"), "starts with '$ '"),
    (fence("console", "$ echo 1\n1\n$ echo 2"), "the page shows"),
    (fence("console", "$ echo 12\n...3"), "the page shows"),
    (fence("console", "$ true  # exit 1"), "exited with 0, not 1"),
    (fence("python", "assert 1 > 2"), "AssertionError"),
    (fence("python", "raise SystemExit"), "SystemExit"),
    (fence("pycon", ">>> 1 + 1\n3"), "Expected"),
    (fence("pycon", "1 + 1"), "start with '>>> '"),
    (fence("pycon", ">>> 1 / 0  # doctest: +SKIP"), "skips none"),
    (fence("c", "ffo_no_such_function();"), "ffo_no_such_function"),
    (fence("c", 'ffo_context_set_backend(ctx, "abacus");'), "abacus"),
    (fence("json data", "{"), "not JSON"),
    (fence("sh make", "make no-such-target"), "No rule to make"),
    (fence("sh make", "ls"), "not one call of make"),
    (fence("sh packages=library", "sudo apt-get install gcc"), "libgmp-dev"),
]


def test_each_wrong_block_is_reported_with_its_line(run_page, tmp_path):
    page = tmp_path / "wrong.md"
    page.write_text("".join(text for text, _ in WRONG))
    reports = run_page(page).split("wrong.md:")[1:]
    assert reports[1].startswith("3: ")
    for (text, cause), report in zip(WRONG, reports, strict=True):
        assert cause in report, text


def test_blocks_share_files_and_python_names(run_page, tmp_path):
    page = tmp_path / "right.md"
    page.write_text(
        fence("text file=n.txt", "6")
        + fence("python", "n = int(open('n.txt').read())")
        + fence("pycon", ">>> m = 7 * n")
        + fence("python", "print(m)")
        + fence("text output", "42")
        + fence("console", "$ export N=n\n$ cat \\\n  $N.txt absent  # exit 1\n6\ncat: ...")
    )
    assert run_page(page) == ""


@pytest.mark.parametrize(
    ("address", "broken"),
    [("#a-ffo_fft-page", False), ("page.md#a-ffo_fft-page-1", False), ("#a", True), ("b.md", True)],
)
def test_links(address, broken, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"# A `ffo_fft` page!\n## A ffo_fft page\n\n| x |\n|---|\n| [y]({address}) |\n")
    assert broken_links(page) == [address] * broken
