"""Files saved by a release open in every later one. Never regenerate those in `stored/`: add to them."""

import json
from dataclasses import asdict
from pathlib import Path

import pytest

import genomator_core as gt
from genomator_core.reading.formats.files import InputFile
from genomator_core.saved.exploration import Exploration
from genomator_core.saved.record import Record
from genomator_core.support.workers import Threads
from genomator_core.verdict.limits import Limit, all_pass

STORED = Path(__file__).parents[1] / "stored"


def test_a_version_1_exploration_opens_whole():
    saved = Exploration.load(STORED / "exploration-1.json")
    assert saved.cohort_digest == gt.read_cohort(STORED / "source.vcf.gz", saved.filters).digest
    assert saved.limits == (Limit("membership_auc", 0.9),)
    assert [(pin.settings, pin.note) for pin in saved.pins] == [(gt.Genomator(12, 0.5), "Süd <b>x</b>")]
    assert [point.feasible for point in saved.points] == [True, False]
    original, again = json.loads((STORED / "exploration-1.json").read_text()), json.loads(saved.to_json())
    assert holds(again, {key: value for key, value in original.items() if key not in ("written_by", "version")})


def holds(new, old):
    """Whether every value of an old document stands in the same place in a new one."""
    if isinstance(old, dict):
        return all(holds(new[key], value) for key, value in old.items())
    return len(new) == len(old) and all(map(holds, new, old)) if isinstance(old, list) else new == old


def test_no_verdict_rests_on_figures_from_weaker_attacks():
    saved = Exploration.load(STORED / "exploration-1.json")
    assert not saved.still_holds(gt.read_cohort(STORED / "source.vcf.gz", saved.filters), saved.count, saved.seed)
    assert saved.points[0].metrics["strongest_auc"].lower_bound
    assert not all_pass(saved.points[0].metrics, [Limit("membership_auc", 1)])


@pytest.mark.parametrize(("version", "reach"), [(2, None), (3, 8), (4, None)])
def test_a_later_exploration_opens_whole(version, reach):
    saved = Exploration.load(STORED / f"exploration-{version}.json")
    assert saved.cohort_digest == gt.read_cohort(STORED / "source.vcf.gz", saved.filters).digest
    assert bool(saved.filters.site_list) == (version != 3) and not saved.points[0].provisional
    assert saved.points[0].settings.reach == reach
    original = json.loads((STORED / f"exploration-{version}.json").read_text())
    assert holds(
        json.loads(saved.to_json()), {key: original[key] for key in original.keys() - {"written_by", "version"}}
    )


@pytest.mark.parametrize("version", [1, 2, 3, 4, "4-narrow"])
def test_a_record_remakes_its_genomes(version, control):
    record = Record.load(STORED / f"record-{version}.json")
    again = record.remake(record.read_source(STORED / "source.vcf.gz", control), Threads(), control)
    assert again.digest == record.output_digest
    assert len(record.trace("SYN000040")) == record.settings.n


@pytest.mark.parametrize("source", ["mixed.vcf.gz", "array.bed"])
def test_a_record_remakes_its_genomes_from_a_file_that_is_now_read_otherwise(source, control):
    source = STORED / "first-reading" / source
    record = Record.load(source.with_name(f"{source.name.split('.')[0]}-record.json"))
    assert gt.read_cohort(source, record.filters).digest != record.cohort_digest
    assert record.remake(record.read_source(source, control), Threads(), control).digest == record.output_digest
    assert len(Exploration.load(source.with_name("mixed-exploration.json")).points) == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 99}, "Upgrade"),
        ({"format": "genomator-tuner/record"}, "not a saved exploration"),
        ({"points": [1]}, r"points\[0\] should hold an object, and holds a whole number"),
        ({"seed": "7"}, "seed should hold a whole number, and holds text"),
        ({"limits": [{"key": "strongest_auc"}]}, r"limits\[0\]\.bound is missing"),
        ({"filters": asdict(gt.Filters()) | {"sites": {"text": "1\tx\n"}}}, "not a whole"),
        ({"count": -1}, "number of genomes"),
    ],
)
def test_other_files_are_refused(change, message):
    document = json.loads((STORED / "exploration-1.json").read_text()) | change
    with pytest.raises(gt.InputError, match=message):
        Exploration.load(InputFile.in_memory("saved.json", json.dumps(document).encode()))


def test_a_record_with_replaced_genomes_and_an_exploration_with_verdicts(control):
    record = Record.load(STORED / "record-3-replaced.json")
    source = record.read_source(STORED / "source.vcf.gz", control)
    assert (
        record.kept[-1] >= len(record.kept) and record.remake(source, Threads(), control).digest == record.output_digest
    )
    saved = Exploration.load(STORED / "exploration-3-verdicts.json")
    assert saved.replacing and all_pass(saved.confirmations[0].metrics, saved.limits)
    document = json.loads(record.to_json()) | {"kept": [0, 0]}
    with pytest.raises(gt.InputError, match="kept should hold"):
        Record.load(InputFile.in_memory("record.json", json.dumps(document).encode()))


def test_a_record_with_labels_remakes_them(control):
    record = Record.load(STORED / "record-3-labelled.json")
    again = record.remake(record.read_source(STORED / "source.vcf.gz", control), Threads(), control)
    assert (again.digest, again.populations.count("case"), again.size) == (record.output_digest, 8, 12)


@pytest.mark.parametrize("name", ["padded", "listed"])
def test_a_record_remakes_its_genomes_in_the_spelling_that_they_had(name, control):
    source = STORED / "second-reading" / "padded.vcf.gz"
    record = Record.load(source.with_name(f"{name}-record.json"))
    assert gt.read_cohort(source, record.filters).digest != record.cohort_digest
    assert record.remake(record.read_source(source, control), Threads(), control).digest == record.output_digest


@pytest.mark.parametrize("name", ["record-4-traits.json", "record-4-look-alike.json"])
def test_stored_records_with_traits_remake_them(name, control):
    record = Record.load(STORED / name)
    again = record.remake(record.read_source(STORED / "panel.vcf.gz", control), Threads(), control)
    assert again.traits.names == ("level", "status") and again.traits.digest == record.traits_digest
    assert all(equation.chosen for equation in record.trait_model.equations) and again.populations


def test_a_shared_cluster_is_saved_once_and_a_place_beyond_them_is_refused(tmp_path):
    text = (STORED / "record-4-narrow.json").read_text()
    document, record = json.loads(text), Record.load(STORED / "record-4-narrow.json")
    assert len(document["clusters"]) < len(document["cluster_of"]) == len(record.clusters)
    assert json.loads(record.to_json())["cluster_of"] == document["cluster_of"]
    document["cluster_of"][0] = -1
    (tmp_path / "record.json").write_text(json.dumps(document))
    with pytest.raises(gt.InputError, match="cluster_of should hold places"):
        Record.load(tmp_path / "record.json")
