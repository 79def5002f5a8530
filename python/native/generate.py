"""Writes the C source of the module ffo._native. Usage: generate.py OUTPUT HEADER...

cffi reads declarations but runs no preprocessor, so this strips the headers down to the former.
"""

import re
import sys
from graphlib import TopologicalSorter
from pathlib import Path

from cffi import FFI

# The compiler fills in each "...".
FOREIGN_TYPES = """
typedef struct { ...; } __mpz_struct;
typedef __mpz_struct mpz_t[1], *mpz_ptr;
typedef const __mpz_struct *mpz_srcptr;
typedef struct { ...; } __mpfr_struct;
typedef __mpfr_struct mpfr_t[1], *mpfr_ptr;
typedef const __mpfr_struct *mpfr_srcptr;
"""

CONSTANT = re.compile(r"^#define (FFO_\w+) +(\(\(\w+\).*|[\d.]+)$", re.MULTILINE)
CALLBACK = re.compile(r"typedef ([\w ]+) \(\*ffo_(\w+)_fn\)(\([^)]*\));")


def declarations(header: str) -> str:
    """A header's declarations, its numeric macros, and a Python function for each callback type."""
    header = re.sub(r"/\*.*?\*/", "", header, flags=re.DOTALL)
    constants = [
        f"static const {'double' if '.' in value else 'int64_t'} {name};"
        for name, value in CONSTANT.findall(header)
    ]
    callbacks = [
        f'extern "Python" {result} on_{name}{parameters};'
        for result, name, parameters in CALLBACK.findall(header)
    ]
    code = re.sub(r"^#(.*\\\n)*.*$|\bFFO_(API|BEGIN_C|END_C)\b", "", header, flags=re.MULTILINE)
    return "\n".join([code, *constants, *callbacks])


def main(output: str, *headers: str) -> None:
    paths = {Path(header).name: Path(header) for header in headers}
    texts = {name: path.read_text(encoding="utf-8") for name, path in paths.items()}
    included = {name: re.findall(r"#include <ffo/(.*)>", text) for name, text in texts.items()}
    order = list(TopologicalSorter(included).static_order())
    ffi = FFI()
    ffi.cdef(FOREIGN_TYPES + "\n".join(declarations(texts[name]) for name in order))
    includes = [f"#include <{paths[name].parent.name}/{name}>" for name in order]
    ffi.set_source("ffo._native", "\n".join(includes))
    ffi.emit_c_code(output)
    Path(output).touch()  # cffi leaves a file alone whose text would not change


if __name__ == "__main__":
    main(*sys.argv[1:])
