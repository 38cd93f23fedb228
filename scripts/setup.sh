# shellcheck shell=bash
# Sourced by demo.sh and test.sh. Each function installs what is missing, says so, and is quick after that.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv
# The tests start hundreds of processes, each of which would compile all that it imports.
unset PYTHONDONTWRITEBYTECODE

say() { echo "==> $*" >&2; }

# Fails where there is no apt, or no right to use it.
debian_packages() {
    local package missing=() as_root=()
    command -v apt-get >/dev/null || return 1
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    say "Installing Debian packages: ${missing[*]}"
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get -qq update &&
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=600 \
            install -y --no-install-recommends "${missing[@]}" >/dev/null
}

compilers() {
    local wanted=()
    command -v gfortran >/dev/null && command -v gcc >/dev/null && command -v make >/dev/null ||
        wanted+=(gcc gfortran make libc6-dev)
    python3 -c 'import ensurepip, os, sysconfig; os.stat(sysconfig.get_path("include") + "/Python.h")' 2>/dev/null ||
        wanted+=(python3-venv python3-dev)
    ((${#wanted[@]} == 0)) || debian_packages "${wanted[@]}" || say "Could not install ${wanted[*]}."
}

# A checksum for each file under the given paths, at any depth, without what Python and numba cache there.
checksums() { (cd "$root" && find "$@" -type f -not -path '*/__pycache__/*' -exec cksum {} + | sort); }

# All that an editable install depends on. It maps each module to a path, so it goes stale when a module is added,
# moved or deleted, but not when one is edited.
install_inputs() {
    checksums pyproject.toml CMakeLists.txt umat scripts/build_ccx.sh scripts/nogil.py
    (cd "$root" && find python -name '*.py' | sort)
    command -v gfortran || true
}

# changed NAME COMMAND...: true if the command's output differs from that at the last `remember NAME`.
changed() {
    local name=$1
    shift
    fingerprint=$("$@" | cksum)
    [[ $(cat "$venv/$name.stamp" 2>/dev/null) != "$fingerprint" ]]
}
remember() { echo "$fingerprint" >"$venv/$1.stamp"; }

# package NAME PIP_ARGUMENTS...: install critplane into .venv, and again whenever that install is stale.
package() {
    local name=$1
    shift
    if [[ ! -x $venv/bin/pip ]]; then
        say "Making a virtual environment in $venv"
        python3 -m venv --clear "$venv"
    fi
    # NAME's stamp says that its extras are there. The other is shared, as every script installs into one .venv.
    if changed "$name" install_inputs || changed install install_inputs; then
        say "Installing critplane and its Python packages, and compiling the UMAT"
        (cd "$root" && "$venv/bin/pip" install --quiet --disable-pip-version-check "$@")
        remember "$name"
        remember install
    fi
    # numba's cache does not notice a change in a helper that lies in another file.
    if changed kernels checksums python/critplane/fatigue/kernels; then
        find "$root/python/critplane" -name '*.nb[ci]' -delete
        remember kernels
    fi
    export PATH=$venv/bin:$PATH
}

# All that the tests and the linters need.
package_for_developers() { package test --editable ".[test,lint]" --config-settings=cmake.define.REQUIRE_FORTRAN=ON; }

# The two Pythons that Abaqus has shipped, for the scripts that run inside it.
abaqus_pythons() {
    local version folder
    for version in 2.7 3.10; do
        folder=$(cache)/python-$version
        "$folder/bin/python" -c 'import numpy' 2>/dev/null && continue
        say "Installing Python $version from conda-forge in $folder"
        command -v micromamba >/dev/null &&
            micromamba create --yes --quiet --prefix "$folder" --channel conda-forge "python=$version" numpy || return
    done
}

# Where platformdirs has it. That is not asked, since it may be being installed meanwhile.
cache() {
    local usual=$HOME/.cache
    [[ $(uname) != Darwin ]] || usual=$HOME/Library/Caches
    echo "${XDG_CACHE_HOME:-$usual}/critplane"
}

solver() {
    local folder
    folder=$(cache)/ccx-2.20
    # An earlier build takes too few constants for a table of temperatures.
    grep -qs "over 999 constants" "$folder/ccx" && return
    say "Building CalculiX with UMAT support in $folder (once; about a minute)"
    debian_packages gcc gfortran make dpkg-dev libarpack2-dev libspooles-dev liblapack-dev &&
        bash "$root/scripts/build_ccx.sh" "$folder" >&2
}

# Intel Fortran, which Abaqus compiles a UMAT with. It takes 2.5 GB, and Intel's licence applies.
intel_fortran() {
    local folder
    folder=$(cache)/ifx
    "$folder/bin/ifx" --version >/dev/null 2>&1 && return
    say "Installing Intel Fortran from conda-forge in $folder"
    command -v micromamba >/dev/null &&
        micromamba create --yes --quiet --prefix "$folder" --channel conda-forge ifx_impl_linux-64
}
