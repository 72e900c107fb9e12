"""The Compose file, read as text. No test runs it on a Docker engine."""

import re
from ipaddress import ip_address
from pathlib import Path

import pytest
import yaml

from closient import config

ROOT = Path(__file__).parents[2]
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
FIRST_CELLS = re.findall(r"^\|[^|]+", (ROOT / "docs/settings.md").read_text(), re.MULTILINE)
DOCUMENTED = set(re.findall(r"`([A-Z_]+)`", "".join(FIRST_CELLS)))


def filled(text, **dotenv):
    return re.sub(r"\$\{(\w+):-([^}]*)\}", lambda found: dotenv.get(found[1]) or found[2], text)


def test_the_manual_lists_the_settings_that_the_code_reads():
    source = "".join(path.read_text() for path in (ROOT / "closient").rglob("*.py"))
    assert set(re.findall(r'config\.\w+\(\s*"([A-Z_]+)"', source)) == DOCUMENTED


@pytest.mark.parametrize("service", ["web", "worker"])
def test_compose_passes_every_setting(service):
    environment = COMPOSE["services"][service]["environment"]
    passed = {name for name, text in environment.items() if "given" in filled(text, **{name: "given"})}
    assert passed == DOCUMENTED - {"CLOSIENT_DATA_DIR"}
    assert f"data:{environment['CLOSIENT_DATA_DIR']}" in COMPOSE["services"][service]["volumes"]


@pytest.mark.parametrize(
    "dotenv", [{}, {"DOCKER_SUBNET": "10.77.0.0/24"}, {"CLOSIENT_TRUSTED_PROXIES": "192.0.2.1"}]
)
def test_composes_own_network_is_trusted_and_is_the_only_way_in_but_loopback(monkeypatch, dotenv):
    web = COMPOSE["services"]["web"]
    monkeypatch.setenv("PROXIES", filled(web["environment"]["CLOSIENT_TRUSTED_PROXIES"], **dotenv))
    [network] = COMPOSE["networks"]["default"]["ipam"]["config"]
    assert filled(network["subnet"], **dotenv) in map(str, config.networks("PROXIES"))
    assert [ip_address(port.partition(":")[0]).is_loopback for port in web["ports"]] == [True]


def test_a_long_migration_does_not_fail_the_health_check():
    assert COMPOSE["services"]["web"]["healthcheck"]["start_period"].endswith("h")
