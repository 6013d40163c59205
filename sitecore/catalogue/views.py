from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count
from django.db.models.functions import Lower
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from simulators import ModelError
from simulators.net.drawing import describe
from sitecore.accounts.models import Role
from sitecore.accounts.permissions import require
from sitecore.catalogue.forms import ModelTextForm, RevisionForm
from sitecore.catalogue.models import CatalogueModel
from sitecore.catalogue.publishing import EditConflictError, publish, revise
from sitecore.forms import posted

MODELS_A_PAGE = 48


def model_list(request: HttpRequest) -> HttpResponse:
    entries = CatalogueModel.objects.annotate(
        tunable_count=Count("latest__parameter_space")
    ).order_by(Lower("name"), "pk")
    page = Paginator(entries, MODELS_A_PAGE).get_page(request.GET.get("page"))
    return render(request, "catalogue/list.html", {"page": page})


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    entry = get_object_or_404(CatalogueModel.objects.select_related("latest__author"), pk=pk)
    context = {"entry": entry, "version": entry.current}
    try:
        model = entry.current.model
    except ModelError as error:  # Saved by a release that was less strict.
        return render(request, "catalogue/unreadable.html", {**context, "error": error})
    parameters = sorted(model.parameters.values(), key=lambda parameter: not parameter.tunable)
    return render(
        request,
        "catalogue/detail.html",
        {
            **context,
            "model": model,
            "net": describe(model),
            # Lists, since a template would take an element named "values" for the dict's method.
            "parameters": parameters,
            "measures": list(model.measures.values()),
            "objectives": list(model.objectives.values()),
            "has_clock": model.kind != "function",
            "is_tunable": any(parameter.tunable for parameter in parameters),
        },
    )


def add(request: HttpRequest) -> HttpResponse:
    author = require(request, Role.EXPERT)
    form = ModelTextForm(posted(request), request.FILES or None)
    if form.is_valid():
        try:
            entry = publish(form.cleaned_data["text"], author, source=form.source)
        except ModelError as error:
            form.reject(error)
        else:
            messages.success(request, "The model is in the catalogue.")
            return redirect(entry)
    return render(request, "catalogue/edit.html", {"form": form})


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    author = require(request, Role.EXPERT)
    entry = get_object_or_404(CatalogueModel, pk=pk)
    initial = {"text": entry.current.text, "based_on": entry.current.number}
    form = RevisionForm(posted(request), request.FILES or None, initial=initial)
    if form.is_valid():
        text, based_on = form.cleaned_data["text"], form.cleaned_data["based_on"]
        try:
            version = revise(entry, text, author, based_on=based_on, source=form.source)
        except ModelError as error:
            form.reject(error)
        except EditConflictError as conflict:
            form.warn_of(conflict)
        else:
            if version.number == based_on:
                messages.info(request, "Nothing was changed.")
            else:
                messages.success(request, f"Saved as version {version.number}.")
            return redirect(entry)
    return render(request, "catalogue/edit.html", {"form": form, "entry": entry})
