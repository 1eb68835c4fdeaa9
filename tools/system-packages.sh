#!/bin/sh
# Installs the Debian packages that are missing, or prints the line that would.
#   build    what `pip install` and MIDI need here
#   samples  FluidSynth, a SoundFont and PortAudio, which give sound without pyo
#   synth    what pyo needs to be compiled, where it has no wheel
#   test     the programs that the tests run
set -eu

missing=""
want() { command -v "$1" >/dev/null 2>&1 || missing="$missing $2"; }
# shellcheck disable=SC2086
has_file() { ls $1 >/dev/null 2>&1; }
want_file() { has_file "$1" || missing="$missing $2"; }
has_pipewire_alsa() { has_file "${1:-}/usr/lib/*/alsa-lib/libasound_module_pcm_pipewire.so"; }
want_samples() {
    want_file '/usr/lib/*/libfluidsynth.so.3' libfluidsynth3
    want_file '/usr/lib/*/libportaudio.so.2' libportaudio2
    want_file /usr/share/sounds/sf3/FluidR3Mono_GM.sf3 fluidr3mono-gm-soundfont
}

# The package conflicts with pulseaudio, so the tests get its files without installing it.
unpack_pipewire_alsa() {
    folder="$HOME/.cache/anton-live/pipewire-alsa"
    has_pipewire_alsa || has_pipewire_alsa "$folder" || ! command -v apt-get >/dev/null 2>&1 || (
        mkdir -p "$folder" && cd "$folder" &&
            { apt-get -qq download pipewire-alsa 2>/dev/null ||
                { apt update && apt-get -qq download pipewire-alsa; }; } &&
            dpkg -x pipewire-alsa_*.deb . && rm pipewire-alsa_*.deb
    ) || echo "pipewire-alsa could not be fetched." >&2
}

if [ "$1" = build ]; then
    python=${PYTHON:-python3}
    "$python" -c 'import ensurepip' 2>/dev/null || missing="python3-venv"
    if [ "$(uname)" = Linux ] && ! "$python" -c 'import ctypes; ctypes.CDLL("libasound.so.2")' 2>/dev/null
    then
        missing="$missing libasound2-plugins"  # It brings the ALSA library, whose name varies.
    fi
elif [ "$1" = samples ]; then
    want_samples
elif [ "$1" = synth ]; then
    want gcc build-essential
    want_file '/usr/include/python3*/Python.h' python3-dev
    want_file /usr/include/jack/jack.h libjack-jackd2-dev
    want_file /usr/include/portaudio.h portaudio19-dev
    want_file /usr/include/portmidi.h libportmidi-dev
    want_file /usr/include/sndfile.h libsndfile1-dev
    want_file /usr/include/lo/lo.h liblo-dev
else
    # Installing pulseaudio would take pipewire-alsa from a desktop that needs it.
    has_pipewire_alsa || want pulseaudio pulseaudio
    want_samples
    want ffmpeg ffmpeg
    want icecast2 icecast2
    want snapserver snapserver
    want ip iproute2
    want parec pulseaudio-utils
    want_file '/usr/lib/*/alsa-lib/libasound_module_pcm_pulse.so' libasound2-plugins
    want pipewire pipewire
    want pw-jack pipewire-jack
    want wireplumber wireplumber
    want dbus-daemon dbus-daemon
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

if [ "$(id -u)" = 0 ]; then
    as_root="env"
elif sudo -n true 2>/dev/null; then
    as_root="sudo -n env"
else
    as_root=""
fi
apt() { $as_root DEBIAN_FRONTEND=noninteractive apt-get -qq -o Dpkg::Options::=--force-unsafe-io "$@" >/dev/null; }

if [ -n "$missing" ] && [ -n "$as_root" ] && command -v apt-get >/dev/null 2>&1; then
    echo "Installing$missing"
    # shellcheck disable=SC2086
    apt update && apt install -y --no-remove --no-install-recommends $missing && missing=""
fi
[ "$1" != test ] || unpack_pipewire_alsa
[ -n "$missing" ] || exit 0
echo "Some system packages are missing. To add them, run:" >&2
echo "    sudo apt-get install --no-install-recommends$missing" >&2
[ "$1" != test ] || echo "The tests that need them are left out, and named at the end." >&2
