from typing import Any

from django import forms
from unfold.widgets import UnfoldAdminSelectWidget, UnfoldAdminTextareaWidget, UnfoldAdminTextInputWidget

from closient.gs1 import Gs1Error, Gtin
from closient.lib.web.errors import Invalid
from resolver.goods.recalls import fields, lines
from resolver.models import Match, Recall


class RecallForm(forms.ModelForm[Recall]):
    """It only checks and gathers. The saving is left to `resolver.goods.recalls.editing`."""

    lots = lines.LotsField(widget=UnfoldAdminTextareaWidget({"rows": 6, "spellcheck": "false"}))
    reason = forms.CharField(
        max_length=fields.MAX_TEXT_LENGTH,
        required=False,
        widget=UnfoldAdminTextInputWidget,
        help_text="Why it changed, for the audit trail.",
    )

    match = forms.ChoiceField(
        label="A pack needs", choices=Match, required=False, widget=UnfoldAdminSelectWidget
    )

    class Meta:
        widgets = {
            "title": UnfoldAdminTextInputWidget,
            "public_url": UnfoldAdminTextInputWidget,
            **dict.fromkeys(["description", "hazard", "remedy"], UnfoldAdminTextareaWidget({"rows": 3})),
        }

    def clean_gtin(self) -> str:
        try:
            return str(Gtin.parse(self.cleaned_data["gtin"]))
        except Gs1Error as error:
            raise forms.ValidationError(str(error)) from None

    def clean_match(self) -> str:
        return str(self.cleaned_data["match"] or self.instance.match)

    def clean(self) -> None:
        super().clean()
        if not self.errors:
            try:
                fields.checked(self.stated())
            except Invalid as refusal:
                for fault in refusal.extra["details"]:
                    self.add_error(fault["field"], fault["message"])

    def stated(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in fields.RecallFields.model_fields.keys() - {"glns"}}

    def changes(self) -> dict[str, Any]:
        return {name: value for name, value in self.stated().items() if name in self.changed_data}
