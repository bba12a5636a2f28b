"""Finds the maplabel command and runs it on a map file, with no shell."""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import threading
from pathlib import Path

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingException, QgsProcessingFeedback

SETTING = "MAPLABEL_COMMAND"
REMEDY = (
    "Install maplabel's wheel with pip, or with Rust run `cargo install --locked --path .` in its "
    "source folder. If the command is not on the path, name it under Settings > Options > "
    "Processing > Providers > maplabel."
)
# How often a run asks whether it has been cancelled.
POLL_SECONDS = 0.1

Settings = dict[str, object]


def find() -> str:
    """The command that the setting names, or else the one on the path."""
    named = ProcessingConfig.getSetting(SETTING)
    # A QGIS that is started from the desktop often lacks cargo's and pip's folders in its path.
    usual = [str(Path.home() / folder / "bin") for folder in (".cargo", ".local")]
    folders = os.pathsep.join([*os.get_exec_path(), *usual])
    found = shutil.which(str(named or "maplabel"), path=folders)
    if found is None:
        raise QgsProcessingException(f"The command {named or 'maplabel'} is not found. {REMEDY}")
    return found


def write_map_file(path: Path, whole: Settings, layers: list[Settings]) -> None:
    """Write a map.toml. For these values, TOML's spelling is JSON's."""
    lines = []
    for heading, settings in [("[map]", whole), *(("[[layer]]", layer) for layer in layers)]:
        lines.append(heading)
        lines += [f"{key} = {json.dumps(own, ensure_ascii=False)}" for key, own in settings.items()]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def run(arguments: list[str], feedback: QgsProcessingFeedback) -> bool:
    """Pass on what the command says. False if the run was cancelled."""
    with subprocess.Popen(
        [*arguments, "--progress"],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    ) as process:
        said = wait(process, feedback)
    if feedback.isCanceled():
        return False
    if process.returncode != 0:
        raise QgsProcessingException(said.strip() or f"maplabel ended with {process.returncode}")

    for line in said.splitlines():
        if line.startswith("warning"):
            feedback.pushWarning(line)
        else:
            feedback.pushInfo(without_flags(line))
    feedback.setProgress(100)
    return True


def without_flags(line: str) -> str:
    """The summary says which flag would save a dropped label, and here none can be given."""
    return re.sub(r"[:;] [^:;]*--[^;]*", "", line) if " dropped, " in line else line


def wait(process: subprocess.Popen[str], feedback: QgsProcessingFeedback) -> str:
    """Shows the process's progress, and gives the rest of what it writes to standard error."""
    said = []

    def listen() -> None:
        for line in process.stderr or ():
            # The first half of the bar was the copying, and placing takes most of the rest.
            if placing := re.fullmatch(r"progress: place (\d+)%\s*", line):
                feedback.setProgress(max(feedback.progress(), 50 + 0.45 * int(placing[1])))
            elif not line.startswith("progress: "):
                said.append(line)

    listener = threading.Thread(target=listen)
    listener.start()
    while listener.is_alive():
        listener.join(POLL_SECONDS)
        if feedback.isCanceled():
            process.terminate()
    return "".join(said)
