"""Threads, executors and Dask give the sequential answers, also when work is retried or lost."""

import gc
import itertools
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor

import dask
import pytest
from distributed import Client, LocalCluster
from random_models import RandomModel
from support import all_solutions, are_queens, endless_search, golomb, queens

import bimodal as bm
from bimodal._solving import distributed

LOCAL = {
    "host": "127.0.0.1",
    "protocol": "tcp",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
}


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **LOCAL) as cluster,
        Client(cluster) as connected,
    ):
        yield connected


@pytest.fixture(params=["threads", "thread pool", "process pool", "dask"])
def parallel(request):
    if request.param == "threads":
        yield {"workers": 3}
    elif request.param == "dask":
        yield {"executor": request.getfixturevalue("client")}
    else:
        spawn = multiprocessing.get_context("spawn")
        with (
            ThreadPoolExecutor(2)
            if request.param == "thread pool"
            else ProcessPoolExecutor(2, spawn) as pool
        ):
            yield {"executor": pool}


def test_random_models_give_the_sequential_answers(parallel, monkeypatch):
    monkeypatch.setattr(distributed, "FIRST_SLICE", 0)
    monkeypatch.setattr(distributed, "LONGEST_SLICE", 0.0002)
    for seed in range(10 if isinstance(parallel.get("executor"), Client) else 120):
        model, x = RandomModel(seed, count=5 + seed % 3).build(optimise=True)
        assert all_solutions(model, x, **parallel) == all_solutions(model, x), seed
        assert model.count(**parallel).solutions == model.count().solutions
        ours, expected = model.solve(**parallel), model.solve()
        assert (ours.status, ours.objective) == (expected.status, expected.objective), seed


def test_larger_trees(parallel):
    model, q = queens(12)
    count = model.count(search=bm.Search(q), **parallel)
    assert (count.complete, count.solutions) == (True, 14200)
    # Timing decides where branches are cut into ranges, which changes the tree a little.
    assert count.stats.failures == pytest.approx(76678, rel=0.1)
    result = golomb(8)[0].solve(**parallel)
    assert (result.status, result.objective) == (bm.Status.OPTIMAL, 34)
    model, q = queens(300)
    assert are_queens(model.solve(**parallel)[q])


def test_a_wide_objective_is_not_walked_one_step_at_a_time(parallel):
    model = bm.Model()
    model.maximize(model.int_vars(2, 0, 10**9).sum())
    result = model.solve(node_limit=1_000_000, **parallel)
    assert (result.status, result.objective) == (bm.Status.OPTIMAL, 2 * 10**9)


def test_limits_and_ctrl_c(parallel):
    model, _ = queens(30)
    assert not model.count(time_limit=0.2, **parallel).complete
    assert not model.count(node_limit=1000, **parallel).complete
    assert endless_search().solve(time_limit=0.2, **parallel).status == bm.Status.UNKNOWN
    gc.disable()  # Dask has a callback in the collector, where Python drops a KeyboardInterrupt
    try:
        threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
        with pytest.raises(bm.Interrupted):
            model.count(time_limit=60, **parallel)
    finally:
        gc.enable()
    assert queens(8)[0].count(**parallel).solutions == 92


class Unreliable:
    """Does each piece of work, and then loses those reports that `loses` picks."""

    def __init__(self, loses):
        self.loses = loses
        self.calls = self.models_sent = 0

    def submit(self, function, order, parcel):
        self.calls += 1
        self.models_sent += parcel is not None
        future, report = Future(), function(order, parcel)
        if self.loses(self.calls):
            future.set_exception(ConnectionError("the worker is gone"))
        else:
            future.set_result(report)
        return future


def test_a_retried_piece_counts_once():
    def loses(call):
        return call in (1, 3, 4, 9)

    assert queens(11)[0].count(executor=Unreliable(loses)).solutions == 2680
    assert golomb(7)[0].solve(executor=Unreliable(loses)).objective == 25


class Forgetful(ThreadPoolExecutor):
    """Does all work, but loses the first two reports that hold a solution."""

    lost = 0

    def submit(self, function, *arguments):
        def work():
            report = function(*arguments)
            if self.lost < 2 and not isinstance(report, str) and report[1]:
                self.lost += 1
                raise ConnectionError
            return report

        return super().submit(work)


