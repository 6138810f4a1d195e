"""Stops a command in this process at its Nth lasting write, and lets it clear nothing up, as if it had been killed."""

import os
import sqlite3
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from unittest.mock import patch

import psycopg


class Killed(BaseException):
    pass


@contextmanager
def killed_at(number):
    """A lasting write is a file's rename or removal, or a commit of changes to the vault or the database."""
    writes = 0

    def write():
        nonlocal writes
        writes += 1
        if writes >= number:
            raise Killed

    def guarded(function):
        def call(*args, **options):
            write()
            return function(*args, **options)

        return call

    class Vault(sqlite3.Connection):
        committed = 0

        def execute(self, statement, *args):
            if statement.lower().startswith(("release", "commit")) and self.total_changes > self.committed:
                write()
                self.committed = self.total_changes
            return super().execute(statement, *args)

    def commit(connection, real=psycopg.Connection.commit):
        if connection.execute("select pg_current_xact_id_if_assigned()").fetchone()[0]:
            try:
                write()
            except Killed:
                connection.rollback()  # at once, so that the next command does not race the server for the locks
                raise
        real(connection)

    with suppress(Killed), ExitStack() as stack:
        for name in ("replace", "rename", "unlink"):
            stack.enter_context(patch.object(os, name, guarded(getattr(os, name))))
        stack.enter_context(patch.object(sqlite3, "connect", partial(sqlite3.connect, factory=Vault)))
        stack.enter_context(patch.object(psycopg.Connection, "commit", commit))
        yield
