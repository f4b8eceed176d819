#!/usr/bin/env bash
# Builds a Windows wheel with its kernels, on Linux, and tries it under Wine.
#
#     bash scripts/windows.sh FOLDER [--build-only]
#
# The wheel goes to FOLDER/dist. It needs micromamba, and Debian's g++-mingw-w64-x86-64-posix and wine.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "$1"
cd "$1"

[ -d python ] || micromamba create --yes --quiet --platform win-64 --prefix "$PWD/python" \
    --channel conda-forge python=3.11
[ -d tools ] || python3 -m venv tools
tools/bin/pip install --quiet "Cython>=3.3" "setuptools>=77.0.1" wheel

# The wheel is made without a compiler, and the kernels are added to it.
rm -rf clone unpacked dist
git clone --quiet "$project" clone
CC=false CXX=false tools/bin/pip wheel --quiet --no-deps --no-build-isolation --wheel-dir dist ./clone
tools/bin/wheel unpack --dest unpacked dist/*.whl
package=$(echo unpacked/*)
export package

compile() {
    local module=${1#clone/}
    module=${module#build/}
    # GCC does not align the stack for wide vectors on Windows, so no move may rely on that.
    x86_64-w64-mingw32-g++-posix -std=c++17 -O3 -fno-tree-slp-vectorize -shared -static -s \
        -Wa,-muse-unaligned-vector-move \
        -DMS_WIN64 -DPy_LIMITED_API=0x030B0000 -Ipython/include -Iclone/tcliques/tools \
        "-Iclone/$(dirname "$module")" "$1" python/libs/python3.lib -o "$package/${module%.cpp}.pyd"
}
export -f compile
find clone/tcliques clone/build/tcliques -name '*_kernel.cpp' |
    xargs -P "$(nproc)" -I {} bash -c 'compile {}'
sed -i 's/^Tag: .*/Tag: cp311-abi3-win_amd64/' "$package"/*.dist-info/WHEEL
rm dist/*.whl
tools/bin/wheel pack --dest-dir dist "$package"
[ "${2:-}" != --build-only ] || exit 0

# pip goes by this system when it reads markers, so what only Windows needs is named here.
tools/bin/pip install --quiet --upgrade --no-compile --platform win_amd64 --python-version 3.11 \
    --only-binary=:all: --target python/Lib/site-packages "$(echo dist/*.whl)[plot]" \
    colorama distributed hypothesis jedi networkx pandas pytest pytest-timeout pytest-xdist
export WINEPREFIX=$PWD/wine WINEDEBUG=-all WINEDLLOVERRIDES="ucrtbase=n;mscoree=;mshtml="
export WINEPATH="$PWD/python;$PWD/python/Library/bin" PYTHONHASHSEED=0
cd clone
unset TCLIQUES_DATA  # it is no path of Windows
# Wine's Python needs pipes, and not files or a terminal, for its streams.
wine ../python/python.exe -P -m pytest -q tests/test_real_processes.py < /dev/null 2>&1 | cat
PYTHONUTF8=1 wine ../python/python.exe -P -m pytest -q --quick -n auto tests < /dev/null 2>&1 | cat
