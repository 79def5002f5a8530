"""The manual's instructions for a checkout, and what a user sees when something is missing."""

import os
from pathlib import Path

import pytest
from pages import PAGES, ROOT, blocks


def instructions(page):
    return "".join(block.text for block in blocks(page) if block.mark == "checkout")


@pytest.mark.parametrize("page", list(filter(instructions, PAGES)), ids=lambda page: page.name)
def test_instructions_install_a_command_that_works(page, user, tmp_path):
    source = user.copy_checkout(tmp_path / "ffo")
    # Plain cmake reads no options from the environment, so it finds them in its cache.
    user("cmake", "-B", "build", user.environment["CMAKE_FLAGS"], cwd=source)
    pip_settings = os.environ.get("XDG_CONFIG_HOME", Path.home() / ".config")
    words = ["bash", "-euc", instructions(page)]
    user(*words, cwd=source, HOME=tmp_path, XDG_CONFIG_HOME=pip_settings, FFO_NO_INSTALL=1)
    user.check_command(tmp_path / ".local/bin/ffo")


def test_cmake_names_pkg_config(user, tmp_path):
    done = user.attempt("cmake", "-S", ROOT, "-B", tmp_path, "-DPKG_CONFIG_EXECUTABLE=/absent")
    assert done.returncode != 0
    assert "sudo apt-get install pkg-config\n" in done.stdout


def test_cmake_names_every_missing_library(user, without_modules, tmp_path):
    configure = ["cmake", "-S", ROOT, "-B", tmp_path / "build"]
    done = user.attempt(*configure, **without_modules("mpfr", "libcrypto"))
    assert done.returncode != 0
    assert "sudo apt-get install libmpfr-dev libssl-dev\n" in done.stdout
    user(*configure)  # once they are there, in the same build folder
