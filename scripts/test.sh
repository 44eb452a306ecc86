#!/usr/bin/env bash
# Runs the tests. Some need a wgpu adapter, so lavapipe is installed where there is none.
set -euo pipefail
cd "$(dirname "$0")/.."

devices=$(cargo run --release --locked -- devices)
if [[ $devices == *"Adapters: none"* ]] && command -v apt-get >/dev/null; then
  as_root=$([ "$(id -u)" = 0 ] || echo sudo)
  $as_root apt-get update
  $as_root apt-get install -y --no-install-recommends mesa-vulkan-drivers libvulkan1
fi
cargo test --release --locked "$@"
