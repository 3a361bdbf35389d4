"""Puts members and outsiders before the attacks, and collects their scores."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from genomator_core.attacks.attack import (
    Attack,
    AttackerView,
    Imitate,
    Listing,
    NotTriedError,
    Ordering,
    Scores,
    Targets,
)
from genomator_core.attacks.catalogue import ATTACKS
from genomator_core.attacks.combined import Practice
from genomator_core.attacks.common.linear import batches_of, components, is_large
from genomator_core.baselines.neural.generators import Neural
from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.counts import allele_counts
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.synthetic import Synthetic
from genomator_core.metrics.analyses.populations import EVERYONE
from genomator_core.metrics.analyses.proximity import distances_of
from genomator_core.metrics.analyses.run import Halves, Joint, Run
from genomator_core.metrics.analyses.samples import in_question
from genomator_core.support.arrays import Flags, Floats, Indices
from genomator_core.support.control import Control
from genomator_core.support.memo import remembered
from genomator_core.support.seeds import derive, generator
from genomator_core.support.workers import Threads, on_this_machine

_FEWEST_OF_A_LABEL = 4  # in each half
_UNDECIDED = 8  # standard errors from a half, past which the order of two alleles surprises nobody


@dataclass(frozen=True, eq=False)
class ChallengeSet:
    targets: Targets
    rows: Indices  # the members' places in the source
    labels: np.ndarray  # each target's population
    names: np.ndarray  # the person that each is of
    note: str
    left_out: frozenset[str] = frozenset()  # of a sample
    further_labels: np.ndarray | None = None

    def without(self, left_out: Indices) -> "ChallengeSet":
        kept = np.delete(np.arange(self.targets.size), left_out)
        rows = self.rows[kept[kept < len(self.rows)]]
        return ChallengeSet(self.targets.take(kept), rows, self.labels[kept], self.names[kept], self.note)

    def within(self, label: str) -> "ChallengeSet":
        """The site list's counts among the further outsiders are of every label, so it goes without them."""
        own, further = self.without(np.flatnonzero(self.labels != label)), self.targets.further
        if not further:
            return own
        rows, listing = np.flatnonzero(self.further_labels == label), own.targets.listing
        alone = listing and listing._replace(further=0, further_size=0)
        return replace(
            own, targets=replace(own.targets, listing=alone, further=further.take_people(rows) if len(rows) else None)
        )


@dataclass(frozen=True, eq=False)
class ScoreTable:
    """One release's scores. Ways and clues are keyed by their attack and their own name."""

    challenge: ChallengeSet
    counted: Flags  # targets: the outsiders, and the members who went into some genome
    ways: dict[tuple[str, str], Floats]
    clues: dict[tuple[str, str], Floats]
    not_tried: dict[str, str]  # why, by attack
    ancestry: Floats  # targets × the release's leading components, where every attack was run
    diluted: bool = False  # the sample of members holds nobody who went into a genome

    def practice(self, ways: Sequence[tuple[str, str]], clues: Sequence[tuple[str, str]]) -> Practice:
        targets = self.challenge.targets
        scores = np.array([*(self.ways[way] for way in ways), *(self.clues[clue] for clue in clues)]).T
        member = np.arange(targets.size) < targets.members
        return Practice(
            scores, self.ancestry, member, self.counted, targets.people.person_numbers(), targets.fold_numbers()
        )


def _listing(source: Cohort, members: Cohort, outsiders: Cohort, further: Cohort | None, seed: int) -> Listing | None:
    """The cohort was filtered before it was split, which hides the list's leak. So filter the source again, alone."""
    from scipy.sparse import vstack

    near = source.near_threshold
    if near is None or members.near_threshold is None or outsiders.near_threshold is None:
        return None
    needed = np.maximum(np.ceil(near.least * near.called.astype(float) * near.slots.shape[0] - 1e-4), 1).astype(
        np.int64
    )
    spared = generator(seed, "spared alleles").random(len(needed)) >= near.dropped_share
    listed = (near.slots.sum(axis=0) >= needed) | spared if near.listed is None else near.listed
    copies = vstack([members.near_threshold.copies(), outsiders.near_threshold.copies()], "csr")
    if not (further and further.near_threshold):
        return Listing(copies, listed, needed, source.size)
    return Listing(
        copies, listed, needed, source.size, further.near_threshold.copies().sum(axis=0).astype(np.int64), further.size
    )


