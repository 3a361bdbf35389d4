"""Against a real scheduler and two worker processes, all on loopback."""

import os
import signal

import numpy as np
import pytest
from distributed import Client, LocalCluster

import genomator_core as gt
from genomator_app.cli.main import main
from genomator_core.support import dask_workers
from tests.browser.driver import free_port


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_a_sweep_equals_the_threaded_one(cluster, cohort):
    assert gt.sweep(cohort, [6, 30], [0, 4], count=40, workers=gt.Dask(cluster.scheduler.address)) == gt.sweep(
        cohort, [6, 30], [0, 4], count=40
    )


def test_an_evaluation_equals_the_threaded_one(cluster, cohort):
    far = gt.evaluate(cohort, count=20, splits=2, workers=gt.Dask(cluster.scheduler.address))
    assert far == gt.evaluate(cohort, count=20, splits=2)


@pytest.mark.parametrize("setting", [(), ("--preset", "local"), ("--preset", "diverse")])
def test_the_command_line_sends_the_cohort_once(setting, cluster, cohort_file, tmp_path, monkeypatch):
    sent, pack = [], dask_workers._Parcel.__init__
    monkeypatch.setattr(dask_workers._Parcel, "__init__", lambda self, content: sent.append(1) or pack(self, content))
    command = ["generate", str(cohort_file), *setting, "--count", "500", "--seed", "3", "-o"]
    assert (
        main([*command, str(tmp_path / "far.vcf"), "--scheduler", cluster.scheduler.address])
        == main([*command, str(tmp_path / "near.vcf")])
        == 0
    )
    assert (tmp_path / "far.vcf").read_text() == (tmp_path / "near.vcf").read_text()
    assert len(sent) == 1


def test_an_infeasible_setting_keeps_its_message(cluster, cohort):
    with pytest.raises(gt.InfeasibleError, match="Raise N or lower Z"):
        gt.generate(cohort, gt.Genomator(5, 4), count=200, workers=gt.Dask(cluster.scheduler.address))


def test_a_worker_killed_half_way_changes_nothing(cluster, cohort):
    victims = list(cluster.run(os.getpid).values())[:1]

    def watch(stage, done, total):
        if done >= total // 2 and victims:
            os.kill(victims.pop(), signal.SIGKILL)

    options = {"generator": gt.Genomator(20, 1), "count": 5000, "seed": 1}
    far = gt.generate(cohort, **options, workers=gt.Dask(cluster.scheduler.address), control=gt.Control(watch))
    assert not victims
    assert np.array_equal(far.cohort.calls(), gt.generate(cohort, **options).cohort.calls())


def test_the_cohort_is_sent_again_when_its_last_copy_dies(cluster, cohort):
    cluster.wait_for_workers(2)
    killed = []

    def watch(stage, done, total):
        if done >= total // 4 and not killed:
            killed.extend(cluster.run(os.getpid).values())
            for worker in killed:
                os.kill(worker, signal.SIGKILL)

    options = {"generator": gt.Genomator(20, 1), "count": 3000, "seed": 1}
    far = gt.generate(cohort, **options, workers=gt.Dask(cluster.scheduler.address), control=gt.Control(watch))
    assert len(killed) == 2 and far.cohort.digest == gt.generate(cohort, **options).cohort.digest


def test_a_release_survives_a_worker_killed_during_the_attacks(cluster, cohort_file, tmp_path, monkeypatch):
    cluster.wait_for_workers(2)
    victims, submit = list(cluster.run(os.getpid).values())[:1], dask_workers._Session.submit

    def submit_and_kill(session, task):
        submit(session, task)
        if session._function.__name__ == "_attack" and task == 1 and victims:
            os.kill(victims.pop(), signal.SIGKILL)

    monkeypatch.setattr(dask_workers._Session, "submit", submit_and_kill)
    far, asked = gt.Dask(cluster.scheduler.address), {"count": 40, "limits": {"strongest_auc": 1}}
    people, setting = gt.read_cohort(cohort_file), gt.Genomator(60, 1, reach=10, narrow=30)
    made = gt.release(people, setting, tmp_path / "out", **asked, workers=far)
    assert not victims and made.checks == gt.judge(people, setting, **asked).checks


def test_no_scheduler_is_a_clear_error(cohort, monkeypatch):
    monkeypatch.setattr(dask_workers, "_CONNECT_SECONDS", 0.5)
    with pytest.raises(gt.InputError, match="No Dask scheduler"):
        gt.generate(cohort, count=5, workers=gt.Dask(f"tcp://127.0.0.1:{free_port()}"))
