import pytest

from tests.actors import Api, ok
from tests.things import at, gln

DUPLICATE, REENTRY = ["duplicate_retail_scan"], ["post_sale_reentry"]
DAY = 1440

# A scan is a shop, whose letter is its chain, a kind, a minute, and perhaps the minute that it cancels.
STORIES = {
    "a refused copy is booked as a return": ("A1 sale 0, B1 sale 100, B1 return 101", DUPLICATE),
    "the first sale is returned afterwards": ("A1 sale 0, B1 sale 100, A1 return 116", DUPLICATE),
    "the first sale's return has a fast clock": ("A1 sale 0, B1 sale 100, A1 return 114", []),
    "a chain's second shop returns its own sale": ("A1 sale 0, A2 sale 100, A2 return 101", DUPLICATE),
    "a chain's first shop returns its own sale": ("A1 sale 0, A2 sale 100, A1 return 101", []),
    "another of the chain's shops takes the return": ("A1 sale 0, A2 return 100, B1 sale 200", []),
    "a return is beeped twice": (
        "A1 sale 0, A1 sale 50, A1 return 99, A1 return 99.1, B1 sale 200",
        DUPLICATE,
    ),
    "a slow till returns before its sale": ("A1 return -0.5, A1 sale 0, A1 sale 0.1, B1 sale 200", []),
    "one receipt sells, returns and sells": ("A1 sale 0, A1 return 0, A1 sale 0, B1 sale 200", DUPLICATE),
    "that sale is then returned": ("A1 sale 0, A1 return 0, A1 sale 0, A1 return 99, B1 sale 200", []),
    "a return long after the restocking": ("A1 sale 0, A2 receiving 100, A1 return 200", REENTRY),
    "a first sale is voided": ("A1 sale 0, A1 void 1, B1 sale 5", []),
    "it is voided by name, days later": ("A1 sale 0, B1 sale 5, A1 void 9000 0", []),
    "a refused copy is voided": ("A1 sale 0, B1 sale 100, B1 void 101 100", DUPLICATE),
    "a double beep's extra line is voided": ("A1 sale 0, A1 sale 0.1, A1 void 0.2, B1 sale 200", DUPLICATE),
    "a void is beeped twice": ("A1 sale 0, A1 sale 99, A1 void 100, A1 void 100.1, B1 sale 200", DUPLICATE),
    "another shop's void": ("A1 sale 0, A2 void 1, B1 sale 200", DUPLICATE),
    "another chain's void by name": ("A1 sale 0, B1 void 1 0, B1 sale 200", DUPLICATE),
    "wholesale": ("A1 shipping 0, B1 receiving 100, B1 sale 200, B2 shipping 300", []),
    "evidence outlasts a flood": (
        "A1 sale 0, B1 sale 100, A1 return 200, "
        + ", ".join(f"B1 return {n}000, B1 sale {n}100" for n in range(1, 30)),
        DUPLICATE,
    ),
}


@pytest.mark.parametrize("step", [1, -1], ids=["in order", "uploaded backwards"])
@pytest.mark.parametrize("story", STORIES)
def test_a_return_or_void_explains_only_what_it_can(till, owner, product, unit, story, step):
    scans, expected = STORIES[story]
    for shop, kind, minute, *cancels in (scan.split() for scan in scans.split(", ")[::step]):
        fields = {
            "gln": gln(int(shop, 16)),
            "scanned_at": at(minutes=float(minute)),
            "cancels": "".join(cancels),
        }
        event_id = minute if "receipt" not in story and "then" not in story else None
        [result] = till({"A": "Toronto", "B": "Tokyo"}[shop[0]]).upload(
            unit.item(kind=kind, event_id=event_id, **fields)
        )
        assert "error" not in result
    assert owner.anomalies(unit) == expected
    assert len(owner.cases(status="open")) == len(expected)


def test_a_copy_that_is_refused_within_one_batch_opens_a_case(till, owner, product, unit):
    till("Toronto").upload(
        *(unit.item(kind=k, gln=gln(n)) for k, n in [("sale", 1), ("sale", 2), ("return", 2)])
    )
    assert (Api().status(unit), len(owner.cases(status="open"))) == ("suspect", 1)


def test_a_replay_has_the_same_kind(till, unit):
    results = till("Toronto").upload(*(unit.item(kind=k, event_id="7") for k in ["sale", "return"] * 2))
    assert [result["scanHistory"]["totalScans"] for result in results] == [1, 2, 2, 2]


def test_only_a_void_cancels(till, unit):
    assert till("Toronto").upload(unit.item(cancels="7"))[0]["error"] == "invalid_kind"


def test_every_keyed_verify_tells_whether_it_was_recorded(till, owner, shopper, unit):
    shop = till("Toronto")
    plain = [
        key.get(unit.url) for key in (shop.key("editor", gln=gln(1)), shop.key("readonly", gln=gln(1)), shop)
    ]
    assert [(reply.status_code, reply["X-Closient-Recorded"]) for reply in plain] == [
        (200, "true"),
        (200, "false"),
        (200, "false"),
    ]
    refusals = shop.key("readonly").get(unit.url, gln=gln(1)), shop.get(unit.url + "x" * 30)
    assert [(reply.status_code, reply["X-Closient-Recorded"]) for reply in refusals] == [
        (403, "false"),
        (422, "false"),
    ]
    assert "X-Closient-Recorded" not in shopper.get(unit.url)


def test_shoppers_alone_never_flag_an_exempt_serial(owner, registry, clone, unit):
    ok(owner.put(f"{registry}/serial-policy", {"max_shoppers": 2, "prefix": "X"}))
    for lon in (0, 0, 0, 100, 100, 100):
        Api().verify(unit, lat=10, lon=lon)
    assert ok(owner.post(f"{registry}/serials/exempt", {"serials": [unit.serial]})) == {"exempted": 1}
    assert (Api().status(unit), owner.cases(status="open", serial=unit.serial)) == ("authentic", [])
    assert owner.anomalies(clone(unit)) == ["duplicate_retail_scan", "serialization_error"]
    assert ok(owner.post(f"{registry}/serials/unexempt", {"serials": [unit.serial]})) == {"unexempted": 1}
    assert {"excessive_scans", "geographic_impossibility"} < set(owner.anomalies(unit))
