from django.urls import path

from sitecore.studies.consumers import StudyConsumer

websocket_urlpatterns = [path("studies/<int:pk>/feed/", StudyConsumer.as_asgi())]
