"""A real Dask cluster on loopback gives the results of a single core."""

import os
import socket
import time
from functools import partial
from pathlib import Path

import joblib
import numpy as np
import pytest
from distributed import Client, LocalCluster, get_task_stream
from nam_panel import nam_panel, write_panel
from raw_calls import raw_calls, write_vcf
from support import F6

import ril_exact as rx
from ril_exact import imputation
from ril_exact._support.messages import note
from ril_exact._support.parallel import run_tasks
from ril_exact.cli import main

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def cross():
    return rx.simulate(F6, lines=60, markers=40, chromosomes=4, missing=0.3, seed=1).cross


@pytest.fixture(scope="module")
def client():
    settings = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, **settings) as cluster, Client(cluster) as client:
        yield client


def scale(client, workers):
    client.cluster.scale(workers)
    client.wait_for_workers(workers)
    while len(client.nthreads()) > workers:
        time.sleep(0.05)


def results(cross, **options):
    draws = rx.draw_genotypes(cross, F6, draws=3, seed=5, **options).values
    return draws, rx.estimate_map(cross, F6, **options).markers["cm"].to_numpy()


@pytest.mark.long
def test_families_are_fitted_on_the_workers(client, tmp_path):
    write_panel(tmp_path, nam_panel(3, 20, 60, 2, schemes=["F6"], dense=1))
    population = rx.read_population(tmp_path / "nam.vcf", tmp_path / "pedigree.csv")
    with joblib.parallel_config(backend="dask"), get_task_stream(client) as stream:
        shared = rx.allele_dosages(rx.impute(population))
    assert len(stream.data) > 10
    np.testing.assert_array_equal(shared, rx.allele_dosages(rx.impute(population, jobs=1)))


@pytest.mark.parametrize("workers", [1, 2])
def test_results_do_not_depend_on_the_workers(client, cross, workers):
    scale(client, workers)
    with joblib.parallel_config(backend="dask"):
        found = results(cross)
    assert all(map(np.array_equal, found, results(cross, jobs=1)))


@pytest.mark.parametrize("workers", [1, 2])
def test_work_runs_in_the_workers_and_their_notes_come_back(client, notes, workers):
    scale(client, workers)

    def task(name):
        note(f"from {name}")
        return os.getpid()

    with joblib.parallel_config(backend="dask"):
        (process,) = run_tasks(task, ["afar"], [1], jobs=1, progress=False, label="")
    assert process in client.run(os.getpid).values()
    assert process != os.getpid()
    assert notes("from") == ["from afar"]


def test_a_lost_worker_loses_nothing(client, cross, tmp_path, monkeypatch):
    def dying_once(flag, *arguments):
        if arguments[-1].name == "2" and not Path(flag).exists():
            Path(flag).touch()
            os._exit(1)
        from ril_exact.imputation import _kept_draws

        return _kept_draws(*arguments)

    scale(client, 2)
    expected = rx.draw_genotypes(cross, F6, seed=5).values
    monkeypatch.setattr(imputation, "_kept_draws", partial(dying_once, str(tmp_path / "died")))
    with joblib.parallel_config(backend="dask"):
        found = rx.draw_genotypes(cross, F6, seed=5).values
    assert (tmp_path / "died").exists()
    assert np.array_equal(found, expected)


def impute(folder, name, *flags):
    with pytest.raises(SystemExit) as stop:
        main(
            [
                "impute",
                str(folder / "in.csv"),
                "-o",
                str(folder / name),
                "--method",
                "draw",
                "--seed",
                "1",
                *flags,
            ]
        )
    return stop.value.code


def test_the_command_takes_an_address(client, cross, tmp_path):
    rx.write_cross(cross, tmp_path / "in.csv")
    assert (
        impute(tmp_path, "here.csv")
        == impute(tmp_path, "there.csv", "--scheduler", client.scheduler.address)
        == 0
    )
    assert (tmp_path / "here.csv").read_bytes() == (tmp_path / "there.csv").read_bytes()


def test_a_raw_vcf_is_learned_as_on_one_core(client, tmp_path):
    write_vcf(tmp_path / "in.vcf", raw_calls(lines=40, sites=200))
    command = ["impute", str(tmp_path / "in.vcf"), "--parents", "P1,P2", "--keep-alleles", "-o"]
    for name, flags in (("here", ["--jobs", "1"]), ("there", ["--scheduler", client.scheduler.address])):
        with pytest.raises(SystemExit, match="0"):
            main([*command, str(tmp_path / f"{name}.vcf"), *flags])
    assert (tmp_path / "here.vcf").read_bytes() == (tmp_path / "there.vcf").read_bytes()


def test_an_address_with_no_scheduler_is_explained(cross, tmp_path, capsys):
    import dask

    rx.write_cross(cross, tmp_path / "in.csv")
    with socket.socket() as unused, dask.config.set({"distributed.comm.timeouts.connect": "0.5s"}):
        unused.bind(("127.0.0.1", 0))
        assert impute(tmp_path, "out.csv", "--scheduler", f"tcp://127.0.0.1:{unused.getsockname()[1]}") == 1
    assert "No Dask scheduler answers" in capsys.readouterr().err
