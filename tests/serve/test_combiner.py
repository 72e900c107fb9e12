import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from closient.db import combiner
from tests.processes import wait_for


class Doubler:
    """Its first call, for 0, is stuck until released. A negative number fails the call that it is in."""

    def __init__(self, pool):
        self.pool, self.calls, self.release = pool, [], threading.Event()
        self.combined = combiner.Combiner(self.run)
        self.first = pool.submit(self.combined, 0)
        wait_for(lambda: self.calls)

    def run(self, numbers):
        self.calls.append(sorted(numbers))
        if numbers == [0]:
            assert self.release.wait(30)
        if min(numbers) < 0:
            raise ValueError("negative")
        return [2 * number for number in numbers]

    def share_a_turn(self, *numbers):
        results = [self.pool.submit(self.combined, number) for number in numbers]
        wait_for(lambda: len(self.combined.waiting) == len(numbers))
        self.release.set()
        return results


@pytest.fixture
def doubler(monkeypatch):
    monkeypatch.setattr(combiner, "TURN_SECONDS", 30)
    with ThreadPoolExecutor(8) as pool:
        stuck = Doubler(pool)
        yield stuck
        stuck.release.set()


def test_callers_who_share_a_call_each_get_their_own_result(doubler):
    assert [result.result(30) for result in doubler.share_a_turn(3, 1, 2)] == [6, 2, 4]
    assert doubler.calls == [[0], [1, 2, 3]]


def test_an_error_reaches_all_who_shared_the_call_and_nobody_else(doubler):
    assert [str(result.exception(30)) for result in doubler.share_a_turn(1, -1, 2)] == ["negative"] * 3
    assert (doubler.first.result(30), doubler.combined(5)) == (0, 10)


def test_a_stuck_turn_is_gone_round_and_the_item_is_run_once(doubler, monkeypatch):
    monkeypatch.setattr(combiner, "TURN_SECONDS", 0.01)
    assert doubler.combined(4) == 8
    assert not doubler.first.done()
    doubler.release.set()
    assert (doubler.first.result(30), doubler.combined(5)) == (0, 10)
    assert doubler.calls == [[0], [4], [5]]
