"""The exceptions and the warning, and their wording."""

import re
import sys
import warnings
from collections.abc import Iterable
from pathlib import Path

from maplabel import _native

# Those that only `convert` or `tiles` has.
_OTHER_FLAGS = [
    "select",
    "geometry",
    "precision",
    "cut-antimeridian",
    "output-layer",
    "index",
    "overwrite",
    "min-zoom",
    "max-zoom",
]


_PHRASES = [
    (r"\bwith -o, such as -o \"?([^\s\"]+)\"?", r'with `output`, such as `output="\1"`'),
    (r"\bsuch as --input-crs (EPSG:\d+)", r'such as `input_crs="\1"`'),
    (r"move it to \[map\]", "give it to `render` itself"),
]


class Error(Exception):
    """Any failure of maplabel. The message names the file, the place and the remedy."""


class UsageError(Error, ValueError):
    """An argument has a bad value, or arguments contradict each other."""


class DataError(Error, ValueError):
    """A layer holds something that cannot be used."""


class FileError(Error, OSError):
    """A file could not be read or written."""


class MaplabelWarning(UserWarning):
    """Something was guessed, changed or left out."""


def in_python_words(message: str) -> str:
    """Spell the command's flags as keywords: `--input-crs` becomes `input_crs`."""
    flags = {name for name, _ in _native.settings()}.union(_OTHER_FLAGS)

    def keyword(found: re.Match[str]) -> str:
        if found[1] not in flags:
            return found[0]
        name = "from_" if found[1] == "from" else found[1].replace("-", "_")
        return f"`{name}`"

    for theirs, ours in _PHRASES:
        message = re.sub(theirs, ours, message)

    # What stands in backticks is a whole command, to be typed as it is.
    parts = re.split(r"(`[^`]*`)", message)
    parts[::2] = (re.sub(r"(?<![\w/.-])--([a-z][a-z-]*)", keyword, part) for part in parts[::2])
    return "".join(parts)


def warn(messages: Iterable[str]) -> None:
    """Issue each as a warning from the user's own line."""
    level, frame = 1, sys._getframe()
    while frame.f_back and Path(__file__).parent in Path(frame.f_code.co_filename).parents:
        level, frame = level + 1, frame.f_back
    for message in messages:
        warnings.warn(in_python_words(message), MaplabelWarning, stacklevel=level)
