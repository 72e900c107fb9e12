import gzip
import io
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.db import OperationalError
from django.utils import timezone

from closient.lib.web.ids import short
from orgs.callers import Caller
from products import prefix_check
from resolver.epcis import applying, captures, tasks
from resolver.epcis.reading.documents import Limits
from resolver.models import Capture, Scan
from tests.actors import PUBLIC_DATA, Api, Org, needs_public_data, ok
from tests.console.people import Person
from tests.epcis.documents import CAPTURE, commission, document, event, pack, pallet, wrong, xml
from tests.epcis.sending import finish, post, scans, sent
from tests.things import Unit

SAMPLES = PUBLIC_DATA / "epcis" / "samples"


def test_a_job_runs_and_then_forgets_its_document(brand, unit):
    reply = post(brand, gzip.compress(document(commission([unit])).encode()), Content_Encoding="gzip")
    waiting = ok(brand.get(reply["Location"]))
    assert reply["Location"] == f"{CAPTURE}/{waiting['captureID']}"
    assert (waiting["running"], waiting["success"], "finishedAt" in waiting) == (True, True, False)
    job = finish(brand, reply)
    assert (job["running"], job["captureErrorBehaviour"], "finishedAt" in job) == (False, "rollback", True)
    assert job["events"] == {"total": 1, "applied": 1, "skipped": 0, "failed": 0}
    assert bytes(Capture.objects.get().document) == b""
    for days, left in (89, 1), (91, 0):
        Capture.objects.update(finished_at=timezone.now() - timedelta(days))
        captures.clear_old()
        assert Capture.objects.count() == left


def test_the_list_is_ones_own_and_is_paged_by_link(brand, outsider):
    ids = [ok(post(brand, xml(), "text/xml"), 202)["captureID"] for _ in range(3)]
    first = brand.get(CAPTURE, perPage=2)
    second = brand.client.get(first["Link"].split(">")[0][1:])
    assert [job["captureID"] for job in ok(first) + ok(second)] == ids[::-1]
    assert ("Link" in second, ok(outsider.get(CAPTURE))) == (False, [])


def test_options_states_the_limits(shopper):
    reply = shopper.client.options(CAPTURE)
    assert (reply.status_code, reply["GS1-Capture-Error-Behaviour"]) == (204, "all")
    assert (reply["GS1-EPCIS-Capture-Limit"], reply["GS1-EPCIS-Capture-File-Size-Limit"]) == (
        "100000",
        "26214400",
    )


def test_refusals_have_gs1s_types(brand, monkeypatch):
    monkeypatch.setattr(captures, "LIMITS", Limits(events=1))
    replies = [
        (post(brand, "<a>"), 400, "Validation"),
        (post(brand, xml(), GS1_Capture_Error_Behaviour="all"), 400, "Validation"),
        (post(Api(), xml()), 401, "Security"),
        (post(brand.key("readonly"), xml()), 403, "Security"),
        (brand.get(f"{CAPTURE}/1"), 404, "NoSuchResource"),
        (post(brand, document({}, {})), 413, "CaptureLimitExceeded"),
        (post(brand, " " * (25 * 2**20 + 1)), 413, "CaptureLimitExceeded"),
        (post(brand, xml(), "text/csv"), 415, "UnsupportedMediaType"),
        (post(brand, xml(), Content_Encoding="br"), 415, "UnsupportedMediaType"),
    ]
    for reply, status, name in replies:
        assert ok(reply, status)["type"] == f"epcisException:{name}Exception"
    assert not Capture.objects.exists()


