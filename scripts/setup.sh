#!/bin/sh
# Usage: setup.sh VENV basic|full
# Installs what is missing, and says what. `basic` runs shaders on llvmpipe and OSMesa;
# `full` adds the other four drivers and the development tools.
set -eu
venv=$1
level=$2
python=${HARNESS_PYTHON:-python3}

packages="libegl1 libgl1 libegl-mesa0 libgl1-mesa-dri libosmesa6"
project=.
if [ "$level" = full ]; then
    packages="$packages mesa-vulkan-drivers libvulkan1 xvfb xauth git apitrace"
    project=".[dev]"
fi

# moderngl has no wheel for ARM Linux, so there pip compiles it.
case $(uname -m) in
aarch64 | arm*) packages="$packages g++ python3-dev" ;;
esac

has() { command -v "$1" >/dev/null 2>&1; }

apt_install() {
    echo "Installing system packages: $*"
    as_root=""
    if [ "$(id -u)" != 0 ]; then
        as_root=sudo
        has sudo || return 1
    fi
    $as_root apt-get update -qq || echo "apt-get update failed; trying the lists at hand" >&2
    $as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# One stamp for each level, which holds the pyproject.toml that it was installed from.
pip_install() {
    if ! cmp -s pyproject.toml "$venv/$level.stamp" && ! cmp -s pyproject.toml "$venv/full.stamp"; then
        echo "Installing glsl-harness and its Python dependencies ($project) into $venv"
        [ -x "$venv/bin/pip" ] || "$python" -m venv "$venv"
        "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --editable "$project"
        cp pyproject.toml "$venv/$level.stamp"
    fi
}

early=""
if has apt-get && has dpkg-query; then
    # Ubuntu ships Chromium only as a snap, which no container can run.
    if [ "$level" = full ] && [ -z "${GLSL_HARNESS_CHROMIUM:-}" ] &&
        ! has chromium && ! has chromium-browser && ! has google-chrome; then
        if grep -qis '^ID=ubuntu' /etc/os-release; then
            echo "For the webgl driver, install Chromium or Chrome; see docs/drivers.md."
        else
            packages="$packages chromium"
        fi
    fi
    if [ ! -x "$venv/bin/pip" ] && ! "$python" -c 'import ensurepip' 2>/dev/null; then
        packages="$packages python3 python3-venv"
    else
        # Python is there already, so pip need not wait for the system packages.
        pip_install &
        early=$!
    fi
    missing=""
    for package in $packages; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing="$missing $package"
    done
    if [ -n "$missing" ] && ! apt_install $missing; then
        echo "They could not be installed. As root, run: apt-get install$missing" >&2
    fi
elif [ ! -d "$venv" ]; then
    echo "This is not Debian or Ubuntu, so install the system packages yourself:"
    echo "Python 3.10 or later, and Mesa's EGL, OSMesa and software drivers."
    echo "On Debian they are: $packages"
fi

# If that failed for want of a system package, this is its second try.
[ -z "$early" ] || wait "$early" || true
pip_install
