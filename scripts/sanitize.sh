#!/usr/bin/env bash
# Runs the tests of the kernels on a copy of the project whose kernels are built with the address and
# undefined-behaviour sanitizers. It needs GCC on Linux, and the environment of `make test`.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$project"
git ls-files -z | xargs -0 cp --parents -t "$work"
cd "$work"

flags="-fsanitize=address,undefined -fno-sanitize-recover=all"
TCLIQUES_STRICT=1 CXXFLAGS=$flags LDFLAGS=$flags "$project/.venv/bin/python" setup.py --quiet build_ext --inplace
for kernel in $(find tcliques -name '*.so'); do
    nm -D "$kernel" | grep __asan_report > /dev/null
done

# Python itself keeps memory until exit, so leaks are not reported.
export ASAN_OPTIONS=detect_leaks=0 PYTHONPATH=$work
LD_PRELOAD="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)" \
    "$project/.venv/bin/python" -m pytest -q -n auto --timeout 900 \
    tests/analysis tests/answers/test_{observed,queries}.py tests/contacts tests/core tests/time tests/engines/test_compiled.py \
    tests/graph tests/output/text tests/reading tests/search/test_{definition,distinct,goals}.py
