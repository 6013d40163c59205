from django.urls import path

from sitecore.operations import health, views

app_name = "operations"

urlpatterns = [
    path("health/", health.report, name="health"),
    path("workers/", views.workers, name="workers"),
    path("workers/rows/", views.worker_rows, name="worker_rows"),
    path("limits/", views.limits, name="limits"),
]
