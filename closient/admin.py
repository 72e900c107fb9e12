"""Staff accounts, in the admin's theme."""

from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group, User
from unfold import forms

from closient.lib.web.admin import StaffAdmin
from closient.lib.web.errors import Invalid
from orgs import invitations

# Importing auth_admin above has registered the plain pages.
admin.site.unregister([User, Group])


class UserForm(forms.UserChangeForm):  # type: ignore[misc]  # The theme has no type annotations.
    def clean(self) -> None:
        super().clean()
        has_powers = self.cleaned_data.get("is_staff") or self.cleaned_data.get("is_superuser")
        is_member = self.instance.memberships.exists()
        if has_powers and is_member:
            self.add_error("is_staff", "A member of an organization cannot be staff. Make another account.")
        if not self.errors and (is_member or (not has_powers and "@" in self.instance.username)):
            self._keep_one_address()

    def _keep_one_address(self) -> None:
        """A member signs in with the address that their email goes to. Changing either field changes both."""
        changed = [name for name in ("email", "username") if name in self.changed_data] or ["username"]
        try:
            address, *others = {invitations.address(self.cleaned_data[name]) for name in changed}
        except Invalid as refusal:
            self.add_error(changed[0], refusal.message)
            return
        if others:
            self.add_error("email", "A member has one address. Make it the same as the username.")
        elif User.objects.filter(username__iexact=address).exclude(pk=self.instance.pk).exists():
            self.add_error(changed[0], "Another account has this address.")
        else:
            self.cleaned_data |= {"username": address, "email": address}


@admin.register(User)
class UserAdmin(auth_admin.UserAdmin[User], StaffAdmin):  # type: ignore[misc]
    form = UserForm
    add_form = forms.UserCreationForm
    change_password_form = forms.AdminPasswordChangeForm


@admin.register(Group)
class GroupAdmin(auth_admin.GroupAdmin, StaffAdmin):
    pass
