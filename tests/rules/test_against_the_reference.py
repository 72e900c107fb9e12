"""The stored unit against a plain model, over seeded random histories, arrivals and retractions."""

from random import Random

import pytest

from resolver.decisions.keys import UnitKey
from resolver.decisions.sightings import Sighting
from resolver.scans import recording, retractions
from tests.rules import reference
from tests.things import gln, new_unit

START = 1_700_000_000
# Two GLNs 110 m apart, fixes between them, 400 m off and 3 km off, another city, and no place.
SPOTS = [
    (gln(1), 49.0, -123.0),
    (gln(2), 49.001, -123.0),
    (gln(1), None, None),
    (gln(3), None, None),
    ("", 49.0005, -123.0),
    ("", 49.002, -123.0),
    ("", 49.005, -123.0),
    ("", 49.03, -123.0),
    (gln(4), 43.6, -79.4),
    ("", None, None),
]


def history(rng, key, retailers):
    """Half are mostly honest, since noise alone soon fires every rule."""
    spots, retailers = rng.sample(SPOTS, rng.randint(1, 6)), retailers[: rng.randint(1, 2)]
    kinds = rng.choice(
        [["sale"], ["sale", "return"], ["sale", "sale", "return", "void", "receiving", "shipping"]]
    )
    is_honest, scans, at = rng.random() < 0.5, [], START
    for n in range(rng.choice([3, 6, 12, 30, 70])):
        at += rng.choice([7, 200, 700, 1300, 40_000]) + (40_000 if is_honest and rng.random() < 0.9 else 0)
        scan = Sighting(
            key, rng.choice(kinds), float(at), rng.choice(retailers), *rng.choice(spots), f"{key}-{n}"
        )
        if is_honest and scans and scans[-1].kind == "sale" and rng.random() < 0.97:
            scan = scans[-1]._replace(kind=rng.choice(["return", "void"]), at=scan.at, event_id=f"{key}-{n}")
        is_named = scan.kind == "void" and rng.random() < 0.5
        scans.append(scan._replace(cancels=f"{key}-{n - rng.choice([1, 1, 1, 5])}" * is_named))
    return scans


def stored(key):
    verdict = recording.look_up(key)
    return verdict.types, (
        verdict.total_scans,
        verdict.retailer_scans,
        verdict.retail_places,
        verdict.first_seen,
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_stored_unit_agrees_with_the_reference(till, seed):
    chains = {t.organization.id.hex: t.organization for t in (till("Toronto"), till("Tokyo"))}
    rng, outcomes = Random(seed), set()
    for _ in range(40):
        unit = new_unit()
        waiting, standing = history(rng, UnitKey.of(unit.gtin, unit.serial), list(chains)), []
        if rng.random() < 0.6:
            rng.shuffle(waiting)
        while waiting:
            size = rng.choice([1, 1, 4, 30])
            batch, waiting = waiting[:size], waiting[size:]
            recording.record(batch)
            standing += batch
            if rng.random() < 0.15:
                wrong = rng.choice(standing)
                own = retractions.Selection(event_ids=[wrong.event_id])
                assert retractions.retract(chains[wrong.retailer], own) == 1
                standing.remove(wrong)
                waiting += [wrong] * rng.randint(0, 1)
            expected = reference.verdict(standing)
            assert stored(batch[0].key) == expected, sorted(standing, key=lambda scan: scan.at)
            outcomes.add((tuple(expected[0]), len(standing) > 24))
    assert {((), True), (("duplicate_retail_scan",), False)} < outcomes
