"""The forms for signing in, joining, passwords and API tokens."""

from typing import Any

from django import forms
from django.contrib.auth import forms as auth
from django.contrib.auth import password_validation
from django.contrib.auth.models import User
from django.http import HttpRequest

from portfolio.accounts import passwords, throttling

PASSWORD_HELP = "At least 8 characters, and not a common one. Several words make a good one."
EMAIL_HELP = "Optional. It is used only to send you a link if you forget your password."


def password_field(label: str, autocomplete: str, help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, help_text=help_text, strip=False, widget=widget)


class SignInForm(auth.AuthenticationForm):
    def clean(self) -> dict[str, Any]:
        assert self.request is not None
        name = self.cleaned_data.get("username", "")
        throttling.attempt(self.request, "password", name)
        cleaned = super().clean()
        if self.get_user():
            throttling.reset_attempts(self.request, "password", name)
        return cleaned


class JoinForm(auth.UserCreationForm):
    password1 = password_field("Password", "new-password", PASSWORD_HELP)
    password2 = password_field("Password again", "new-password")

    class Meta:
        model = User
        fields = ["username", "email"]
        field_classes = {"username": auth.UsernameField}
        labels = {"email": "E-mail address"}
        help_texts = {"username": "Letters, digits and @ . + - _", "email": EMAIL_HELP}


class AccountForm(forms.Form):
    """Asks for the current password, if the account has one."""

    def __init__(self, data: Any, request: HttpRequest, **kwargs: Any) -> None:
        super().__init__(data, **kwargs)
        self.request, self.user = request, request.user
        if isinstance(self.user, User) and self.user.has_usable_password():
            current = password_field("Current password", "current-password")
            self.fields = {"current": current, **self.fields}

    def clean_current(self) -> None:
        assert isinstance(self.user, User)
        if not passwords.verify_password(self.request, self.user, self.cleaned_data["current"]):
            raise forms.ValidationError("That is not your current password.")


class NewPasswordForm(forms.Form):
    new = password_field("New password", "new-password", PASSWORD_HELP)
    again = password_field("New password again", "new-password")
    user: Any

    def clean_new(self) -> str:
        password_validation.validate_password(self.cleaned_data["new"], self.user)
        return self.cleaned_data["new"]

    def clean_again(self) -> None:
        if self.cleaned_data.get("new") not in (None, self.cleaned_data["again"]):
            raise forms.ValidationError("The two passwords differ. Type them again.")

    def save(self) -> None:
        self.user.set_password(self.cleaned_data["new"])
        self.user.save(update_fields=["password"])


class PasswordForm(AccountForm, NewPasswordForm):
    pass


class EmailForm(AccountForm):
    email = forms.EmailField(
        label="E-mail address", required=False, max_length=254, help_text=EMAIL_HELP
    )


class ForgottenForm(forms.Form):
    name = forms.CharField(label="Username or e-mail address", max_length=254)


class TokenForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="What will use it, such as the GIS map.")
    access = forms.ChoiceField(choices={"read": "Read only", "write": "Read and write"})
