import pytest
from django.core.exceptions import ImproperlyConfigured
from hypothesis import given, settings
from hypothesis import strategies as st

from closient import config
from closient.lib.db import url

PRIMARY = {"target_session_attrs": "read-write"}


def keywords(text):
    """All that is set, in one dictionary."""
    parsed = url.parse(text)
    return {name: value for name, value in (parsed.pop("OPTIONS") | parsed).items() if value != ""}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("postgres://a:1,b:2/db", {"HOST": "a,b", "PORT": "1,2", **PRIMARY}),
        ("postgres://a:1,b/db", {"HOST": "a,b", "PORT": "1,", **PRIMARY}),
        ("postgres://[::1]:1,[::2]:2/db", {"HOST": "::1,::2", "PORT": "1,2", **PRIMARY}),
        ("postgres://a,b/db?target_session_attrs=any", {"HOST": "a,b", "target_session_attrs": "any"}),
        ("postgres:///db?host=a,b&port=1,2", {"HOST": "a,b", "PORT": "1,2", **PRIMARY}),
        ("postgres://%2Frun%2FPg:5433/db", {"HOST": "/run/Pg", "PORT": "5433"}),
        ("postgres://[fe80::1%25eth0]/db", {"HOST": "fe80::1%eth0"}),
        ("postgresql://?dbname=db&host=/run/pg", {"HOST": "/run/pg"}),
        (
            "postgres://u:a#b?c@h/db?ssl=true",
            {"USER": "u", "PASSWORD": "a#b?c", "HOST": "h", "sslmode": "require"},
        ),
        ("host=a,b dbname = db password='a b\\'/@'", {"HOST": "a,b", "PASSWORD": "a b'/@", **PRIMARY}),
        ("service=shop", {"NAME": None, "service": "shop"}),
        ("postgres://?service=shop", {"NAME": None, "service": "shop"}),
    ],
)
def test_libpqs_forms_are_read(text, expected):
    assert keywords(text) == {name: value for name, value in ({"NAME": "db"} | expected).items() if value}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "POSTGRES://me@corp:p@s:s %zz+%41@h/db",
            {"USER": "me@corp", "PASSWORD": "p@s:s %zz+A", "HOST": "h"},
        ),
        ("postgres://u@//cloudsql/a:b:c/db", {"USER": "u", "HOST": "/cloudsql/a:b:c"}),
        ("postgres://a,b:6432/db", {"HOST": "a,b", "PORT": "6432", **PRIMARY}),
        ("postgres://[fe80::1%10]/db", {"HOST": "fe80::1%10"}),
        ("postgres:/db#note", {}),
        ("postgres:///my+db@2?host=/run", {"NAME": "my db@2", "HOST": "/run"}),
        ("postgres://h/other?host=ignored&dbname=db&port=1&port=2&sslmode=", {"HOST": "h", "PORT": "1"}),
        (
            "postgres://h:1/db?user=me@corp&password=a@b/c",
            {"HOST": "h", "PORT": "1", "USER": "me@corp", "PASSWORD": "a@b/c"},
        ),
        ("postgres:///db?options=-c+search_path=shop", {"options": "-c search_path=shop"}),
        (
            "postgres:///db?conn_max_age=60&atomic_requests=False",
            {"CONN_MAX_AGE": 60, "ATOMIC_REQUESTS": False},
        ),
        (
            "postgres:///db?assume_role=owner&prepare_threshold=5",
            {"assume_role": "owner", "prepare_threshold": 5},
        ),
    ],
)
def test_a_url_that_libpq_would_read_otherwise_keeps_its_meaning_from_1_0_0(text, expected):
    assert keywords(text) == {"NAME": "db"} | expected


@pytest.mark.parametrize(
    "text",
    [
        "postgres://u:hunter2/db",
        "postgres://u:12/hunter2@h/db",
        "postgres://u:a@hunter2/b@h/db",
        "postgres://u:a@hunter2/b?c@h/db",
        "postgres://u:a@hunter2/b?c=d@h/db",
        "postgres://u%3Ahunter2%40h/db",
        "postgres://h/db&password=hunter2",
        "postgres://h/db?password=a&hunter2=b",
        "postgres://u:hunter2@h",
        "postgres://u:hunter2@h:65536/db",
        "postgres://u:hunter2@a..b/db",
        "postgres://u:hunter2@h/db?connect_timeout=soon",
        "postgres//u:hunter2@h/db",
        "dbname=db password=a hunter2",
        "dbname= password=hunter2",
        "dbname=postgres://u:hunter2@h/db",
    ],
)
def test_a_refusal_does_not_quote_the_password(text):
    with pytest.raises(url.Unreadable) as refusal:
        url.parse(text)
    assert "hunter2" not in str(refusal.value)


PASSWORDS = st.lists(st.sampled_from([*"@/#?%:, &=[]'\\", "QZ", "77"]), min_size=1, max_size=8).map("".join)


@settings(max_examples=500)
@given(PASSWORDS)
def test_an_unescaped_password_is_refused_or_stays_the_password(password):
    try:
        found = keywords(f"postgres://u:{password}@h:1/db")
    except url.Unreadable as refusal:
        found = str(refusal)
    if isinstance(found, str):
        assert ("/" in password, "QZ" in found, "77" in found) == (True, False, False)
    else:
        assert found == {
            "USER": "u",
            "PASSWORD": password.replace("%77", "w"),
            "HOST": "h",
            "PORT": "1",
            "NAME": "db",
        }


@pytest.fixture
def redis_url(monkeypatch):
    def read(text):
        monkeypatch.setenv("REDIS_URL", text)
        return config.redis_url("REDIS_URL")

    return read


@pytest.mark.parametrize(
    "option",
    [
        "colour=red",
        "socket_timeout=soon",
        "socket_timeout=-1",
        "socket_connect_timeout=nan",
        "db=-1",
        "protocol=9",
        "encoding=klingon",
        "retry=3",
        "credential_provider=x",
        "ssl_cert_reqs=none",
        "max_connections=-1",
    ],
)
def test_a_bad_redis_option_is_named(redis_url, option):
    with pytest.raises(ImproperlyConfigured, match=f"REDIS_URL.*'{option.partition('=')[0]}'"):
        redis_url(f"redis://:hunter2@localhost/0?health_check_interval=5&{option}")


@pytest.mark.parametrize(
    "text",
    ["redis://:a@hunter2/b@h", "redis://:1?hunter2=b@h", "redis://h?password=a&hunter2=b", "redis:hunter2"],
)
def test_a_redis_password_is_not_quoted(redis_url, text):
    with pytest.raises(ImproperlyConfigured) as refusal:
        redis_url(text)
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize(
    "text",
    [
        "redis://:p@ss@localhost/1?socket_timeout=0.5&protocol=3&client_name=shop&max_connections=9",
        "rediss://localhost?ssl_cert_reqs=none&ssl_check_hostname=false&password=a@b",
        "unix:///run/redis@1.sock?db=2",
        "unix://:secret@/run/redis@1.sock",
    ],
)
def test_a_good_redis_url_is_taken_without_connecting(redis_url, text):
    assert redis_url(text) == text
