"""`stop` and `stall_limit` end a run, which keeps its best result."""

import threading

import pytest
from support import endless_search, golomb, long_propagation, queens

import bimodal as bm
from bimodal._solving.stopping import StoppableRun


class SetAfter:
    def __init__(self, questions):
        self.questions = questions

    def is_set(self):
        self.questions -= 1
        return self.questions < 0


def stalling():
    """Its first solution is its best, but the proof is endless."""
    model = bm.Model()
    x, y = model.int_vars(2, 1, 10**9)
    is_off = model.bool_var()
    model.add((~is_off).implies(x * x == 2 * y * y))
    model.minimize(is_off)
    return model, {is_off: 1, x: 1, y: 1}


def test_another_thread_stops_a_search_that_finds_nothing(where):
    stop = threading.Event()
    threading.Timer(0.05, stop.set).start()
    assert endless_search().solve(stop=stop, **where).status is bm.Status.UNKNOWN


def test_stop_acts_inside_propagation():
    assert long_propagation().solve(stop=SetAfter(1)).status is bm.Status.UNKNOWN


def test_a_stopped_run_keeps_its_best_solution(where):
    model, marks = golomb(13)
    stop, seen = threading.Event(), []

    def note(result):
        seen.append(result.objective)
        stop.set()

    result = model.solve(stop=stop, on_solution=note, **where)
    assert result.status is bm.Status.FEASIBLE
    assert result.bound < result.objective == result[marks[-1]] == min(seen)


def test_a_stop_takes_the_best_of_the_solutions_that_wait():
    class Queue:
        def __init__(self):
            self.waiting = [("a", 9), ("b", 8), ("c", 7)]

        def next(self, _tick):
            return self.waiting.pop(0) if self.waiting else None

        def end(self):
            self.waiting.clear()

        def stats(self):
            return 0, 0, 3 - len(self.waiting)

    run = StoppableRun(Queue(), SetAfter(1), None, None, is_hinted=False, has_queue=True)
    assert [run.next(None) for _ in range(3)] == [("a", 9), ("c", 7), None]


def test_a_stop_that_is_set_already_leaves_only_a_hint(where):
    model, hint = stalling()
    assert not model.solve(stop=SetAfter(0), **where)
    assert model.solve(stop=SetAfter(0), hint=hint, **where).objective == 1


def test_stop_cuts_listing_and_counting_short(where):
    model, _ = queens(30)
    assert not model.count(stop=SetAfter(2), **where).complete
    stop = threading.Event()
    listed = model.solutions(stop=stop, **where)
    assert next(listed)
    stop.set()
    assert list(listed) == []
    assert not listed.complete


def test_stall_limit_ends_a_run_that_no_longer_improves(where, capsys):
    model, hint = stalling()
    result = model.solve(stall_limit=0.05, hint=hint, progress=True, **where)
    assert (result.status, result.objective) == (bm.Status.FEASIBLE, 1)
    assert "best 1" in capsys.readouterr().err


def test_stall_limit_waits_for_the_first_solution(where):
    assert golomb(13)[0].solve(stall_limit=0, **where).status is bm.Status.FEASIBLE


def test_limits_that_are_not_reached_change_nothing(where):
    result = golomb(6)[0].solve(stop=threading.Event(), stall_limit=600, **where)
    assert (result.status, result.objective) == (bm.Status.OPTIMAL, 17)


def test_a_core_is_still_narrowed():
    model, q = queens(4)
    result = model.solve(assume=[q[3] >= 0, q[0] == 1, q[1] == 1], stop=threading.Event())
    assert {1, 2} <= set(result.core)


def test_bad_options_are_named():
    model, _ = queens(4)
    for stop in (True, threading.Event):
        with pytest.raises(TypeError, match="stop must be"):
            model.solve(stop=stop)
    with pytest.raises(ValueError, match="stall_limit must be 0 or more"):
        model.solve(stall_limit=-1)
    with pytest.raises(TypeError, match="stall_limit must be a number"):
        model.solve(stall_limit="1")
    with pytest.raises(ValueError, match="stall_limit"):
        model.count(stall_limit=1)
