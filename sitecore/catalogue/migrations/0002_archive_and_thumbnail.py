from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("catalogue", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="cataloguemodel",
            name="archived",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="cataloguemodel",
            name="thumbnail",
            field=models.TextField(
                blank=True, help_text="SVG shapes, which hold no text of a user."
            ),
        ),
    ]
