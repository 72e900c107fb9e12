from typing import Any

from django.core.management import BaseCommand
from django.db import connections

from closient.jobs import JOBS
from closient.serve.startup import wait_for_database
from closient.worker import work
from orgs import smtp


class Command(BaseCommand):
    help = "Run the background jobs until stopped. Any number of workers may share one database."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        smtp.warn_if_password_is_exposed()
        wait_for_database()
        connections.close_all()
        work(JOBS)