@pytest.mark.parametrize("fails_at", range(5))
def test_an_interrupted_job_ends_as_an_unbroken_one(brand, units, registered, monkeypatch, fails_at):
    mistake = commission([Unit("WRONG")])
    sent(brand, mistake)
    events = [
        wrong(mistake),
        commission(units),
        pack(pallet(), units),
        event("shipping", [pallet()], 2),
        event("destroying", units[:1], 3),
    ]
    reply, write, calls = post(brand, document(*events)), applying._write, iter(range(99))

    def write_or_fail(*batch):
        tasks = write(*batch)
        if next(calls) == fails_at:
            raise OperationalError
        return tasks

    monkeypatch.setattr(tasks, "EVENTS_AT_ONCE", 1)
    monkeypatch.setattr(applying, "_write", write_or_fail)
    with pytest.raises(OperationalError):
        captures.apply_one()
    assert not captures.apply_one()
    Capture.objects.update(leased_until=timezone.now() - timedelta(hours=1))
    job = finish(brand, reply)
    assert job["applied"] == {"undone": 1, "registered": 4, "packed": 4, "shipping": 4, "blocked": 1}
    assert (scans(brand, *units), len(registered("lot"))) == ([1] * 4, 4)


def test_a_running_job_holds_up_only_its_own_organization(brand, shop):
    replies = [(org, post(org, xml())) for org in (brand, brand, shop)]
    Capture.objects.filter(pk=Capture.objects.earliest("created_at").pk).update(
        leased_until=timezone.now() + timedelta(hours=1)
    )
    assert [finish(org, reply)["running"] for org, reply in replies] == [True, True, False]


def test_a_job_that_crashes_says_so_and_blocks_no_other(brand, monkeypatch):
    monkeypatch.setattr(applying, "apply", lambda *_, **__: 1 / 0)
    job = finish(brand, post(brand, xml()))
    assert (job["running"], job["success"]) == (False, False)
    assert job["errors"][0]["type"] == "epcisException:ImplementationException"


def test_the_command_imports_each_file_and_fails_if_one_did(brand, units, registered, tmp_path):
    good, bad, output = tmp_path / "good.json.gz", tmp_path / "bad.json", io.StringIO()
    good.write_bytes(gzip.compress(document(commission(units[:2])).encode()))
    bad.write_text(document(commission(units[2:]), commission(["x"])))
    options = {"organization": short(brand.organization.id), "stdout": output, "stderr": output}
    call_command("import_epcis", good, dry_run=True, **options)
    assert registered("lot") == {}
    with pytest.raises(CommandError, match="2 of 3 files"):
        call_command("import_epcis", bad, tmp_path / "absent", good, **options)
    assert len(registered("lot")) == 2
    assert all(text in output.getvalue() for text in ("Event 2: Expected", "No such file", "2 registered"))
    with pytest.raises(CommandError, match="1 of 1 files"):
        call_command("import_epcis", bad, proceed=True, **options)
    assert len(registered("lot")) == 4


@needs_public_data
def test_every_public_sample_is_captured_and_then_changes_nothing(shop):
    samples = sorted(SAMPLES.iterdir())
    jobs = [finish(shop, post(shop, sample.read_bytes())) for sample in samples]
    count = Scan.objects.count()
    assert [job["errors"] for job in jobs] == [[]] * len(samples)
    assert [finish(shop, post(shop, sample.read_bytes()))["applied"] for sample in samples] == [{}] * len(
        samples
    )
    assert Scan.objects.count() == count > 0


@needs_public_data
def test_gs1_us_example_fills_the_registry_and_its_pallet_is_received(shop):
    maker = Org("Maker", prefixes=["030001"])
    maker.create("00300010123455")
    prefix_check.check_claims()
    job = finish(maker, post(maker, (SAMPLES / "01-dscsa-gs1us-1.2.xml").read_bytes(), "application/xml"))
    assert job["applied"] == {"registered": 12, "packed": 15, "shipping": 12}
    assert shop.upload({"code": "urn:epc:id:sscc:030001.41234567890", "kind": "receiving"})[0]["units"] == 12


def test_organizations_take_turns_at_the_worker(owner, outsider):
    for sender in (owner, owner, owner, outsider):
        captures.submit(Caller.of_member(Person(sender).member), document().encode(), "rollback")
    while captures.apply_one():
        pass
    finished = Capture.objects.order_by("finished_at").values_list("organization__name", flat=True)
    assert [name[:3] for name in finished] == ["Own", "Out", "Own", "Own"]
