"""The paper's figures beside ours, and the presets. Each of ours is at seed 0 unless it gives a range."""

import genomator_core as gt
from benchmarks.measuring import real_file, table
from genomator_core.engine.synthetic import Generator
from genomator_core.metrics.exposure_risk import exposure_of
from genomator_core.study.study import Study

TABLE_8: dict[Generator, str] = {
    gt.Genomator(15, 1): "0.2050, 0.0348",
    gt.Genomator(25, 3): "0.2161, 0.0199",
    gt.Genomator(50, 8): "0.2224, 0.0124",
    gt.Genomator(100, 18): "0.2286, 0.0075",
    gt.Genomator(100, 1): "",
    gt.Markov(10): "0.3391, 0",
    gt.Markov(20): "0.2770, 0.0211",
}
EXPOSURE = {0: 0.93, 1: 0.51, 2: 0.23, 3: 0.11, 4: 0.07, 6: 0.05}
ON_AGBL4 = {gt.Genomator(10, 0): ("2.1%", "4.1%", "0.04%"), gt.Genomator(15, 1): ("", "0.1%", "0.0042%")}


def _shown(metrics: dict[str, gt.Estimate], *keys: str) -> list[str]:
    return [gt.METRICS[key].show_value(metrics[key]) for key in keys]


def figures() -> None:
    haplotypes, rows = gt.read_cohort(real_file("1kg-805.vcf.gz"), gt.Filters(min_maf=0, haplotypes=True)), []
    for generator, published in TABLE_8.items():
        metrics = gt.evaluate(haplotypes, generator, splits=1).metrics
        ours = f"{metrics['in_distance'].value:.4f}, {metrics['distance_gap'].value:.4f}"
        rows.append([generator.label, published, ours, *_shown(metrics, "membership_auc", "allele_frequency_r")])
    table(("setting", "paper: in-distance, gap", "ours", "membership AUC", "frequency r"), rows)

    region, keys, rows = (
        gt.read_cohort(real_file("1kg-chr15.vcf.gz")),
        ("ld_error_percent", "private_rate", "fictitious_rate"),
        [],
    )
    for settings, papers in ON_AGBL4.items():
        runs = [gt.evaluate(region, settings, count=1000, seed=seed, splits=1).metrics for seed in range(20)]
        for key, paper in zip(keys, papers, strict=True):
            metric, values = gt.METRICS[key], sorted(run[key].value or 0 for run in runs)
            spread = f"{metric.show(values[10])} ({metric.show(values[0])} to {metric.show(values[-1])})"
            rows.append(
                [
                    settings.label,
                    metric.name,
                    paper,
                    metric.show(runs[0][key].value),
                    spread,
                    metric.show(runs[0][key].baseline),
                ]
            )
    table(("setting", "measure", "paper", "ours", "median (range) of 20 seeds", "real people"), rows)

    study = Study.of(gt.read_cohort(real_file("1kg-chr15.vcf.gz"), gt.Filters(min_maf=0.05)), None, 0)
    risks = [f"{exposure_of(study, gt.Genomator(100, z), gt.Control()).estimate.value:.2f}" for z in EXPOSURE]
    table(("exposure at N = 100: Z", *map(str, EXPOSURE)), [["the authors", *EXPOSURE.values()], ["ours", *risks]])
