"""The ASGI application: Django's pages, and the websockets behind their guard."""

import os

from channels.routing import ProtocolTypeRouter, URLRouter
from django.core.asgi import get_asgi_application


def build_application() -> ProtocolTypeRouter:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "sitecore.settings")
    pages = get_asgi_application()

    # These import models, which Django allows only now that it is set up.
    from sitecore.accounts.websockets import guarded
    from sitecore.experiments import routing as experiments
    from sitecore.studies import routing as studies

    sockets = URLRouter([*studies.websocket_urlpatterns, *experiments.websocket_urlpatterns])
    return ProtocolTypeRouter({"http": pages, "websocket": guarded(sockets)})


application = build_application()
