"""Membership inference: how well each attack does, and the strongest of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from genomator_core.attacks import combined
from genomator_core.attacks.attack import Fold
from genomator_core.attacks.catalogue import ATTACKS
from genomator_core.cohort.cohort import Cohort
from genomator_core.metrics.analyses.attack_scores import ScoreTable, attack_release, score_table_of
from genomator_core.metrics.analyses.roc import Contest, Sides, share_further
from genomator_core.metrics.analyses.run import Run
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError
from genomator_core.support.estimate import Estimate

_CLEAR_OF_CHANCE = 7  # standard errors
_FEWEST_TO_PRACTISE_ON = 20  # outsiders


@dataclass(frozen=True, eq=False)
class Finding:
    """One attack, run in its best way."""

    key: str
    name: str
    idea: str
    needs: str
    auc: Estimate
    hit_rate: Estimate = field(default_factory=Estimate)
    hits: Floats | None = None  # the ROC curve at CURVE_POINTS; None if it was not tried


def _descriptions() -> dict[str, tuple[str, str, str]]:
    registered = {key: (attack.name, attack.idea, attack.needs) for key, attack in ATTACKS.items()}
    return registered | {combined.KEY: (combined.NAME, combined.IDEA, combined.NEEDS)}


def _combined(
    score_tables: Sequence[ScoreTable], ways: Sequence[tuple[str, str]], without: Callable[[Fold], ScoreTable] | None
) -> list[Floats]:
    """Each split learns from the others. One alone is cross-validated; where that leaves doubt and the figure is
    final, each fold learns from a run of the attacks that it had no part in."""
    clues = [clue for clue in score_tables[0].clues if all(clue in score_table.clues for score_table in score_tables)]
    splits = [score_table.practice(ways, clues) for score_table in score_tables]
    if len(splits) > 1:
        return [combined.learnt_elsewhere(split, splits[:at] + splits[at + 1 :]) for at, split in enumerate(splits)]
    split, targets = splits[0], score_tables[0].challenge.targets
    scores, outsiders = combined.cross_validated(split), targets.size - targets.members
    auc = max(share_further(-way[split.member], -way[~split.member]).mean() for way in scores)
    chance = np.sqrt((targets.size + 1) / (12 * targets.members * outsiders))  # Mann and Whitney's
    if without and outsiders >= _FEWEST_TO_PRACTISE_ON and auc < 0.5 + _CLEAR_OF_CHANCE * chance:
        for fold in targets.folds():
            learnt = combined.learnt_elsewhere(split, [without(fold).practice(ways, clues)])
            scores[:, fold.scored] = learnt[:, fold.scored]
    return [scores]


class Membership:
    """Every attack's results over one or more splits."""

    def __init__(
        self, score_tables: Sequence[ScoreTable], seed: int, without: Callable[[Fold], ScoreTable] | None = None
    ) -> None:
        """`without(fold)` attacks a lone split's release again with some targets left out altogether."""
        self.score_tables, self._seed = score_tables, seed
        ways = [way for way in score_tables[0].ways if all(way in score_table.ways for score_table in score_tables)]
        self._scores = [np.array([score_table.ways[way] for way in ways]) for score_table in score_tables]
        attacks = [attack for attack, _ in ways]
        if len(set(attacks)) > 1:
            added = _combined(score_tables, ways, without)
            self._scores = [np.concatenate(pair) for pair in zip(self._scores, added, strict=True)]
            attacks += [combined.KEY] * len(added[0])
        self._attack_of = np.array(attacks)
        if not (sides := self._sides(None)):
            raise InputError(
                "Too few of the people in question fell in each half to measure an attack. Use more people."
            )
        self._contest = Contest(sides, seed)
        self.outsiders = min(
            score_table.challenge.targets.size - score_table.challenge.targets.members for score_table in score_tables
        )
        self._winning_way, self.auc = self._strongest(self._contest)
        self.winner = str(self._attack_of[self._winning_way])

    def _strongest(self, contest: Contest) -> tuple[int, Estimate]:
        every = np.arange(len(self._attack_of))
        return contest.winner(every), self._qualified(contest.best(every), contest.winner(every))

    def _sides(self, labels: Sequence[str] | None) -> list[Sides]:
        splits = []
        for score_table, scores in zip(self.score_tables, self._scores, strict=True):
            targets = score_table.challenge.targets
            counted = (
                score_table.counted
                if labels is None
                else score_table.counted & np.isin(score_table.challenge.labels, labels)
            )
            inside, outside = (
                counted & side(np.arange(targets.size), targets.members) for side in (np.less, np.greater_equal)
            )
            persons = targets.people.person_numbers()
            if inside.any() and outside.any():
                splits.append(Sides(-scores[:, inside], -scores[:, outside], persons[inside], persons[outside]))
        return splits

    def _qualified(self, estimate: Estimate, way: int) -> Estimate:
        """With the attack's name, and whatever was sampled or left out."""
        score_table = self.score_tables[0]
        notes = [f"By the {_descriptions()[str(self._attack_of[way])][0].lower()} attack.", score_table.challenge.note]
        if not score_table.counted.all():
            used = int(score_table.counted[: score_table.challenge.targets.members].sum())
            notes.append(f"Of the {used:,} source people who were used.")
        if partial := any(each.diluted for each in self.score_tables):
            notes.append("A sample held nobody who went into a genome: measure more genomes.")
        return replace(estimate, note=" ".join(filter(None, notes)), lower_bound=partial)

    @cached_property
    def hit_rate(self) -> Estimate:
        way, estimate = self._contest.best_hits(np.arange(len(self._attack_of)))
        return self._qualified(estimate, way)

    @cached_property
    def findings(self) -> list[Finding]:
        reasons = {key: reason for score_table in self.score_tables for key, reason in score_table.not_tried.items()}
        findings = []
        for key, described in _descriptions().items():
            ways = np.flatnonzero(self._attack_of == key)
            if len(ways):
                rate, curve = self._contest.best_hits(ways)[1], self._contest.curve(self._contest.winner(ways))
                findings.append(Finding(key, *described, self._contest.best(ways), rate, curve))
            elif key in reasons:
                findings.append(Finding(key, *described, Estimate(note=reasons[key])))
        return findings

    def within(self, *labels: str) -> Estimate:
        """The strongest attack on some populations, against outsiders of the same."""
        splits = self._sides(labels)
        if not splits:
            return Estimate(note="This population is not in both halves.")
        return self._strongest(Contest(splits, self._seed))[1]

    @cached_property
    def groups(self) -> dict[str, Estimate]:
        labels = np.unique(np.concatenate([score_table.challenge.labels for score_table in self.score_tables])).tolist()
        return {label: self.auc if len(labels) == 1 else self.within(label) for label in labels}

    @property
    def strongest_scores(self) -> Floats:
        """Of the first split's targets."""
        return np.asarray(self._scores[0][self._winning_way])


def membership_of(runs: Sequence[Run], control: Control) -> Membership | None:
    """How well each attack tells members from outsiders, pooled over the runs' splits. None where there is no
    holdout.
    """
    first = runs[0]
    if first.study.holdout is None:
        return None
    score_tables = tuple(score_table_of(run, control) for run in runs)

    def without(fold: Fold) -> ScoreTable:
        challenge = score_tables[0].challenge.without(fold.scored)
        return attack_release(challenge, first.synthetic(control), None, control.silent())

    given = isinstance(first.subject, Cohort)  # a generator's lone split is provisional, and not worth the time
    # Kept with the last run: the dashboard holds on to first splits for much longer than to the others.
    return runs[-1].memo.get(
        (Membership, score_tables), lambda: Membership(score_tables, first.study.seed, without if given else None)
    )
