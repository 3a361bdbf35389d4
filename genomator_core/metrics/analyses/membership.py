"""Membership inference: how well each attack does, and the strongest of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from genomator_core.attacks import combined
from genomator_core.attacks.attack import Fold
from genomator_core.attacks.catalogue import ATTACKS
from genomator_core.attacks.common.linear import MAX_GENOMES
from genomator_core.cohort.cohort import Cohort
from genomator_core.metrics.analyses.attack_scores import Sheet, attack_release, sheet_of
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
    sheets: Sequence[Sheet], ways: Sequence[tuple[str, str]], without: Callable[[Fold], Sheet] | None
) -> list[Floats]:
    """Each split learns from the others. One alone is cross-validated; where that leaves doubt and the figure is
    final, each fold learns from a run of the attacks that it had no part in."""
    clues = [clue for clue in sheets[0].clues if all(clue in sheet.clues for sheet in sheets)]
    splits = [sheet.practice(ways, clues) for sheet in sheets]
    if len(splits) > 1:
        return [combined.learnt_elsewhere(split, splits[:at] + splits[at + 1 :]) for at, split in enumerate(splits)]
    split, targets = splits[0], sheets[0].lineup.targets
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

    def __init__(self, sheets: Sequence[Sheet], seed: int, without: Callable[[Fold], Sheet] | None = None) -> None:
        """`without(fold)` attacks a lone split's release again with some targets left out altogether."""
        self.sheets, self._seed = sheets, seed
        ways = [way for way in sheets[0].ways if all(way in sheet.ways for sheet in sheets)]
        self._scores = [np.array([sheet.ways[way] for way in ways]) for sheet in sheets]
        attacks = [attack for attack, _ in ways]
        if len(set(attacks)) > 1:
            added = _combined(sheets, ways, without)
            self._scores = [np.concatenate(pair) for pair in zip(self._scores, added, strict=True)]
            attacks += [combined.KEY] * len(added[0])
        self._attack_of = np.array(attacks)
        if not (sides := self._sides(None)):
            raise InputError(
                "Too few of the people in question fell in each half to measure an attack. Use more people."
            )
        self._contest = Contest(sides, seed)
        self.outsiders = min(sheet.lineup.targets.size - sheet.lineup.targets.members for sheet in sheets)
        self._winning_way, self.auc = self._strongest(self._contest)
        self.winner = str(self._attack_of[self._winning_way])

    def _strongest(self, contest: Contest) -> tuple[int, Estimate]:
        every = np.arange(len(self._attack_of))
        return contest.winner(every), self._qualified(contest.best(every), contest.winner(every))

    def _sides(self, labels: Sequence[str] | None) -> list[Sides]:
        splits = []
        for sheet, scores in zip(self.sheets, self._scores, strict=True):
            targets = sheet.lineup.targets
            counted = sheet.counted if labels is None else sheet.counted & np.isin(sheet.lineup.labels, labels)
            inside, outside = (
                counted & side(np.arange(targets.size), targets.members) for side in (np.less, np.greater_equal)
            )
            persons = targets.people.person_numbers()
            if inside.any() and outside.any():
                splits.append(Sides(-scores[:, inside], -scores[:, outside], persons[inside], persons[outside]))
        return splits

    def _qualified(self, estimate: Estimate, way: int) -> Estimate:
        """With the attack's name, and whatever was sampled or left out."""
        sheet = self.sheets[0]
        notes = [f"By the {_descriptions()[str(self._attack_of[way])][0].lower()} attack.", sheet.lineup.note]
        if not sheet.counted.all():
            notes.append(
                f"Of the {int(sheet.counted[: sheet.lineup.targets.members].sum()):,} source people who were used."
            )
        partial = sheet.genomes > MAX_GENOMES and combined.KEY in self._attack_of
        if partial:
            notes.append(f"The regression attacks saw {MAX_GENOMES:,} of {sheet.genomes:,} genomes.")
        if any(each.diluted for each in self.sheets):
            partial = True
            notes.append("A sample held nobody who went into a genome: measure more genomes.")
        return replace(estimate, note=" ".join(filter(None, notes)), lower_bound=partial)

    @cached_property
    def hit_rate(self) -> Estimate:
        way, estimate = self._contest.best_hits(np.arange(len(self._attack_of)))
        return self._qualified(estimate, way)

    @cached_property
    def findings(self) -> list[Finding]:
        reasons = {key: reason for sheet in self.sheets for key, reason in sheet.not_tried.items()}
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
        labels = np.unique(np.concatenate([sheet.lineup.labels for sheet in self.sheets])).tolist()
        return {label: self.auc if len(labels) == 1 else self.within(label) for label in labels}

    @property
    def strongest_scores(self) -> Floats:
        """Of the first split's targets."""
        return np.asarray(self._scores[0][self._winning_way])


def membership_of(runs: Sequence[Run], control: Control) -> Membership | None:
    first = runs[0]
    if first.study.holdout is None:
        return None
    sheets = tuple(sheet_of(run, control) for run in runs)

    def without(fold: Fold) -> Sheet:
        lineup = sheets[0].lineup.without(fold.scored)
        return attack_release(lineup, first.synthetic(control), None, control.silent())

    given = isinstance(first.subject, Cohort)  # a generator's lone split is provisional, and not worth the time
    # Kept with the last run: the dashboard holds on to first splits for much longer than to the others.
    return runs[-1].memo.get(
        (Membership, sheets), lambda: Membership(sheets, first.study.seed, without if given else None)
    )
