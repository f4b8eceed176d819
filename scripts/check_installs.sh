#!/usr/bin/env bash
# Installs the committed project as a wheel, an sdist and a git URL, outside the checkout, and runs
# the main job on each. Then does so with no compiler. Run it after `make test`.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

git clone --quiet "$project" clone
"$project/.venv/bin/python" -m build --outdir dist clone > build.log 2>&1 || { cat build.log; exit 1; }
"$project/.venv/bin/python" -m venv env
expected=$("$project/.venv/bin/tcliques" find "$project/fixtures/office.csv" --delta 5m --count -q)

check() {
    local engine=$1 target=$2
    env/bin/pip uninstall --quiet --yes tcliques 2> /dev/null
    env/bin/pip install --quiet "$target"
    rm -f tcliques.duckdb
    env/bin/tcliques find --delta 5m --quiet < "$project/fixtures/office.csv" 2> warnings.txt
    test "$(env/bin/tcliques query --count)" = "$expected"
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
