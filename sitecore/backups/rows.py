"""A table's rows as values that JSON holds exactly, and that mean the same in either database."""

import math
import re
from base64 import b64encode
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from django.db import connection, models
from django.db.models.functions import Cast

from sitecore.backups.archive import Heading, Row, Table

Column = models.Field[Any, Any]
Conversion = Callable[[Any], Any]

# Few, since a row can hold a model file of some megabytes.
_ROWS_AT_ONCE = 100
_AS_THEY_ARE = (models.IntegerField, models.BooleanField, models.CharField, models.TextField)
_NUL_IN_JSON = re.compile(r"(?<!\\)((?:\\\\)*)\\u0000")


def read(model: type[models.Model]) -> Table:
    columns = _columns(model)
    # As text, JSON keeps its spelling, and its own null stays apart from the database's.
    selected = [
        Cast(column.attname, models.TextField()) if _is_json(column) else column.attname
        for column in columns.values()
    ]
    stored = model._base_manager.order_by("pk").values_list(*selected).iterator(_ROWS_AT_ONCE)
    heading = Heading(table=model._meta.label_lower, columns=[*columns], last_id=_last_id(model))
    return heading, _converted(stored, list(map(_to_file, columns.values())))


class Loader:
    """Fills tables past their models, whose `save` would stamp new dates on the rows."""

    def __init__(self) -> None:
        self.mended_texts = 0
        """How many held the character NUL, which SQLite stores and PostgreSQL cannot."""

    def load(self, model: type[models.Model], heading: Heading, rows: Iterable[Row]) -> None:
        columns = list(map(_columns(model).__getitem__, heading.columns))
        values = _converted(rows, list(map(self._to_database, columns)))
        table = _quoted(model._meta.db_table)
        target = f"{table} ({', '.join(_quoted(str(column.column)) for column in columns)})"
        with connection.cursor() as cursor, connection.wrap_database_errors:
            if connection.vendor == "postgresql":
                with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                    for row in values:
                        copy.write_row(row)
                cursor.execute(f"ANALYZE {table}")
            else:
                places = ", ".join(["%s"] * len(columns))
                # Given them all, Django would hold on to every row until the last.
                while batch := list(islice(values, _ROWS_AT_ONCE)):
                    cursor.executemany(f"INSERT INTO {target} VALUES ({places})", batch)
        _count_on_from(model, heading.last_id or 0)

    def _to_database(self, column: Column) -> Conversion | None:
        if _is_json(column) or isinstance(column, models.CharField | models.TextField):
            if connection.vendor != "postgresql":
                return None
            return self._json_without_nul if _is_json(column) else self._text_without_nul
        if isinstance(_kind(column), _AS_THEY_ARE):
            return None
        if isinstance(column, models.FloatField):
            return float
        return lambda value: column.get_db_prep_save(column.to_python(value), connection)

    def _text_without_nul(self, text: str) -> str:
        self.mended_texts += "\0" in text
        return text.replace("\0", "\ufffd")

    def _json_without_nul(self, text: str) -> str:
        mended = _NUL_IN_JSON.sub(r"\1\\ufffd", text) if "\\u0000" in text else text
        self.mended_texts += mended != text
        return mended


def clear(tables: Iterable[type[models.Model]]) -> None:
    with connection.cursor() as cursor:
        for model in tables:
            cursor.execute(f"DELETE FROM {_quoted(model._meta.db_table)}")


def _columns(model: type[models.Model]) -> dict[str, Column]:
    stored = (each for each in model._meta.local_fields if each.concrete and not each.generated)
    return {column.attname: column for column in stored}


def _kind(column: Column) -> Column:
    return _kind(column.target_field) if isinstance(column, models.ForeignKey) else column


def _is_json(column: Column) -> bool:
    return isinstance(column, models.JSONField)


def _quoted(name: str) -> str:
    return connection.ops.quote_name(name)


def _to_file(column: Column) -> Conversion | None:
    if _is_json(column) or isinstance(_kind(column), _AS_THEY_ARE):
        return None
    if isinstance(column, models.FloatField):
        return lambda number: number if math.isfinite(number) else str(number)
    if isinstance(column, models.BinaryField):
        return lambda data: b64encode(data).decode()
    return str  # Times, decimals and the like, which their fields' `to_python` reads back.


def _converted(
    rows: Iterable[Sequence[Any]], conversions: Sequence[Conversion | None]
) -> Iterator[Row]:
    needed = [(index, convert) for index, convert in enumerate(conversions) if convert]
    for row in map(list, rows):
        for index, convert in needed:
            if row[index] is not None:
                row[index] = convert(row[index])
        yield row


def _last_id(model: type[models.Model]) -> int | None:
    if not (counted := model._meta.auto_field):
        return None
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))",
                [_quoted(model._meta.db_table), counted.column],
            )
        else:
            query = "SELECT max(seq) FROM sqlite_sequence WHERE name = %s"
            cursor.execute(query, [model._meta.db_table])
        last: int | None = cursor.fetchone()[0]
    return last or None


def _count_on_from(model: type[models.Model], last_id: int) -> None:
    if not (counted := model._meta.auto_field):
        return
    table = model._meta.db_table
    last = max(last_id, model._base_manager.aggregate(last=models.Max("pk"))["last"] or 0)
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT setval(pg_get_serial_sequence(%s, %s), %s, %s)",
                [_quoted(table), counted.column, max(last, 1), last > 0],
            )
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, last])
