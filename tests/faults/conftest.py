import pytest

from tests.faults.site import running


@pytest.fixture(scope="session")
def shared_site():
    with running() as site:
        yield site


@pytest.fixture
def site(shared_site):
    """A server with two HTTP workers and its embedded database."""
    shared_site.recover()
    return shared_site
