#!/usr/bin/env python3
"""Race pipeline against ocamlopt and gcc, and print Markdown tables of the ratios.

Needs ocamlopt, gcc and GNU time (Debian: ocaml-nox gcc time), and valgrind for `worth`.
Every output is checked.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import geometric_mean

from generate import SHAPES, Lcg
from measure import Job, Table, instructions, interleave, run

BENCH = Path(__file__).resolve().parent
ROOT = BENCH.parent.parent
OCAMLOPT = ["ocamlopt", "-w", "-a"]
SHORT_RUN = 0.012  # seconds


@dataclass(frozen=True)
class Race:
    """The compiler under test, its programs, and a folder to build them in."""

    compiler: Path
    programs: list[Path]
    runs: int
    folder: Path

    def ours(self, source: Path, output: str, pipeline: str = "default") -> Job:
        command = ["build", str(source), "--pipeline", pipeline, "-o", output]
        return Job([self.compiler, *command], self.folder)

    def theirs(self, compiler: list[str], source: Path, output: str) -> Job:
        # ocamlopt leaves files beside its source.
        shutil.copy(source, self.folder)
        return Job([*compiler, source.name, "-o", output], self.folder)

    def program(self, source: Path, executable: str) -> Job:
        stdin = source.with_suffix(".stdin")
        given = stdin.read_bytes() if stdin.exists() else b""
        expected = source.with_suffix(".stdout").read_bytes()
        return Job([self.folder / executable], self.folder, given, expected)

    def text(self, *arguments: str) -> str:
        return subprocess.check_output([self.compiler, *arguments], cwd=self.folder, text=True)


def against(race: Race, sources: list[Path], peer: list[str], suffix: str) -> None:
    name = peer[0]
    table = Table(
        f"CPU time and peak memory, against `{' '.join(peer)}`",
        *("program", "pipeline, s", f"{name}, s", "ratio", "pipeline, MiB", f"{name}, MiB"),
    )
    ratios = []
    for source in sources:
        run(race.ours(source, "ours"))
        run(race.theirs(peer, source.with_suffix(suffix), "theirs"))
        jobs = [race.program(source, "ours"), race.program(source, "theirs")]
        ours, theirs = interleave(jobs, race.runs)
        ratios.append(ours.cpu / theirs.cpu)
        times = (f"{ours.cpu:.3f}", f"{theirs.cpu:.3f}", f"{ratios[-1]:.2f}")
        table.row(source.stem, *times, f"{ours.mebibytes:.0f}", f"{theirs.mebibytes:.0f}")
    table.row("geometric mean", "", "", f"**{geometric_mean(ratios):.2f}**", "", "")


def speed(race: Race) -> None:
    against(race, race.programs, [*OCAMLOPT, "-inline", "100"], ".ml")


def oat(race: Race) -> None:
    against(race, sorted((BENCH / "oat").glob("*.oat")), ["gcc", "-O2"], ".c")


def compile_time(race: Race) -> None:
    table = Table(
        "Source to executable, wall time", "program", "pipeline, ms", "ocamlopt, ms", "ratio"
    )
    ratios = []
    for source in race.programs:
        jobs = [race.ours(source, "ours"), race.theirs(OCAMLOPT, source, "theirs")]
        ours, theirs = interleave(jobs, race.runs)
        ratios.append(ours.wall / theirs.wall)
        times = (f"{1000 * ours.wall:.0f}", f"{1000 * theirs.wall:.0f}")
        table.row(source.stem, *times, f"{ratios[-1]:.2f}")
    table.row("geometric mean", "", "", f"**{geometric_mean(ratios):.2f}**")


def scaling(race: Race) -> None:
    table = Table(
        "Compiling N = 1,000 and N = 10,000", "shape", "seconds", "growth", "MiB", "growth"
    )
    for name, shape in SHAPES.items():
        jobs = []
        for size in (1_000, 10_000):
            source = race.folder / f"{name}{size}.ml"
            source.write_text("\n".join(shape(size, Lcg())))
            jobs.append(race.ours(source, "ours"))
        small, large = interleave(jobs, race.runs)
        table.row(
            name,
            f"{small.wall:.2f}, {large.wall:.2f}",
            f"{large.wall / small.wall:.1f}",
            f"{small.mebibytes:.0f}, {large.mebibytes:.0f}",
            f"{large.mebibytes / small.mebibytes:.1f}",
        )


def optional_passes(race: Race) -> list[str]:
    def names(pipeline: str) -> list[str]:
        return [
            line.split()[0] for line in race.text("passes", "--pipeline", pipeline).splitlines()
        ]

    necessary = names("o0")
    return [name for name in dict.fromkeys(names("default")) if name not in necessary]


def shortened(race: Race, source: Path) -> Job:
    """The program, on an input that is small enough to count its instructions quickly."""
    job = race.program(source, source.stem)
    size = int(job.stdin)
    while size > 1 and run(replace(job, stdin=b"%d\n" % size, expected=None)).cpu > SHORT_RUN:
        size = size * 4 // 5
    stdin = b"%d\n" % size
    return replace(job, stdin=stdin, expected=subprocess.check_output(job.command, input=stdin))


def worth(race: Race) -> None:
    """Counts instructions, as most passes are worth less than the noise in a timing."""
    table = Table("Instructions without a pass", "pass", "programs changed", "mean", "most", "in")
    jobs, usual = {}, {}
    for source in race.programs:
        run(race.ours(source, source.stem))
        jobs[source] = shortened(race, source)
        usual[source] = instructions(jobs[source])
    for name in optional_passes(race):
        without = f'version = 1\nextends = "default"\nskip = ["{name}"]\n'
        (race.folder / "without.toml").write_text(without)
        ratios = dict.fromkeys((source.stem for source in race.programs), 1.0)
        changed = 0
        for source in race.programs:
            run(race.ours(source, "without", "without.toml"))
            if (race.folder / "without").read_bytes() != (race.folder / source.stem).read_bytes():
                job = replace(jobs[source], command=[race.folder / "without"])
                ratios[source.stem] = instructions(job) / usual[source]
                changed += 1
        most = max(ratios, key=lambda program: ratios[program])
        mean = geometric_mean(ratios.values())
        where = most if ratios[most] >= 1.005 else ""
        table.row(f"`{name}`", str(changed), f"{mean:.3f}", f"{ratios[most]:.2f}", where)


TABLES: dict[str, Callable[[Race], None]] = {
    "speed": speed,
    "compile": compile_time,
    "scaling": scaling,
    "oat": oat,
    "worth": worth,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--table", action="append", choices=TABLES, help="default: all but the slow `worth`"
    )
    parser.add_argument("--runs", type=int, default=5, help="of each side; the median counts")
    parser.add_argument("--compiler", type=Path, help="default: a release build of this checkout")
    parser.add_argument(
        "programs", nargs="*", type=Path, help="X.ml beside X.stdout and perhaps X.stdin"
    )
    args = parser.parse_args()
    for tool in ("ocamlopt", "gcc", "time"):
        if shutil.which(tool) is None:
            sys.exit(f"`{tool}` is missing; on Debian, install ocaml-nox, gcc and time")
    if args.compiler is None:
        subprocess.run(["cargo", "build", "--release"], cwd=ROOT, check=True)
    compiler = (args.compiler or ROOT / "target/release/pipeline").resolve()
    programs = [path.resolve() for path in args.programs] or sorted(BENCH.glob("*.ml"))
    with tempfile.TemporaryDirectory() as folder:
        race = Race(compiler, programs, args.runs, Path(folder))
        for name in args.table or [name for name in TABLES if name != "worth"]:
            TABLES[name](race)


if __name__ == "__main__":
    main()
