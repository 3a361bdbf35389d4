"""The owner's private record of a release: enough to make it again, and to trace any genome."""

import re
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import numpy as np

from genomator_core.cohort.cohort import Cohort, synthetic_names
from genomator_core.cohort.labels import stratified
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.synthetic import require_count
from genomator_core.look_alike.budget import Budget
from genomator_core.look_alike.making import Recipe, make
from genomator_core.reading.assemble import Reading
from genomator_core.reading.filters import Filters
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.read import Files, input_files, read_genotypes
from genomator_core.saved import schema
from genomator_core.saved.look_alike import LOOK_ALIKE, SavedLookAlike, read_look_alike
from genomator_core.saved.schema import FILTERS, LIMITS, SETTINGS, ByName, Maybe, check_shape, damaged, read_filters
from genomator_core.saved.traits import MODEL, TRAITS, SavedTrait, read_model, read_traits
from genomator_core.support.arrays import Members
from genomator_core.support.control import Control
from genomator_core.support.errors import GenomatorError, InputError, excerpt, require_range
from genomator_core.support.output import StrPath
from genomator_core.support.workers import Workers
from genomator_core.traits.model import TraitModel
from genomator_core.verdict.limits import Limit

VERSION = 4
_MOST_BYTES = 8 * 2**30
_OF_ANY_RELEASE = {
    **dict.fromkeys(("created", "cohort_digest", "output_digest"), str),
    "inputs": [{"name": str, "sha256": str}],
    "filters": FILTERS,
    "settings": SETTINGS,
    "samples": [str],
    "reading": Maybe(int),
    "labels": Maybe([str]),
    "quotas": Maybe(ByName(int)),
    "sites": Maybe(int),
    "checksum": Maybe(ByName(float)),
    "traits": Maybe(TRAITS),
    "rho": Maybe(float),
    "draw": Maybe(str),
}
_SHAPE = _OF_ANY_RELEASE | {
    **dict.fromkeys(("seed", "output_sha256"), str),
    "engine": int,
    "versions": ByName(str),
    "limits": LIMITS,
    "override": Maybe(str),
    "clusters": [[int]],
    "cluster_of": Maybe([int]),
    "kept": Maybe([int]),
    "trait_model": Maybe(MODEL),
    "traits_digest": Maybe(str),
    "look_alike": Maybe(LOOK_ALIKE),
    "earlier": Maybe([_OF_ANY_RELEASE | {"genomes": int}]),
}


