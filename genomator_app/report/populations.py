"""Each population's risk, and its share of the release."""

from collections import Counter

import numpy as np
from markupsafe import Markup

from genomator_app import markup, sentences
from genomator_core.metrics.analyses.membership import membership_of
from genomator_core.metrics.analyses.populations import shares_of
from genomator_core.metrics.catalogue import METRICS
from genomator_core.metrics.worst_group_auc import FEWEST
from genomator_core.release.release import Release
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate

_MOST_ROWS = 30


def by_population(release: Release) -> Markup | None:
    source, provenance, rehearsal = release.source, release.synthetic.provenance, release.rehearsal
    if not (source.populations and provenance and rehearsal):
        return None
    labels = np.array(source.populations)
    rows: list[tuple[str, ...]] = []
    attack, shares = membership_of(rehearsal.pool.trials, Control()), shares_of(rehearsal.pool.first, Control())
    people = Counter(dict(zip(source.owners or source.samples, source.populations, strict=True)).values())
    named = [(label, size) for label, size in people.most_common(_MOST_ROWS) if size >= FEWEST]
    for label, size in named:
        alike = shares and (shares.synthetic.get(label), shares.real.get(label))
        rows.append(
            (
                release.without_names(label),
                f"{size:,}",
                sentences.share(float(np.mean(labels == label))),
                sentences.share(float(provenance.used[labels == label].sum() / provenance.used.sum())),
                f"{sentences.share(alike[0].value)} ({sentences.share(alike[1].value)})"
                if alike and alike[0] and alike[1]
                else "",
                markup.figure(METRICS["strongest_auc"], attack.groups.get(label, Estimate()) if attack else Estimate()),
            )
        )
    if others := sorted(people.keys() - dict(named).keys()):
        together = markup.figure(METRICS["strongest_auc"], attack.within(*others) if attack else Estimate())
        size = sum(people[label] for label in others)
        rows.append((sentences.counted(len(others), "smaller group"), f"{size:,}", "", "", "", together))
    head = ("Population", "People", "Of the cohort", "Of those drawn on", "Genomes that look like it (real people)")
    return markup.table((*head, "Strongest attack AUC"), rows)
