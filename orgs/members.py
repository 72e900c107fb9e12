"""Changing and removing an organization's people."""

from django.db import transaction

from closient.lib.db.advisory import transaction_lock
from closient.lib.web.errors import Conflict, NotFound
from orgs.models import Member, Role


@transaction.atomic
def set_role(member: Member, role: str, *, by_staff: bool = False) -> None:
    if role != Role.MANAGER:
        if not by_staff:
            _require_another_manager(member)
        member.invitations.all().delete()
    Member.objects.filter(pk=member.pk).update(role=role)


@transaction.atomic
def remove(member: Member) -> None:
    _require_another_manager(member)
    Member.objects.filter(pk=member.pk).delete()


def _require_another_manager(member: Member) -> None:
    # Without this lock, the last two managers could both leave at once.
    transaction_lock(f"members {member.organization_id}")
    people = Member.objects.filter(organization=member.organization_id)
    if not people.filter(pk=member.pk).exists():
        raise NotFound(f"{member} is no longer a member.")
    managers = people.filter(role=Role.MANAGER, user__is_active=True).values_list("pk", flat=True)
    if list(managers) == [member.pk]:
        raise Conflict(f"{member} is the last manager. Make someone else a manager first.")
