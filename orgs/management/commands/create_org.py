import json
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import transaction

from closient.lib.db.migrate import ensure_migrated
from closient.lib.web.errors import Invalid
from closient.lib.web.ids import short
from orgs import invitations, organizations
from orgs.models import DEFAULT_PER_MINUTE, Invitation, Role


class Command(BaseCommand):
    help = "Create an organization, and print its id and a manager key as JSON."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name")
        parser.add_argument("--retailer", action="store_true", help="let its keys record retailer scans")
        parser.add_argument(
            "--prefix",
            action="append",
            default=[],
            metavar="DIGITS",
            help="a GS1 company prefix; put a 0 in front of a U.P.C. one",
        )
        parser.add_argument(
            "--per-minute", type=int, default=DEFAULT_PER_MINUTE, metavar="N", help="the key's limit"
        )
        parser.add_argument("--invite", metavar="EMAIL", help="invite its first manager to the console")

    def handle(
        self, *, name: str, retailer: bool, prefix: list[str], per_minute: int, invite: str | None, **_: Any
    ) -> None:
        ensure_migrated()
        try:
            with transaction.atomic():
                organization, secret = organizations.create(
                    name, retailer=retailer, prefixes=prefix, per_minute=per_minute
                )
                created = {"organization_id": short(organization.id), "api_key": secret}
                if invite is not None:
                    invitation = Invitation(organization=organization, email=invite, role=Role.MANAGER)
                    created["invitation_url"] = invitations.issue(invitation)
        except Invalid as refusal:
            raise CommandError(refusal.detail) from None
        self.stdout.write(json.dumps(created))
