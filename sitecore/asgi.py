"""The ASGI application: Django's pages, and the websockets behind their guard."""

import os

from channels.routing import ProtocolTypeRouter, URLRouter
from django.core.asgi import get_asgi_application


def build_application() -> ProtocolTypeRouter:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "sitecore.settings")
    pages = get_asgi_application()

    # These import models, which Django allows only now that it is set up.
    from sitecore.accounts.websockets import guarded
    from sitecore.studies.routing import websocket_urlpatterns

    return ProtocolTypeRouter(
        {"http": pages, "websocket": guarded(URLRouter(websocket_urlpatterns))}
    )


application = build_application()
