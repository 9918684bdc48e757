#!/usr/bin/env bash
# Makes a manylinux wheel for this machine's processor and Python, with every instruction set, by way of the sdist.
# It needs no compiler but the one that pip brings. Usage: tools/build_wheel.sh [FOLDER, default dist]
set -euo pipefail

out=$(realpath -m "${1:-dist}")
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
python3 -m venv "$work/venv"
source "$work/venv/bin/activate"
pip install --quiet "ziglang==0.17.*" auditwheel patchelf build

glibc=2.28
tools/zig.sh "$(uname -m)-linux-gnu.$glibc" "$work/zig"
# Debian keeps part of Python's headers under /usr/include, where Zig does not look.
CXX="$work/zig/c++" CXXFLAGS="-idirafter /usr/include" \
  CMAKE_ARGS="-DCMAKE_AR=$work/zig/ar -DCMAKE_RANLIB=$work/zig/ranlib -DGITAMER_PRECOMPILE=OFF" \
  python -m build --outdir "$work/plain" >"$work/log" 2>&1 || { cat "$work/log" >&2; exit 1; }
auditwheel repair --plat "manylinux_${glibc/./_}_$(uname -m)" --wheel-dir "$out" "$work"/plain/*.whl
cp "$work"/plain/*.tar.gz "$out"
