from datetime import timedelta

from django.utils import timezone

from resolver.models import ChainFact, Stay
from resolver.scans.fact_purging import FactPurge
from tests.epcis.documents import event, pack, pallet
from tests.epcis.sending import scans, sent


def test_old_facts_go_and_their_scans_and_blocks_stay(brand, shop, units, settings):
    sent(brand, pack(pallet(1), units[:2]), pack(pallet(2), units[2:3]), event("destroying", units[2:3], 3))
    sent(shop, event("receiving", [pallet(1)], 2))
    settings.CHAIN_FACT_DAYS = 1
    ChainFact.objects.update(received_at=timezone.now() - timedelta(days=2))
    sent(brand, pack(pallet(3), units[3:]))
    assert [FactPurge()(), FactPurge()()] == [False, False]
    kept = {unit.gtin + unit.serial for unit in units[2:]}
    assert {row.key for row in ChainFact.objects.all()} == {row.key for row in Stay.objects.all()} == kept
    sent(shop, event("retail_selling", units[:1], 9))
    assert (scans(brand, *units), brand.anomalies(units[2])) == ([2, 1, 0, 0], ["blocked_serial"])
