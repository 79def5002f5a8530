"""`cmake --install`, and programs that use what it installs."""

import re
import shlex
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest

CONSUMER = Path(__file__).with_name("consumer")
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Werror"]


@dataclass
class Installed:
    prefix: Path
    libraries: Path
    compilers: dict[str, str]


def install_with_gcc(user, source, folder):
    """With a prefix given at install time, which is then moved."""
    user("cmake", "-B", "build", user.environment["CMAKE_FLAGS"], cwd=source)
    user("cmake", "--build", "build", cwd=source)
    user("cmake", "--install", "build", "--prefix", folder / "first", cwd=source)
    prefix = (folder / "first").rename(folder / "moved prefix")
    (pc_file,) = prefix.rglob("ffo.pc")
    return Installed(prefix, pc_file.parents[1], {"C": "gcc", "CXX": "g++"})


def install_with_clang(user, source, folder):
    """As a distribution does: with make, a deeper library folder, and DESTDIR."""
    libraries = "lib/" + user("gcc", "-print-multiarch").strip()
    options = ["-DCMAKE_INSTALL_PREFIX=/opt/ffo", f"-DCMAKE_INSTALL_LIBDIR:PATH={libraries}"]
    options += ["-DFFO_BUILD_EXAMPLES=OFF", user.environment["CMAKE_FLAGS"]]
    user("cmake", "-B", "build", "-G", "Unix Makefiles", *options, cwd=source, CC="clang")
    user("cmake", "--build", "build", "--parallel", 2, cwd=source)
    user("cmake", "--install", "build", cwd=source, DESTDIR=folder / "stage")
    prefix = folder / "stage/opt/ffo"
    return Installed(prefix, prefix / libraries, {"C": "clang", "CXX": "clang++"})


@pytest.fixture(scope="module", params=[install_with_gcc, install_with_clang], ids=["gcc", "clang"])
def installed(request, user, tmp_path_factory):
    folder = tmp_path_factory.mktemp("cmake")
    source = user.copy_checkout(folder / "source")
    result = request.param(user, source, folder)
    shutil.rmtree(source)
    return result


@pytest.fixture(scope="module")
def check_job(user):
    """Every build of the job must draw the same samples, whatever compiled the library."""
    outputs = set()

    def check(program, linking, **variables):
        needed = re.findall(r"NEEDED.*\[(libffo.*)\]", user("readelf", "--dynamic", program))
        assert needed == {"shared": ["libffo.so.0"], "static": []}[linking]
        outputs.add(user(program, **variables))
        (output,) = outputs
        assert output.startswith("checked ")

    return check


def pkg_config(user, installed, *options):
    folder = installed.libraries / "pkgconfig"
    return shlex.split(user("pkg-config", *options, "ffo", PKG_CONFIG_PATH=folder))


def compiler(installed, language):
    dialect = {"C": ["-std=c11", "-xc"], "CXX": ["-std=c++11", "-xc++"]}[language]
    return [installed.compilers[language], *dialect, *STRICT]


def test_command(user, installed):
    command = installed.prefix / "bin/ffo"
    user.check_command(command)
    (version,) = pkg_config(user, installed, "--modversion")
    assert version in user(command, "--version").split()
    assert (installed.libraries / "libffo.so").resolve().name == f"libffo.so.{version}"


def test_man_finds_the_page(user, installed):
    assert "nearest" in user("man", "ffo", MANPATH=installed.prefix / "share/man")


def test_completion_is_where_bash_looks(user, installed):
    script = installed.prefix / "share/bash-completion/completions/ffo"
    assert "-F" in user("bash", "-c", '. "$0" && complete -p ffo', script).split()


@pytest.mark.parametrize("language", ["C", "CXX"])
def test_each_header_compiles_alone(user, installed, language):
    flags = pkg_config(user, installed, "--cflags")
    headers = [path.name for path in (installed.prefix / "include/ffo").iterdir()]
    assert "ffo.h" in headers
    for header in headers:
        text = f"#include <ffo/{header}>\n" * 2
        user(*compiler(installed, language), *flags, "-fsyntax-only", "-", text=text)


@pytest.mark.parametrize("language", ["C", "CXX"])
@pytest.mark.parametrize("linking", ["shared", "static"])
def test_pkg_config(user, installed, language, linking, check_job, tmp_path):
    static = linking == "static"
    flags = pkg_config(user, installed, "--cflags", "--libs", *["--static"] * static)
    program = tmp_path / "job"
    words = [CONSUMER / "job.c", "-o", program, *["-static"] * static, *flags]
    user(*compiler(installed, language), *words)
    check_job(program, linking, LD_LIBRARY_PATH=installed.libraries)


@pytest.mark.parametrize("language", ["C", "CXX"])
def test_find_package(user, installed, language, check_job, tmp_path):
    options = [f"-DLANGUAGE={language}", f"-DCMAKE_PREFIX_PATH={installed.prefix}"]
    options += [f"-DCMAKE_{language}_COMPILER={installed.compilers[language]}"]
    user("cmake", "-S", CONSUMER, "-B", tmp_path, *options)
    assert f"ffo_DIR:PATH={installed.prefix}/" in (tmp_path / "CMakeCache.txt").read_text()
    user("cmake", "--build", tmp_path)
    for linking in ("shared", "static"):
        check_job(tmp_path / f"job_{linking}", linking)
