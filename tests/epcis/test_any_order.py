"""However a supply chain's news is ordered, split and repeated, it ends the same."""

import os
import random
from itertools import groupby

import pytest

from resolver.goods.chain.touching import LATER
from resolver.scans import reconciling
from tests.actors import Till
from tests.epcis.chains import BRAND, RETAILERS, STRANGER, Chain, Upload
from tests.epcis.sending import sent

SEEDS = range(int(os.environ.get("CHAINS", "8")))


def deliver(orgs, messages, rng):
    """Neighbouring messages of one sender may share a document or a batch."""
    parts = groupby(messages, lambda one: (one[0], isinstance(one[1], Upload), rng.random() < 0.7))
    for (sender, is_upload, _), part in parts:
        said = [message for _, message in part]
        if is_upload:
            orgs[sender].upload(*(upload.item for upload in said))
        else:
            sent(orgs[sender], *said)
    reconciling.finish(LATER)


def outcome(orgs, chain):
    cases = {case["serial"] for case in orgs[BRAND].cases(status="open", page_size=100)}
    found = []
    for unit in chain.units:
        history = orgs[BRAND].look_up(unit)["scanHistory"] or {}
        checks = {name: orgs[name].check(f"(01){unit.gtin}(21){unit.serial}") for name in RETAILERS}
        counters = [
            history.get(name, 0) for name in ("totalScans", "retailerScans", "distinctRetailLocations")
        ]
        found.append((counters, checks, unit.serial in cases))
    return found


@pytest.mark.parametrize("seed", SEEDS)
def test_every_order_agrees_with_the_plain_model(brand, registered, seed):
    orgs = {name: Till(name, {}) for name in (*RETAILERS, STRANGER)} | {BRAND: brand}
    rng, outcomes = random.Random(seed), []
    for run in range(3):
        chain = Chain(random.Random(seed), run + 1)
        messages = chain.messages[:: -1 if run == 1 else 1]
        if run == 2:
            messages += rng.sample(messages, 6)
            rng.shuffle(messages)
        deliver(orgs, messages, rng)
        outcomes.append(outcome(orgs, chain))
        lots = registered("lot")
        assert [lots[unit.serial] for unit in chain.units] == ["NEW"] * 3 + ["OLD"] * 3
        for unit, (counters, checks, _) in zip(chain.units, outcomes[-1], strict=True):
            assert counters[0] == chain.scans[unit]
            for name, check in checks.items():
                assert ("blocked_serial" in check) == (unit in chain.stolen)
                assert ("withdrawn" in check) == (name in chain.damaged[unit])
                is_bad = unit in chain.stolen or chain.sales[unit] or chain.damaged[unit]
                assert is_bad or check == ["sell"]
    assert outcomes[0] == outcomes[1] == outcomes[2]
