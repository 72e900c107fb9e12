import contextlib

import pytest

from tests.processes import Server, scratch_folder


@pytest.fixture
def folder():
    with scratch_folder() as path:
        yield path


@pytest.fixture
def make_server():
    """Makes servers that are not yet started, and cleans up after them."""
    with contextlib.ExitStack() as stack:
        yield lambda *args, **options: stack.enter_context(contextlib.closing(Server(*args, **options)))
