"""Generated histories and codes get one answer from every way in, as far as the table of reasons says."""

import re
from urllib.parse import quote

from hypothesis import given, settings
from hypothesis import strategies as st

from resolver.decisions.reasons import ANOMALY_TYPES, REASONS, Told
from tests.actors import CHECK, Api, day, ok, yymmdd
from tests.api.world import undone
from tests.console.people import Person, words
from tests.things import GTIN, Unit, at, gln

VERIFY, BRAND = "/resolver/api/v1/verify", "https://brand.example/"
UNIT, HERE = Unit("SNY001"), gln(7)
STEPS = """sale sale return receiving read_lot read_date shoppers register register_expired complete confirm
    dismiss recall recall_dates block block_lot unblock give_up slip"""
SERIALS = ["SNY001", "SNY001", "SNY001", "sny001", "SNZ001", "SNY00193Gk30", "OTHER9"]
DATES = [[], [], [("17", yymmdd(400))], [("17", yymmdd(-3))], [("15", yymmdd(-3))], [("16", "700300")]]


class World:
    def __init__(self, owner, product, registry, till, recall):
        self.owner, self.product, self.registry, self.till, self.recall = (
            owner,
            product,
            registry,
            till,
            recall,
        )

    def do(self, step, n):
        """A step that the product refuses, such as a block after giving up, changes nothing."""
        post, shop, serials = self.owner.post, self.till(["Toronto", "Tokyo"][n % 2]), [UNIT.serial]
        read = {"read_lot": {"lot": f"L{n}"}, "read_date": {"expiry": day([-3, 400, 400][n])}}
        if step in ("sale", "return", "receiving", *read):
            kind = "receiving" if step in read else step
            shop.upload(UNIT.item(kind=kind, gln=gln(n), scanned_at=at(days=n), **read.get(step, {})))
        elif step == "slip":
            self.till("Tokyo").upload(*(Unit(serial).item(kind="shipping") for serial in SERIALS[3:6]))
        elif step == "shoppers":
            Api().verify(UNIT)
        elif step.startswith("register"):
            expiry = day(-3 if step == "register_expired" else 400)
            post(
                f"{self.registry}/serials",
                {"serials": [{"serial": UNIT.serial, "lot": f"L{n}", "expiry": expiry}]},
            )
        elif step == "complete":
            self.owner.put(f"{self.registry}/serial-policy", {"registry_complete": True})
        elif step.startswith("recall"):
            scope = {"lots": [f"L{n}"]} if step == "recall" else {"expiry_from": "2070-03-10"}
            post(f"/compliance/api/v1/products/{GTIN}/recalls", {"title": "Glass", **scope})
        elif step.startswith("block"):
            target = {"lot": f"L{n}"} if step == "block_lot" else {"serials": serials}
            post(
                f"{self.registry}/serials/block", target | {"reason": ["stolen", "recalled", "destroyed"][n]}
            )
        elif step == "unblock":
            post(f"{self.registry}/serials/unblock", {"serials": serials})
        elif step == "give_up":
            post(f"{self.product}/unclaim")
        else:
            for case in self.owner.cases(serial=UNIT.serial):
                post(f"/resolver/api/v1/cases/{case['id']}/{step}", {"cause": "other"})


def told(reply):
    return "refused" if "error" in reply else (reply["decision"], [one["type"] for one in reply["reasons"]])


def on_screen(text):
    """In quotes, those words belong to the till's hidden advice for when the network is down."""
    return (
        "refused"
        if re.search("Not checked(?!”)", text)
        else re.search(r"\b(Sell|Review|Stop)\b", text)[1].lower()
    )


def ask(way):
    with undone():
        return way()


@settings(max_examples=70)
@given(
    st.lists(st.tuples(st.sampled_from(STEPS.split()), st.integers(0, 2)), max_size=7),
    st.sampled_from(SERIALS),
    st.sampled_from(["", "", "L0", "L1"]),
    st.sampled_from(DATES),
)
def test_every_way_in_gives_one_answer(owner, product, registry, till, recall, history, serial, lot, dates):
    shop, _ = till("Toronto"), till("Tokyo")
    query = "&".join(f"{ai}={value}" for ai, value in dates)
    link = f"/01/{GTIN}{f'/10/{lot}' if lot else ''}/21/{serial}?{query}"
    code = (
        f"(01){GTIN}{''.join(f'({ai}){value}' for ai, value in [*dates, ('10', lot)] if value)}(21){serial}"
    )
    with undone():
        home = {"link_type": "gs1:pip", "href": BRAND, "title": "Home", "is_default": True}
        ok(owner.post(f"{registry}/links", home), 201)
        ok(shop.put(f"/resolver/api/v1/shops/{HERE}", {}))
        for step in history:
            World(owner, product, registry, till, recall).do(*step)
        cashier, scan = Person(shop), {"code": code, "gln": HERE}

        checked = ask(lambda: shop.get(CHECK, **scan).json())
        answer, verified = told(checked), ask(lambda: shop.get(VERIFY, **scan).json())
        assert told(verified) == told(ask(lambda: shop.upload(scan)[0])) == answer
        assert told(shop.get(CHECK, **scan, record="false").json()) == answer
        looked_up = told(ok(shop.get(VERIFY, **scan, record="false")))
        assert "scanner_fault" in looked_up[1] if answer == "refused" else looked_up == answer
        word = answer if answer == "refused" else answer[0]
        assert on_screen(words(cashier.get("look_up", code=code)).partition("Look it up")[2]) == word
        form = {"code": code, "kind": "sale", "event_id": "0" * 32}
        assert on_screen(ask(lambda: cashier.does("till", HERE, **form)).partition("Another shop")[2]) == word
        if answer != "refused":
            anomalies = [name for name in answer[1] if name in ANOMALY_TYPES]
            assert sorted(one["type"] for one in verified["anomalies"]) == sorted(anomalies)
            assert (verified["recommendation"] == "proceed") == (not anomalies)

        # A shopper adds no sale, so the till to compare with is one that asks about no shop's scan.
        stored = ok(shop.get(VERIFY, code=code, kind="shipping", record="false"))
        anomalies = {one["type"] for one in stored["anomalies"]}
        status = ask(lambda: ok(Api().get(VERIFY, code=code))["verificationStatus"])
        page = ask(lambda: Api().browse(f"/scan?code={quote(code)}").text)
        is_green = "verdict good" in page
        assert is_green == ask(lambda: "verdict good" in Api().browse(f"/p{link}").text)
        if ok(owner.get(product))["is_claimed"]:
            assert is_green == ask(lambda: Api().get(link)["Location"].startswith(BRAND))
        # Only a retailer's lot and date are held against the registry.
        if "pack_mismatch" not in anomalies:
            assert status == stored["verificationStatus"]
            assert not (is_green and anomalies)
        if is_green:
            unseen = {one["type"] for one in stored["reasons"]} - {"pack_mismatch", "serialization_error"}
            assert all(REASONS[name].told != Told.ALL for name in unseen)
        elif status == "authentic":
            assert stored["decision"] != "sell" or "check yours" in page or "may have expired" in page
