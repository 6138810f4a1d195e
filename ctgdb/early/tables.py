"""All the clinical tables, by name."""

from .additions import INFANT_EXTRA, REJECTED_VALUE
from .births import BIRTH_TABLES
from .observations import OBSERVATION_TABLES

DECLARATIONS = {table.name: table for table in (*BIRTH_TABLES, *OBSERVATION_TABLES)}  # parents come first
STORED = DECLARATIONS | {table.name: table for table in (REJECTED_VALUE, INFANT_EXTRA)}