@pytest.mark.parametrize(("model", "objective"), [(golomb(6)[0], 17), (queens(6)[0], None)])
def test_a_portfolio_loses_no_solution_with_a_report(model, objective):
    with Forgetful(1) as executor:
        result = model.solve(executor=executor, time_limit=60)
    assert (bool(result), result.objective, executor.lost) == (True, objective, 2)


def test_an_executor_runs_the_methods_of_the_default_search():
    with ThreadPoolExecutor(2) as executor:
        result = golomb(9)[0].solve(executor=executor, time_limit=120)
    assert (result.status, result.objective) == (bm.Status.OPTIMAL, 44)
    assert min(result.stats.restarts, result.stats.learned) > 0


def test_a_piece_that_is_lost_for_good_is_an_error():
    with pytest.raises(RuntimeError, match=r"lost.*the worker is gone"):
        queens(11)[0].count(executor=Unreliable(lambda call: call > 2))


def test_the_model_is_sent_once_to_a_worker():
    executor = Unreliable(lambda call: False)
    queens(11)[0].count(executor=executor)
    assert executor.calls > executor.models_sent == 1


def test_the_count_is_exact_when_a_dask_worker_dies(client):
    victim = next(iter(client.run(os.getpid).values()))
    model, q = queens(12)
    boards = set()
    solutions = model.solutions(executor=client)
    for solution in solutions:
        boards.add(solution[q].tobytes())
        if solutions.stats.solutions == 1000:
            os.kill(victim, signal.SIGKILL)
    assert (solutions.complete, solutions.stats.solutions, len(boards)) == (True, 14200, 14200)
    assert victim not in client.run(os.getpid).values()


def lose_at_the_first_solution(executor, lose, **options):
    """Checks that the solve ends in an error which holds the last solution that it gave."""
    model, marks = golomb(12)
    search, found = bm.Search(marks, "input_order"), []

    def on_solution(result):
        found.append(result)
        if len(found) == 1:
            lose()

    with pytest.raises(RuntimeError) as caught:
        model.solve(search=search, executor=executor, on_solution=on_solution, **options)
    result = caught.value.result
    assert (result.status, result.objective) == (bm.Status.FEASIBLE, found[-1].objective)
    gaps = [b - a for a, b in itertools.combinations(result[marks], 2)]
    assert len(set(gaps)) == len(gaps)
    return str(caught.value)


def test_a_lost_piece_keeps_the_best_solution():
    executor = Unreliable(lambda call: False)
    message = lose_at_the_first_solution(executor, lambda: setattr(executor, "loses", bool))
    assert "the worker is gone" in message


def test_a_pool_that_is_shut_down_keeps_the_best_solution():
    with ThreadPoolExecutor(1) as pool:
        assert "shutdown" in lose_at_the_first_solution(pool, pool.shutdown)


@pytest.mark.parametrize("closed", ["scheduler", "cluster", "client"])
@pytest.mark.parametrize("wrap", [lambda client: client, Client.get_executor])
def test_a_closed_dask_cluster_keeps_the_best_solution(closed, wrap):
    with (
        # A cluster that is being closed waits this long for its scheduler.
        dask.config.set({"distributed.comm.timeouts.connect": "2s"}),
        LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **LOCAL) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        close = {
            "scheduler": lambda: cluster.sync(cluster.scheduler.close),
            "cluster": cluster.close,
            "client": client.close,
        }
        assert "scheduler" in lose_at_the_first_solution(wrap(client), close[closed], workers=2)
        with pytest.raises(RuntimeError, match="scheduler") as caught:
            queens(8)[0].count(executor=wrap(client))
        assert caught.value.result.status == bm.Status.UNKNOWN


SERVE = f"""
import sys
from distributed import LocalCluster
cluster = LocalCluster(n_workers=1, processes=False, **{LOCAL})
print(cluster.scheduler_address, flush=True)
sys.stdin.read()
"""


@pytest.mark.parametrize("time_limit", [None, 600])
def test_a_killed_dask_scheduler_keeps_the_best_solution(time_limit):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", SERVE], **pipes) as server:
        address = server.stdout.readline().strip()
        with Client(address, timeout=2, set_as_default=False) as client:
            message = lose_at_the_first_solution(client, server.kill, time_limit=time_limit)
    assert "scheduler" in message
