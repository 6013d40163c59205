from django.urls import path

from sitecore.experiments import lifecycle, views

app_name = "experiments"

urlpatterns = [
    path("", views.experiment_list, name="list"),
    path("new/<int:pk>/<slug:kind>/", views.launch, name="launch"),
    path("new/<int:pk>/<slug:kind>/forecast/", views.forecast, name="forecast"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/csv/", views.download, name="csv"),
    path("<int:pk>/stop/", views.control, {"act": lifecycle.stop}, name="stop"),
    path("<int:pk>/resume/", views.control, {"act": lifecycle.resume}, name="resume"),
    path("<int:pk>/delete/", views.delete, name="delete"),
]
