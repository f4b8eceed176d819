"""Builds the compiled modules, for Python's stable ABI, so that one wheel serves every version.

They are optional, so an install without a compiler succeeds. With TCLIQUES_STRICT=1 it fails.
"""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": False,
}
# GCC would read neighbouring fields as one vector, which stalls if they were just written singly.
FLAGS = ["-std=c++17", "-O3", "-g0", "-fno-tree-slp-vectorize"]


def extensions_for(pattern):
    return [
        Extension(
            ".".join(source.with_suffix("").parts),
            [str(source)],
            language="c++",
            include_dirs=[str(source.parent), "tcliques/tools"],
            depends=[str(header) for header in Path("tcliques").rglob("*.h")],
            extra_compile_args=FLAGS,
            define_macros=[("Py_LIMITED_API", "0x030B0000")],
            py_limited_api=True,
        )
        for source in sorted(Path("tcliques").rglob(pattern))
    ]


extensions = extensions_for("*_kernel.cpp") + cythonize(
    extensions_for("*_kernel.py"), compiler_directives=DIRECTIVES, build_dir="build"
)
for extension in extensions:
    # cythonize does not carry this flag over.
    extension.optional = os.environ.get("TCLIQUES_STRICT") != "1"

setup(
    ext_modules=extensions,
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
    data_files=[("share/man/man1", sorted(map(str, Path("man").glob("*.1"))))],
)
