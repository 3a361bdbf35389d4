"""Synthetic genomes by SAT solving, and measures of their accuracy and privacy.

>>> import genomator_core as gt
>>> cohort = gt.example_cohort()  # or gt.read_cohort("cohort.vcf.gz")
>>> gt.judge(cohort, gt.Genomator(n=100, z=3, reach=50), count=20, limits={"strongest_auc": 0.8}).passed
True

`recommend` searches for a setting that passes, and `release` writes one. `METRICS` describes each figure by its key,
with its `name`, `meaning`, `higher_is_better` and `show(value)`; `__version__` is this library's.

>>> gt.METRICS["copy_rate"].show(0.0234)
'2.3%'

The names in `__all__` are the public interface. Submodules are internal.
"""

from genomator_core.api import (
    audit,
    by_label,
    evaluate,
    example_cohort,
    generate,
    judge,
    read_cohort,
    recommend,
    release,
    sweep,
    verify,
    with_traits,
    write_cohort,
)
from genomator_core.baselines.markov import Markov
from genomator_core.baselines.neural.generators import Crbm, Gan, PaperRbm
from genomator_core.baselines.rbm import Rbm
from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.synthetic import Synthetic
from genomator_core.look_alike.generator import LookAlike
from genomator_core.metrics.analyses.verification import Verification
from genomator_core.metrics.catalogue import METRICS
from genomator_core.reading.filters import Filters
from genomator_core.release.release import Release
from genomator_core.search.fallbacks import Fallback
from genomator_core.search.recommendation import Recommendation
from genomator_core.study.pool import Evaluation, Point
from genomator_core.support.control import Control
from genomator_core.support.dask_workers import Dask
from genomator_core.support.errors import CancelledError, GenomatorError, InfeasibleError, InputError
from genomator_core.support.estimate import Estimate
from genomator_core.verdict.judge import Judgement, LimitsBrokenError
from genomator_core.verdict.limits import Check, Limit
from genomator_core.version import __version__

__all__ = [
    "METRICS",
    "CancelledError",
    "Check",
    "Cohort",
    "Control",
    "Crbm",
    "Dask",
    "Estimate",
    "Evaluation",
    "Fallback",
    "Filters",
    "Gan",
    "Genomator",
    "GenomatorError",
    "InfeasibleError",
    "InputError",
    "Judgement",
    "Limit",
    "LimitsBrokenError",
    "LookAlike",
    "Markov",
    "PaperRbm",
    "Point",
    "Rbm",
    "Recommendation",
    "Release",
    "Synthetic",
    "Verification",
    "__version__",
    "audit",
    "by_label",
    "evaluate",
    "example_cohort",
    "generate",
    "judge",
    "read_cohort",
    "recommend",
    "release",
    "sweep",
    "verify",
    "with_traits",
    "write_cohort",
]
