"""Ends a connection whose request is still being read, for which WSGI has no call.

When the application returns, granian waits for a read in progress while it holds the interpreter lock,
which stops the whole worker. So that read must end first, and it ends only with its connection.
"""

import time
import traceback
from collections.abc import Iterator

from django.http import HttpResponse

FLUSH_SECONDS = 0.01


def reply_and_hang_up(reply: HttpResponse) -> bool:
    """False under another server. Granian drops a connection whose reply ends short of its stated length."""
    for frame, _ in traceback.walk_stack(None):
        if frame.f_globals.get("__name__") == "granian.wsgi":
            headers = [*reply.items(), ("Content-Length", str(len(reply.content) + 1))]
            frame.f_locals["proto"].response_iter(reply.status_code, headers, _flushed(reply.content))
            return True
    return False


def _flushed(content: bytes) -> Iterator[bytes]:
    yield content
    time.sleep(FLUSH_SECONDS)
