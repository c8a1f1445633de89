# shellcheck shell=bash
# The set-up that run.sh, test.sh and .ci/run share. All that it prints goes to standard error.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)

build_packages=(
  g++ cmake ninja-build pkg-config coinor-libclp-dev libopenblas-dev libsuitesparse-dev
  libeigen3-dev libfmt-dev libcli11-dev nlohmann-json3-dev zlib1g-dev libfast-float-dev
  libtbb-dev libgtest-dev libbenchmark-dev
)

# Installs those of the named Debian packages that are missing.
install_packages() {
  command -v dpkg-query >/dev/null || return 0 # elsewhere, CMake names what it cannot find
  local installed package missing=() as_root=()
  installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
  for package in "$@"; do
    [[ $'\n'$installed$'\n' == *$'\n'"installed $package"$'\n'* ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  # One unreachable package source need not stop the installation.
  "${as_root[@]}" apt-get update -qq </dev/null >&2 || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" </dev/null >&2
}

# Makes the Python environment of the tests and linters, with the oldest supported CVXPY beside it.
python_tools=$root/build/python-tools
install_python_tools() {
  local wanted=$root/tests/python/requirements.txt
  ! cmp -s "$wanted" "$python_tools/requirements.txt" || return 0
  echo "Installing Python packages in $python_tools" >&2
  python3 -m venv --clear "$python_tools"
  "$python_tools/bin/pip" install -q -r "$wanted" >&2
  "$python_tools/bin/pip" install -q --no-deps --target "$python_tools/old-cvxpy" 'cvxpy==1.8.*' >&2
  cp "$wanted" "$python_tools"
}

# One job for each core, as far as the memory allows two gigabytes each.
job_count() {
  local cores jobs
  cores=$(env -u OMP_NUM_THREADS nproc)
  jobs=$(awk '/^MemTotal:/ { print int($2 / 2e6) + 1 }' /proc/meminfo)
  echo $((cores < jobs ? cores : jobs))
}

# Configures build/ if that has not been done for this checkout, or if CMake flags are given.
configure() {
  local cache=$root/build/CMakeCache.txt flags=("$@")
  if [[ ! -f $root/build/build.ninja ]] ||
    ! grep -qsxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root" "$cache"; then
    rm -f "$cache"
    flags=(-G Ninja -DCMAKE_BUILD_TYPE=Release "$@")
    echo "Building in $root/build; the first time takes a few minutes."
    if command -v ccache >/dev/null; then flags+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache); fi
  fi
  ((${#flags[@]} == 0)) || cmake -S "$root" -B "$root/build" --log-level=WARNING "${flags[@]}"
}

# build TARGET [CMAKE_FLAGS]: says nothing if the target is up to date. Scripts that start at the
# same time take turns.
build() {
  local target=$1
  shift
  mkdir -p "$root/build"
  (
    flock 9
    configure "$@"
    ninja -C "$root/build" -j "$(job_count)" "$target" | show_build
  ) 9>"$root/build/.lock" </dev/null >&2
}

# Passes on the compiler's messages, and Ninja's progress as one line that only a terminal shows.
show_build() {
  local line clear=''
  while IFS= read -r line; do
    case $line in
      'ninja: Entering'* | 'ninja: no work'* | *'Re-checking globbed'*) ;;
      \[[0-9]*/[0-9]*\]*)
        if [[ -t 1 ]]; then
          clear=$'\r\e[K'
          printf '%sBuilding %s' "$clear" "${line%% *}"
        fi
        ;;
      *) printf '%s%s\n' "$clear" "$line" ;;
    esac
  done
  printf '%s' "$clear"
}
