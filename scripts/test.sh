#!/usr/bin/env bash
# Runs the tests. Some need a wgpu adapter and one needs OpenGL, so Mesa's software drivers are
# installed where either is missing.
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
