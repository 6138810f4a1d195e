"""Keeping small counts out of a page.

Hiding a cell is not enough, as a total, a percentage or the next column gives it away. So every count is rounded down
to a multiple of the limit, and whatever else is shown is worked out from the rounded counts.
"""

from collections.abc import Collection
from dataclasses import dataclass


@dataclass(frozen=True)
class Disclosure:
    min_count: int = 1  # 1 hides nothing

    @property
    def is_exact(self) -> bool:
        return self.min_count == 1

    def allows(self, count: int) -> bool:
        """Whether a statistic of `count` people may be shown."""
        return count >= self.min_count

    def rounded(self, count: int) -> int:
        return int(count) // self.min_count * self.min_count

    def total(self, counts: Collection[int]) -> int:
        """The sum of the counts, less one if it would give them all away.

        With a limit of 5, counts of 9 and 14 are shown as 5 and 10. A total of 23 would reveal both, so it is 22.
        """
        most = sum(self.rounded(count) + self.min_count - 1 for count in counts)
        return int(sum(counts)) if self.is_exact else min(int(sum(counts)), most - 1)

    def count(self, count: int) -> str:
        """A count as it is shown. Zero is hidden too, or "under the limit" would say that there is someone."""
        return f"{self.rounded(count):,}" if self.is_exact or self.allows(count) else f"<{self.min_count:,}"

    def percent(self, part: int, whole: int) -> float | None:
        if not self.allows(whole) or not (self.is_exact or self.allows(part)):
            return None
        return 100 * self.rounded(part) / self.rounded(whole)
