"""Picks an organization's cases, by filters or by id."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from uuid import UUID

from django.db.models import QuerySet

from closient.lib.web.errors import Forbidden, Invalid, NotFound, Problem
from closient.lib.web.ids import parse_id
from orgs.models import Organization
from products import catalog
from resolver.cases import shops
from resolver.cases.schemas import Selection
from resolver.models import Case
from resolver.models.units import serial_in

IDS_NAMED = 10


def matching(organization: Organization, filters: Selection) -> QuerySet[Case]:
    """The latest opened first."""
    wanted = {
        "status": filters.status,
        "key__startswith": filters.gtin and filters.gtin.zfill(14),
        "unit_serial": filters.serial,
        "types__contains": filters.type and [filters.type],
        "opened_at__gte": filters.opened_after,
        "opened_at__lt": filters.opened_before,
    }
    cases = Case.objects.filter(organization=organization).alias(unit_serial=serial_in("key"))
    cases = cases.filter(**{name: value for name, value in wanted.items() if value})
    if not (filters.retailer or filters.gln):
        return cases
    retailers = _retailers(filters.retailer) if filters.retailer else []
    return shops.scanned(cases, organization, retailers, filters.gln or "")


def _retailers(id_or_name: str) -> list[UUID]:
    named = Organization.objects.filter(is_retailer=True, name__iexact=id_or_name.strip())
    found = list(named.values_list("pk", flat=True))
    with suppress(ValueError):
        found.append(parse_id(id_or_name))
    if not found:
        raise Invalid("retailer", "Expected a retailer's id, or its name as a case's timeline shows it.")
    return found


def to_decide(organization: Organization, ids: Sequence[str]) -> Collection[Case]:
    """The cases with these ids, each once, provided that the organization may decide every one."""
    parsed = {}
    for text in ids:
        # A malformed id is as absent as an unknown one.
        with suppress(ValueError):
            parsed[text] = parse_id(text)
    cases = Case.objects.filter(organization=organization).only("key").in_bulk(set(parsed.values()))
    if absent := [text for text in ids if parsed.get(text) not in cases]:
        raise _naming(NotFound, "You have no such case", absent)
    trusted = set(catalog.trusted_gtins(organization).filter(gtin__in={case.gtin for case in cases.values()}))
    if lost := [text for text in ids if cases[parsed[text]].gtin not in trusted]:
        raise _naming(Forbidden, "You are no longer the trusted owner of the product in", lost)
    return cases.values()


def _naming(kind: type[Problem], fault: str, ids: list[str]) -> Problem:
    more = f" and {len(ids) - IDS_NAMED} more" if len(ids) > IDS_NAMED else ""
    problem = kind(f"{fault}: {', '.join(ids[:IDS_NAMED])}{more}. Nothing was decided.")
    problem.extra["ids"] = ids
    return problem
