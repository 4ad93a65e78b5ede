"""The same job under mpirun, on ranks of one thread each."""

import json
import os
from collections.abc import Iterator

from figures import Figure, at_least, at_most, goal, ratios
from lab import Job, Lab, Settings, capture, generated, set_flags


def job_on_ranks(lab: Lab, settings: Settings, count: int, repetitions: int = 1) -> Job:
    if count == 1:
        return lab.job(settings, repetitions=repetitions)
    crowded = ["--mca", "mpi_yield_when_idle", "1"] * (count > lab.cores)
    mpirun = ["mpirun", "-n", count, "--oversubscribe", "--bind-to", "none", *crowded,
              *["--allow-run-as-root"] * (os.geteuid() == 0)]
    runs = []
    for _ in range(repetitions):
        folder = lab.scratch / "ranks"
        capture(*mpirun, lab.program, "run", lab.config, "--threads", 1, "--output", folder, *set_flags(settings))
        runs.append(json.loads((folder / "results.json").read_text())["runs"][0])
    return Job(runs)


def ranks(lab: Lab) -> Iterator[Figure]:
    mesh = generated("voronoi", 3 * lab.sizes.large["voronoi"])
    jobs = {count: job_on_ranks(lab, mesh, count, repetitions=2 if count < 3 else 1) for count in (1, 2, 3)}
    table = f"{jobs[1].cells:,} Voronoi cells, one thread a rank"
    for count, job in jobs.items():
        row = "1 rank" if count == 1 else f"{count} ranks"
        if count <= lab.cores:  # Otherwise they take turns, and times say nothing.
            yield Figure(table, row, "in all", "s", job.totals("seconds"))
            yield Figure(table, row, "after the mesh", "s", job.seconds_without("mesh"))
        yield Figure(table, row, "iterations", "", [job.iterations], exact=True)
        yield Figure(table, row, "peak memory of a rank", "MB", job.megabytes)
        if count > 1:
            yield Figure(table, row, "shared unknowns of a rank", "", [job.runs[0]["parallel"]["shared_dofs"]],
                         exact=True)
        if 1 < count <= lab.cores:
            yield Figure(table, row, "communication", "s",
                         [run["parallel"]["communication_seconds"] for run in job.runs])

    if lab.cores > 1:
        yield goal("two ranks against one, the whole run", "×",
                   ratios(jobs[1].totals("seconds"), jobs[2].totals("seconds")), at_least(1.6))
    memory = ratios(jobs[3].totals("peak_memory_bytes"), jobs[1].totals("peak_memory_bytes"))
    yield goal("memory of each of three ranks, as a share of one rank's", "%", [100 * share for share in memory],
               at_most(60))
    yield goal("iterations on two or three ranks against one", "×",
               [max(jobs[2].iterations, jobs[3].iterations) / jobs[1].iterations], at_most(1.3), exact=True)
