# Sourced by the scripts that test Python. It sets up two virtual environments outside the checkout:
# one for the package, and one with Blender, into which only the extension may bring the package.

python_tools=${XDG_CACHE_HOME:-$HOME/.cache}/islandgen-tools
package_env=$python_tools/package
blender_env=$python_tools/blender
uv=$python_tools/uv/bin/uv
export PYTHONDONTWRITEBYTECODE=1

install_into() { "$uv" pip install --quiet --python "$@"; }

# Blender's module needs Python 3.11 exactly, which uv fetches where the system has another.
[ -x "$uv" ] || python3 -m pip install --quiet --target "$python_tools/uv" uv
for environment in "$package_env" "$blender_env"; do
  [ -x "$environment/bin/python" ] || "$uv" venv --quiet --clear --python 3.11 "$environment"
done
install_into "$package_env" maturin mypy numpy pillow pytest ruff
# This is the oldest Blender that the extension supports.
install_into "$blender_env" "bpy==4.2.*" "numpy<2" pillow pytest

if ! "$blender_env/bin/python" -c "import bpy" 2>/dev/null && command -v apt-get >/dev/null; then
  as_root=$([ "$(id -u)" = 0 ] || echo sudo)
  $as_root apt-get update
  $as_root apt-get install -y --no-install-recommends \
    libgl1 libsm6 libxfixes3 libxi6 libxkbcommon0 libxrender1 libxxf86vm1
fi
