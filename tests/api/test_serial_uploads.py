import io

import pytest

from tests.actors import ok, refused


def table():
    return io.BytesIO(b"serial,lot\nA1,L1\nA2,L1\n")


@pytest.mark.parametrize(("query", "form"), [("?dry_run=true", {}), ("", {"dry_run": "true"})])
def test_a_dry_run_gives_the_same_answer_and_writes_nothing(owner, registry, unit, query, form):
    rehearsed = ok(owner.client.post(f"{registry}/serials/import{query}", {"file": table(), **form}))
    assert ok(owner.get(f"{registry}/serials"))["data"] == []
    assert owner.look_up(unit)["registration"] == "no_registry"
    real = ok(owner.client.post(f"{registry}/serials/import", {"file": table()}))
    assert real["created"] == 2
    assert rehearsed == real | {"dry_run": True}


def test_a_second_file_is_refused_and_not_dropped(owner, registry):
    refused(owner.client.post(f"{registry}/serials/import", {"file": [table(), table()]}), 422, "file")
