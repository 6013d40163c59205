from django.urls import path

from sitecore.exchange import exporting, fitting, importing

app_name = "exchange"

urlpatterns = [
    path("import/", importing.import_model, name="import"),
    path("export/<int:pk>/<str:format>/", exporting.export, name="export"),
    path("fit/", fitting.fit, name="fit"),
]
