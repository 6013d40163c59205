"""What a request gets when it cannot be served: a page, or JSON if a program asked."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views import defaults

API_PREFIX = "/api/v1/"


def explained(request: HttpRequest, status: int, heading: str, explanation: str) -> HttpResponse:
    """Reads nothing from the database, which may be what has failed."""
    text = f"{heading}. {explanation}"
    if request.path.startswith(API_PREFIX):
        return JsonResponse({"detail": text, "where": ""}, status=status)
    if "HTTP_X_CSRFTOKEN" in request.META:  # A page's script, which reads it as `ask` in dom.js.
        return JsonResponse({"error": text, "unreachable": status >= 500}, status=status)
    page = render_to_string("error.html", {"heading": heading, "explanation": explanation})
    return HttpResponse(page, status=status)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if request.path.startswith(API_PREFIX):
        return explained(request, 404, "There is no such route", "/api/docs/ lists them all.")
    return defaults.page_not_found(request, exception)
