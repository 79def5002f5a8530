import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


class Command:
    """Runs ffo in a folder of its own, where `file` puts the inputs."""

    def __init__(self, folder):
        self.path = str(Path(os.environ.get("FFO_COMMAND", ROOT / "build" / "ffo")).resolve())
        self.folder = folder

    def file(self, name, content):
        """Writes bytes or text as they are, a dictionary as JSON, and vectors one a line."""
        if isinstance(content, dict):
            content = json.dumps(content)
        if not isinstance(content, str | bytes):
            content = "".join(" ".join(map(str, vector)) + "\n" for vector in content)
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def start(self, *words, **options):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        words = [self.path, *map(str, words)]
        return subprocess.Popen(words, cwd=self.folder, text=True, **pipes | options)

    def attempt(self, *words, text="", **options):
        with self.start(*words, **options) as process:
            try:
                out, errors = process.communicate(text, timeout=120)
            finally:
                process.kill()
        return subprocess.CompletedProcess(words, process.returncode, out, errors)

    def __call__(self, *words, **options):
        done = self.attempt(*words, **options)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout

    def binary(self, *words):
        words = [self.path, *map(str, words)]
        return subprocess.run(
            words, cwd=self.folder, input=b"", capture_output=True, check=True
        ).stdout

    def rows(self, *words, kind=int, **options):
        lines = self(*words, **options).splitlines()
        return [[kind(word) for word in line.split(" ")] for line in lines]

    def refuses(self, *words, saying, status=1, **options):
        """Returns what was printed before the refusal."""
        done = self.attempt(*words, **options)
        assert done.returncode == status, done.stderr
        assert done.stderr.startswith("ffo: ")
        assert saying in done.stderr
        return done.stdout


@pytest.fixture
def ffo(tmp_path):
    """The command, beside basis.json, which is 10 Z^2, and its Gram matrix gram.json."""
    command = Command(tmp_path)
    command.file("basis.json", {"ring": "x^2+1", "basis": [[[10, 0]]]})
    command.file("gram.json", {"ring": "x^2+1", "gram": [[[100, 0]]]})
    return command
