from django.urls import path

from sitecore.experiments.consumers import ExperimentConsumer

websocket_urlpatterns = [path("experiments/<int:pk>/feed/", ExperimentConsumer.as_asgi())]
