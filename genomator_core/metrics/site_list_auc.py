"""What the list of sites gives away by itself."""

from collections.abc import Sequence
from dataclasses import replace

from genomator_core.attacks import site_list
from genomator_core.engine.synthetic import Synthetic
from genomator_core.metrics.analyses.attack_scores import ScoreTable, attack_release, challenge_set_of, joint_scores
from genomator_core.metrics.analyses.membership import Membership
from genomator_core.metrics.analyses.run import NEEDS_HOLDOUT, Halves, Run
from genomator_core.metrics.metric import Metric
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate
from genomator_core.support.memo import remembered


@remembered
def _score_table(halves: Halves, control: Control) -> ScoreTable:
    # The list tells of everyone in the source, whichever genomes are made: the source stands in for them, unread.
    return attack_release(challenge_set_of(halves), Synthetic(halves.source, 0), None, control, [site_list.ATTACK])


def measure(runs: Sequence[Run], control: Control) -> Estimate:
    study = runs[0].study
    if study.holdout is None:
        return Estimate(note=NEEDS_HOLDOUT)
    score_tables = [_score_table(run.study, control) for run in runs]
    if runs[0].joint:
        joints = [(own, run.joint) for own, run in zip(score_tables, runs, strict=True) if run.joint]
        score_tables = [
            joint_scores(own, joint, lambda each: _score_table(each.study, control)) for own, joint in joints
        ]
        together = Membership(score_tables, study.seed).auc if score_tables[0].ways else Estimate(0.5, 0.5, 0.5, 0.5)
        return replace(together, note="From the lists of all the releases.")
    near, ordered = study.source.near_threshold, score_tables[0].challenge.targets.ordering is not None
    if near is None and not study.source.sites_from_outside:
        return Estimate(note="Needs the source as it was before the frequency filter.")
    if near is None and not ordered:
        return Estimate(0.5, 0.5, 0.5, 0.5, "The list of sites was fixed from outside, so it tells nothing.")
    if reasons := [reason for score_table in score_tables for reason in score_table.not_tried.values()]:
        return Estimate(note=reasons[0])
    if near is None:
        how = "The sites were fixed from outside, but not the order of their alleles."
    elif near.listed is not None:
        how = "On the synthetic file's own list."
    elif near.cut_before:
        how = f"The input seems filtered at {near.cut_before:.1%} already, so this is measured at {near.least:.1%}."
    elif near.least:
        how = "With the frequency filter applied to the source half alone."
    else:
        how = "Taking a site to be listed only if someone in the source half carries it."
    how += " REF is taken to be that half's commoner allele." * ordered
    auc = Membership(score_tables, study.seed).auc
    remedy = " A list fixed from outside (--sites) removes this leak." * ((auc.low or 0) > 0.5)
    return replace(auc, note=f"{how} {score_tables[0].challenge.note}".strip() + remedy)


METRIC = Metric(
    "site_list_auc",
    "Site list AUC",
    "privacy",
    "How often the list of released sites alone tells a participant from an outsider. No N or Z changes it; a list "
    "fixed from outside the cohort does.",
    "number",
    attacker="Holds one person's genotypes, the list of sites, and a reference of other people.",
    measure=measure,
    place=114,
    gist="How often the list of released places alone picks the participant out of two people. 0.5 is a coin toss.",
    note_qualifies=True,
    by_attacks=True,
)
