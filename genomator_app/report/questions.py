"""The three questions that regulators ask of data said to be anonymous, each with our evidence and its limits."""

from dataclasses import dataclass

from genomator_app import sentences
from genomator_core.metrics.catalogue import METRICS
from genomator_core.release.release import Release
from genomator_core.support.estimate import Estimate

_NOT_MEASURED = "Not measured: the rehearsal could not be run."


@dataclass(frozen=True)
class Answer:
    topic: str
    question: str
    evidence: list[str]
    limits: str


def _singling_out(release: Release) -> Answer:
    private, replaced = release.figures["private_rate"], release.screened.replaced
    evidence = [sentences.copies(release.copies)]
    if private.value is not None:
        evidence.append(
            f"Of the combinations of four alleles that just one participant has, {sentences.share(private.value)} show "
            "up in some genome. Unrelated people share many of them by chance."
        )
    examined, total = len(release.reversal.verdicts), release.synthetic.cohort.size
    evidence.append(
        f"{'Every genome was' if examined == total else f'{examined:,} of the {total:,} genomes were'} searched for a "
        "proof that a particular person was used: page one has the result, as exposure risk."
        + f" {sentences.counted(replaced, 'genome')} that could not be cleared gave way to others."
        * bool(replaced)
    )
    return Answer(
        "Singling out",
        "Can one real person's data be picked out of the release?",
        evidence,
        "A genome that is no copy can still be close to one person over a stretch. The search for proofs takes one "
        "genome at a time; a likely guess needs no proof, and is the next question's subject.",
    )


def _linkability(release: Release) -> Answer:
    figures, evidence = release.figures, [_NOT_MEASURED]
    if release.rehearsal and figures["strongest_auc"].value is not None:
        evidence = [sentences.membership(figures["strongest_auc"], figures["membership_hit_rate"])]
        if (listed := figures["site_list_auc"].value) is not None:
            evidence.append(f"The list of released sites alone gives the right answer {listed:.0%} of the time.")
        evidence += filter(None, [sentences.kin(release.rehearsal.evaluation.metrics["kin_rate"])])
    return Answer(
        "Linkability",
        "Can someone who has a person's genome from elsewhere tell that they took part?",
        evidence,
        "These are our own attacks, in the rehearsal. Someone with a better attack, more reference genomes or an "
        "undeclared release from the same people may do better. Participants' relatives are not tested.",
    )


def _inference(release: Release) -> Answer:
    gap, evidence = release.figures.get("distance_gap", Estimate()), [_NOT_MEASURED]
    if gap.value is not None:
        worst = METRICS["distance_gap"].worst_end(gap)
        evidence = [
            f"The most similar synthetic genome matches a participant on {max(gap.value, 0):.2%} more of their alleles "
            f"than it matches an outsider" + ("." if worst is None else f" (at worst {max(worst, 0):.2%}).")
        ]
    if release.rehearsal and release.source.quotas:
        evidence += sentences.labels(release.figures["label_advantage"], release.figures["worst_group_auc"])
    if release.rehearsal and release.source.traits:
        evidence += sentences.given_away(release.figures["trait_advantage"])
    return Answer(
        "Inference",
        "Does the release tell something new about a person?",
        evidence,
        "That covers guessing alleles from the most similar genome only. Whatever the whole cohort has in common, such "
        "as a diagnosis, is told of anyone who is found to be in it. What is true of a population can be inferred of "
        "all its members, whether they took part or not.",
    )


def answers(release: Release) -> list[Answer]:
    return [_singling_out(release), _linkability(release), _inference(release)]
