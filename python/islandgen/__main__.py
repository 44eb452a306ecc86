"""The `islandgen` command."""

import os
import signal
import sys

from . import _native

# Without any of these, Mesa's device chooser prints an error about not finding a desktop.
_DESKTOP_SETTINGS = ("XDG_RUNTIME_DIR", "NODEVICE_SELECT", "MESA_VK_DEVICE_SELECT")


def main() -> int:
    if sys.platform == "linux" and not any(name in os.environ for name in _DESKTOP_SETTINGS):
        os.environ["NODEVICE_SELECT"] = "1"

    # The command installs a handler of its own, which removes unfinished files.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    error = _native.run_arguments(["islandgen", *sys.argv[1:]])
    if error is None:
        return 0
    print(f"error: {error}", file=sys.stderr)
    return 1


if __name__ == "__main__":
    sys.exit(main())
