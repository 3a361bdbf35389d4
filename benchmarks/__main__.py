import os
import sys

from benchmarks import (
    advice,
    attacks,
    biobank,
    dashboard,
    engine,
    generators,
    local,
    look_alike,
    paper,
    research,
    scale,
)

BENCHMARKS = {
    "paper": paper.figures,
    "generators": generators.side_by_side,
    "gibbs": generators.gibbs_steps,
    "presets": local.presets,
    "attacks": attacks.strength,
    "large-attacks": attacks.as_on_a_large_release,
    "shadow": attacks.shadow_on_networks,
    "strangers": attacks.false_alarms,
    "coverage": attacks.coverage,
    "attack-cost": attacks.cost,
    "dead-ends": attacks.dead_ends,
    "earlier": attacks.releases_add_up,
    "advice": advice.recommendations,
    "advice-speed": advice.speed,
    "seeds": advice.seeds,
    "labels": research.labels,
    "association": research.association,
    "look-alikes": look_alike.accuracy,
    "look-alike-loci": look_alike.loci,
    "look-alike-speed": look_alike.speed,
    "imputation": research.imputation,
    "front": local.front,
    "generation": local.whole_release,
    "local-speed": local.speed,
    "local-files": scale.local_file_to_file,
    "engine": engine.against_transcription,
    "awkward": engine.awkward_data,
    "exposure": engine.exact_exposure,
    "large": scale.large_cohorts,
    "biobank": biobank.releases,
    "biobank-dask": biobank.on_dask,
    "files": scale.file_to_file,
    "reading": scale.reading,
    "tune": dashboard.tune,
    "biobank-tune": dashboard.on_a_biobank,
    "visitors": dashboard.visitors,
}

if __name__ == "__main__":
    if not os.environ.get("GENOMATOR_REAL_DATA") or set(sys.argv[1:]) - set(BENCHMARKS):
        sys.exit(f"Set GENOMATOR_REAL_DATA to the folder of real cohorts, and name any of: {', '.join(BENCHMARKS)}.")
    for name in sys.argv[1:] or BENCHMARKS:
        BENCHMARKS[name]()
