"""One line for an operator about a database that cannot be used."""

import psycopg
from django.db import OperationalError

_REFUSALS = (
    psycopg.errors.InsufficientPrivilege,
    psycopg.errors.InvalidSchemaName,
    psycopg.errors.ReadOnlySqlTransaction,
)


def about(error: BaseException) -> str | None:
    """One line for the operator, or None if the error is not about the database's set-up."""
    cause: BaseException | None = error
    while cause:
        if isinstance(cause, _REFUSALS):
            return f"the database refuses (check DATABASE_URL): {cause.diag.message_primary}"
        cause = cause.__context__
    if not isinstance(error, OperationalError):
        return None
    reason = " ".join(str(error).split())
    return f"the database does not answer (check DATABASE_URL): {reason}"
