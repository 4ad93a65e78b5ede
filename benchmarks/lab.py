"""Runs polyvem for the groups of the suite. What several of them need is measured once."""

import json
import mmap
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

Json = dict[str, Any]
Settings = dict[str, object]  # Keys and values of --set.

CONFIG = """
problem:
  exact: sin(pi*x) * cos(pi*y) * cos(pi*z)
  boundary: [{where: x == 0, type: neumann}]
pipeline:
  load: {quadrature_degree: 3}
  solve: {tolerance: 1e-8}
  error_norms: {quadrature_degree: 5}
  output: false
"""
LLOYD_STEPS = 5


@dataclass(frozen=True)
class Sizes:
    in_cache: dict[str, int]  # Cells, by generator.
    large: dict[str, int]
    tuning: int  # Voronoi cells on which tuned stages meet their references.
    triad_megabytes: int
    repetitions: int
    least_seconds: float  # For which Google Benchmark repeats a stage.

    @property
    def huge(self) -> int:
        return 10 * self.large["voronoi"]


FULL = Sizes({"voronoi": 300, "hex": 1000, "tet": 3072}, {"voronoi": 100_000, "hex": 512_000, "tet": 998_250},
             tuning=20_000, triad_megabytes=2048, repetitions=3, least_seconds=0.1)
QUICK = Sizes({"voronoi": 50, "hex": 64, "tet": 162}, {"voronoi": 1000, "hex": 1728, "tet": 6000},
              tuning=500, triad_megabytes=128, repetitions=2, least_seconds=0.005)


class Failed(Exception):
    """A program that the suite drives did not finish."""


@dataclass(frozen=True)
class Job:
    """The repetitions of one run, each as in results.json."""

    runs: list[Json]

    def seconds(self, *stages: str) -> list[float]:
        return [sum(run["stages"][stage]["seconds"] for stage in stages if stage in run["stages"]) for run in self.runs]

    def seconds_without(self, *stages: str) -> list[float]:
        return self.seconds(*(stage for stage in self.runs[0]["stages"] if stage not in stages))

    def totals(self, key: str) -> list[float]:
        return [run[key] for run in self.runs]

    @property
    def megabytes(self) -> list[float]:
        """The peak of memory."""
        return [size / 1e6 for size in self.totals("peak_memory_bytes")]

    @property
    def cells(self) -> int:
        return int(self.runs[0]["mesh"]["cells"])

    @property
    def iterations(self) -> float:
        return float(self.runs[0]["solve"]["iterations"])

    @property
    def errors(self) -> dict[str, float]:
        return {norm: self.runs[0]["errors"][norm] for norm in ("l2", "h1")}


@dataclass(frozen=True)
class Timing:
    """One implementation under `polyvem bench`."""

    seconds: list[float]
    cells: float
    bytes_written: float
    bytes_declared: float  # Of all the components that it reads and writes.


def capture(*command: object) -> str:
    words = list(map(str, command))
    done = subprocess.run(words, capture_output=True, text=True, errors="replace")
    if done.returncode != 0:
        raise Failed(f"{' '.join(words)}\nended with status {done.returncode}:\n{done.stderr[-2000:]}")
    return done.stdout


def wake_memory(megabytes: int) -> None:
    """A virtual machine's host takes idle memory back. Without this, a job would gain from following another."""
    with mmap.mmap(-1, megabytes << 20, flags=mmap.MAP_PRIVATE) as memory:
        memory.madvise(mmap.MADV_HUGEPAGE)
        for place in range(0, len(memory), mmap.PAGESIZE):
            memory[place] = 1


def system_seconds() -> float:
    """What the operating system has spent for the programs that have ended, mostly on handing out memory."""
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_stime


def set_flags(settings: Settings) -> list[str]:
    return [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]


def of_order(order: int) -> Settings:
    """With the quadrature that follows the order."""
    degrees: Settings = {"pipeline.load.quadrature_degree": 0, "pipeline.error_norms.quadrature_degree": 0}
    return {"order": order, **(degrees if order > 1 else {})}


