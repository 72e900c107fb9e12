"""A real server, and the means to break it and to measure it."""

import contextlib
import threading
from concurrent.futures import ThreadPoolExecutor

import psutil
import psycopg

from closient.lib.db.cluster import Cluster
from tests.processes import Server, postmaster, wait_for
from tests.serve import callers


def report(fault, figures):
    print(f"\n{fault}: {figures}", end=" ", flush=True)


def signal_all(processes, number):
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.send_signal(number)


@contextlib.contextmanager
def repeating(*calls):
    """Each call is made over and over in a thread of its own. Its exception is raised at the end."""
    stop = threading.Event()

    def repeat(call):
        while not stop.is_set():
            call()

    with ThreadPoolExecutor(len(calls)) as pool:
        loops = [pool.submit(repeat, call) for call in calls]
        try:
            yield
        finally:
            stop.set()
    for loop in loops:
        loop.result()


class Site:
    def __init__(self, server, http, database_dir):
        self.server, self.http, self.database_dir = server, http, database_dir
        self.till = server.create_org("Till", "--retailer", *callers.UNLIMITED)

    def connect(self):
        host = str(Cluster.at(self.database_dir).socket_dir)
        return psycopg.connect(host=host, user="postgres", dbname="closient")

    def rows(self, sql):
        with self.connect() as connection:
            return connection.execute(sql).fetchall()

    def postgres(self):
        main = postmaster(self.database_dir)
        return [main, *main.children()]

    def http_workers(self):
        return self.server.child("http").children()

    def sell(self):
        assert callers.sell(self.http, self.till, callers.fresh_unit(), 1) == "authentic"

    def recover(self):
        """Wait until 16 simultaneous sales succeed, which takes in both workers."""

        def sells(_):
            with contextlib.suppress(AssertionError, callers.httpx.TransportError):
                return self.sell() is None

        wait_for(lambda: all(callers.together(sells, range(16))), seconds=60)


@contextlib.contextmanager
def running(database_dir=None, **env):
    with (
        Server("--workers", "2", "--demo", env=callers.NODE | env) as server,
        callers.client(server) as http,
    ):
        yield Site(server, http, database_dir or server.data_dir)
