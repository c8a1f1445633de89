#!/usr/bin/env bash
# Installs what is missing, builds everything and runs the tests. Arguments are flags for CMake.
set -euo pipefail
source "$(dirname "$(readlink -f "$0")")/.ci/common.sh"

# CSDP solves the files that Pierce writes, as an independent reader.
install_packages "${build_packages[@]}" coinor-csdp python3-dev python3-venv
# The first time, the library is built while the Python packages are installed.
install_python_tools &
[[ -f $root/build/CMakeCache.txt ]] || build pierce "$@"
wait $!
build all -DPIERCE_BUILD_PYTHON=ON "-DPython_EXECUTABLE=$python_tools/bin/python" \
  "-DPIERCE_OLD_CVXPY=$python_tools/old-cvxpy" "$@"
ctest --test-dir "$root/build" --output-on-failure --no-tests=error -j "$(job_count)"
