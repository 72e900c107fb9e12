import contextlib
import os
import signal
import time
from argparse import ArgumentParser
from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.db import connection

from closient import config
from closient.lib.web import metrics
from closient.serve.address import Address
from closient.serve.startup import prepare_database
from closient.serve.supervisor import Supervisor
from orgs import smtp

MOST_DEFAULT_WORKERS = 8
MOST_WORKERS = 64


class Command(BaseCommand):
    help = "Migrate the database, then run the HTTP server and the background worker until stopped."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: %(default)s)")
        parser.add_argument("--port", default="8000", help="port to listen on (default: %(default)s)")
        parser.add_argument(
            "--workers", default=str(default_workers()), help="HTTP processes (default here: %(default)s)"
        )
        parser.add_argument("--demo", action="store_true", help="load a small story and print how to try it")
        parser.add_argument("--no-worker", action="store_true", help="leave the jobs to `closient worker`")

    def handle(self, *args: Any, **options: Any) -> None:
        workers = whole_number("--workers", options["workers"], MOST_WORKERS)
        address = Address.parse(options["host"], whole_number("--port", options["port"], 65535))
        base_url = settings.BASE_URL if config.text("CLOSIENT_BASE_URL") else address.url
        smtp.warn_if_password_is_exposed()
        self.stopping = self.has_children = False
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self.on_stop_signal)
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as under nohup
            signal.signal(signal.SIGHUP, self.on_stop_signal)

        with contextlib.suppress(KeyboardInterrupt), address.reserved(), supervising(address) as supervisor:
            story = prepare_database(base_url, options["demo"])
            self.has_children = True
            http = supervisor.start("http", address.ip, str(address.port), str(workers))
            if not options["no_worker"]:
                supervisor.start("worker")
            while not self.stopping and not address.answers():
                if http.process.poll() is not None:
                    raise CommandError("The HTTP server did not start: its error is above.")
                time.sleep(0.05)
            if not self.stopping:
                self.announce(address, story)
            while not self.stopping:
                supervisor.revive()
                time.sleep(0.2)

    def on_stop_signal(self, *_: object) -> None:
        """Break off the preparation, but never the handling of children or a stop in progress."""
        interrupt = not self.stopping and not self.has_children
        self.stopping = True
        if interrupt:
            raise KeyboardInterrupt

    def announce(self, address: Address, story: str) -> None:
        if story:
            self.stdout.write(story)
        self.stdout.write(f"Closient is ready at {address.url} (Ctrl-C stops it)")
        self.stdout.flush()


@contextlib.contextmanager
def supervising(address: Address) -> Iterator[Supervisor]:
    with metrics.shared_folder() as counting:
        env = environment_for(address) | counting
        with contextlib.closing(Supervisor(env, connection.settings_dict.get("EMBEDDED_IN"))) as supervisor:
            yield supervisor


def environment_for(address: Address) -> dict[str, str]:
    env = dict(os.environ)
    if not config.text("CLOSIENT_BASE_URL"):
        env["CLOSIENT_BASE_URL"] = address.url
        if address.is_wildcard and not config.text("CLOSIENT_ALLOWED_HOSTS"):
            env["CLOSIENT_ALLOWED_HOSTS"] = "*"
    return env


def default_workers() -> int:
    cpus = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cpus or 1, MOST_DEFAULT_WORKERS)


def whole_number(option: str, text: str, highest: int) -> int:
    with contextlib.suppress(ValueError):
        if 1 <= int(text) <= highest:
            return int(text)
    raise CommandError(f"{option} must be a whole number from 1 to {highest}, not {text!r}.")
