#!/bin/sh
# Makes sure of what the build needs from the system: Python 3.11 or later with venv and its headers, a C
# compiler and a Fortran compiler. With apt-get it installs what is missing; elsewhere it prints the command.
# PYTHON, CC and FC choose the programs. Arguments name more Debian packages to install.
set -eu

python=${PYTHON:-python3}
extra=$*

has() { command -v "$1" >/dev/null 2>&1; }
say() { printf '%s\n' "$@" >&2; }
stop() { say "$@"; exit 1; }
python_runs() { "$python" -c "$1" >/dev/null 2>&1; }

# A program that the user chose is not ours to install. CC and FC may hold flags after the name.
check_chosen() {
    [ -z "$2" ] || has "$2" || has "${2%% *}" || stop "$1 is set to '$2', but there is no such program."
}

# Sets `missing` to Debian's names for what is missing, each after a space.
find_missing() {
    missing=
    [ -n "${FC:-}" ] || has gfortran || missing="$missing gfortran"
    [ -n "${CC:-}" ] || has cc || has gcc || has clang || missing="$missing gcc libc6-dev"
    if ! has "$python"; then
        missing="$missing python3 python3-venv python3-dev"
        return
    fi
    python_runs 'import sys; sys.exit(sys.version_info < (3, 11))' ||
        stop "pyhypersis needs Python 3.11 or later, which $python is not." \
            "Install a newer one and name it, as in: make demo PYTHON=python3.12"
    case ${python##*/} in
        python3.*) package=${python##*/} ;;
        *) package=python3 ;;
    esac
    python_runs 'import ensurepip, venv' || missing="$missing $package-venv"
    python_runs 'import os, sysconfig; os.stat(sysconfig.get_path("include") + "/Python.h")' ||
        missing="$missing $package-dev"
}

# The command that installs everything on this system.
advice() {
    if has apt-get; then echo "${sudo}apt-get update && ${sudo}apt-get install$missing"
    elif [ -n "$extra" ]; then echo "(your system's command to install $extra)"
    elif [ "$(uname -s)" = Darwin ]; then echo "xcode-select --install; brew install gcc python"
    elif has dnf; then echo "${sudo}dnf install gcc gcc-gfortran python3-devel"
    elif has zypper; then echo "${sudo}zypper install gcc gcc-fortran python3-devel"
    elif has pacman; then echo "${sudo}pacman -S --needed gcc gcc-fortran python"
    elif has apk; then echo "${sudo}apk add build-base gfortran python3-dev"
    else echo "conda install -c conda-forge c-compiler fortran-compiler python"
    fi
}

give_up() {
    stop "$1 Run this$who, then run make again:" "    $(advice)" \
        "On a cluster, look for a compiler with 'module avail gcc'. docs/installing.md has more."
}

check_chosen PYTHON "${PYTHON:-}"
check_chosen CC "${CC:-}"
check_chosen FC "${FC:-}"
find_missing
missing="$missing${extra:+ $extra}"
[ -n "$missing" ] || exit 0

sudo= who=
if [ "$(id -u)" != 0 ]; then
    if has sudo; then sudo="sudo "; elif has apt-get; then who=" as root"; fi
fi
if ! has apt-get || [ -n "$who" ]; then give_up "The build needs:$missing."; fi

say "The build needs:$missing. Installing now, with:" "    $(advice)"
# One dead source fails the update, while the others may well have what we need.
${sudo}apt-get update || say "The update failed. Trying with the package lists at hand."
${sudo}env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends $missing ||
    give_up "Could not install:$missing."
find_missing
[ -z "$missing" ] || stop "Still missing after the installation:$missing. See docs/installing.md."
