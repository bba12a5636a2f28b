"""The `maplabel` command, also as `python -m maplabel`."""

import sys

from maplabel._native import run_command


def main() -> int:
    """Run the command with this process's arguments, and return its exit code."""
    return run_command(["maplabel", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
