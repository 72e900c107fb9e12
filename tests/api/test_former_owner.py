import pytest

from tests.actors import CITIES, ok
from tests.things import at


@pytest.mark.django_db(transaction=True)  # A scan is stamped with the start of its transaction.
def test_a_former_owners_case_shows_no_later_scans(owner, product, unit, clone, till, shopper):
    def seen():
        timeline = ok(owner.get(f"/resolver/api/v1/cases/{case['id']}"))["timeline"]
        return [entry["actor"] for entry in timeline if entry["kind"] in ("sale", "consumer")]

    clone(unit)
    [case] = owner.cases()
    owner.decide(unit, "confirm")
    till("Burnaby").sell(unit, at(days=4))
    assert seen() == ["Vancouver", "Toronto", "Burnaby"]
    owner.decide(unit, "dismiss", cause="other")
    ok(owner.post(f"{product}/unclaim"))
    till("Tokyo").sell(unit, at(days=5))
    shopper.verify(unit, **CITIES["Tokyo"])
    assert seen() == ["Vancouver", "Toronto", "Burnaby"]
