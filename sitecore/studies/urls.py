from django.urls import path

from sitecore.studies import lifecycle, views, what_if

app_name = "studies"

urlpatterns = [
    path("", views.study_list, name="list"),
    path("new/<int:pk>/", views.launch, name="launch"),
    path("what-if/<int:pk>/", what_if.page, name="what_if"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/pause/", views.control, {"act": lifecycle.pause}, name="pause"),
    path("<int:pk>/resume/", views.control, {"act": lifecycle.resume}, name="resume"),
    path("<int:pk>/stop/", views.control, {"act": lifecycle.stop}, name="stop"),
]
