"""The sending step. One transaction replaces every table's rows, and no table is ever dropped.

So a reader sees one whole run, a kill leaves the last one, and users' views and grants stay.
"""

from collections.abc import Callable

from ..publish.results import Results
from ..study.connections import connection
from ..study.errors import InputError, some_of
from ..study.loading import Study
from .parcels import parcels_of
from .postgres import Postgres
from .sqlite import Sqlite
from .statements import column


def send_run(results: Results, study: Study, secrets: Callable[[str], str] | None = None) -> None:
    output, parcels = study.settings.output, parcels_of(results)
    with connection("output", output, study.path.parent, secrets) as opened:
        driver = opened.connection.driver_connection
        assert driver is not None
        database = Sqlite(driver) if opened.dialect.name == "sqlite" else Postgres(driver, output.database_schema)
        is_ours = {parcel.name: database.is_ours(parcel.name) for parcel in parcels}
        if foreign := [name for name, verdict in is_ours.items() if verdict is False]:
            elsewhere = "another file in `url`" if isinstance(database, Sqlite) else "another `database_schema`"
            raise InputError(
                f"output: econlife did not make {some_of(foreign, 10)} there. Rename that, or name {elsewhere}."
            )
        for parcel in parcels:
            if not is_ours[parcel.name]:
                database.create(parcel)
            lacking = database.lacks(parcel)
            for field in (field for field in parcel.fields if field.name in lacking):
                database.execute(f"alter table {database.table(parcel.name)} add column {column(field)}")
        for parcel in parcels:
            database.load(parcel)
        driver.commit()