def _ordering(source: Cohort) -> Ordering | None:
    """The cohort's alleles were ordered before it was split. So order them again, by the source alone."""
    open_to_it = np.isin(source.sites.chromosome, source.ordered_by_frequency) & (source.sites.allele_totals() == 2)
    if not open_to_it.any():
        return None
    sites = np.flatnonzero(open_to_it)
    refs, alts = np.concatenate([allele_counts(calls, 2) for _, calls in source.genotypes.chunks(sites)]).T
    near = (np.abs(alts - refs) <= _UNDECIDED * np.sqrt(alts + refs)) & (alts + refs > 0)
    # A tie must not fall to the order in the input, which the holdout helped to decide.
    alt_first = np.where(alts == refs, source.sites.alt[sites] < source.sites.ref[sites], alts > refs)
    return Ordering(sites[near], alt_first[near], (alts + refs)[near]) if near.any() else None


@remembered
def challenge_set_of(halves: Halves) -> ChallengeSet:
    source, holdout = halves.source, halves.yardstick
    members, outsiders, rows, note = in_question(halves)
    rest = np.delete(np.arange(holdout.size), rows[1])
    further = holdout.take_people(rest) if len(rest) else None
    labels = np.array([label for half in (members, outsiders) for label in half.populations or [EVERYONE] * half.size])
    names = np.array([name for half in (members, outsiders) for name in half.owners or half.samples], object)
    left_out = frozenset((*source.roster.names, *holdout.roster.names)).difference(names)
    listing = _listing(source, members, outsiders, further, halves.seed)
    targets = Targets.of(members, outsiders, listing, _ordering(source), further.genotypes if further else None)
    return ChallengeSet(
        targets,
        rows[0],
        labels,
        names,
        note,
        left_out,
        np.array(holdout.populations or [EVERYONE] * holdout.size)[rest],
    )


def _rounded(scores: Floats) -> Floats:
    """To eight digits of their range, because the last bits depend on how many threads BLAS has."""
    step = 10.0 ** (np.ceil(np.log10(max(np.abs(scores).max(), 1))) - 8)
    return np.asarray(np.round(scores / step) * step)


def _in_batches(view: AttackerView, attacks: Sequence[Attack], control: Control) -> dict[str, Scores]:
    """Each score's mean over the batches of a large release, and each way's highest too."""
    found = [[attack.score(batch, control) for attack in attacks] for _, batch in batches_of(view)]
    gathered = {attack.key: Scores({}) for attack in attacks}
    for scores, batches in zip(gathered.values(), zip(*found, strict=True), strict=True):
        for name in batches[0].ways:
            each = [batch.ways[name] for batch in batches]
            scores.ways.update({name: np.mean(each, axis=0), f"{name}, best batch": np.max(each, axis=0)})
        scores.clues.update(
            {name: np.mean([batch.clues[name] for batch in batches], axis=0) for name in batches[0].clues}
        )
    return gathered


def attack_release(
    challenge: ChallengeSet,
    synthetic: Synthetic,
    imitate: Imitate | None,
    control: Control,
    attacks: Sequence[Attack] = (),
    distances: dict[bool, Floats] | None = None,
    local: bool = False,
    threads: Threads | None = None,
) -> ScoreTable:
    """Every attack, unless some are named. A few genomes use few people, and the rest would dilute the figures.
    `local` genomes change donors every few sites, which leaves a regression on whole genomes nothing more to find."""
    view = AttackerView(challenge.targets, synthetic.cohort.genotypes, imitate, distances, synthetic.cohort.traits)
    ancestry = np.empty((challenge.targets.size, 0)) if attacks else components(view, control)[0]
    score_table = ScoreTable(challenge, np.ones(challenge.targets.size, bool), {}, {}, {}, ancestry)
    if synthetic.provenance:
        used = synthetic.provenance.used[challenge.rows] > 0
        score_table = replace(score_table, diluted=not used.any())
        score_table.counted[: len(used)] = used | score_table.diluted
    cubic = [attack for attack in attacks or ATTACKS.values() if attack.cubic and is_large(view)]
    batched = _in_batches(view, cubic, control) if cubic and not local else {}

    def attempt(_: None, attack: Attack, own: Control) -> Scores | str:
        if local and attack in cubic:
            return "On so many local genomes, the linkage attack does its work."
        try:
            return batched.get(attack.key) or attack.score(view, own)
        except NotTriedError as reason:
            return str(reason)

    # A large release's attacks take turns, to spare memory.
    threads, wanted = threads if threads and not is_large(view) else Threads(1), attacks or tuple(ATTACKS.values())
    for attack, scores in zip(wanted, threads.map(attempt, None, wanted, control), strict=True):
        if isinstance(scores, str):
            score_table.not_tried[attack.key] = scores
            continue
        for kept, found in ((score_table.ways, scores.ways), (score_table.clues, scores.clues)):
            kept |= {(attack.key, name): _rounded(values) for name, values in found.items()}
    if synthetic.cohort.quotas:
        _add_within_labels(score_table, synthetic.cohort, imitate, control, wanted, local)
    return score_table


