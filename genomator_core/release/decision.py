"""What a meeting brings to a release."""

from dataclasses import dataclass, replace

from genomator_core.engine.genomator import Genomator
from genomator_core.release.release import Release
from genomator_core.saved.exploration import Exploration, Pin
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

    @property
    def named(self) -> dict[str, str]:
        words = {
            "Cohort": self.cohort,
            "Recipient": self.recipient,
            "Purpose": self.purpose,
            "Terms of access": self.access,
        }
        return {name: text.strip() for name, text in words.items()}

    def shown(self, release: Release) -> dict[str, str]:
        return {name: release.without_names(text) for name, text in self.named.items()}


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


def with_alternatives(decision: Decision, saved: Exploration, release: Release) -> tuple[Decision, list[str]]:
    """With what a saved exploration considered, for the review; and where that does not fit this release, warnings."""
    cohort, count, warnings = release.source, release.synthetic.cohort.size, []
    if saved.cohort_digest != cohort.digest:
        return decision, ["The saved exploration is of a different cohort, so its results are not in the review."]
    if saved.confirmations and (count + 1) // 2 != saved.count:
        warnings.append(
            f"The exploration's verdicts are for {2 * saved.count:,} genomes, and this release of {count:,} is "
            "judged afresh. Set the number with --count."
        )
    if saved.confirmations and saved.context_digest != cohort.context_digest:
        warnings.append(
            "The exploration had other traits, labels or numbers of each label, so this release is judged afresh."
        )
    alike = release.replacing == saved.replacing and not release.history.counted
    return replace(
        decision,
        pins=saved.pins,
        alternatives=saved.points_for(cohort),
        alternatives_count=saved.count,
        confirmations=saved.confirmations_for(cohort, release.limits) if alike else (),
    ), warnings
