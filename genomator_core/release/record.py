"""The owner's private record of a release: enough to make it again, and to trace any genome."""

import platform
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

from genomator_core.choose import saved
from genomator_core.choose.exploration import read_filters
from genomator_core.choose.limits import Limit
from genomator_core.choose.saved import checked
from genomator_core.cohort.cohort import Cohort, synthetic_names
from genomator_core.cohort.filters import Filters
from genomator_core.cohort.formats.files import InputFile
from genomator_core.engine.genomator import ENGINE_VERSION, Genomator
from genomator_core.release.release import Release
from genomator_core.support.control import Control
from genomator_core.support.errors import GenomatorError, InputError, excerpt
from genomator_core.support.output import StrPath
from genomator_core.support.workers import Workers
from genomator_core.version import __version__

VERSION = 3
_MOST_BYTES = 8 * 2**30
_LIBRARIES = ("numpy", "numba", "python-sat", "cyvcf2", "pysam")


@dataclass(frozen=True)
class Origin:
    """Where a cohort came from."""

    inputs: tuple[dict[str, str], ...]  # each file's name and sha256
    filters: Filters

    @staticmethod
    def of(files: Sequence[InputFile], filters: Filters) -> "Origin":
        return Origin(tuple({"name": file.name, "sha256": file.sha256()} for file in files), filters)


@dataclass(frozen=True)
class Record:
    created: str
    inputs: tuple[dict[str, str], ...]
    filters: Filters
    cohort_digest: str
    settings: Genomator
    seed: int
    engine: int
    versions: dict[str, str]
    limits: tuple[Limit, ...]
    override: str | None
    output_sha256: str  # of the file as it was written
    output_digest: str  # of its genotypes, whatever the compression
    samples: tuple[str, ...]
    clusters: list[list[int]]  # for each genome, places in `samples`

    @staticmethod
    def of(
        release: Release, origin: Origin, limits: tuple[Limit, ...], override: str | None, output_sha256: str
    ) -> "Record":
        synthetic = release.synthetic
        versions = {"genomator-tuner": __version__, "python": platform.python_version()}
        return Record(
            datetime.now(UTC).isoformat(timespec="seconds"),
            origin.inputs,
            origin.filters,
            release.source.digest,
            release.settings,
            synthetic.seed,
            ENGINE_VERSION,
            versions | {name: version(name) for name in _LIBRARIES},
            limits,
            override,
            output_sha256,
            synthetic.cohort.digest,
            release.source.samples,
            synthetic.provenance.clusters.tolist() if synthetic.provenance else [],
        )

    def to_json(self) -> str:
        # The seed is text, because many JSON readers round large numbers.
        return saved.dump("record", VERSION, asdict(self) | {"seed": str(self.seed)}, indent=None)

    @staticmethod
    def load(file: StrPath | InputFile) -> "Record":
        return saved.load(file, "record", {1: _read, 2: _read, 3: _read}, _MOST_BYTES)

    def trace(self, genome: str) -> list[str]:
        """The real people in a synthetic genome's cluster."""
        names = synthetic_names(len(self.clusters))
        if genome not in names:
            raise InputError(f"The release has no genome {excerpt(genome)}. Its genomes are {names[0]} to {names[-1]}.")
        return [self.samples[person] for person in sorted(self.clusters[names.index(genome)])]

    def remake(self, source: Cohort, workers: Workers, control: Control) -> Cohort:
        """The released genomes again, from the source as read with the record's filters."""
        if source.digest != self.cohort_digest:
            names = excerpt(", ".join(file["name"] for file in self.inputs), 200)
            raise InputError(f"This is not the cohort that the release was made from. Give the same data: {names}.")
        again = self.settings.generate(source, len(self.clusters), self.seed, workers, control).cohort
        if again.digest != self.output_digest:
            used = excerpt(", ".join(f"{name} {number}" for name, number in self.versions.items()), 300)
            raise GenomatorError(f"The genomes came out differently from the release. Remake it with: {used}.")
        return again


def _read(document: Any) -> Record:
    """Version 2 adds the list of sites to the filters, and version 3 the reach to the setting."""
    samples = tuple(checked(name, str) for name in document["samples"])
    clusters = [[range(len(samples))[checked(person, int)] for person in cluster] for cluster in document["clusters"]]
    if not clusters:
        raise ValueError("no clusters")
    return Record(
        checked(document["created"], str),
        tuple({key: checked(file[key], str) for key in ("name", "sha256")} for file in document["inputs"]),
        read_filters(document["filters"]),
        checked(document["cohort_digest"], str),
        Genomator(**document["settings"]),
        int(document["seed"]),
        checked(document["engine"], int),
        dict(document["versions"]),
        tuple(Limit(**limit) for limit in document["limits"]),
        document["override"],
        checked(document["output_sha256"], str),
        checked(document["output_digest"], str),
        samples,
        clusters,
    )
