"""A shopper's visit through the resolver and the page, which together make one scan."""

import re
import time
from functools import lru_cache
from typing import NamedTuple

from django.db import transaction
from django.http import HttpRequest

from closient.gs1 import ScannedCode
from orgs import addresses, limits
from resolver.cases import ledger
from resolver.decisions.keys import UnitKey
from resolver.decisions.packs import Pack
from resolver.decisions.sightings import CONSUMER, Sighting
from resolver.decisions.verdict import Verdict
from resolver.models import Scan
from resolver.scans import recording, verifying
from resolver.scans.checks import Check, settle
from resolver.scans.verifying import SHOPPER_LIMIT
from resolver.units import reading, store

_PURPOSES = ("HTTP_SEC_PURPOSE", "HTTP_PURPOSE", "HTTP_X_PURPOSE", "HTTP_X_MOZ")
# CUBOT makes phones.
_MACHINES = re.compile(
    r"(?<!cu)bot\b|crawler|spider|preview|facebookexternalhit|^whatsapp|slack-imgproxy|^viber|embedly|iframely"
    r"|vkshare|mastodon|cardyb|synapse|kakaotalk-scrap|line-poker|google-pagerenderer"
)


class Visit(NamedTuple):
    verdict: Verdict
    # False past the address's limit. The verdict is then on the pack alone: its recalls and its dates.
    is_checked: bool


def is_a_person(request: HttpRequest) -> bool:
    """Not a HEAD, a prefetch, a chat app's link preview or a crawler."""
    meta = request.META
    return (
        request.method == "GET"
        and meta.keys().isdisjoint(_PURPOSES)
        and not _is_a_machine(meta.get("HTTP_USER_AGENT", "")[:500])
    )


@lru_cache(maxsize=512)
def _is_a_machine(user_agent: str) -> bool:
    return _MACHINES.search(user_agent.lower()) is not None


def begin(request: HttpRequest, code: ScannedCode, *, record: bool) -> Check:
    """A code with a serial uses up one of this address's checks."""
    if not code.serial:
        return Check(request, _sighting(code))
    allowance = verifying.allowance_of(request, None)
    return Check(
        request, _sighting(code, allowance.who, addresses.country(request)), allowance, is_recorded=record
    )


def _sighting(code: ScannedCode, shopper: str = "", country: str = "") -> Sighting:
    key = UnitKey.of(code.gtin, code.serial or "")
    return Sighting(
        key, CONSUMER, time.time(), shopper=shopper, is_visit=True, pack=Pack.of(code), country=country
    )


def check(request: HttpRequest, code: ScannedCode, *, record: bool) -> Visit:
    visit = begin(request, code, record=record)
    settle([visit])
    return Visit(visit.verdict, is_checked=True) if visit.verdict else _unchecked(code)


def look_again(request: HttpRequest, code: ScannedCode) -> Visit:
    """For the page. It is free for a unit that this address has just scanned."""
    scan = _sighting(code, addresses.pseudonym(request))
    if not (code.serial and reading.read_one(scan.key).state.has_just_seen(scan.shopper, scan.at)):
        return check(request, code, record=is_a_person(request))
    if limits.count(request, SHOPPER_LIMIT, scan.shopper, add=False) > SHOPPER_LIMIT.calls:
        return _unchecked(code)
    return Visit(recording.look_up(scan.key, scan.pack), is_checked=True)


def _unchecked(code: ScannedCode) -> Visit:
    return Visit(recording.look_up(UnitKey.of(code.gtin), Pack.of(code)), is_checked=False)


def is_recalled_as_upc_e(code: ScannedCode) -> bool:
    """Whether its eight digits name a product with a recall as a UPC-E, and none as a GTIN-8."""
    other = Pack.of(code).upc_e
    return bool(
        other and recording.look_up(other).reasons and not recording.look_up(UnitKey.of(code.gtin)).reasons
    )


def locate(scan: Sighting) -> None:
    """Give the shopper's scan of a moment ago its position, or record a new scan if there was none."""
    with transaction.atomic():
        unit = store.read_locked([scan.key])[scan.key]
        if not unit.state.has_just_seen(scan.shopper, scan.at):
            recording.record([scan])
            return
        unit.state.add_position(scan)
        changes = ledger.follow(unit, unit.judge())
        store.write([unit])
        ledger.enter(changes)
        own = Scan.objects.filter(unit_id=scan.key, shopper=scan.shopper)
        own.filter(number__in=own.order_by("-number").values("number")[:1]).update(lat=scan.lat, lon=scan.lon)
