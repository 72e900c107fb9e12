"""Keeps a child from outliving a parent that had no chance to stop it."""

import os
import signal
import threading
import time


def exit_with_parent(parent: int, grace_seconds: float) -> None:
    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.1)
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(grace_seconds)
        os._exit(1)

    threading.Thread(target=watch, name="parent-watch", daemon=True).start()