@dataclass(frozen=True)
class PastRelease:
    """A record, less what would make its very genomes again."""

    created: str
    inputs: tuple[dict[str, str], ...]
    filters: Filters
    reading: Reading
    cohort_digest: str
    settings: Genomator
    genomes: int
    output_digest: str
    samples: tuple[str, ...]
    labels: list[str] | None
    quotas: dict[str, int] | None
    sites: int | None  # None, as is the checksum, in a record from before version 4
    checksum: dict[str, float] | None
    traits: list[SavedTrait] | None
    rho: float | None  # what it cost, if it is a look-alike
    draw: str | None  # likewise, of its noise

    @property
    def name(self) -> str:
        return f"{excerpt(self.created[:10])} ({excerpt(self.output_digest[:8])})"

    @property
    def identity(self) -> str:
        """The same for releases that tell nothing more together than each does alone."""
        return self.draw or " ".join([self.output_digest, *(each.name for each in self.traits or ())])

    @property
    def label(self) -> str:
        return f"A look-alike, at a bound of {Budget(self.rho).auc_bound:g}" if self.rho else self.settings.label

    @property
    def owners(self) -> tuple[str, ...]:
        """The person behind each of its samples."""
        split = self.filters.haplotypes and all(name.endswith(("_A", "_B")) for name in self.samples)
        return tuple(name[:-2] for name in self.samples) if split else self.samples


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
    reading: Reading = Reading.CURRENT  # of the inputs
    kept: list[int] | None = None  # where genomes were replaced, each one's place in the seed's run
    labels: list[str] | None = None  # of the samples, where they were kept apart
    quotas: dict[str, int] | None = None
    sites: int | None = None
    checksum: dict[str, float] | None = None
    earlier: tuple[PastRelease, ...] = ()  # every release that its verdict took in
    traits: list[SavedTrait] | None = None
    trait_model: TraitModel | None = None
    traits_digest: str | None = None  # of those that were drawn
    rho: float | None = None
    draw: str | None = None
    look_alike: SavedLookAlike | None = None

    @property
    def releases(self) -> tuple[PastRelease, ...]:
        """Those that it lists, and last its own."""
        shared = {each.name: getattr(self, each.name) for each in fields(PastRelease) if each.name != "genomes"}
        return *self.earlier, PastRelease(**shared, genomes=len(self.clusters))

    def to_json(self) -> str:
        # The seed is text, because many JSON readers round large numbers.
        body = asdict(replace(self, clusters=[])) | {"seed": str(self.seed), "clusters": self.clusters}
        if self.settings.narrow:  # many genomes share each cluster
            distinct = {id(cluster): cluster for cluster in self.clusters}
            places = {key: place for place, key in enumerate(distinct)}
            body |= {"clusters": list(distinct.values()), "cluster_of": [places[id(each)] for each in self.clusters]}
        return schema.dump("record", VERSION, body, indent=None)

    @staticmethod
    def load(file: StrPath | InputFile) -> "Record":
        return schema.load(file, "record", dict.fromkeys((1, 2, 3, 4), _read), _MOST_BYTES)

    def trace(self, genome: str) -> list[str]:
        """The real people in a synthetic genome's cluster."""
        if self.look_alike:
            raise InputError(
                "This is a look-alike's record. None of the cohort went into its genomes, so none can be traced."
            )
        names = synthetic_names(len(self.clusters))
        if genome not in names:
            raise InputError(f"The release has no genome {excerpt(genome)}. Its genomes are {names[0]} to {names[-1]}.")
        return [self.samples[person] for person in sorted(self.clusters[names.index(genome)])]

    def read_source(self, files: Files, control: Control) -> Cohort:
        """As it was read for the release, even where today's reading would differ. A look-alike's source is its public
        people."""
        filters = self.look_alike.public_filters if self.look_alike else self.filters
        if self.look_alike:
            wanted = {each["sha256"] for each in self.look_alike.public_inputs}
            files = [file for file in input_files(files) if file.sha256() in wanted] or files
        return read_genotypes(files, filters, control, for_attacks=False, reading=self.reading)

    def _require(self, source: Cohort, digest: str, inputs: tuple[dict[str, str], ...], what: str) -> None:
        if source.digest != digest:
            names = excerpt(", ".join(file["name"] for file in inputs), 200)
            raise InputError(f"This is not the {what} that the release was made from. Give the same data: {names}.")

    def more(self, public: Cohort, count: int, seed: int, workers: Workers, control: Control) -> Cohort:
        """A look-alike's genomes, from its noisy values. Any number of them cost no further budget."""
        if not (saved := self.look_alike):
            raise InputError(
                "Only a look-alike's record can make further genomes. Leave out --count, or release again."
            )
        self._require(public, saved.public_digest, saved.public_inputs, "public panel")
        if len(saved.groups) != public.size:
            raise damaged("look_alike should hold a group for each public person")
        recipe = Recipe(self.settings, saved.groups, saved.weights, saved.quotas, self.trait_model)
        return make(recipe, public, count, seed, workers, control)

    def _own_genomes(self, source: Cohort, workers: Workers, control: Control) -> Cohort:
        self._require(source, self.cohort_digest, self.inputs, "cohort")
        if self.labels:
            source = stratified(replace(source, populations=tuple(self.labels)), self.quotas)
        kept = np.array(self.kept or range(len(self.clusters)))
        run = self.settings.generate(source, int(kept[-1]) + 1, self.seed, workers, control)
        again = run.take(kept).cohort if self.kept else run.cohort
        return self.trait_model.given_to(again, self.seed) if self.trait_model else again

    def remake(self, source: Cohort, workers: Workers, control: Control) -> Cohort:
        """The released genomes again, from what `read_source` gives."""
        if self.look_alike:
            again = self.more(source, len(self.clusters), self.seed, workers, control)
        else:
            again = self._own_genomes(source, workers, control)
        if (again.digest, again.traits and again.traits.digest) != (self.output_digest, self.traits_digest):
            used = excerpt(", ".join(f"{name} {number}" for name, number in self.versions.items()), 300)
            raise GenomatorError(f"The genomes came out differently from the release. Remake it with: {used}.")
        return again


