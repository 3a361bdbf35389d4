"""Results and verdicts in plain words, for people who are not geneticists."""

from collections.abc import Mapping, Sequence

import numpy as np

from genomator_app.markup import Tone
from genomator_core.cohort.summary import Summary
from genomator_core.metrics.analyses.frequencies import Frequencies
from genomator_core.metrics.analyses.populations import Shares
from genomator_core.metrics.analyses.proximity import Copies
from genomator_core.metrics.analyses.verification import Verification
from genomator_core.metrics.catalogue import ACCURACY, METRICS, PRIVACY
from genomator_core.metrics.fitness.catalogue import ANALYSES
from genomator_core.release.look_alike import LookAlikeRelease
from genomator_core.release.release import Release
from genomator_core.reverse.reversal import Reversal
from genomator_core.study.pool import Evaluation
from genomator_core.support.estimate import Estimate
from genomator_core.verdict.dry_runs import EXPOSURE
from genomator_core.verdict.judge import Judgement
from genomator_core.verdict.limits import Check, Limit
from genomator_core.verdict.screening import AS_MADE

# Results in plain words, for people who are not geneticists.

_NOISY_LD = 10  # percent
_ALIKE = 1.25

share = METRICS["copy_rate"].show


def counted(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def understood(summary: Summary, unit: str) -> list[tuple[str, str]]:
    """What was read, as the rows of a small table."""

    def listed(counts: Mapping[str, int], form: str = "{count:,} {name}") -> str:
        return ", ".join(form.format(count=count, name=name) for name, count in counts.items() if count)

    phased = {None: "", 0: ", unphased", 1: ", phased"}.get(summary.phased_share, ", partly phased")  # type: ignore[arg-type]
    statuses = f"{listed(summary.statuses)}, from {summary.status_from}" if summary.statuses else summary.status_from
    return [
        (unit.capitalize(), f"{summary.samples:,}"),
        ("Sexes", listed(summary.sexes)),
        ("Cases and controls", statuses or "not given"),
        ("Genome build", summary.build or "not named"),
        ("Sites", f"{summary.sites:,} ({summary.multi_allelic:,} multi-allelic)"),
        ("Calls", f"{summary.ploidy}{phased}, {share(summary.missing_share)} missing"),
        ("Sites left out", listed(summary.skipped, "{count:,} ({name})") or "none"),
    ]


def _against_real(estimate: Estimate) -> str:
    """The ending of a sentence that sets a distance beside the real people's. One split is too unsteady for that."""
    if estimate.value is None or not estimate.baseline or estimate.provisional:
        return ""
    if (estimate.high or np.inf) <= _ALIKE * estimate.baseline:
        return ", no more than about what separates two groups of real people"
    ratios = [end / estimate.baseline for end in (estimate.value, estimate.low, estimate.high) if end is not None]
    value, *ends = (f"{ratio:.{0 if ratio >= 10 else 1}f}" for ratio in ratios)
    return f", {value} times what separates two groups of real people" + (f" ({' to '.join(ends)})" if ends else "")


def pca(distance: Estimate) -> str:
    shown = METRICS["pca_wasserstein"].show(distance.value)
    return f"On this map of ancestry the synthetic genomes are {shown} from the real people{_against_real(distance)}."


def ld(figures: Mapping[str, Estimate]) -> str:
    overall, nearby = (figures.get(key, Estimate()) for key in ("ld_error_percent", "nearby_ld_error_percent"))
    if overall.value is None:
        return overall.note
    show = METRICS["ld_error_percent"].show
    error, real = show(overall.value), show(overall.baseline)
    if (overall.baseline or 0) > _NOISY_LD:
        return (
            f"The LD error is {error}, but real people score {real}: with so few people or such rare alleles, it "
            "says little."
        )
    if nearby.value is None:
        return f"The links between sites come out with an error of {error}."
    sentence = f"LD error is {show(nearby.value)} between nearby sites, and {error} over all distances."
    if overall.baseline is not None:
        sentence += f" Real people score {show(nearby.baseline)} and {real}."
    return sentence


def _rate(estimate: Estimate) -> str:
    if estimate.value is None:
        return "an unmeasurable share"
    return share(estimate.value) if estimate.value else f"under {share(estimate.high)}"


def tuples(figures: Mapping[str, Estimate]) -> str:
    private, fictitious = (_rate(figures.get(key, Estimate())) for key in ("private_rate", "fictitious_rate"))
    return f"It reveals {private} of one person's own quadruplets, and invents {fictitious} of those that nobody has."


def exposure(figures: Mapping[str, Estimate], replacing: bool) -> str:
    made, released = figures.get(AS_MADE.key), figures.get(EXPOSURE)
    if made is None or released is None:
        return "Exposure is not measured yet."
    worst = "" if made.lower_bound else f" (at worst {AS_MADE.show(made.high)})"
    opening = f"As made, {AS_MADE.show_value(made)} of genomes{worst} {'may ' * made.upper_bound}expose someone"
    if replacing and released.value == 0:
        return f"{opening}; after replacing, {METRICS[EXPOSURE].show_value(released)}."
    return f"{opening}, {'too many to replace' if replacing else 'and none is replaced'}."


def unsettled(figures: Mapping[str, Estimate], *keys: str) -> list[str]:
    return ["These figures are provisional."] * any(figures[key].provisional for key in keys if key in figures)


def on_panels(figures: Mapping[str, Estimate], replacing: bool) -> dict[str, tuple[str, bool]]:
    """A short sentence for each of Tune's panels, and whether it is provisional."""

    def beside_strangers(key: str) -> str:
        metric, estimate = METRICS[key], figures.get(key, Estimate())
        if estimate.value is None:
            return estimate.note
        real = "" if estimate.baseline is None else f", where real strangers score {metric.show(estimate.baseline)}"
        return f"{metric.name} is {metric.show_value(estimate)}{real}."

    said = {
        "pca": (beside_strangers("pca_wasserstein"), "pca_wasserstein"),
        "ld": (beside_strangers("ld_error_percent"), "ld_error_percent"),
        "tuples": (tuples(figures), "private_rate"),
        "exposure": (exposure(figures, replacing), EXPOSURE),
    }
    return {name: (sentence, bool(unsettled(figures, key))) for name, (sentence, key) in said.items()}


def membership(auc: Estimate, hits: Estimate) -> str:
    if auc.value is None:
        return auc.note
    right = f"{at_least(auc)}{auc.value:.1%} of the time (a coin gets 50%)"
    return (
        f"Asked which of two people took part, our best attack is right {right}. It can identify "
        f"{at_least(hits)}{share(hits.value)} of participants while wrongly accusing 1% of outsiders."
    )


def copies(result: Copies) -> str:
    found, sampled = result.found, len(result.distances)
    among = f" of a sample of {sampled:,}" * (sampled < result.genomes)
    opening = (
        f"{counted(found, 'genome is a copy', 'genomes are copies')} of real people" if found else "No genome is a copy"
    )
    return (
        f"{opening}. The nearest{among} differs from a real person by "
        f"{counted(round(result.distances.min()), 'allele')} and a typical one by {np.median(result.distances):,.0f}; "
        f"real people typically differ from their nearest by {np.median(result.real_distances):,.0f}."
    )


def reversal(result: Reversal, people: int, unit: str) -> str:
    genomes, exposed = len(result.verdicts) - result.incompatible_genomes, len(result.exposed_people)
    sentence = f"{result.exposing_genomes:,} of {counted(genomes, 'genome')} provably expose someone"
    sentence += f": {exposed:,} of the {people:,} real {unit}." if exposed else "."
    if result.undecided_genomes:
        sentence += (
            f" {counted(result.undecided_genomes, 'more genome is', 'more genomes are')} undecided, which does not "
            f"mean safe."
        )
    if result.incompatible_genomes:
        sentence += (
            f" Nothing is known of {result.incompatible_genomes:,} more, which cannot have come from N of these "
            "people: check N, the reach, the source and the phasing."
        )
    if not result.all_sites:
        sentence += f" Only {len(result.sites):,} sites were examined, so there may be more."
    return sentence


def frequencies(correlation: Estimate) -> str:
    if correlation.value is None:
        return correlation.note
    return (
        f"Allele frequencies follow the real ones with a correlation of {correlation.value:.3f}. Common "
        "alleles decide that figure, so it stays high while rarer ones are lost."
    )


def diversity(heterozygosity: Estimate, loss: Estimate) -> str:
    parts = []
    if heterozygosity.value is not None:
        way = "lower" if heterozygosity.note.startswith("Lower") else "higher"
        parts.append(f"Heterozygosity is {share(heterozygosity.value)} {way} than in the source.")
    parts.append(loss.note or f"Alleles at 1-5% have lost {share(loss.value)} of their frequency.")
    return " ".join(parts)


def rare_alleles(result: Frequencies) -> str:
    real, made = result.real_diversity, result.synthetic_diversity
    if made.rare_lost is None:
        return "The source has no allele rarer than 5%."
    return (
        f"{share(made.rare_lost)} of the alleles rarer than 5% are absent altogether, against {share(real.rare_lost)} "
        "in a real sample."
    )


def kin(estimate: Estimate) -> str:
    if estimate.value is None:
        return ""
    strangers = "" if estimate.baseline is None else f", against {share(estimate.baseline)} of real strangers"
    blind = " These sites are too few to tell kin from strangers." * ((estimate.baseline or 0) > 0.5)
    return f"{share(estimate.value)} of genomes are as close to a source person as near kin are{strangers}.{blind}"


def shares(result: Shares) -> str:
    gaps = {name: (result.synthetic[name].value or 0) - (real.value or 0) for name, real in result.real.items()}
    name = max(gaps, key=lambda label: abs(gaps[label]))
    sentence = (
        f"The largest shift is in {name}: {share(result.synthetic[name].value)} of genomes, against "
        f"{share(result.real[name].value)} of real people."
    )
    if result.agreement is not None:
        sentence += f" This projection gives {result.agreement:.0%} of real people their own label."
    return sentence


def verified(checked: Verification) -> str:
    where = "at all sites" if checked.exact else f"at a sample of {checked.sites_checked:,} sites"
    pairs = "within reach that fewer than two real people have" if checked.reach else "that no real person has"
    return f"An independent check {where} found {counted(checked.unseen_pairs, 'pair')} of alleles {pairs}."


def released(release: Release) -> list[str]:
    """What was measured on the released genomes themselves."""
    source, examined = release.source, len(release.reversal.verdicts)
    part = (
        f" The other {release.synthetic.cohort.size - examined:,} genomes were not examined."
        if examined < release.synthetic.cohort.size
        else ""
    )
    replaced = release.screened.replaced
    part += f" That is after replacing {counted(replaced, 'genome')}." * bool(replaced)
    return [
        copies(release.copies),
        verified(release.verification),
        f"To an attacker who holds all the real data, {reversal(release.reversal, source.size, source.unit)}{part}",
    ]


def cumulative(release: Release) -> list[str]:
    """What the earlier releases add, if there are any."""
    if PRIVACY not in release.together:
        return []
    alone, together = (METRICS[PRIVACY].show_value(each[PRIVACY]) for each in (release.figures_alone, release.together))
    earlier = counted(len(release.history.listed), "earlier release")
    return [f"The strongest attack's AUC is {alone} on this release alone, and {together} together with {earlier}."]


def promises(release: LookAlikeRelease) -> list[str]:
    own, earlier = release.settings.budget, release.judge.spent
    together = [f"With {counted(earlier.releases, 'earlier look-alike')}: {release.budget}"] if earlier else []
    return [f"From this look-alike alone: {own}" if earlier or not release.verdict.proven else str(own), *together]


def bought(key: str, steered: Mapping[str, Estimate], unsteered: Mapping[str, Estimate]) -> str:
    """What a look-alike's budget does for one figure."""
    metric, own, before = METRICS[key], steered[key], unsteered[key]
    if own.value is None:
        return own.note
    real = "" if own.baseline is None else f" Real people score {metric.show(own.baseline)}."
    return f"{metric.name} is {metric.show_value(own)}, against {metric.show_value(before)} with no steering.{real}"


def duration(seconds: float) -> str:
    """
    >>> [duration(seconds) for seconds in (3, 42, 200, 9000)]
    ['a few seconds', 'about 40 seconds', 'about 3 minutes', 'about 2.5 hours']
    """
    if seconds < 8:
        return "a few seconds"
    if seconds < 90:
        return f"about {round(seconds, -1):.0f} seconds"
    return f"about {seconds / 60:.0f} minutes" if seconds < 5400 else f"about {seconds / 3600:.1f} hours"


def at_least(estimate: Estimate) -> str:
    return "at least " if estimate.lower_bound else ""


def labels(advantage: Estimate, worst: Estimate) -> list[str]:
    """For genomes that carry labels."""
    if advantage.value is None or worst.value is None:
        return []
    return [
        f"{given_away(advantage)[0]} Within the worst-off label, the participant is picked out of two "
        f"{at_least(worst)}{worst.value:.0%} of the time."
    ]


def given_away(advantage: Estimate) -> list[str]:
    """Of a label or a trait."""
    if advantage.value is None:
        return []
    return [
        f"{advantage.note} Taking part adds {at_least(advantage)}{advantage.value:.1%} (at worst {advantage.high:.1%}) "
        "to the chance that it is guessed."
    ]


def association(figures: Mapping[str, Estimate]) -> list[str]:
    effects, inflation = figures["effect_agreement"], figures["inflation"]
    if effects.value is None or inflation.value is None:
        return [effects.note]
    show, false = ANALYSES["inflation"].show, figures["false_hits"].value
    return [
        f"{effects.note} Effect sizes agree with the source's at {show(effects.value)}, where other real people's do "
        f"at {show(effects.baseline)}. Test statistics are {inflation.value:.1f} times what chance gives, against "
        f"{inflation.baseline or 1:.1f} in real people: a p-value from synthetic genomes is no evidence."
        + ("" if false is None else f" Of their hits, {share(false)} have no support in the source.")
    ]


def _leader(found: Mapping[str, Evaluation], key: str, question: str) -> list[str]:
    """Those whose intervals overlap the best one's are named with it."""
    known = {name: each.metrics[key] for name, each in found.items() if each.metrics[key].value is not None}
    if not known:
        return []
    first, *rest = sorted(known, key=lambda name: known[name].value or 0)
    both = (
        f"{METRICS[each].name} {METRICS[each].show_value(found[first].metrics[each])}" for each in (ACCURACY, PRIVACY)
    )
    level = [name for name in rest if (known[name].low or 0) <= (known[first].high or 0)]
    ties = f" Too close to tell from it: {', '.join(level)}." if level else ""
    return [f"{question}: {first} ({'; '.join(both)}).{ties}"]


def leaders(found: Mapping[str, Evaluation]) -> list[str]:
    """For generators by name, each measured on one split."""
    short = [name for name, each in found.items() if each.training and each.training.is_short]
    return [
        *_leader(found, ACCURACY, f"Of the {len(found)} below, keeps the links between sites best"),
        *_leader(found, PRIVACY, "Hardest to attack"),
        "Read the two together: a generator that has learnt little also gives little away. Most of these figures "
        "are from one split of the people, and are no verdict."
        + " One slow attack is not tried on the networks, which flatters their AUC a little."
        * any(each.training for each in found.values())
        + f" Trained for less than in the paper, so may yet gain accuracy or leak more: {', '.join(short)}."
        * bool(short),
    ]


# Verdicts in one sentence, for people who are not geneticists.


def _fault(check: Check) -> str:
    metric, estimate = check.limit.metric, check.estimate
    if metric.key != "strongest_auc" or estimate.value is None or not check.beyond_by(0):
        return check.brief
    shown = f"{'at least ' * estimate.lower_bound}{estimate.value:.1%}"
    return f"an attacker picks the participant out of two {shown} of the time (limit {100 * check.limit.bound:.6g}%)"


def on_setting(
    checks: Sequence[Check], judgement: Judgement | None, limits: Sequence[Limit], genomes: int
) -> tuple[Tone, str, str]:
    """A tone, a lead and the rest. Before the `judgement` is in, the `checks` are of figures that may yet move."""
    if not limits:
        return "warning", "No limits are set,", "so there is no verdict."
    if judgement and judgement.passed:
        return "good", "Within all your limits:", f"a release of {genomes:,} genomes at this setting will pass."
    if judgement and not judgement.point.feasible:
        return "bad", "Do not release at this setting:", "it cannot be generated reliably on the whole cohort."
    broken = [check for check in checks if not check.promising]
    broken = broken or list(judgement.broken if judgement else ())
    if not broken and len(checks) < len(limits):
        return "warning", "No verdict yet:", "not every limit has been measured."
    if not broken:
        return "warning", "No verdict yet:", "so far this setting looks within your limits, and that may change."
    first = min(broken, key=lambda check: (check.limit.key != "strongest_auc", check.limit.metric.family != "privacy"))
    lead = f"{'Beyond' if judgement else 'So far, beyond'} {len(broken)} of your limits:"
    return "bad", lead, f"{_fault(first)}."
