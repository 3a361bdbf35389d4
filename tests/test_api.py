"""The library does the main job, and gives the commands' answers."""

import pytest

import genomator_core as gt

SETTING, LIMITS = gt.Genomator(100, 2, reach=20), {"strongest_auc": 0.8, "ld_error_percent": 40}
FLAGS = ("--count", 40, "--limit", "strongest_auc=0.8", "--limit", "ld_error_percent=40")


@pytest.fixture(scope="module")
def people(cohort_file):
    return gt.read_cohort(cohort_file)


def test_judge_release_and_the_command_agree(people, cohort_file, run, tmp_path):
    verdict = gt.judge(people, SETTING, count=40, limits=LIMITS)
    made = gt.release(people, SETTING, tmp_path / "mine", count=40, limits=LIMITS, seed=1, recipient="Lab B")
    printed = run("release", cohort_file, "-o", "theirs", "-n", 100, "-z", 2, "--reach", 20, "--seed", 1, *FLAGS)
    assert verdict.passed and not made.broken and str(verdict).splitlines()[1:] == str(made).splitlines()[1:]
    assert [check.judged for check in verdict.checks] == [each["judged"] for each in printed["limits"]]
    mine, theirs = ((tmp_path / name / "share" / "synthetic.vcf.gz").read_bytes() for name in ("mine", "theirs"))
    assert mine == theirs and "Lab B" in (tmp_path / "mine" / "private" / "review.html").read_text()
    assert run("remake", "mine/private/record.json", cohort_file, "-o", "again.vcf")["genomes"] == 40
    later = gt.judge(people, SETTING, count=40, limits=LIMITS, earlier=tmp_path / "mine" / "private" / "record.json")
    assert later.checks[0].judged >= verdict.checks[0].judged


def test_a_broken_limit_writes_nothing(people, tmp_path):
    with pytest.raises(gt.LimitsBrokenError, match="Strongest attack AUC"):
        gt.release(people, gt.Genomator(), tmp_path / "out", count=40)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda people: gt.judge(people, SETTING, limits={}), "no limits"),
        (lambda people: gt.judge(people, SETTING, limits={"auc": 0.6}), "no metric 'auc'"),
        (lambda people: gt.judge(people, SETTING, limits="strongest_auc=0.6"), "Write them as"),
        (lambda people: gt.judge(people, gt.Markov()), "Only Genomator"),
        (lambda people: gt.release(people, SETTING, "out", plink="ped"), "'bed' or 'pgen'"),
        (lambda people: gt.release(gt.generate(people, count=9).cohort, SETTING, "out"), "not read from files"),
        (lambda people: gt.recommend(people, earlier=["nowhere.json"]), "Cannot open"),
    ],
)
def test_what_cannot_be_asked_is_refused_with_a_remedy(people, call, message):
    with pytest.raises(gt.InputError, match=message):
        call(people)
