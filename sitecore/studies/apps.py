from django.apps import AppConfig


class StudiesConfig(AppConfig):
    name = "sitecore.studies"
    label = "studies"
    default_auto_field = "django.db.models.BigAutoField"
