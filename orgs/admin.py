from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.html import format_html

from closient.lib.web.admin import ReadOnlyInline, StaffAdmin, StaffInline
from closient.lib.web.errors import Problem
from closient.lib.web.ids import short
from closient.lib.web.stale_pages import Facts
from orgs import invitations, keys, members
from orgs.locations import Location, LocationError
from orgs.models import ApiKey, CompanyPrefix, Email, Invitation, Member, Organization


class PrefixInline(StaffInline):
    model = CompanyPrefix
    extra = 1


class KeyInline(ReadOnlyInline):
    model = ApiKey
    fields = ["name", "role", "per_minute", "last_used_at", "revoked_at"]
    show_change_link = True


class MemberInline(ReadOnlyInline):
    model = Member
    fields = ["user", "role", "created_at"]
    show_change_link = True


@admin.register(Organization)
class OrganizationAdmin(StaffAdmin):
    list_display = ["name", "is_retailer", "company_prefixes", "created_at"]
    list_filter = ["is_retailer"]
    search_fields = ["name", "prefixes__digits"]
    readonly_fields = ["api_id"]
    inlines = [PrefixInline, MemberInline, KeyInline]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Organization]:
        return Organization.objects.prefetch_related("prefixes")

    def has_delete_permission(self, request: HttpRequest, obj: Organization | None = None) -> bool:
        """Scans and claims name their organization for good. To shut it out, end its keys and members."""
        return False

    def facts(self, row: Organization) -> Facts:
        return {"Company prefixes": [prefix.digits for prefix in row.prefixes.all()]}

    def company_prefixes(self, organization: Organization) -> str:
        return ", ".join(prefix.digits for prefix in organization.prefixes.all())

    @admin.display(description="Id in the API")
    def api_id(self, organization: Organization) -> str:
        return short(organization.id) if organization.created_at else "-"


class KeyForm(forms.ModelForm[ApiKey]):
    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        try:
            Location.parse(data.get("gln"), data.get("lat"), data.get("lon"))
        except LocationError as error:
            self.add_error(error.field, str(error))
        return data


@admin.register(ApiKey)
class ApiKeyAdmin(StaffAdmin):
    form = KeyForm
    list_display = [
        "__str__",
        "organization",
        "role",
        "per_minute",
        "last_used_at",
        "expires_at",
        "revoked_at",
    ]
    list_filter = ["role"]
    list_select_related = ["organization"]
    search_fields = ["name", "hint", "organization__name", "gln"]
    autocomplete_fields = ["organization"]
    actions = ["revoke"]

    def get_readonly_fields(self, request: HttpRequest, obj: ApiKey | None = None) -> list[str]:
        return ["organization", "hint", "created_at", "last_used_at", "revoked_at"] if obj else []

    def facts(self, row: ApiKey) -> Facts:
        return {"Status": "revoked" if row.revoked_at else "in use"}

    def save_model(self, request: HttpRequest, obj: ApiKey, form: KeyForm, change: bool) -> None:
        if change:
            obj.save(update_fields=form.changed_data)
        else:
            notice = "Copy this key now. It is not shown again: <code>{}</code>"
            messages.warning(request, format_html(notice, keys.issue(obj)))

    @admin.action(description="Revoke the selected keys", permissions=["change"])
    def revoke(self, request: HttpRequest, selected: QuerySet[ApiKey]) -> None:
        for key in selected:
            keys.revoke(key)
            self.log_change(request, key, "Revoked.")
        messages.success(request, f"Revoked {len(selected)} key(s).")


@admin.register(Member)
class MemberAdmin(StaffAdmin):
    """Staff may remove or demote the last manager too, since they can invite another."""

    list_display = ["user", "organization", "role", "created_at"]
    list_filter = ["role"]
    list_select_related = ["user", "organization"]
    search_fields = ["user__username", "organization__name"]
    readonly_fields = ["user", "organization"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: Member, form: Any, change: bool) -> None:
        members.set_role(obj, obj.role, by_staff=True)


class InvitationForm(forms.ModelForm[Invitation]):
    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        try:
            if not self.errors:
                invitations.check(data["organization"], data["email"])
        except Problem as refusal:
            self.add_error("email", refusal.detail)
        return data


@admin.register(Invitation)
class InvitationAdmin(StaffAdmin):
    form = InvitationForm
    list_display = ["email", "organization", "role", "expires_at"]
    list_select_related = ["organization"]
    search_fields = ["email", "organization__name"]
    autocomplete_fields = ["organization"]

    def has_change_permission(self, request: HttpRequest, obj: Invitation | None = None) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: Invitation, form: InvitationForm, change: bool) -> None:
        notice = "Pass this link on. It works once, and is not shown again: <code>{}</code>"
        messages.warning(request, format_html(notice, invitations.issue(obj)))


@admin.register(Email)
class EmailAdmin(StaffAdmin):
    """The body is never shown, because it may hold the link of an invitation or a password reset."""

    list_display = ["to", "subject", "created_at", "attempts", "next_attempt", "error"]
    list_filter = [("error", admin.EmptyFieldListFilter)]
    search_fields = ["to", "error"]
    ordering = ["created_at"]
    fields = readonly_fields = ("to", "subject", "created_at", "attempts", "next_attempt", "error")
    actions = ["try_again"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def next_attempt(self, email: Email) -> str:
        due = email.next_attempt_at
        return date_format(due, "DATETIME_FORMAT") if due else "Never: the recipient was refused"

    @admin.action(description="Try the selected messages again now", permissions=["change"])
    def try_again(self, request: HttpRequest, selected: QuerySet[Email]) -> None:
        count = selected.exclude(error="").update(next_attempt_at=timezone.now())
        messages.success(request, f"{count} message(s) will be tried again now.")
