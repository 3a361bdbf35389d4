"""Generating straight into a file. Genomator's memory does not grow with the number of genomes."""

import tempfile
from collections.abc import Iterable

from genomator_core.cohort.cohort import Cohort, schedule, synthetic_names
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.synthetic import Generator, Provenance, Synthetic, require_count
from genomator_core.reading.formats.write_plink import Rows
from genomator_core.reading.write import Output, Spool
from genomator_core.support.control import Control
from genomator_core.support.output import StrPath
from genomator_core.support.workers import Workers
from genomator_core.traits.fitting import model_of, with_drawn_traits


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
    output = Output.beside(path, source)
    require_count(count)
    with (
        output.drafted(force=force, inputs=(*source.paths, *inputs)) as draft,
        tempfile.TemporaryFile(dir=draft.genotypes[0].parent) as scratch,
    ):
        spool = Spool(scratch, source.genotypes.layout, count)
        provenance = settings.generate_into(spool, source, count, seed, workers, control)
        labels = schedule(source.quotas, count) if source.quotas else None
        traits = source.traits and model_of(source, control).draw(spool.chunks(), labels, count, seed)
        draft.write(source.sites, Rows(synthetic_names(count), labels, traits), spool.chunks(), control)
    return provenance


def generate_whole_then_write(
    source: Cohort,
    generator: Generator,
    count: int,
    seed: int,
    path: StrPath,
    workers: Workers,
    control: Control,
    *,
    force: bool = False,
    inputs: Iterable[StrPath] = (),
) -> Synthetic:
    """For the other generators. The output is opened first, so that no training is lost to a file that cannot be."""
    with Output.beside(path, source).drafted(force=force, inputs=(*source.paths, *inputs)) as draft:
        made = with_drawn_traits(generator.generate(source, count, seed, workers, control), source, control)
        draft.write_cohort(made.cohort, control)
    return made