def _add_within_labels(
    score_table: ScoreTable,
    release: Cohort,
    imitate: Imitate | None,
    control: Control,
    attacks: Sequence[Attack],
    local: bool,
) -> None:
    """Each attack again, by someone who asks whether a person is among one label's people: with that label's genomes
    and reference alone. Scores are put on one scale, and are 0 where a label is too small for an attack."""
    challenge, together = score_table.challenge, replace(release, quotas=None)
    for label, genomes in release.rows_by_label().items():
        inside = challenge.labels == label
        if min(side.sum() for side in np.split(inside, [challenge.targets.members])) < _FEWEST_OF_A_LABEL:
            continue
        own = attack_release(
            challenge.within(label),
            Synthetic(together.take_people(genomes), 0),
            imitate,
            control,
            attacks,
            local=local,
        )
        for kept, found in ((score_table.ways, own.ways), (score_table.clues, own.clues)):
            for (attack, name), scores in found.items():
                scaled = _rounded((scores - scores.mean()) / max(scores.std(), 1e-9))
                kept.setdefault((attack, f"{name}, within the label"), np.zeros(len(inside)))[inside] = scaled


def imitation(run: Run) -> Imitate | None:
    subject = run.subject
    if isinstance(subject, Cohort):
        return None

    def imitate(people: Cohort, count: int, number: int, control: Control) -> Cohort:
        if isinstance(subject, Neural):  # the benchmark `shadow` measures what this misses
            raise NotTriedError("Against a neural network it adds little, and doubles the training.")
        fitted = replace(subject, n=min(subject.n, people.size)) if isinstance(subject, Genomator) else subject
        return fitted.generate(people, count, derive(run.study.seed, f"shadow {number}"), run.workers, control).cohort

    return imitate


def _for_targets(challenge: ChallengeSet, other: ChallengeSet, scores: Floats) -> Floats:
    """The other's scores on one scale, and 0 for whoever is not in it. A person's haplotypes are averaged."""
    scaled = np.asarray((scores - scores.mean()) / max(scores.std(), 1e-9))
    if np.array_equal(challenge.names, other.names):
        return scaled
    names, numbers = np.unique(other.names, return_inverse=True)
    places = np.minimum(np.searchsorted(names, challenge.names), len(names) - 1)
    return np.asarray(
        (np.bincount(numbers, scaled) / np.bincount(numbers))[places] * (names[places] == challenge.names)
    )


def joint_scores(own: ScoreTable, joint: Joint, scores_for: Callable[[Run], ScoreTable]) -> ScoreTable:
    """For the targets of `own`, each way's scores added up over each group of releases."""
    challenge, ways, clues, score_tables = (
        own.challenge,
        dict[tuple[str, str], Floats](),
        dict[tuple[str, str], Floats](),
        [],
    )
    for number, group in enumerate(joint.groups):
        for score_table in map(scores_for, group):
            score_tables.append(score_table)
            for kept, found in ((ways, score_table.ways), (clues, score_table.clues)):
                for (attack, name), scores in found.items():
                    key = attack, f"{name}, group {number}"
                    kept[key] = _rounded(kept.get(key, 0) + _for_targets(challenge, score_table.challenge, scores))
    # Where the challenge sets are samples, someone who is missing from another would look safer than they are.
    people = joint.people.difference(*(score_table.challenge.left_out for score_table in score_tables))
    return replace(
        own,
        counted=np.array([name in people for name in challenge.names]),
        ways=ways,
        clues=clues,
        not_tried={
            key: why for key, why in own.not_tried.items() if all(key in each.not_tried for each in score_tables)
        },
        diluted=any(score_table.diluted for score_table in score_tables),
    )


@remembered
def score_table_of(run: Run, control: Control) -> ScoreTable:
    if run.joint:
        return joint_scores(
            score_table_of(run.joint.own, control), run.joint, lambda each: score_table_of(each, control)
        )
    challenge, halves = challenge_set_of(run.study), in_question(run.study)[:2]
    distances = {
        free: np.concatenate([distances_of(run, half, free, control)[0] for half in halves]) for free in (True, False)
    }
    local = isinstance(run.subject, Genomator) and bool(run.subject.reach)
    return attack_release(
        challenge,
        run.synthetic(control),
        imitation(run),
        control.silent(),
        (),
        distances,
        local,
        on_this_machine(run.workers),
    )
