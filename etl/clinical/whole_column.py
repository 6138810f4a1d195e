"""A column that is wrong as a whole. Its cells may each pass, so it stops its table. The thresholds are ctgdb's own."""

from collections import Counter
from typing import Any

import numpy as np

from ctgdb.arrays import Bools, Floats
from ctgdb.early.fields import Field

from ..tables.cells import distinct
from ..tables.unreadable import Unreadable
from .names import unit_setting
from .numbers import Numbers
from .sheet import Column, is_given
from .units import WEEKS_DOT_DAYS, converter, known_unit, units_of

FEW = 3  # cells; fewer say little about their column
MANY = 10
# Where the median of a column lies in any register, for fields whose range also admits values in another unit.
_USUAL_MEDIANS = {
    "birth_weight_g": (300, 6000),
    "length_cm": (25, 70),
    "head_circumference_cm": (18, 45),
    "prepregnancy_weight_kg": (35, 115),
    "first_stage_min": (30, 5000),
    "pco2_kpa": (2, 22),
    "po2_kpa": (0, 14),
    "lactate_mmol_l": (0, 22),
    "glucose_mg_dl": (15, 1500),
    "fibrinogen_mg_dl": (15, 1500),
}
VIABLE_WEEKS, LIGHTEST_VIABLE_G = 28, 250
ACID_PH, ALKALINE_DEFICIT_MMOL_L = 7.1, -8  # no blood has both


def check_unit(column: Column, field: Field, numbers: Numbers) -> None:
    """Raise Unreadable if most of the numbers without a unit of their own would be ordinary in another."""
    meaning, values = column.meaning, numbers.values[~numbers.has_unit & ~np.isnan(numbers.values)]
    usual = _USUAL_MEDIANS.get(field.name, (field.low, field.high))
    low, high = (field.low, field.high) if meaning.is_unit_set else usual
    if not len(values) or not (was := converter(meaning.unit or field.unit, field)):
        return
    if field.kind == "weeks" and not meaning.is_unit_set and _counts_days(values):
        raise Unreadable(
            f"no value of {meaning.name} ends in .7, .8 or .9, so 39.2 may be 39 weeks and 2 days. If so, write "
            f'{unit_setting(meaning.name, WEEKS_DOT_DAYS)}, and else unit = "weeks"'
        )
    if low <= (median := float(np.median(values))) <= high or (median == 0 and field.low <= 0):
        return
    if len(values) < FEW and not (meaning.is_unit_assumed and field.low <= median <= field.high):
        return
    for unit in units_of(field):
        if (convert := converter(unit, field)) and usual[0] <= convert(was.back(median)) <= usual[1]:
            raise Unreadable(
                f"the values of {meaning.name} are too {'small' if median < low else 'large'} for "
                f"{known_unit(meaning.unit or field.unit)} and may be in {unit}. Set their unit, as in "
                f"{unit_setting(meaning.name, unit)}, or list a code for no value under `missing`"
            )


def _counts_days(weeks: Floats) -> bool:
    """Of 25 true tenths, all are under .7 once in 25,000 columns. Half weeks alone say nothing."""
    tenths = np.round(weeks % 1 * 10, 2)
    tenths = tenths[tenths > 0]
    return len(tenths) >= 25 and set(tenths.tolist()) <= {1, 2, 3, 4, 5, 6} and len(set(tenths.tolist())) > FEW


def check_failures(column: Column, failed: Bools, cause: str) -> None:
    """Raise Unreadable if a cause holds for nearly every cell of a column that is mostly filled."""
    field, number = column.meaning.field, np.count_nonzero(failed)
    if not number:
        return
    texts = {text.removesuffix(".0") for text in distinct(column.cells)[0]}
    if field.kind == "flag" and {"1", "2"} <= texts and "0" not in texts:
        raise Unreadable(
            f"{field.source} is coded 1 and 2: map them to yes and no under [values.{field.source}] in export.toml"
        )
    given = np.count_nonzero(is_given(column.cells))
    may_be_others = field.required and field.kind == "word" and number < given  # as drugs that are on no list
    is_varied = field.kind in ("word", "flag") or len(set(column.cells.filter(failed).to_pylist())) >= FEW
    if number >= max(MANY, 0.8 * given, len(failed) / 2) and is_varied and not may_be_others:
        raise Unreadable(
            f"nearly every cell of {column.meaning.name} {cause}. If it is another column, correct [columns] in "
            "export.toml; words for no value go under `missing`"
        )


def check_together(columns: dict[str, list[Any]], given: dict[str, Column]) -> None:
    """Raise Unreadable for a column that another one, or its own repeats, show to be wrong."""

    def pairs(*names: str) -> Any:
        both = np.array([columns.get(name, ()) for name in names] if set(names) <= set(columns) else [[], []], float)
        return both[:, ~np.isnan(both).any(axis=0)]

    deficit = np.array(columns.get("base_deficit_mmol_l", ()), float)
    if _has_other_sign(deficit[~np.isnan(deficit)], *pairs("ph", "base_deficit_mmol_l")):
        name = given["base_deficit_mmol_l"].meaning.name
        sign, other = (
            ("positive and rises", "base_deficit") if name == "base_excess" else ("negative and falls", "base_excess")
        )
        raise Unreadable(
            f'{name} is {sign} as the pH falls, so it has the other sign: map its column to "{other}" under '
            "[columns] in export.toml"
        )
    for name, column in given.items():
        if column.meaning.field.is_extra and column.meaning.field.is_time:
            times = Counter(filter(None, columns[name]))
            if times and max(times.values()) >= max(MANY // 2, times.total() / 2):
                raise Unreadable(
                    f"most cells of {name} hold one time, such as that of the extract. Counted from birth, it would "
                    f"give away the dates of birth: remove extra.{name} from export.toml"
                )


def _has_other_sign(every: Floats, ph: Floats, deficit: Floats) -> bool:
    """A true deficit is mostly positive, and rises as the pH falls. `deficit` has those of `every` that have a pH."""
    if not len(every) or np.median(every) >= 0:
        return False
    acid = deficit[ph < ACID_PH]
    if len(acid) and np.median(acid) <= ALKALINE_DEFICIT_MMOL_L:
        return True
    together = np.corrcoef(ph, deficit)[0, 1] if len(ph) >= FEW and np.ptp(ph) > 0 and np.ptp(deficit) > 0 else 0
    return bool(together > 0.3 or (together > -0.3 and len(every) >= MANY // 2 and np.mean(every < 0) >= 0.8))


def too_light(columns: dict[str, list[Any]]) -> list[int]:
    """The rows whose weight only a birth before viability could have, as when some of a column is in ounces."""
    weights = np.array(columns.get("birth_weight_g", ()), float)
    weeks = np.array(columns.get("gestational_age_weeks", np.nan), float) if len(weights) else np.nan
    return list(np.flatnonzero((weights < LIGHTEST_VIABLE_G) & ~np.less(weeks, VIABLE_WEEKS)).tolist())
