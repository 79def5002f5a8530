import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pages import ROOT


@pytest.fixture(scope="session")
def build():
    return Path(os.environ.get("FFO_COMMAND", ROOT / "build" / "ffo")).resolve().parent


@pytest.fixture(scope="session")
def environment(build, tmp_path_factory):
    """That of a user who has installed the build in ~/.local."""
    home = tmp_path_factory.mktemp("home")
    prefix = home / ".local"
    subprocess.run(["cmake", "--install", build, "--prefix", prefix], check=True)
    (pc_file,) = prefix.rglob("ffo.pc")
    folders = [prefix / "bin", Path(sys.executable).parent, os.environ["PATH"]]
    return os.environ | {
        "HOME": str(home),
        "PATH": os.pathsep.join(map(str, folders)),
        "PKG_CONFIG_PATH": str(pc_file.parent),
        "LD_LIBRARY_PATH": str(pc_file.parents[1]),
        "CMAKE_PREFIX_PATH": str(prefix),
    }


@pytest.fixture
def run_page(build, environment, tmp_path):
    """Returns the failures of a page as text."""
    folder = tmp_path / "page"
    shutil.copytree(ROOT / "examples", folder / "examples")
    (folder / "build").mkdir()
    (folder / "build" / "examples").symlink_to(build / "examples")

    def run(page):
        command = [sys.executable, Path(__file__).with_name("runner.py"), page]
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        return done.stderr or f"exit status {done.returncode}" if done.returncode else ""

    return run
