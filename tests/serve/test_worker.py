import signal
import threading

import pytest

from closient.worker import Job, repeat, work


@pytest.fixture
def _signal_handlers_restored():
    before = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    yield
    for number, handler in before.items():
        signal.signal(number, handler)


class Pauses(list):
    """A stop event that notes the pauses instead of taking them, and is set after three."""

    wait = list.append

    def is_set(self):
        return len(self) == 3


def pauses_of(job):
    pauses = Pauses()
    thread = threading.Thread(target=repeat, args=(job, pauses))
    thread.start()
    thread.join()
    return pauses


def test_a_job_with_more_work_runs_again_at_once():
    assert pauses_of(Job("drain", 60, [0, 1, 5].pop)) == [0, 0, 60]


def test_a_failed_job_is_logged_and_retried_sooner_than_a_long_period(caplog):
    assert pauses_of(Job("daily", 86400, [0].pop)) == [86400, 30, 30]
    assert "The job daily failed" in caplog.text


@pytest.mark.usefixtures("_signal_handlers_restored")
def test_a_slow_job_delays_no_other_and_sigterm_lets_it_finish():
    quick_ran = threading.Event()
    finished = []

    def slow():
        overtaken = quick_ran.wait(10)
        signal.raise_signal(signal.SIGTERM)
        threading.Event().wait(0.3)
        finished.append(overtaken)

    work([Job("slow", 60, slow), Job("quick", 60, quick_ran.set)])
    assert finished == [True]
