"""A product's certificates."""

from django import forms
from django.http import HttpResponse

from certifications import certificates
from certifications.api import certificates as api
from certifications.api.schemas import CertificateFields, NewCertificate
from certifications.models import Certification
from closient.lib.web.failures import validated
from closient.lib.web.ids import find, short
from console.access import FORM, allow
from console.forms import Day, Form, Text, handle
from console.pages import ConsoleRequest, done, url
from console.views.products import owned
from orgs.models import Role

_CHECKING = "Shoppers see it as your own statement until staff have checked it with its issuer."


class CertificateForm(Form):
    certificate_number = Text("Number")
    issuing_body = Text("Issued by")
    valid_from = Day("Valid from")
    expiration_date = Day("Valid until")
    expiry_date = Day("Expiry printed on the document", "If it is another day. The earlier one counts.")
    verification_url = Text("Address where it can be checked")
    scope = Text("What it covers", rows=3)


class NewCertificateForm(CertificateForm):
    certification_id = forms.ModelChoiceField(
        Certification.objects.order_by("label"), label="Programme", empty_label="Choose one"
    )
    field_order = ["certification_id"]

    def clean_certification_id(self) -> str:
        return short(self.cleaned_data["certification_id"].pk)


@allow(Role.EDITOR, FORM)
def new_certificate(request: ConsoleRequest, gtin: str) -> HttpResponse:
    product, back = owned(request, gtin), url(request, "product", gtin)

    def attach(form: NewCertificateForm) -> HttpResponse:
        api.attach_certificate(request, gtin, validated(NewCertificate, form.filled()))
        return done(request, f"The certificate is added. {_CHECKING}", back)

    return handle(
        request,
        NewCertificateForm,
        attach,
        title="Add a certificate",
        product=product,
        button="Add it",
        back=back,
    )


@allow(Role.EDITOR, FORM)
def certificate(request: ConsoleRequest, gtin: str, certificate_id: str) -> HttpResponse:
    product, back = owned(request, gtin), url(request, "product", gtin)
    held = find(certificates.of(product), certificate_id, "certificate")
    programme = short(held.certification_id)

    def remove() -> HttpResponse:
        api.remove_certificate(request, gtin, programme)
        return done(request, "The certificate is removed.", back)

    def save(form: CertificateForm) -> HttpResponse:
        api.update_certificate(request, gtin, programme, validated(CertificateFields, form.changes()))
        return done(request, "The certificate is saved.", back)

    return handle(
        request,
        CertificateForm,
        save,
        vars(held),
        shows={held: {"Status": held.status}},
        remove=remove,
        title=held.certification,
        intro=f"After a change: {_CHECKING}",
        button="Save",
        removal="Remove it",
        product=product,
        back=back,
    )
