# Sourced by the other scripts. It goes to the project's root, and offers `need` for system packages.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# Outside the checkout, so that every clone shares one build of Bevy.
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-${XDG_CACHE_HOME:-$HOME/.cache}/nh/target}"

# Cargo goes by file times, and would take what another clone built later for this one's build.
mkdir -p "$CARGO_TARGET_DIR"
if [[ "$(cat "$CARGO_TARGET_DIR/last-clone" 2>/dev/null)" != "$PWD" ]]; then
    find . -name target -prune -o -name '*.rs' -exec touch {} +
    echo "$PWD" >"$CARGO_TARGET_DIR/last-clone"
fi

BUILDING=(build-essential pkg-config libasound2-dev libudev-dev)
DRAWING=(mesa-vulkan-drivers libvulkan1 libxkbcommon-x11-0 libxcursor1 libxi6 libxrandr2 libx11-xcb1)

# Installs whichever of these Debian packages are missing, saying so first.
need() {
    if ! command -v apt-get >/dev/null; then
        echo "This is not Debian, so nothing is installed for you. You need the likes of: $*" >&2
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        [[ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing these system packages with apt-get: ${missing[*]}" >&2
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

PATH="$PATH:$HOME/.cargo/bin"
if ! command -v cargo >/dev/null; then
    echo "nh needs Rust 1.95 or later, which is newer than Debian's. Install it from https://rustup.rs." >&2
    exit 1
fi
