"""What a unit's verdict must be: docs/rules.md applied to all of its retailers' scans, with no bound."""

from itertools import combinations, permutations
from math import inf

from resolver.decisions.places import distance_km

MINUTE = 60
VISIT, CLOCKS = 10 * MINUTE, 15 * MINUTE


def km(a, b):
    return inf if a.lat is None or b.lat is None else distance_km(a.lat, a.lon, b.lat, b.lon)


def is_placed(scan):
    return bool(scan.gln) or scan.lat is not None


def together(a, b):
    if a.gln and b.gln:
        return a.gln == b.gln
    is_one_visit = not a.gln and not b.gln and abs(a.at - b.at) <= VISIT
    return a.retailer == b.retailer and km(a, b) <= (1 if is_one_visit else 0.15)


def may_be_together(a, b):
    return together(a, b) or not (is_placed(a) and is_placed(b))


def places(sales):
    """For each sale, its GLN, or else its chain of fixes and the GLNs beside those."""
    found = {}
    for sale in filter(is_placed, sales):
        chain = [] if sale.gln else [sale]
        for link in chain:
            chain += [s for s in sales if not s.gln and s not in chain and together(link, s)]
        beside = {s.gln for s in sales if s.gln and any(together(link, s) for link in chain)}
        found[sale] = frozenset({sale.gln} if sale.gln else {frozenset(chain), *beside})
    return found


def voided(scans):
    sales, voids = [s for s in scans if s.kind == "sale"], [s for s in scans if s.kind == "void"]
    gone = {s for s in sales if any((v.retailer, v.cancels) == (s.retailer, s.event_id) for v in voids)}
    for n, void in enumerate(voids):
        if void.cancels:
            continue
        own = [s for s in sales if s.retailer == void.retailer and s not in gone and may_be_together(void, s)]
        before = [s for s in own if s.at <= void.at]
        just_before = [s for s in before if void.at - s.at <= CLOCKS]
        just_after = [s for s in own if 0 < s.at - void.at <= CLOCKS]
        is_repeat = repeats([v for v in voids[:n] if v.retailer == void.retailer][-1:], void)
        gone.update(just_before[-1:] or ([] if is_repeat else just_after[:1] or before[-1:]))
    return gone


def repeats(previous, scan):
    return any(scan.at - p.at <= VISIT and may_be_together(p, scan) for p in previous)


def lifetimes(scans, place):
    """Each sale as its scans, and the time that it ended."""
    gone = voided(scans)
    sales = [{"scans": [s], "end": -inf} for s in gone]
    for retailer in {s.retailer for s in scans}:
        own, early, previous = [], None, []
        for scan in (s for s in scans if s.retailer == retailer and s not in gone):
            standing = [sale for sale in own if sale["end"] == inf]
            if scan.kind == "sale":
                previous = []
                here = [sale for sale in own if place.get(sale["scans"][0]) == place.get(scan)][-1:]
                if here and not here[0].get("returned") and scan.at - here[0]["scans"][0].at <= VISIT:
                    here[0]["scans"].append(scan)
                elif early and scan.at - early.at <= CLOCKS and may_be_together(early, scan):
                    own, early = [*own, {"scans": [scan], "end": scan.at}], None
                else:
                    own.append({"scans": [scan], "end": inf})
            elif scan.kind == "return":
                is_repeat, previous = repeats(previous, scan), [scan]
                here = [sale for sale in standing if together(scan, sale["scans"][0])]
                if standing and not is_repeat:
                    (here or standing)[-1].update(end=scan.at, returned=True)
                elif not is_repeat:
                    early = scan
        sales += own
    return sales


def received_widely(scans):
    """Whether the last is a receiving at a fourth site within six hours, with no shipping between."""
    sites = []
    for scan in scans:
        if scan.kind == "shipping":
            sites = []
        elif scan.kind == "receiving" and is_placed(scan):
            apart = [s for s in sites if (s.gln != scan.gln if s.gln and scan.gln else km(s, scan) > 1)]
            sites = [*apart, scan][-4:]
    return len(sites) == 4 and sites[-1] == scans[-1] and sites[-1].at - sites[0].at <= 6 * 60 * MINUTE


def verdict(scans):
    """The anomalies and the counters, for scans at different times."""
    scans = sorted(scans, key=lambda scan: scan.at)
    place = places([s for s in scans if s.kind == "sale"])
    sales = sorted(lifetimes(scans, place), key=lambda sale: sale["scans"][0].at)
    end = {scan: sale["end"] for sale in sales for scan in sale["scans"]}

    def stood(scan, at):
        return scan.at < at and end[scan] > at + CLOCKS

    def times_sold_before(later):
        """Separate sales that stood at its place."""
        times, last = 0, None
        for sale in sales:
            first = sale["scans"][0]
            if (
                first.at <= later.at
                and place.get(first) == place[later]
                and (first == later or stood(first, later.at))
            ):
                times, last = times + (last is None or first.at - last.at > VISIT), first
        return times

    fired = {
        "duplicate_retail_scan": any(
            stood(a, b.at) and not place[a] & place[b] for a, b in permutations(place, 2)
        ),
        "post_sale_reentry": any(stood(a, b.at) for a in end for b in scans if b.kind == "receiving")
        or any(times_sold_before(sale["scans"][0]) >= 4 for sale in sales if sale["scans"][0] in place),
        "duplicate_receiving": any(received_widely(scans[: n + 1]) for n in range(len(scans))),
        "geographic_impossibility": any(
            1000 * (b.at - a.at + CLOCKS) / 3600 < km(a, b) < inf and not (a.gln and a.gln == b.gln)
            for a, b in combinations(scans, 2)
        ),
    }
    glns = {sale.gln for sale in place if sale.gln}
    distinct = len(glns) + len({label for label in place.values() if not label & glns})
    counters = len(scans), len(end), distinct, min((scan.at for scan in scans), default=None)
    return [name for name in fired if fired[name]], counters
