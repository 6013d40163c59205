from django.urls import path
from django.views.generic import TemplateView

app_name = "studies"

urlpatterns = [
    path("", TemplateView.as_view(template_name="studies/list.html"), name="list"),
    path("new/<int:pk>/", TemplateView.as_view(template_name="studies/list.html"), name="launch"),
]
