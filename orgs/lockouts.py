"""How many wrong passwords an address may send. django-axes counts them, by address and account."""

from typing import Any

from axes.models import AccessAttempt
from django.conf import settings
from django.db.models import Sum
from django.http import HttpRequest
from django.utils import timezone

from orgs.addresses import client_address

FOR_ONE_ACCOUNT = 5
# Enough for an office behind one address, and too few to try a password on every account.
FOR_ALL_ACCOUNTS = 50


def failure_limit(request: HttpRequest, credentials: Any) -> int:
    since = timezone.now() - settings.AXES_COOLOFF_TIME
    recent = AccessAttempt.objects.filter(ip_address=client_address(request), attempt_time__gte=since)
    failures = recent.aggregate(total=Sum("failures_since_start", default=0))["total"]
    return FOR_ONE_ACCOUNT if failures < FOR_ALL_ACCOUNTS else 0
