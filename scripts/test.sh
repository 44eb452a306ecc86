#!/usr/bin/env bash
# Runs the tests of the crate, its examples, the Python package and the Blender extension. With
# arguments, it runs only the crate's tests, and hands them to `cargo test`.
#
# Some need a wgpu adapter and one needs OpenGL, so Mesa's software drivers are installed where
# either is missing.
set -euo pipefail
cd "$(dirname "$0")/.."

list_devices() { cargo run --release --locked -- devices; }

devices=$(list_devices && WGPU_BACKEND=gl list_devices)
if [[ $devices == *"Adapters: none"* ]] && command -v apt-get >/dev/null; then
  as_root=$([ "$(id -u)" = 0 ] || echo sudo)
  $as_root apt-get update
  $as_root apt-get install -y --no-install-recommends \
    mesa-vulkan-drivers libvulkan1 libegl1 libgl1-mesa-dri
fi
cargo test --release --locked "$@"
[ $# = 0 ] || exit 0

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
for prefix in "" released_; do
  cargo run --release --locked --example "${prefix}game_island"
  cargo run --release --locked --example "${prefix}own_device"
  cargo run --release --locked --example "${prefix}own_heights" "$scratch"
done

ISLANDGEN_COMMAND=$(cd "${CARGO_TARGET_DIR:-target}" && pwd)/release/islandgen scripts/test_python.sh
