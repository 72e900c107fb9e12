import re

from closient import demo
from resolver.decisions import reasons
from resolver.models import Case, CaseEvent, Registry, Scan, Webhook
from tests.actors import Api
from tests.things import GTIN


def test_the_page_of_codes_exists_only_with_the_demo(shopper):
    assert shopper.get("/demo").status_code == 404


def test_each_code_leads_to_the_verdict_that_its_card_promises(shopper):
    assert "http://testserver/demo\n" in demo.load("http://testserver")
    page = shopper.get("/demo").text
    cards = re.findall(r'href="(/01/[^"]+)">\s*<h2 class="badge">(.*?)</h2>', page)
    assert page.partition("<main>")[2].count("<svg") == 2 * len(cards) + 1 == 33
    for path, verdict in cards:
        assert f"{verdict}</h1>" in Api().browse(path).text
    path, code = re.search(r'href="([^"]+)" id="sealed".*?<b class="code">(.*?)<', page, re.DOTALL).groups()
    assert "Genuine" in shopper.client.post(f"/p{path}", {"hidden_code": code}).text
    assert code not in shopper.get("/demo").text


def test_the_demo_fills_the_overview_once(admin_client):
    demo.load("http://testserver")
    scans, events = Scan.objects.count(), CaseEvent.objects.count()
    demo.load("http://testserver")
    assert (Scan.objects.count(), CaseEvent.objects.count()) == (scans, events)
    overview = admin_client.get("/admin/").context
    assert 2000 < overview["total"].scans <= scans
    assert overview["total"].alerts == Scan.objects.filter(alerted=True).count()
    assert {name for case in Case.objects.all() for name in case.types} == set(reasons.CASE_TITLES)
    assert {case.status for case in Case.objects.all()} == {"open", "confirmed", "dismissed"}
    assert CaseEvent.objects.filter(kind="report").exists()
    assert not Registry.objects.filter(gtin=GTIN).exists()
    assert not Webhook.objects.exists()
