import pytest
from django.db import connection

from closient import secret
from orgs.models import SharedSecret


@pytest.fixture
def node(db, settings, tmp_path, monkeypatch):
    """A node with a generated secret, on an external database."""
    connection.ensure_connection()
    monkeypatch.delitem(connection.settings_dict, "EMBEDDED_IN")
    settings.SECRET_KEY, settings.SECRET_KEY_FILE = "a" * 32, tmp_path / "secret_key"
    return settings


def test_a_later_node_takes_the_first_ones_secret(node):
    secret.agree()
    node.SECRET_KEY = "b" * 32
    secret.agree()
    assert node.SECRET_KEY == node.SECRET_KEY_FILE.read_text() == "a" * 32
    assert node.SECRET_KEY_FILE.stat().st_mode & 0o777 == 0o600


def test_a_secret_that_the_operator_set_is_not_stored(node):
    node.SECRET_KEY_IS_GENERATED = False
    secret.agree()
    assert not SharedSecret.objects.exists()
