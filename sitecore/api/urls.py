from django.contrib.auth.decorators import login_not_required
from django.urls import URLPattern, path
from django.views.decorators.http import require_safe
from django.views.generic import TemplateView

from sitecore.api import tokens
from sitecore.api.routes import api

app_name = "api"

_routes = api.urls
for _route in _routes[0]:
    # These ask for a token instead. The description of the API needs a sign-in, as a page does.
    assert isinstance(_route, URLPattern)
    if _route.name in ("openapi-json", "api-root"):
        _route.callback = require_safe(_route.callback)
    else:
        login_not_required(_route.callback)

urlpatterns = [
    path("tokens/", tokens.tokens, name="tokens"),
    path("tokens/<int:pk>/revoke/", tokens.revoke, name="revoke"),
    path("docs/", require_safe(TemplateView.as_view(template_name="api/docs.html")), name="docs"),
    path("v1/", _routes),
]
