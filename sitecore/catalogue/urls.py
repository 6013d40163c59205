from django.urls import path

from sitecore.catalogue import curves, formulas, views

app_name = "catalogue"

urlpatterns = [
    path("", views.model_list, name="list"),
    path("new/", views.add, name="add"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/edit/", views.edit, name="edit"),
    path("<int:pk>/curves/", curves.over_time, name="curves"),
    path("<int:pk>/expression/", formulas.expression, name="expression"),
]
