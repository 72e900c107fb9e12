"""What a node does with the database before it serves."""

import time

from django.core.management import call_command
from django.db import OperationalError, connections

from closient import demo, secret
from closient.lib.db import long_work
from closient.lib.db.fitness import require_fit
from closient.lib.db.startup_lock import one_node_at_a_time

DATABASE_WAIT_SECONDS = 5


def wait_for_database() -> None:
    """Give a database that is starting beside us a few seconds, and refuse one that is unfit."""
    deadline = time.monotonic() + DATABASE_WAIT_SECONDS
    while True:
        try:
            return require_fit()
        except OperationalError:
            if time.monotonic() > deadline:
                raise
        time.sleep(0.25)


def prepare_database(base_url: str, with_demo: bool) -> str:
    """Migrate, agree on the secret, load the demo if asked, and return what the demo has to say."""
    try:
        wait_for_database()
        with one_node_at_a_time(), long_work.lifted():
            call_command("migrate", interactive=False, verbosity=0)
            secret.agree()
            return demo.load(base_url) if with_demo else ""
    finally:
        connections.close_all()
