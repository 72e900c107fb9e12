"""Seeded, simulated supply chains, with a plain model of what each does to its units."""

from collections import Counter, defaultdict
from typing import NamedTuple

from tests.epcis.documents import CASE_GTIN, commission, event, pack, pallet, unpack, wrong
from tests.things import Unit, at, gln

BRAND, STRANGER, RETAILERS = "brand", "stranger", ("wholesaler", "pharmacy", "grocer")


class Upload(NamedTuple):
    """A till's scan, which goes to `POST /scans`."""

    item: dict


class Chain:
    """Acts the chain out in the order of time. `run` gives it serials and SSCCs of its own."""

    def __init__(self, rng, run):
        self.rng, self.day, self.messages = rng, 1, []
        self.units = [Unit(f"R{run:03}U{n}") for n in range(6)]
        self.cases = [Unit(f"R{run:03}C{n}", CASE_GTIN) for n in range(2)]
        self.pallets = [pallet(run * 10 + n) for n in range(3)]
        self.parent, self.holder = {}, defaultdict(lambda: BRAND)
        self.scans, self.sales = Counter(), Counter()
        self.stolen, self.damaged = set(), defaultdict(set)
        self.say(BRAND, commission(self.units, lot="OLD"))
        self.say(BRAND, commission(self.units[:3], 0.5, lot="NEW"))
        self.pack(BRAND, self.cases[0], self.units[:3])
        self.pack(BRAND, self.cases[1], self.units[3:5])
        self.pack(BRAND, self.pallets[0], [*self.cases, self.units[5]])
        steps = [self.deliver] * 4 + [self.repack, self.sell] * 2
        steps += [self.empty, self.report, self.mistake, self.meddle, self.void, self.steal]
        for _ in range(14):
            rng.choice(steps)()

    def say(self, sender, message):
        self.messages.append((sender, message))
        self.day += 2

    def around(self, thing):
        return [thing, *self.around(self.parent[thing])] if thing in self.parent else [thing]

    def inside(self, container):
        return [unit for unit in self.units if container in self.around(unit)]

    def load(self):
        """The outermost thing around some unit, and who holds it."""
        unit = self.rng.choice(self.units)
        return self.around(unit)[-1], self.holder[unit]

    def scan(self, sender, step, thing):
        shop = [BRAND, *RETAILERS].index(sender) + 1
        kind = "sale" if step == "retail_selling" else step
        if sender != BRAND and self.rng.random() < 0.4:
            named = thing.item() if isinstance(thing, Unit) else {"code": thing}
            item = {
                "kind": kind,
                "scanned_at": at(days=self.day),
                "gln": gln(shop),
                "event_id": str(self.day),
            }
            self.say(sender, Upload(named | item))
        else:
            self.say(sender, event(step, [thing], self.day, shop))
        self.scans.update(self.inside(thing))

    def pack(self, sender, parent, children):
        self.say(sender, pack(parent, children, self.day))
        self.parent |= dict.fromkeys(children, parent)

    def deliver(self):
        thing, holder = self.load()
        if self.rng.random() < 0.3:
            # Something leaves the load, and travels alone.
            thing = self.rng.choice(self.around(self.rng.choice(self.inside(thing))))
            self.parent.pop(thing, None)
        receiver = self.rng.choice([one for one in RETAILERS if one != holder])
        self.scan(holder, "shipping", thing)
        if self.rng.random() < 0.3:
            self.say(receiver, event("arriving", [thing], self.day, RETAILERS.index(receiver) + 2))
        self.scan(receiver, "receiving", thing)
        self.holder |= dict.fromkeys(self.inside(thing), receiver)

    def repack(self):
        unit = self.rng.choice(self.units)
        totes = [
            one for one in self.pallets if all(self.holder[u] == self.holder[unit] for u in self.inside(one))
        ]
        if totes:
            self.pack(self.holder[unit], self.rng.choice(totes), [unit])

    def empty(self):
        thing, holder = self.load()
        if thing not in self.units:
            self.say(holder, unpack(thing, [], self.day))
            self.parent = {child: parent for child, parent in self.parent.items() if parent != thing}

    def sell(self):
        unit = self.rng.choice(self.units)
        if self.holder[unit] != BRAND:
            self.parent.pop(unit, None)
            self.scan(self.holder[unit], "retail_selling", unit)
            self.sales[unit] += 1

    def report(self):
        unit, sender = self.rng.choice(self.units), self.rng.choice(RETAILERS)
        is_repaired = sender in self.damaged[unit]
        disposition = "sellable_accessible" if is_repaired else "damaged"
        self.say(sender, event("inspecting", [unit], self.day, disposition=disposition))
        self.damaged[unit] ^= {sender}

    def steal(self):
        thing = self.rng.choice(self.around(self.rng.choice(self.units)))
        self.say(BRAND, event("", [thing], self.day, disposition="stolen"))
        self.stolen.update(self.inside(thing))

    def mistake(self):
        thing, holder = self.load()
        mistaken = [
            (holder, event("shipping", [thing], self.day)),
            (BRAND, event("destroying", [thing], self.day)),
            (BRAND, commission(self.units, self.day, lot="WRONG")),
            (BRAND, pack(self.pallets[2], self.units, self.day)),
        ]
        sender, message = self.rng.choice(mistaken)
        self.say(sender, message)
        self.say(sender, wrong(message))

    def meddle(self):
        self.say(STRANGER, pack(self.rng.choice(self.pallets), self.units[:2], self.day))
        self.say(STRANGER, event("destroying", [self.rng.choice(self.units)], self.day))

    def void(self):
        thing, holder = self.load()
        self.say(holder, event("shipping", [thing], self.day))
        self.say(holder, event("void_shipping", [thing], self.day))
