"""A real Dask cluster of separate processes, listening on loopback alone."""

import os
import socket
import subprocess
import sys
import threading
from functools import partial

import psutil
import pytest

from engine.analysis.what_if.batch import run_batch
from engine.analysis.what_if.comparison import compare
from engine.analysis.what_if.variants import Batch
from engine.solving.control import Control
from tests.command import ROOT
from tests.what_if.networks import edit, eventually, market, quick, slow_the_first_time, until_stopped
from tests.what_if.workbook_edits import assert_same_as_in_the_workbook, fish_with_scenarios

distributed = pytest.importorskip("distributed")

from engine.analysis.what_if import cluster as on_dask  # noqa: E402

pytestmark = pytest.mark.slow

LOOPBACK = "127.0.0.1"


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.scheduler = self.start()
        self.address = self.scheduler.stdout.readline().strip()

    def start(self, *scheduler):
        environment = os.environ | {"PYTHONPATH": str(ROOT), "TMPDIR": str(self.folder)}
        command = [sys.executable, "-m", "tests.what_if.dask_node", *scheduler]
        process = subprocess.Popen(command, cwd=self.folder, env=environment, stdout=subprocess.PIPE, text=True)
        self.processes.append(process)
        return process

    def with_workers(self, count):
        for _ in range(count - sum(process.poll() is None for process in self.processes[1:])):
            self.start(self.address)
        with distributed.Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=60)
        return self.address

    def kill(self, pid):
        process = next(process for process in self.processes if process.pid == pid)
        process.kill()
        process.wait()
        process.stdout.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes:
            self.kill(process.pid)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as running:
        yield running


def once_begun(folder, act):
    """In the background, call `act` with the process id of the first task that leaves its mark."""
    threading.Thread(target=lambda: act(int(eventually(lambda: list(folder.iterdir()))[0].name))).start()


def test_a_scenario_on_the_cluster_gives_the_same_result_as_the_same_edit_in_the_workbook(cluster):
    assert_same_as_in_the_workbook(compare(fish_with_scenarios(), batch=Batch(cluster=cluster.with_workers(2))))
    sockets = [one for process in cluster.processes for one in psutil.Process(process.pid).net_connections()]
    assert {one.laddr.ip for one in sockets} == {LOOPBACK}
    assert sum(one.status == psutil.CONN_LISTEN for one in sockets) == len(cluster.processes)


def test_a_stop_reaches_the_running_task_and_leaves_out_the_rest(cluster, tmp_path):
    control = Control()
    once_begun(tmp_path, lambda pid: control.stop.set())
    answers = dict(run_batch(market(), [partial(until_stopped, tmp_path)] * 6, control, cluster.with_workers(2)))
    assert list(answers.values()) in (["best so far"], ["best so far"] * 2)


def test_a_lost_workers_task_is_run_again_on_another(cluster, tmp_path):
    address = cluster.with_workers(2)
    once_begun(tmp_path, cluster.kill)
    tasks = [partial(slow_the_first_time, tmp_path), partial(quick, "done")]
    answers = dict(run_batch(market(), tasks, Control(), address))
    [survivor] = [process.pid for process in cluster.processes[1:] if process.poll() is None]
    assert answers == {0: (survivor, ("Cheap", "Good")), 1: "done"}


def test_a_lost_scheduler_keeps_what_was_finished(tmp_path_factory, tmp_path):
    with Cluster(tmp_path_factory.mktemp("doomed")) as doomed:
        answers = {}
        tasks = [partial(quick, "done"), partial(until_stopped, tmp_path)]
        for position, answer in run_batch(market(), tasks, Control(), doomed.with_workers(2)):
            answers[position] = answer
            doomed.kill(doomed.scheduler.pid)
    assert answers[0] == "done"
    assert "was lost" in str(answers[1])


def test_a_cluster_without_workers_is_not_waited_on_for_ever(tmp_path, monkeypatch):
    monkeypatch.setattr(on_dask, "PATIENCE", 0.3)
    with Cluster(tmp_path) as empty:
        case = market(scenarios=[edit("Offers", "Price", "+10%")])
        baseline, scenario = compare(case, batch=Batch(cluster=empty.address)).results
    assert (baseline.status, scenario.status) == ("optimal", "no_plan")
    assert "dask worker" in scenario.problems[0].message


def test_an_address_where_nothing_listens_is_a_clear_error():
    script = (
        "import sys; from engine.analysis.what_if import cluster; cluster.CONNECT_SECONDS = 0.3\n"
        "from engine.cli import main; main()"
    )
    with socket.socket() as unused:
        unused.bind((LOOPBACK, 0))
        command = ["compare", "sample_data/fish.xlsx", "--cluster", f"{LOOPBACK}:{unused.getsockname()[1]}"]
        run = subprocess.run([sys.executable, "-c", script, *command], cwd=ROOT, capture_output=True, text=True)
    assert run.returncode == 2
    assert "No Dask scheduler answers" in run.stderr.splitlines()[-1]
    assert "Traceback" not in run.stderr
