import pytest

from tests.processes import Server


def run(env, *args):
    server = Server(env=env, migrated=False)
    try:
        return server.command(*args)
    finally:
        server.close()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "mysql://user:hunter2@db/closient"),
        ("REDIS_URL", "localhost:6379"),
        ("CLOSIENT_BASE_URL", "id.example.com"),
        ("CLOSIENT_TRUSTED_PROXIES", "10.0.0.0/8,proxy"),
        ("CLOSIENT_DEBUG", "perhaps"),
        ("CLOSIENT_SECRET_KEY", "short"),
        ("CLOSIENT_DATA_DIR", "/dev/null"),
    ],
)
def test_a_bad_setting_stops_the_start_and_names_itself(name, value):
    stopped = run({name: value}, "serve")
    [line] = stopped.stderr.splitlines()
    assert (stopped.returncode, name in line, "hunter2" in line) == (1, True, False)


def test_the_deployment_check_is_clean_on_https():
    checked = run(
        {"CLOSIENT_BASE_URL": "https://id.example.com"}, "check", "--deploy", "--fail-level", "WARNING"
    )
    assert checked.stdout.strip() == "System check identified no issues (2 silenced)."
