from typing import Any

from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from sitecore.accounts import setup_link
from sitecore.accounts.forms import (
    AccountForm,
    NewPersonForm,
    OwnPasswordForm,
    PersonForm,
    SignInForm,
)
from sitecore.accounts.models import Role, User
from sitecore.accounts.permissions import require
from sitecore.forms import posted


class SignInView(auth_views.LoginView):
    form_class = SignInForm
    template_name = "accounts/sign_in.html"
    redirect_authenticated_user = True

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(needs_setting_up=setup_link.is_needed(), **kwargs)


@login_not_required
@transaction.atomic
def set_up(request: HttpRequest, token: str) -> HttpResponse:
    if not setup_link.accepts(token):
        context = {"needs_setting_up": setup_link.is_needed()}
        return render(request, "accounts/link_spent.html", context, status=410)
    form = AccountForm(posted(request), instance=User(role=Role.ADMINISTRATOR))
    if form.is_valid():
        login(request, form.save())
        messages.success(request, "Netune is ready. Try an example, or add your team under People.")
        return redirect("catalogue:list")
    return render(request, "accounts/set_up.html", {"form": form})


def change_password(request: HttpRequest) -> HttpResponse:
    user = require(request)
    form = OwnPasswordForm(user, posted(request))
    if form.is_valid():
        form.save()
        update_session_auth_hash(request, user)
        messages.success(request, "Your password is changed.")
        return redirect("catalogue:list")
    return render(request, "accounts/password.html", {"form": form})


def people(request: HttpRequest) -> HttpResponse:
    require(request, Role.ADMINISTRATOR)
    everyone = User.objects.order_by("-is_active", "username")
    return render(request, "accounts/people.html", {"people": everyone})


def add_person(request: HttpRequest) -> HttpResponse:
    require(request, Role.ADMINISTRATOR)
    form = NewPersonForm(posted(request), initial={"role": Role.MEMBER})
    if form.is_valid():
        person = form.save()
        messages.success(request, f"{person} can now sign in as “{person.username}”.")
        return redirect("accounts:people")
    return render(request, "accounts/person.html", {"form": form})


def edit_person(request: HttpRequest, pk: int) -> HttpResponse:
    editor = require(request, Role.ADMINISTRATOR)
    person = get_object_or_404(User, pk=pk)
    name = str(person)
    form = PersonForm(posted(request), instance=person, editor=editor)
    if form.is_valid():
        form.save()
        if person == editor:
            update_session_auth_hash(request, person)
        messages.success(request, f"The changes to {person} are saved.")
        return redirect("accounts:people")
    return render(request, "accounts/person.html", {"form": form, "name": name})
