import subprocess
import sys
import tempfile
import threading
from functools import partial

import psutil
import pytest

from engine.analysis.what_if.batch import run_batch
from engine.analysis.what_if.comparison import compare
from engine.analysis.what_if.variants import Batch
from engine.problems import FreshplanError, SolverError
from engine.solving.control import Control
from tests.command import ROOT
from tests.what_if.networks import dying, edit, eventually, market, quick, until_stopped

pytestmark = pytest.mark.slow


def test_a_stop_keeps_what_is_finished_and_leaves_nothing_behind(tmp_path, monkeypatch):
    marks, temporary = tmp_path / "marks", tmp_path / "temporary"
    for folder in (marks, temporary):
        folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(temporary))
    monkeypatch.setattr(tempfile, "tempdir", None)
    control = Control()
    threading.Thread(target=lambda: eventually(lambda: len(list(marks.iterdir())) == 2) and control.stop.set()).start()
    waiting = partial(until_stopped, marks)
    tasks = [partial(quick, "done"), waiting, waiting, partial(quick, "never begun")]
    assert dict(run_batch(market(), tasks, control, workers=2)) == {0: "done", 1: "best so far", 2: "best so far"}
    assert [mark for mark in marks.iterdir() if psutil.pid_exists(int(mark.name))] == []
    assert list(temporary.iterdir()) == []


def test_a_worker_that_dies_costs_only_its_own_task():
    answers = dict(run_batch(market(), [dying, partial(quick, "done")], Control(), workers=1))
    assert isinstance(answers[0], SolverError)
    assert answers[1] == "done"


def test_scenarios_that_a_stop_left_out_say_so():
    control = Control(on_progress=lambda progress: progress.done and control.stop.set())
    comparison = compare(market(scenarios=[edit("Offers", "Price", "+10%")]), control, Batch(workers=1))
    assert [result.status for result in comparison.results] == ["optimal", "no_plan"]
    assert "stopped before" in comparison.results[1].problems[0].message


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        f"import sys; sys.path.insert(0, {str(ROOT)!r})\n"
        "from engine.analysis.what_if.comparison import compare\n"
        "from tests.cases import chain\n"
        "print(compare(chain()).baseline.cost)\n"
    )
    run = subprocess.run([sys.executable, script], capture_output=True, text=True, cwd=tmp_path)
    assert (run.stdout.split(), run.stderr) == (["1000.0"], "")


def test_without_dask_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "engine.analysis.what_if.cluster", raising=False)
    with pytest.raises(FreshplanError, match=r'pip install "\.\[cluster\]"'):
        compare(market(), batch=Batch(cluster="tcp://127.0.0.1:8786"))
