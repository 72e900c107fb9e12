"""Staff accounts, in the admin's theme."""

from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group, User
from unfold import forms

from closient.lib.web.admin import StaffAdmin

# Importing auth_admin above has registered the plain pages.
admin.site.unregister([User, Group])


class UserForm(forms.UserChangeForm):  # type: ignore[misc]  # The theme has no type annotations.
    def clean(self) -> None:
        super().clean()
        has_powers = self.cleaned_data.get("is_staff") or self.cleaned_data.get("is_superuser")
        if has_powers and self.instance.memberships.exists():
            self.add_error("is_staff", "A member of an organization cannot be staff. Make another account.")


@admin.register(User)
class UserAdmin(auth_admin.UserAdmin[User], StaffAdmin):
    form = UserForm
    add_form = forms.UserCreationForm
    change_password_form = forms.AdminPasswordChangeForm


@admin.register(Group)
class GroupAdmin(auth_admin.GroupAdmin, StaffAdmin):
    pass
