"""Whole genomes, biobank cohorts and large files. Each runs in a process of its own, for its peak memory."""

import io
import subprocess
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np

import genomator_core as gt
from benchmarks import inputs
from benchmarks.measuring import in_new_process, real_file, seconds, table
from genomator_app.cli.main import main


def _generate(people: int, sites: int, count: int, n: int, z: float) -> float:
    cohort = inputs.long_genomes(people, sites) if people <= 2500 else inputs.many_people(people, sites)
    gt.generate(cohort.take_sites(np.arange(64)), gt.Genomator(50, 0, 0), count=1)  # loads the compiled code
    return seconds(lambda: gt.generate(cohort, gt.Genomator(n, z), count=count, seed=0))


def _cell(result: tuple[float, float]) -> str:
    return f"{result[0]:.2f} s, {result[1]:.2f} GB"


def large_cohorts() -> None:
    sizes = ((400, 11_760_000, 1), (50_000, 2000, 1000))
    rows = (
        (f"{size[0]:,} × {size[1]:,}", f"{size[2]:,}", _cell(in_new_process(_generate, *size, 10, 0))) for size in sizes
    )
    table(("people × sites", "genomes", "generate at 10, 0"), rows)


def _command(*arguments: str) -> None:
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        assert main(arguments) == 0


def file_to_file(*setting: str, counts: tuple[int, ...] = (100, 1000)) -> None:
    with tempfile.TemporaryDirectory() as folder:
        source, out = str(Path(folder, "in.vcf.gz")), str(Path(folder, "out.vcf.gz"))
        gt.write_cohort(inputs.long_genomes(400, 1_000_000), source)
        reference = seconds(
            lambda: subprocess.run(["bcftools", "view", "-Ob", "-o", Path(folder, "in.bcf"), source], check=True), 1
        )
        rows = []
        for count in counts:
            peaks: list[float] = []
            arguments = (
                "generate",
                source,
                "-o",
                out,
                "--count",
                str(count),
                "--force",
                "--min-maf",
                "0.001",
                *setting,
            )
            time = seconds(lambda: peaks.append(in_new_process(_command, *arguments)[1]), 1)  # noqa: B023
            rows.append((f"{count:,}", _cell((time, peaks[0])), f"{reference:.1f} s", f"{time / reference:.2f}×"))
    table(("400 × 1,000,000, .vcf.gz to .vcf.gz: genomes", "`generate`", "`bcftools view -Ob`", "ratio"), rows)


def local_file_to_file() -> None:
    file_to_file("--preset", "local", counts=(50, 400))


def reading() -> None:
    path = real_file("../cohorts/1kg-pgx.vcf.gz")
    with tempfile.TemporaryDirectory() as folder:
        command = ["plink2", "--vcf", str(path), "--make-pgen", "--out", f"{folder}/out"]
        theirs = seconds(lambda: subprocess.run(command, check=True, capture_output=True), 5)
    ours = seconds(lambda: gt.read_cohort(path), 5)
    table(
        ("`1kg-pgx`: `read_cohort`", "`plink2 --make-pgen`", "ratio"),
        [[f"{ours:.1f} s", f"{theirs:.1f} s", f"{ours / theirs:.1f}×"]],
    )
