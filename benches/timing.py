"""Running a command and printing what it took."""

from __future__ import annotations

import argparse
import os
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Run:
    """One whole process."""

    seconds: float
    megabytes: float
    output: str


def run(command: Sequence[object]) -> Run:
    """Run a command, which must succeed."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen([str(word) for word in command], stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise SystemExit(f"{command} failed:\n{errors.read()}")
        return Run(seconds, usage.ru_maxrss / 1024, output.read())


def medians(
    commands: Sequence[Sequence[object]], repeats: int, output: Path | None = None
) -> list[Run]:
    """Each command's run of middling duration. They take turns, so that a slow spell costs them all
    alike.

    `output` is removed before each run, since a file system flushes a file that replaces another.
    """
    runs: list[list[Run]] = [[] for _ in commands]
    for _ in range(repeats):
        for command, done in zip(commands, runs, strict=True):
            if output:
                output.unlink(missing_ok=True)
            done.append(run(command))
    return [sorted(done, key=lambda each: each.seconds)[(repeats - 1) // 2] for done in runs]


def median(command: Sequence[object], repeats: int, output: Path | None = None) -> Run:
    """The run of middling duration."""
    return medians([command], repeats, output)[0]


def row(*cells: object) -> None:
    """Print a row of a Markdown table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def head(*cells: str) -> None:
    """Start a Markdown table."""
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def parser(description: str | None) -> argparse.ArgumentParser:
    """The arguments that every benchmark takes."""
    arguments = argparse.ArgumentParser(description=description)
    arguments.add_argument("--binary", type=Path, default=ROOT / "target" / "release" / "maplabel")
    arguments.add_argument("--repeats", type=int, default=5, help="runs to take the median of")
    return arguments
