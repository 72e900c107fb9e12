"""What a node does with the database before it serves."""

import time

from django.core.management import CommandError, call_command
from django.db import OperationalError, connection, connections

from closient import demo
from closient.db.startup_lock import one_node_at_a_time
from closient.serve import secret

DATABASE_WAIT_SECONDS = 5


def wait_for_database() -> None:
    """Give a database that is starting beside us a few seconds."""
    deadline = time.monotonic() + DATABASE_WAIT_SECONDS
    while True:
        try:
            return connection.ensure_connection()
        except OperationalError as error:
            if time.monotonic() > deadline:
                cause = str(error).partition("\n")[0]
                raise CommandError(f"The database does not answer (check DATABASE_URL): {cause}") from error
        time.sleep(0.25)


def prepare_database(base_url: str, with_demo: bool) -> str:
    """Migrate, agree on the secret, load the demo if asked, and return what the demo has to say."""
    try:
        wait_for_database()
        with one_node_at_a_time():
            call_command("migrate", interactive=False, verbosity=0)
            secret.agree()
            return demo.load(base_url) if with_demo else ""
    finally:
        connections.close_all()
