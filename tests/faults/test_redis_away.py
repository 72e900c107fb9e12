import signal

import pytest

from tests.faults.site import report, running
from tests.processes import scratch_folder, wait_for
from tests.serve import callers, services
from tests.serve.callers import timed


@pytest.fixture(scope="module")
def site_and_redis():
    with scratch_folder() as folder, services.redis(folder) as redis, running(REDIS_URL=redis.url) as site:
        yield site, redis, folder


def counts_in_redis(site):
    before = site.rows("SELECT sum(count) FROM orgs_ratecounter")
    site.recover()
    return site.rows("SELECT sum(count) FROM orgs_ratecounter") == before


def limits_hold(site, earlier, fault):
    """Counts start again in PostgreSQL, so a shopper's hour that spans the change allows 60 more at most."""
    answers, seconds = timed(callers.statuses, [site.http], earlier, 80)
    assert answers[429] >= 20
    assert answers.keys() == {200, 429}
    assert callers.statuses([site.http], callers.shopper_with_59_left(site.http), 80) == {200: 59, 429: 21}
    report(fault, f"exactly 60 for a new shopper, {answers[200]} more for a spent one; 80 in {seconds:.1f} s")


def spent_shopper(site):
    wait_for(lambda: counts_in_redis(site))
    shopper = callers.shopper_with_59_left(site.http)
    assert callers.statuses([site.http], shopper, 70) == {200: 59, 429: 11}
    return shopper


def test_limits_hold_while_redis_hangs_and_its_counts_apply_again_afterwards(site_and_redis):
    site, redis, _ = site_and_redis
    shopper = spent_shopper(site)
    redis.send_signal(signal.SIGSTOP)
    try:
        limits_hold(site, shopper, "Redis hung")
    finally:
        redis.send_signal(signal.SIGCONT)
    wait_for(lambda: counts_in_redis(site))
    assert callers.statuses([site.http], shopper, 10) == {429: 10}


def test_limits_hold_while_redis_is_down_and_it_is_used_again_once_it_is_back(site_and_redis):
    site, redis, folder = site_and_redis
    shopper = spent_shopper(site)
    redis.kill()
    redis.wait()
    limits_hold(site, shopper, "Redis down")
    with services.redis(folder, redis.port):
        wait_for(lambda: counts_in_redis(site))
