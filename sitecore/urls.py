from django.urls import include, path
from django.views.generic import RedirectView

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="catalogue:list"), name="home"),
    path("", include("sitecore.accounts.urls")),
    path("", include("sitecore.operations.urls")),
    path("api/", include("sitecore.api.urls")),
    path("exchange/", include("sitecore.exchange.urls")),
    path("experiments/", include("sitecore.experiments.urls")),
    path("models/", include("sitecore.catalogue.urls")),
    path("studies/", include("sitecore.studies.urls", namespace="studies")),
]
