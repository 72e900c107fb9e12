from contextlib import ExitStack, nullcontext

import pytest

from tests.faults.site import report
from tests.processes import scratch_folder
from tests.serve import nodes, services

CLONES = 150


@pytest.mark.parametrize("setup", ["PostgreSQL alone", "Redis", "PgBouncer"])
def test_two_nodes_share_limits_verdicts_logins_logos_and_jobs(setup):
    with scratch_folder() as folder, ExitStack() as stack:
        env = {"DATABASE_URL": services.database_url(folder)}
        if setup == "Redis":
            env["REDIS_URL"] = stack.enter_context(services.redis(folder)).url
        if setup == "PgBouncer":
            env["DATABASE_URL"] = stack.enter_context(services.pooler(folder))
        with nodes.two_nodes("--workers", "2", **env) as pair:
            nodes.share_limits(*pair)
            nodes.share_logins_and_logos(*pair)
            nodes.share_verdicts_and_jobs(*pair, nullcontext(), CLONES)
    report(f"Two nodes, {setup}", f"exactly 60 calls; {CLONES} clones, each caught and announced once")
