"""Hiding the MRNs in the paths that a run prints."""

import os

from ..settings import MrnRule
from .ledger import Ledger
from .mrn import mask_mrns
from .register.lookup import Mrns


class Mask:
    """A function from a path to the path as it may be shown. It needs the vault to be open."""

    def __init__(self, ledger: Ledger, rule: MrnRule | None) -> None:
        self._ledger, self._rule, self._registered = ledger, rule, Mrns(ledger.vault)

    def __call__(self, path: str) -> str:
        return mask_mrns(path, self, self._rule)

    def __contains__(self, word: object) -> bool:
        """Whether the register or a data lake has this MRN."""
        in_lake = "select 1 from lake_series where patient = ?"
        text = os.fsencode(str(word)).decode(errors="replace")
        return text in self._registered or bool(self._ledger.vault.db.execute(in_lake, [text]).fetchone())
