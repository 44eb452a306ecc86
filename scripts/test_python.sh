#!/usr/bin/env bash
# Builds the wheel and the Blender extension, installs each as a user would, and tests them.
# With --torch it also fetches PyTorch, which takes gigabytes, and tests its DataLoader.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/python_tools.sh

dist=$(mktemp -d)
trap 'rm -rf "$dist"' EXIT
"$package_env/bin/python" scripts/package.py --only python --out "$dist"

install_into "$package_env" --reinstall-package islandgen "$dist"/*.whl
if [ "${1:-}" = --torch ]; then
  install_into "$package_env" torch
  "$package_env/bin/python" -m pytest python/tests python/released -m torch
else
  "$package_env/bin/python" -m pytest python/tests python/released
  ISLANDGEN_EXTENSION=$(echo "$dist"/*.zip) "$blender_env/bin/python" -m pytest blender/tests
fi
