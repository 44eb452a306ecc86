#!/usr/bin/env bash
# Builds for Windows on Debian, and runs the crate's tests and the archive under Wine. With
# arguments, it runs only the crate's tests, and hands them to `cargo test`.
set -euo pipefail
cd "$(dirname "$0")/.."

target=x86_64-pc-windows-gnu
# Without its preloader, Wine now and then fails to start a process.
packages=(g++-mingw-w64-x86-64-posix wine wine64 wine64-preloader)
packages+=(libvulkan1 mesa-vulkan-drivers xauth xvfb)
if ! dpkg --status "${packages[@]}" >/dev/null 2>&1; then
  as_root=$([ "$(id -u)" = 0 ] || echo sudo)
  $as_root apt-get update
  $as_root apt-get install -y --no-install-recommends "${packages[@]}"
fi
rustup target add $target

# Wine reaches Vulkan only through a display. One of our own keeps its windows off the user's.
if [ -z "${ISLANDGEN_HAS_XVFB:-}" ]; then
  ISLANDGEN_HAS_XVFB=1 exec xvfb-run --auto-servernum scripts/test_windows.sh "$@"
fi

export WINEPREFIX=${XDG_CACHE_HOME:-$HOME/.cache}/islandgen-tools/wine
export WINEDEBUG=-all
# Without these two, a new prefix offers to download .NET and a browser.
export WINEDLLOVERRIDES="mscoree,mshtml="
# Wine reads names and arguments in the locale's encoding.
export LC_ALL=C.UTF-8
mkdir -p "$WINEPREFIX"
wineboot --init

# Rust takes its random numbers from a library that Windows has and Wine 8 lacks.
random_library=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
[ -f "$random_library" ] || x86_64-w64-mingw32-gcc -shared -o "$random_library" -x c - <<'SOURCE'
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count) {
    return RtlGenRandom(bytes, count);
}
SOURCE

export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine
cargo test --release --locked --target $target --no-fail-fast "$@"
[ $# = 0 ] || exit 0

dist=$(mktemp -d)
trap 'rm -rf "$dist"' EXIT
python3 scripts/check_archive.py "$(python3 scripts/package.py --only windows --out "$dist")"
