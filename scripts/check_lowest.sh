#!/usr/bin/env bash
# Builds the kernels with Clang, installs the lowest versions that pyproject.toml allows, and runs
# the quick tests on those.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
git clone --quiet "$project" "$work/clone"
cd "$work/clone"

python3 - > ../lowest.txt <<'END'
import re, tomllib
with open("pyproject.toml", "rb") as file:
    declared = tomllib.load(file)
extras = declared["project"]["optional-dependencies"]
for need in [*declared["build-system"]["requires"], *declared["project"]["dependencies"],
             *extras["plot"], *extras["dask"]]:
    print(re.sub(r">=([\d.]+)(,<[\d.]+)?", r"==\1", need))
END
python3 -m venv ../env
../env/bin/pip install --quiet --requirement ../lowest.txt \
    hypothesis jedi networkx pandas polars pytest pytest-timeout ruff

# An older Clang, such as Apple's, assumes C++98 unless it is told otherwise.
printf '#!/bin/sh\nexec clang++ -std=c++98 "$@" -O1\n' > ../compiler
chmod +x ../compiler
CXX=$work/compiler TCLIQUES_STRICT=1 ../env/bin/pip install --quiet --no-build-isolation --editable .

python3 -m venv ../old
../old/bin/pip install --quiet duckdb==1.3.0  # the oldest that can read our files
export TCLIQUES_OLD_DUCKDB=$work/old/bin/python
# Old libraries make deprecated calls to the newest of their own dependencies.
env -u TCLIQUES_DATA PYTHONHASHSEED=0 ../env/bin/pytest -q --quick -W default::DeprecationWarning
