from django.urls import path

from sitecore.studies import lifecycle
from sitecore.studies.views import changes, launch, lists, results

app_name = "studies"

urlpatterns = [
    path("", lists.study_list, name="list"),
    path("rows/", lists.rows, name="rows"),
    path("compare/", lists.compare, name="compare"),
    path("new/<int:pk>/", launch.launch, name="launch"),
    path("new/<int:pk>/overview/", launch.overview, name="overview"),
    path("new/strategy/", launch.strategy_settings, name="strategy_settings"),
    path("what-if/<int:pk>/", launch.ask_what_if, name="what_if"),
    path("<int:pk>/", results.detail, name="detail"),
    path("<int:pk>/evaluations/", results.table, name="evaluations"),
    path("<int:pk>/log/", results.log, name="log"),
    path("<int:pk>/importance/", results.importance, name="importance"),
    path("<int:pk>/contour/", results.contour, name="contour"),
    path("<int:pk>/download/<str:ending>/", results.download, name="download"),
    path("<int:pk>/pause/", changes.control, {"act": lifecycle.pause}, name="pause"),
    path("<int:pk>/resume/", changes.control, {"act": lifecycle.resume}, name="resume"),
    path("<int:pk>/stop/", changes.control, {"act": lifecycle.stop}, name="stop"),
    path("<int:pk>/choose/", changes.choose, name="choose"),
    path("<int:pk>/describe/", changes.describe, name="describe"),
    path("<int:pk>/delete/", changes.delete, name="delete"),
    path("<int:pk>/continue/", changes.go_on, name="continue"),
]