def generated(generator: str, cells: int) -> Settings:
    lloyd: Settings = {"mesh.lloyd": LLOYD_STEPS} if generator == "voronoi" else {}
    return {"mesh.generator": generator, "mesh.cells": cells, **lloyd}


class Lab:
    def __init__(self, program: Path, scratch: Path, sizes: Sizes) -> None:
        self.program = program
        self.scratch = scratch
        self.sizes = sizes
        self.cores = len(os.sched_getaffinity(0))
        self.config = scratch / "suite.yaml"
        self.config.write_text(CONFIG)
        self.baseline: Lab | None = None  # Another build of the program.
        self.runs: dict[str, list[Json]] = {}

    def run(self, settings: Settings, threads: int = 1) -> Json:
        """Stages run one at a time, so their times add up."""
        folder = tempfile.mkdtemp(dir=self.scratch)
        wake_memory(self.sizes.triad_megabytes // 2)
        before = system_seconds()
        capture(self.program, "run", self.config, "--no-overlap", "--output", folder, "--threads", threads,
                *set_flags(settings))
        results = json.loads((Path(folder) / "results.json").read_text())
        return {**results["runs"][0], "machine": results["machine"], "version": results["version"],
                "system_seconds": system_seconds() - before}

    def job(self, settings: Settings, threads: int = 1, repetitions: int | None = None) -> Job:
        """Runs that were made before count."""
        count = min(repetitions or self.sizes.repetitions, self.sizes.repetitions)
        runs = self.runs.setdefault(f"{threads} {settings}", [])
        while len(runs) < count:
            runs.append(self.run(settings, threads))
        return Job(runs[:count])

    def in_turns(self, *runners: Callable[[], Json]) -> list[Job]:
        """For ratios: a shared machine is faster in some minutes than in others, and all should meet the same ones."""
        rounds = [[runner() for runner in runners] for _ in range(self.sizes.repetitions)]
        return [Job(list(runs)) for runs in zip(*rounds)]

    def bench(self, settings: Settings, stage: str, uses: list[str]) -> dict[str, Timing]:
        """On one thread; what is upstream runs on all."""
        report = self.benchmark(self.program, "bench", self.config, "--stage", stage, "--thread-counts", 1,
                                *set_flags(settings), "--", f"--benchmark_filter=^{stage}/({'|'.join(uses)})/")
        timings = {}
        for use in uses:
            own = [entry for entry in report if entry["name"].split("/")[1] == use]
            seconds = [entry["real_time"] / 1e3 for entry in own]
            timings[use] = Timing(seconds, own[0]["items_per_second"] * seconds[0], own[0]["written"],
                                  own[0]["bytes_per_second"] * seconds[0])
        return timings

    def benchmark(self, *command: object) -> list[Json]:
        output = capture(*command, "--benchmark_format=json", "--benchmark_time_unit=ms",
                         f"--benchmark_repetitions={self.sizes.repetitions}",
                         f"--benchmark_min_time={self.sizes.least_seconds}")
        return [entry for entry in json.loads(output)["benchmarks"] if entry["run_type"] == "iteration"]

    def scaled(self, cells: int) -> int:
        """So many of the full suite's cells."""
        return max(8, cells * self.sizes.large["voronoi"] // 100_000)

    @cache
    def triad(self, threads: int) -> list[float]:
        """Bytes a second."""
        report = self.benchmark(self.program.with_name("polyvem_triad"), self.sizes.triad_megabytes, threads)
        return [entry["bytes_per_second"] for entry in report]

    @cache
    def stages(self) -> Json:
        return dict(json.loads(capture(self.program, "stages", "--json")))

    @cache
    def voronoi_file(self, cells: int) -> Path:
        path = self.scratch / f"voronoi-{cells}.vtu"
        print(f"  making {cells:,} Voronoi cells", file=sys.stderr, flush=True)
        capture(self.program, "mesh", self.config, *set_flags(generated("voronoi", cells)), "--to", path)
        return path

    def stored(self, cells: int) -> Settings:
        """A Voronoi mesh that is made only once."""
        return {"mesh.file": self.voronoi_file(cells)}
