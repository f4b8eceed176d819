#!/usr/bin/env bash
# Installs the committed project as a wheel, an sdist and a git URL, outside the checkout, and runs
# the main job on each. Then does so with no compiler.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

git clone --quiet "$project" clone
python3 -m venv env
env/bin/pip install --quiet build

# Packaging is what is checked here, and optimising takes most of a build's time.
printf '#!/bin/sh\nexec %s "$@" -O0\n' "${CXX:-c++}" > compiler
chmod +x compiler
export CXX=$work/compiler
env/bin/python -m build --outdir dist clone > build.log 2>&1 || { cat build.log; exit 1; }

check() {
    local engine=$1 target=$2
    env/bin/pip uninstall --quiet --yes tcliques 2> /dev/null
    env/bin/pip install --quiet "$target"
    rm -f tcliques.duckdb
    env/bin/tcliques find --delta 5m --quiet < "$project/fixtures/office.csv" 2> warnings.txt
    local count
    count=$(env/bin/tcliques query --count)
    test "$count" -gt 0
    test "$count" = "${expected:=$count}"  # every install, on either engine, must agree
    env/bin/tcliques runs | grep -q ",$engine,"
    env/bin/tcliques degeneracy --delta 5m --quiet < /dev/null | grep -q '^300,7,'
    test -f env/share/man/man1/tcliques-find.1
    echo "installed $(basename "$target"): $expected cliques on the $engine engine"
}

check compiled dist/*.whl
check compiled dist/*.tar.gz
check compiled "git+file://$work/clone"
CC=false CXX=false check reference ./clone
grep -q "compiled kernel was not built" warnings.txt
