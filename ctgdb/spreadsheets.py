"""Keeping text as text when a CSV file is opened in a spreadsheet."""

import re

_SIGNS = "=+@\uff1d\uff0b\uff20\uff0d-"  # a spreadsheet takes the full-width forms too

# What would run as a formula, and the apostrophe that guards it, so that guarding can be undone. Both Python's re and
# Arrow's RE2 read these.
FORMULA = rf"^(['\t\r\n]|[ \t\r\n\f]*[{_SIGNS}])"
GUARDED = r"'\1"

_FORMULA = re.compile(FORMULA)


def guard_text(text: str) -> str:
    """The text, with an apostrophe first if it would run as a formula. Pass no number: -1 would become text."""
    return _FORMULA.sub(GUARDED, text)
