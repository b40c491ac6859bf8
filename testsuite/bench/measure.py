"""Runs commands and measures them, for race.py."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path


@dataclass(frozen=True)
class Job:
    """A command, what it reads, and what it must print if that is known."""

    command: Sequence[str | Path]
    folder: Path
    stdin: bytes = b""
    expected: bytes | None = None


@dataclass(frozen=True)
class Cost:
    """What a job took. CPU time counts user and system time, its children's included."""

    wall: float
    cpu: float
    mebibytes: float


def run(job: Job) -> Cost:
    """Run a job once, and stop the race if it fails or prints something else."""
    with (
        tempfile.TemporaryFile() as stdin,
        tempfile.TemporaryFile() as stdout,
        tempfile.NamedTemporaryFile() as peak,
    ):
        stdin.write(job.stdin)
        stdin.seek(0)
        # A child of Python would inherit Python's own peak memory; one of GNU time does not.
        command = ["time", "-f", "%M", "-o", peak.name, *job.command]
        start = time.perf_counter()
        child = subprocess.Popen(command, cwd=job.folder, stdin=stdin, stdout=stdout)
        _, status, usage = os.wait4(child.pid, 0)
        wall = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        words = " ".join(map(str, job.command))
        if child.returncode != 0:
            sys.exit(f"`{words}` failed with status {child.returncode}")
        stdout.seek(0)
        if job.expected is not None and stdout.read() != job.expected:
            sys.exit(f"`{words}` printed the wrong output")
        return Cost(wall, usage.ru_utime + usage.ru_stime, int(peak.read()) / 1024)


def instructions(job: Job) -> int:
    """The instructions that a job executes, by valgrind's count."""
    counts = job.folder / "counts"
    valgrind = ["valgrind", "--tool=cachegrind", "--cache-sim=no", "--log-file=/dev/null"]
    run(replace(job, command=[*valgrind, f"--cachegrind-out-file={counts}", *job.command]))
    return int(counts.read_text().split()[-1])


def interleave(jobs: Sequence[Job], runs: int) -> list[Cost]:
    """The median cost of each job. They take turns, so that noise falls on all alike."""
    rounds = [[run(job) for job in jobs] for _ in range(runs)]
    return [
        Cost(
            statistics.median(cost.wall for cost in costs),
            statistics.median(cost.cpu for cost in costs),
            statistics.median(cost.mebibytes for cost in costs),
        )
        for costs in zip(*rounds, strict=True)
    ]


class Table:
    """A Markdown table that is printed a row at a time."""

    def __init__(self, title: str, *columns: str) -> None:
        print(f"\n## {title}\n")
        self.row(*columns)
        self.row("---", *["---:"] * (len(columns) - 1))

    def row(self, *cells: str) -> None:
        print("| " + " | ".join(cells) + " |", flush=True)
