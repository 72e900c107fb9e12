from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.html import format_html
from unfold.widgets import UnfoldAdminFileFieldWidget, UnfoldBooleanWidget

from certifications import certificates, logos
from certifications.models import CatalogEntry, Certificate, Certification, CertificationBody, Logo
from closient.lib.web.admin import StaffAdmin, admin_link, outside_link
from closient.lib.web.decisions import DecisionAdmin
from closient.lib.web.stale_pages import Facts


class LogoForm(forms.ModelForm[Any]):
    new_logo = forms.FileField(
        required=False, widget=UnfoldAdminFileFieldWidget, help_text="PNG, JPEG, WebP or GIF."
    )
    remove_logo = forms.BooleanField(required=False, widget=UnfoldBooleanWidget)

    def clean_new_logo(self) -> Logo | None:
        upload = self.cleaned_data["new_logo"]
        try:
            return logos.read(upload) if upload else None
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None


class CatalogEntryAdmin(StaffAdmin):
    form = LogoForm
    readonly_fields = ["present_logo"]

    def present_logo(self, entry: CatalogEntry) -> str:
        return (
            format_html('<img src="{}" alt="The logo" width="96">', entry.logo_url) if entry.logo_url else "-"
        )

    def save_model(self, request: HttpRequest, obj: CatalogEntry, form: LogoForm, change: bool) -> None:
        logo = form.cleaned_data["new_logo"]
        if logo:
            logo.save()
        if logo or form.cleaned_data["remove_logo"]:
            obj.logo = logo
        obj.save()


@admin.register(CertificationBody)
class BodyAdmin(CatalogEntryAdmin):
    list_display = ["name", "url", "registry_url"]
    search_fields = ["name"]
    fields = ["name", "description", "url", "registry_url", "present_logo", "new_logo", "remove_logo"]


@admin.register(Certification)
class ProgrammeAdmin(CatalogEntryAdmin):
    list_display = ["label", "code", "body"]
    list_select_related = ["body"]
    search_fields = ["label", "code", "body__name"]
    fields = ["label", "code", "body", "description", "url", "present_logo", "new_logo", "remove_logo"]


@admin.register(Certificate)
class CertificateAdmin(DecisionAdmin):
    list_display = ["certification", "product", "organization", "certificate_number", "status", "registry"]
    list_filter = [("verified_at", admin.EmptyFieldListFilter), "certification"]
    search_fields = ["product__gtin", "product__product_name", "certificate_number", "organization__name"]
    ordering = ["-verified_at", "created_at"]
    fields = readonly_fields = (
        *("certification", "certified_product", "organization", "status", "verified_by", "verified_at"),
        *("registry", "brands_link", *certificates.CHECKED[:-2], "countries"),
    )
    decisions = {"verify": "Mark verified", "withdraw": "Withdraw the verification"}

    def get_queryset(self, request: HttpRequest) -> QuerySet[Certificate]:
        """Certificates that staff have not checked come first, the oldest at the top."""
        return Certificate.objects.standing().select_related("product", "organization").order_by()

    def status(self, certificate: Certificate) -> str:
        return certificate.status

    def certified_product(self, certificate: Certificate) -> str:
        return admin_link(certificate.product)

    def countries(self, certificate: Certificate) -> str:
        return ", ".join(certificate.certificate_countries) or "-"

    @admin.display(description="The issuer's registry")
    def registry(self, certificate: Certificate) -> str:
        body = certificate.certification.body
        return outside_link(body.registry_url or body.url if body else certificate.certification.url)

    @admin.display(description="The brand's link (check its host)")
    def brands_link(self, certificate: Certificate) -> str:
        return outside_link(certificate.verification_url)

    def open_decisions(self, row: Certificate) -> list[str]:
        return ["withdraw" if row.verified_at else "verify"]

    def facts(self, row: Certificate) -> Facts:
        return {name.replace("_", " "): getattr(row, name) for name in (*certificates.CHECKED, "status")}

    def decide(self, staff: User, row: Certificate, decision: str, data: dict[str, Any]) -> None:
        if decision == "verify":
            certificates.verify(row, staff)
        else:
            certificates.withdraw_verification(row)
