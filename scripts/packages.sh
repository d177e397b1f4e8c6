# shellcheck shell=bash
# Sourced by the other scripts: finds Rust, and installs missing Debian packages.

# A linker, a Vulkan adapter, what a window needs, and the encoder of video.
# shellcheck disable=SC2034  # read by the scripts that source this
RUN_PACKAGES=(build-essential mesa-vulkan-drivers libvulkan1 libxkbcommon-x11-0 libx11-xcb1 libxcursor1 libxi6 libxrandr2 ffmpeg)
# shellcheck disable=SC2034
TEST_PACKAGES=(xvfb xauth xdotool gdal-bin assimp-utils)

require_rust() {
    command -v cargo >/dev/null || PATH="$PATH:${CARGO_HOME:-$HOME/.cargo}/bin"
    if ! command -v cargo >/dev/null; then
        echo "Orogeny is built with Rust, and cargo was not found. Install it from https://rustup.rs" >&2
        exit 1
    fi
}

# Does nothing on a system without apt, where the packages have other names.
install_missing() {
    command -v apt-get >/dev/null || return 0
    local package missing=() as_root=()
    for package in "$@"; do
        [[ $(dpkg-query --show --showformat='${Status}' "$package" 2>/dev/null) == *"ok installed"* ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "System packages are missing, and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
            exit 1
        fi
        as_root=(sudo)
    fi
    echo "Installing system packages: ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/orogeny

# Installs with pip into a virtual environment of this name, in the cache.
python_tools() {
    local environment=$CACHE/$1
    shift
    install_missing python3-venv
    [[ -x $environment/bin/pip ]] || python3 -m venv "$environment"
    "$environment/bin/pip" install --quiet "$@" >&2
}

# Builds a target, such as `--bin orogeny`, and prints its path. A bench is built beside it, so that dependencies have
# the features that they have in the tests, and are not compiled a second time.
executable() {
    cargo build --release --locked --bench jobs "$@" --message-format json-render-diagnostics |
        sed -n "s|.*\"executable\":\"\([^\"]*/$2[-0-9a-f]*\)\".*|\1|p"
}
