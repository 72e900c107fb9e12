"""Email to the members who asked for it. Whatever has gathered since the last message goes into one."""

from collections.abc import Callable
from datetime import date, datetime, timedelta
from typing import Any

from django.conf import settings
from django.core import signing
from django.db import transaction
from django.db.models import F, Max, Min, Q, QuerySet
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from certifications import certificates
from closient.lib.web.errors import NotFound
from closient.lib.web.ids import short
from console.models import Pace, Subscription
from orgs import mail
from orgs.models import Member
from resolver.goods.recalls import audience
from resolver.models import Case, Notice
from resolver.scans import rollups

# Email is written once nothing new has come for QUIET, or after LONGEST_WAIT at the latest.
QUIET = timedelta(seconds=15)
LONGEST_WAIT = timedelta(minutes=15)
LEAST_GAP = timedelta(minutes=5)
DIGEST_HOUR = 6
LAPSING_DAYS = 30
MOST_NAMED = 20
TOPICS = {
    "cases": "new cases",
    "recalls": "recalls and regulators’ notices",
    "certificates": "certificates that are about to lapse",
}
_SIGNER = "console.unsubscribe"


@transaction.atomic
def choose(member: Member, *, cases: str, recalls: bool, certificates: bool) -> None:
    """A topic that is turned on starts from now."""
    held, _ = Subscription.objects.select_for_update().get_or_create(member=member)
    now = timezone.now()
    held.cases_through = held.cases_through if held.cases else now
    held.recalls_through = held.recalls_through if held.recalls else now
    held.notices_through = held.notices_through if held.recalls else now
    held.cases, held.recalls, held.certificates = cases, recalls, certificates
    held.save()


def named_by(token: str) -> tuple[Subscription | None, str]:
    """The subscription and topic of an unsubscribe link. A former member has none."""
    try:
        member, topic = signing.loads(token, salt=_SIGNER)
    except signing.BadSignature:
        raise NotFound("This link is incomplete. Copy the whole of it from the message.") from None
    return Subscription.objects.filter(member=member).first(), topic


def unsubscribe(subscription: Subscription, topic: str) -> None:
    Subscription.objects.filter(pk=subscription.pk).update(
        **{topic: Pace.NEVER if topic == "cases" else False}
    )


def write_due() -> None:
    # No transaction that began before the watermark is still open, so nothing turns up behind it later.
    horizon = rollups.watermark() if settings.SENDS_EMAIL else None
    if horizon is None:
        return
    now = timezone.now()
    morning = (now - timedelta(hours=DIGEST_HOUR)).replace(
        hour=DIGEST_HOUR, minute=0, second=0, microsecond=0
    )
    at_once = Q(cases=Pace.AT_ONCE) & ~Q(cases_sent_at__gt=now - LEAST_GAP)
    _each(at_once, _cases, horizon)
    if horizon >= morning:
        _each(Q(cases=Pace.DAILY, cases_through__lt=morning), _cases, horizon)
    _each(Q(recalls=True) & ~Q(recalls_sent_at__gt=now - LEAST_GAP), _recalls, horizon)
    of_retailers = Q(recalls=True, member__organization__is_retailer=True)
    _each(of_retailers & ~Q(notices_sent_at__gt=now - LEAST_GAP), _notices, horizon)
    _each(Q(certificates=True) & ~Q(certificates_checked_on=now.date()), _certificates, now.date())


def _each(wanted: Q, write: Callable[[Subscription, Any], None], moment: date) -> None:
    due = Subscription.objects.filter(wanted, member__user__is_active=True)
    for member in due.values_list("pk", flat=True):
        with transaction.atomic():
            locked = due.select_for_update(skip_locked=True, of=["self"]).filter(pk=member)
            for subscription in locked.select_related("member__user", "member__organization"):
                write(subscription, moment)


def _cases(held: Subscription, horizon: datetime) -> None:
    new = Case.objects.filter(organization=held.member.organization, opened_at__gt=held.cases_through)
    if held.cases == Pace.AT_ONCE and not _has_settled(new, "opened_at", horizon):
        return
    if _write(held, "cases", new.filter(opened_at__lte=horizon).order_by("opened_at")):
        held.cases_sent_at = timezone.now()
    held.cases_through = horizon
    held.save()


def _recalls(held: Subscription, horizon: datetime) -> None:
    new = audience.concerning(held.member.organization).filter(created_at__gt=held.recalls_through)
    if _has_settled(new, "created_at", horizon):
        _write(held, "recalls", new.filter(created_at__lte=horizon).order_by("created_at"))
        held.recalls_through, held.recalls_sent_at = horizon, timezone.now()
        held.save()


def _notices(held: Subscription, horizon: datetime) -> None:
    new = Notice.objects.active().filter(created_at__gt=held.notices_through)
    if _has_settled(new, "created_at", horizon):
        _write(held, "recalls", new.filter(created_at__lte=horizon), template="notices")
        held.notices_through, held.notices_sent_at = horizon, timezone.now()
        held.save()


def _certificates(held: Subscription, today: date) -> None:
    lapsing = certificates.lapsing(held.member.organization, LAPSING_DAYS)
    marks = {f"{pk} {day}": pk for pk, day in lapsing.values_list("pk", F("lapses_on"))}
    _write(
        held,
        "certificates",
        lapsing.filter(pk__in=[marks[mark] for mark in marks.keys() - set(held.certificates_told)]),
    )
    held.certificates_told, held.certificates_checked_on = list(marks), today
    held.save()


def _has_settled(new: QuerySet[Any], field: str, horizon: datetime) -> bool:
    first, last = new.aggregate(first=Min(field), last=Max(field)).values()
    return first is not None and bool(last <= horizon - QUIET or first <= horizon - LONGEST_WAIT)


def _write(held: Subscription, topic: str, rows: QuerySet[Any], template: str = "") -> bool:
    count, member = rows.count(), held.member
    if not count:
        return False
    token = signing.dumps([member.pk.hex, topic], salt=_SIGNER)
    way_out = settings.BASE_URL + reverse("console:unsubscribe", args=[token])
    context = {
        "count": count,
        "rows": rows[:MOST_NAMED],
        "more": max(count - MOST_NAMED, 0),
        "way_out": way_out,
    }
    context |= {
        "site": settings.BASE_URL,
        "organization": member.organization,
        "org": short(member.organization_id),
    }
    subject, _, body = (
        render_to_string(f"console/mail/{template or topic}.txt", context).strip().partition("\n")
    )
    mail.queue(member.user.get_username(), subject, f"{body.strip()}\n", way_out)
    return True
