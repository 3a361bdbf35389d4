"""Writes `share/`, from the released genomes and a few rounded figures.

Nothing here can reach the cohort: `make check` keeps this module from importing whatever holds it, and a test walks
all that it is handed. `disclosure.py` decides what that is.
"""

import hashlib
import textwrap
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal, NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from genomator_core.cohort.cohort import Cohort
from genomator_core.reading.formats.write_vcf import write_index
from genomator_core.reading.write import Output
from genomator_core.support.control import Control
from genomator_core.version import __version__

FILES = (
    "README.txt",
    "report.html",
    *(f"synthetic.vcf.gz{index}" for index in ("", ".tbi", ".csi")),
    *(f"synthetic.{suffix}" for suffix in ("labels.tsv", "traits.tsv", "bed", "bim", "fam", "pgen", "pvar", "psam")),
)

_WIDTH = 78
_MOST_NAMED = 30  # chromosomes, or labels
_VERDICTS = {
    "met": "It met every limit that its owners set.",
    "broke": "IT BROKE LIMITS THAT ITS OWNERS SET, and was released all the same.",
    "unlimited": "No limits were set for it, so it has passed none.",
}
_NOT_THE_COHORT = (
    "This is a look-alike. It holds none of the cohort's own variants, and none of its findings, but for the few loci "
    "that any traits were given."
)
_LABELS = (
    "synthetic.labels.tsv has each genome's label. Their numbers may have been\nchosen, and need not be the cohort's."
)
_TRAITS = (
    "synthetic.traits.tsv has each genome's traits, for plink2 --pheno. A case is 2\nand a control 1. They keep the "
    "strong loci and lose the weak ones, so the\nabsence of a hit is no finding."
)
_FILESETS = {
    "bed": "The same genomes for PLINK, without phase: plink2 --bfile synthetic",
    "pgen": "The same genomes for PLINK 2: plink2 --pfile synthetic",
}


class Figure(NamedTuple):
    name: str
    meaning: str
    rounded: str
    limit: str  # empty where none was set
    passed: bool


@dataclass(frozen=True)
class Facts:
    """All that a recipient is told beside the genomes."""

    outcome: Literal["met", "broke", "unlimited"]
    figures: tuple[Figure, ...]
    uses: tuple[tuple[str, str], ...]  # each with its grade
    people: int  # rounded
    cumulative: bool  # whether the figures take in earlier releases
    # The owner's own words and choices.
    setting: str
    group_size: int
    local: bool
    terms: dict[str, str]
    build: str
    plink: str


@dataclass(frozen=True)
class Promise:
    """All that a look-alike's recipient is told beside the genomes. None of it was measured on the cohort."""

    own: str  # the budget, in words
    together: str  # the same with earlier look-alikes, if there are any
    after_own_genomes: bool  # whether the cohort's own were released before
    public_people: int
    terms: dict[str, str]
    build: str
    plink: str


def _paragraph(text: str, hanging: str = "") -> str:
    """Printable and indented, so that a user's words can neither steer a terminal nor pose as a heading."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return textwrap.fill(printable, _WIDTH, subsequent_indent=hanging, break_long_words=False, break_on_hyphens=False)


def _opening_and_caution(genomes: Cohort, facts: Facts | Promise) -> tuple[str, str]:
    holds = f"This release holds {genomes.size:,} synthetic genomes at {len(genomes.sites):,} sites."
    if isinstance(facts, Promise):
        return (
            f"{_NOT_THE_COHORT} {holds} They were made from public people's genomes by Genomator Tuner {__version__}.",
            f"The cohort only steered them, under differential privacy. {facts.own} The public people can be "
            "recognised.",
        )
    return (
        f"{holds} They were made from real people's genomes by Genomator Tuner {__version__} ({facts.setting}). "
        f"{_VERDICTS[facts.outcome]}",
        "Synthetic is not anonymous. These genomes still carry information about real people, and this is not "
        "differential privacy.",
    )


def _readme(genomes: Cohort, facts: Facts | Promise, sha256: str) -> str:
    opening, caution = _opening_and_caution(genomes, facts)
    parts = [
        "SYNTHETIC GENOMES",
        _paragraph(opening),
        "\n".join(
            _paragraph(f"{name}: {text or 'not stated'}", "    ")
            for name, text in (facts.terms | {"Genome build": facts.build}).items()
        ),
        "synthetic.vcf.gz  The genomes, with an index beside them.\n"
        "report.html       What these data are, and what they are and are not fit\n"
        "                  for. It opens in a browser, with no network.",
        *([_LABELS] if genomes.populations else []),
        *([_TRAITS] if genomes.traits else []),
        *([_FILESETS[facts.plink]] if facts.plink else []),
        _paragraph(
            f"{caution} Do not try to find out who took part, and do not pass the data on beyond the terms of access. "
            "Confirm any finding in real data."
        ),
        f"To look at them: bcftools view synthetic.vcf.gz | less\n\nSHA-256 of synthetic.vcf.gz:\n{sha256}",
    ]
    return "\n\n".join(parts) + "\n"


def _some(names: list[str]) -> str:
    return ", ".join(names[:_MOST_NAMED]) + ", and others" * (len(names) > _MOST_NAMED)


def _datasheet(genomes: Cohort, facts: Facts | Promise, sha256: str) -> str:
    sites, loader = genomes.sites, FileSystemLoader(Path(__file__).parent)
    names = list(dict.fromkeys(name for name, _ in sites.runs()))
    span = f", from {sites.position.min():,} to {sites.position.max():,}" * (len(names) == 1)
    kinds = genomes.traits.kinds if genomes.traits else ()
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    return environment.get_template("look_alike.html" if isinstance(facts, Promise) else "datasheet.html").render(
        not_the_cohort=_NOT_THE_COHORT,
        facts=facts,
        version=__version__,
        date=datetime.now(UTC).date().isoformat(),
        genomes=f"{genomes.size:,}",
        kind="haploid" if genomes.genotypes.ploidy == 1 else "phased" if sites.phased.any() else "unphased",
        sites=f"{len(sites):,}, on chromosome{'s' * (len(names) > 1)} {_some(names)}{span}",
        labels=_some(sorted(set(genomes.populations or ()))),
        traits=[f"{name} ({'case status' if status else 'measurement'})" for name, status in kinds],
        sha256=sha256,
    )


def write_share(folder: Path, genomes: Cohort, facts: Facts | Promise, control: Control) -> str:
    """Into an empty folder. Returns the SHA-256 of the VCF."""
    vcf, sites = folder / "synthetic.vcf.gz", genomes.sites
    sites = replace(sites, genome=replace(sites.genome, build=facts.build))
    for path in (vcf, *([folder / f"synthetic.{facts.plink}"] if facts.plink else [])):
        Output.named(path).write_cohort(replace(genomes, sites=sites), control)
    write_index(vcf, genomes.sites)
    with vcf.open("rb") as stream:
        sha256 = hashlib.file_digest(stream, "sha256").hexdigest()
    (folder / "report.html").write_text(_datasheet(genomes, facts, sha256), encoding="utf-8")
    (folder / "README.txt").write_text(_readme(genomes, facts, sha256), encoding="utf-8")
    return sha256
