"""The addresses of the sign-in and account pages."""

from django.contrib.auth.views import LogoutView
from django.urls import path

from frontend.accounts import openid, views

urlpatterns = [
    path("sign-in/", views.sign_in, name="sign-in"),
    path("sign-in/<slug:secret>/", views.sign_in_by_link, name="sign-in-link"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("openid/", openid.start, name="openid"),
    path("openid/callback/", openid.callback, name="openid-callback"),
    path("account/", views.account, name="account"),
    path("account/password/", views.password_change, name="password-change"),
    path("account/email/", views.email_change, name="email-change"),
    path("account/tokens/<int:pk>/revoke/", views.token_revoke, name="token-revoke"),
    path("password-reset/", views.password_forgotten, name="password-forgotten"),
    path("password-reset/<slug:secret>/", views.password_reset, name="password-reset"),
    path("invitations/<slug:secret>/", views.invitation, name="invitation"),
]
