"""Generating straight into a file, in memory that does not grow with the number of genomes."""

import tempfile
from collections.abc import Iterable

from genomator_core.cohort.cohort import Cohort, synthetic_names
from genomator_core.cohort.formats.spool import Spool
from genomator_core.cohort.formats.write import check_suffix, write_genotypes
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.synthetic import Provenance, require_count
from genomator_core.support.control import Control
from genomator_core.support.output import StrPath, staged
from genomator_core.support.workers import Workers


def generate_file(
    source: Cohort,
    settings: Genomator,
    count: int,
    seed: int,
    path: StrPath,
    workers: Workers,
    control: Control,
    *,
    force: bool = False,
    inputs: Iterable[StrPath] = (),
) -> Provenance:
    check_suffix(path)
    require_count(count)
    with (
        staged(path, force=force, inputs=(*source.paths, *inputs)) as draft,
        tempfile.TemporaryFile(dir=draft.parent) as scratch,
    ):
        spool = Spool(scratch, source.genotypes.layout, count)
        provenance = settings.generate_into(spool, source, count, seed, workers, control)
        write_genotypes(draft, source.sites, synthetic_names(count), spool.chunks(), control)
    return provenance
