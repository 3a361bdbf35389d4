"""What a meeting brings to a release."""

from dataclasses import dataclass

from genomator_core.engine.genomator import Genomator
from genomator_core.release.release import Release
from genomator_core.saved.exploration import Pin
from genomator_core.study.pool import Point
from genomator_core.verdict.limits import Limit


@dataclass(frozen=True)
class Terms:
    """In the meeting's own words."""

    cohort: str = ""
    recipient: str = ""
    purpose: str = ""
    access: str = ""
    build: str = ""  # in place of the one that the input names

    def build_of(self, release: Release) -> str:
        return release.without_names(self.build.strip()) or release.source.build

    def shown(self, release: Release) -> dict[str, str]:
        named = {"Cohort": self.cohort, "Recipient": self.recipient, "Purpose": self.purpose}
        return {
            name: release.without_names(text.strip())
            for name, text in (named | {"Terms of access": self.access}).items()
        }


@dataclass(frozen=True)
class Attempt:
    """A release that was generated earlier in the same visit."""

    settings: Genomator
    genomes: int
    people: int
    sites: int
    broken: tuple[Limit, ...]
    limited: bool  # whether any limit was set
    packed: bool = False  # whether its downloads were prepared

    @staticmethod
    def of(release: Release) -> "Attempt":
        broken, source = tuple(check.limit for check in release.broken), release.source
        return Attempt(
            release.settings,
            release.synthetic.cohort.size,
            source.size,
            len(source.sites),
            broken,
            bool(release.limits),
        )


@dataclass(frozen=True)
class Decision:
    notes: str = ""
    override: str = ""  # the reason for releasing in spite of a broken limit
    pins: tuple[Pin, ...] = ()
    alternatives: tuple[Point, ...] = ()
    alternatives_count: int = 0  # the number of genomes that they were measured with, from half of the people
    confirmations: tuple[Point, ...] = ()  # the figures of the verdicts on some of them, by the release's limits
    terms: Terms = Terms()
    attempts: tuple[Attempt, ...] = ()
    input_name: str = ""  # for the review alone: a file's name can tell a diagnosis
    plink: str = ""  # "bed" or "pgen", for a fileset beside the VCF
