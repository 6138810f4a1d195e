"""Where a template of several samples fits between the gaps."""

from ...arrays import Bools


def template_starts(valid: Bools, length: int) -> Bools:
    """The samples that begin `length` valid ones in a row."""
    whole = valid.copy()
    for ahead in range(1, length):
        whole[:-ahead] &= valid[ahead:]
    whole[max(len(valid) - length + 1, 0) :] = False
    return whole
