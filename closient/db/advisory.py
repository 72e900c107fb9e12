import zlib

from django.db import connection


def try_transaction_lock(name: str) -> bool:
    """Take a named lock until the open transaction ends, unless someone else has it."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_xact_lock(%s)", [zlib.crc32(name.encode())])
        return bool(cursor.fetchone()[0])