def shared_lists(clusters: Members) -> list[list[int]]:
    """Equal clusters are one list, which a record saves once."""
    known: dict[bytes, list[int]] = {}
    return [known.get(key := row.tobytes()) or known.setdefault(key, row.tolist()) for row in clusters]


def _of_any_release(document: Any) -> dict[str, Any]:
    samples, reading = tuple(document["samples"]), document.get("reading") or Reading.FIRST
    if (labels := document.get("labels")) and len(labels) != len(samples):
        raise damaged("labels should hold one for each sample")
    if labels and not (set(labels) == set(quotas := document.get("quotas") or {}) and min(quotas.values()) > 0):
        raise damaged("quotas should hold a number of genomes for each label")
    if not all(abs(each) < 1e6 for each in (document.get("checksum") or {}).values()):
        raise damaged("checksum should hold small numbers")
    if document.get("rho") is not None:
        require_range("The record's rho", document["rho"], 1e-9, 1000)
    require_range("The record's reading", reading, Reading.FIRST, max(Reading), whole=True)
    return {key: document.get(key) for key in _OF_ANY_RELEASE} | {
        "inputs": tuple(document["inputs"]),
        "filters": read_filters(document["filters"]),
        "settings": Genomator(**document["settings"]),
        "samples": samples,
        "reading": Reading(reading),
        "traits": read_traits(document.get("traits"), len(samples)),
    }


def _read(document: Any) -> Record:
    """Version 2 adds the list of sites to the filters. Version 3 adds the reach, `keep_failed`, the reading, the
    labels and the genomes that were kept. Version 4 adds the number of sites, the checksum, the earlier releases,
    the traits, look-alikes, the narrow group, and clusters that genomes share."""
    check_shape(document, _SHAPE)
    people, clusters, earlier = len(document["samples"]), document["clusters"], document.get("earlier") or ()
    if not clusters or any(not 0 <= person < people for cluster in clusters for person in cluster):
        raise damaged("clusters should hold lists of places in samples")
    if places := document.get("cluster_of"):
        if not 0 <= min(places) <= max(places) < len(clusters):
            raise damaged("cluster_of should hold places in clusters")
        clusters = [clusters[place] for place in places]
    if (kept := document.get("kept")) and (len(kept) != len(clusters) or kept[0] < 0 or kept != sorted(set(kept))):
        raise damaged("kept should hold a rising number for each genome")
    if not re.fullmatch("[0-9]{1,19}", document["seed"]):
        raise damaged("seed should hold digits")
    for each in earlier:
        require_count(each["genomes"])
    return Record(
        **_of_any_release(document),
        seed=int(document["seed"]),
        engine=document["engine"],
        versions=dict(document["versions"]),
        limits=tuple(Limit(**limit) for limit in document["limits"]),
        override=document.get("override"),
        output_sha256=document["output_sha256"],
        clusters=clusters,
        kept=kept,
        look_alike=read_look_alike(document.get("look_alike")),
        trait_model=read_model(document.get("trait_model"), document.get("sites") or 0),
        traits_digest=document.get("traits_digest"),
        earlier=tuple(PastRelease(**_of_any_release(each), genomes=each["genomes"]) for each in earlier),
    )
