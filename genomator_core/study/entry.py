"""What a comparison of generators keeps of each."""

from dataclasses import dataclass

from genomator_core.metrics.analyses.ld import Ld, ld_of
from genomator_core.metrics.analyses.pca import Pca, pca_of
from genomator_core.study.pool import Evaluation, Pool
from genomator_core.support.control import Control


@dataclass(frozen=True, eq=False)
class Entry:
    """It holds no genomes and no network, so it is cheap to keep."""

    setting: str
    evaluation: Evaluation
    pca: Pca
    ld: Ld

    @staticmethod
    def of(setting: str, pool: Pool, control: Control) -> "Entry":
        pool.first.synthetic(control)  # so that training reports its own progress
        evaluation = pool.evaluation(control)
        return Entry(setting, evaluation, pca_of(pool.first, control), ld_of(pool.first, control))
