#!/bin/sh
# Installs the Debian packages that are missing, or prints the line that would.
#   build  what `pip install` needs here     test  the programs that the tests run
set -eu

missing=""
want() { command -v "$1" >/dev/null 2>&1 || missing="$missing $2"; }

if [ "$1" = build ]; then
    python=${PYTHON:-python3}
    "$python" -c 'import ensurepip' 2>/dev/null || missing="python3-venv"
    # python-rtmidi has no wheel beyond Python 3.12, so it is compiled there.
    if [ "$(uname)" = Linux ] && "$python" -c 'import sys; sys.exit(sys.version_info < (3, 13))' \
        && ! pkg-config --exists alsa jack 2>/dev/null; then
        missing="$missing g++ pkg-config python3-dev libasound2-dev libjack-jackd2-dev"
    fi
else
    want jackd jackd2
    want lilypond lilypond
    want mscore3 musescore3
    want csound csound
    want mosquitto mosquitto
    want openssl openssl
    want tmux tmux
    want chromium chromium
    want chromedriver chromium-driver
fi
[ -n "$missing" ] || exit 0

if [ "$(id -u)" = 0 ]; then
    as_root="env"
elif sudo -n true 2>/dev/null; then
    as_root="sudo -n env"
else
    as_root=""
fi
apt() { $as_root DEBIAN_FRONTEND=noninteractive apt-get -qq -o Dpkg::Options::=--force-unsafe-io "$@" >/dev/null; }

if [ -n "$as_root" ] && command -v apt-get >/dev/null 2>&1; then
    echo "Installing$missing"
    # shellcheck disable=SC2086
    apt update && apt install -y --no-install-recommends $missing && exit 0
fi
echo "Some system packages are missing. To add them, run:" >&2
echo "    sudo apt-get install --no-install-recommends$missing" >&2
[ "$1" = build ] || echo "The tests that need them are left out, and named at the end." >&2
