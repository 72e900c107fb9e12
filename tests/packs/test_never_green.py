"""Over random histories, no pack that is recalled, blocked or expired gets `sell` or a green page."""

from urllib.parse import quote

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.actors import CHECK, Api, ok, yymmdd
from tests.api.world import undone
from tests.gs1.tags import base_64, sgtin_198
from tests.things import GTIN, Unit, at, gln

BROWSER = {"Accept": "text/html"}
UNIT, LOT = Unit("SN001"), "Lot7"
STEPS = (
    "sale sale return shopper register confirm dismiss recall end_recall block unblock block_lot unblock_lot"
)
ELEMENT_STRINGS = [
    "(01){gtin}(17){date}(10){lot}(21){serial}",
    "]d201{gtin}17{date}10{lot}\x1d21{serial}\r\n",
    "01{gtin}21{serial}#10{lot}#17{date}",
    "01{gtin}17{date}21{serial}<GS>10{lot}",
]
LINKS = ["/01/{gtin}/10/{lot}/21/{serial}?17={date}", "/01/{gtin}/22/V/21/{serial}/?exp={date}&10={lot}"]
TAG = sgtin_198(GTIN, UNIT.serial)
COMPRESSED = [f"/eh{TAG}", f"/ex{base_64(TAG)}"]
READ_FROM_A_TAG = [TAG, f"eh{TAG}", f"urn:epc:id:sgtin:{GTIN[1:8]}.{GTIN[0]}{GTIN[8:13]}.{UNIT.serial}"]


class Shelf:
    """Acts on one pack, and keeps its own list of what stands against it."""

    def __init__(self, owner, registry, till, recall):
        self.owner, self.registry, self.till, self.recall = owner, registry, till, recall
        self.recalls, self.blocks = [], set()

    def do(self, step, n):
        target = {"lot": LOT.lower()} if step.endswith("_lot") else {"serials": [UNIT.serial]}
        if step in ("sale", "return"):
            self.till.upload(UNIT.item(kind=step, gln=gln(n), scanned_at=at(days=n)))
        elif step == "shopper":
            Api().verify(UNIT)
        elif step == "register":
            ok(
                self.owner.post(
                    f"{self.registry}/serials", {"serials": [{"serial": UNIT.serial, "lot": LOT}]}
                )
            )
        elif step == "recall":
            self.recalls.append(self.recall(lots=[[LOT], [{"prefix": "LO"}], []][n]))
        elif step == "end_recall" and self.recalls:
            ok(self.owner.patch(self.recalls.pop(), {"status": "TERMINATED"}))
        elif step.startswith("block"):
            reason = ["stolen", "destroyed", "recalled"][n]
            ok(self.owner.post(f"{self.registry}/serials/block", target | {"reason": reason}))
            self.blocks |= target.keys()
        elif step.startswith("unblock"):
            self.owner.post(f"{self.registry}/serials/unblock", target)
            self.blocks -= target.keys()
        elif step in ("confirm", "dismiss") and self.owner.cases():
            self.owner.decide(UNIT, step, cause="other")


def is_green(path):
    reply = Api().browse(path)
    assert reply.status_code == 200
    return "verdict good" in reply.text


def linkset_warns(path):
    reply = Api().client.get(f"{path}{'&' if '?' in path else '?'}linkType=linkset", headers=BROWSER)
    assert (reply.status_code, "verdict good" in reply.text) == (200, False)
    return warns(reply)


def warns(reply):
    return "Warning:" in reply.text or "Suspected counterfeit" in reply.text


@settings(max_examples=25)
@given(st.lists(st.tuples(st.sampled_from(STEPS.split()), st.integers(0, 2)), max_size=8), st.booleans())
def test_no_route_or_notation_passes_it(owner, registry, till, recall, history, is_expired):
    shelf = Shelf(owner, registry, till("Toronto"), recall)
    values = {"gtin": GTIN, "serial": UNIT.serial, "lot": LOT, "date": yymmdd(-2 if is_expired else 2)}
    links = [link.format(**values) for link in LINKS]
    pages = [f"/p{link}" for link in links]
    links += [f"{path}?10={LOT}&17={values['date']}" for path in COMPRESSED]
    codes = [*(code.format(**values) for code in ELEMENT_STRINGS), *(f"https://a.example{p}" for p in links)]
    with undone():
        for step in history:
            shelf.do(*step)
        decisions = {ok(shelf.till.get(CHECK, code=code))["decision"] for code in codes}
        paths = [*links, *pages, *(f"/scan?code={quote(code)}" for code in codes)]
        greens = set(map(is_green, paths))
        if shelf.recalls or shelf.blocks or is_expired:
            assert (decisions, greens, linkset_warns(links[-1])) == ({"stop"}, {False}, True)
        elif not owner.anomalies(UNIT):
            assert (decisions, greens, linkset_warns(links[-1])) == ({"sell"}, {True}, False)


@pytest.mark.parametrize("steps", ["sale sale", "register recall", "block", "register block_lot"])
def test_a_tag_holds_no_lot_and_still_gets_its_warning(owner, registry, till, recall, steps):
    shelf, home = Shelf(owner, registry, till("Toronto"), recall), "https://brand.example/"
    link = {"link_type": "gs1:pip", "href": home, "title": "Home", "is_default": True}
    ok(owner.post(f"{registry}/links", link), 201)
    assert {Api().client.head(path)["Location"] for path in COMPRESSED} == {home}
    for n, step in enumerate(steps.split()):
        shelf.do(step, n if step == "sale" else 0)
    for path in [*COMPRESSED, *(f"/scan?code={code}" for code in READ_FROM_A_TAG)]:
        assert warns(Api().browse(path))
    assert all(map(linkset_warns, COMPRESSED))
    assert "sell" not in {ok(shelf.till.get(CHECK, code=code))["decision"] for code in READ_FROM_A_TAG}


def test_a_third_partys_number_is_never_green_and_its_lot_and_date_still_warn(registry, till, recall):
    path, shop = f"/01/{GTIN}/235/{UNIT.serial}", till("Toronto")
    unchecked = Api().browse(path)
    assert ("comes from a third party" in unchecked.text, is_green(path)) == (True, False)
    assert "(235)" in ok(Api().get("/resolver/api/v1/verify", code=f"https://a.example{path}"), 422)["detail"]
    recall(lots=[LOT])
    assert "Some packs are recalled" in Api().browse(path).text
    for ai, value in (("10", LOT), ("17", yymmdd(-2))):
        link, code = f"{path}?{ai}={value}", f"(01){GTIN}(235){UNIT.serial}({ai}){value}"
        assert warns(Api().browse(link))
        assert warns(Api().browse(f"/scan?code={code}"))
        assert linkset_warns(link)
        assert ok(shop.get(CHECK, code=code))["decision"] == "stop"
