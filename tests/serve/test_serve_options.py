import pytest
from django.core.management import CommandError, call_command

from closient.management.commands.serve import environment_for
from closient.serve.address import Address


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("--port", "0"),
        ("--port", "65536"),
        ("--port", "http"),
        ("--workers", "0"),
        ("--workers", "65"),
        ("--workers", "1.5"),
        ("--host", "a..b"),
    ],
)
def test_a_bad_option_is_named(option, value):
    with pytest.raises(CommandError, match=f"^{option} .*'{value}'"):
        call_command("serve", option, value)


@pytest.mark.parametrize(
    ("host", "given", "base_url", "allowed_hosts"),
    [
        ("127.0.0.1", {}, "http://127.0.0.1:81", None),
        ("[::1]", {}, "http://[::1]:81", None),
        ("0.0.0.0", {}, "http://127.0.0.1:81", "*"),
        ("0.0.0.0", {"CLOSIENT_ALLOWED_HOSTS": "shop.test"}, "http://127.0.0.1:81", "shop.test"),
        ("0.0.0.0", {"CLOSIENT_BASE_URL": "https://shop.test"}, "https://shop.test", None),
    ],
)
def test_the_address_fills_in_only_what_is_unset(monkeypatch, host, given, base_url, allowed_hosts):
    for name in ("CLOSIENT_BASE_URL", "CLOSIENT_ALLOWED_HOSTS"):
        monkeypatch.delenv(name, raising=False)
    for name, value in given.items():
        monkeypatch.setenv(name, value)
    env = environment_for(Address.parse(host, 81))
    assert (env["CLOSIENT_BASE_URL"], env.get("CLOSIENT_ALLOWED_HOSTS")) == (base_url, allowed_hosts)
