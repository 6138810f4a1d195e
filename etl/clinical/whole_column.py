"""A column that is wrong as a whole. Its cells may each pass, so it stops its table. The thresholds are ctgdb's own."""

from collections import Counter
from typing import Any

import numpy as np

from ctgdb.arrays import Bools
from ctgdb.schema.early.fields import Field

from ..tables.unreadable import Unreadable
from .names import unit_setting
from .numbers import Numbers
from .sheet import Column, is_given
from .units import converter, known_unit, units_of

FEW = 3  # cells; fewer say little about their column
MANY = 10
# Where the median of a column lies in any register, for fields whose range also admits values in another unit,
# and how many values it takes to tell.
_USUAL_MEDIANS = {
    "birth_weight_g": (300, 6000, FEW),
    "length_cm": (25, 70, FEW),
    "head_circumference_cm": (18, 45, FEW),
    "prepregnancy_weight_kg": (35, 115, MANY),
    "pco2_kpa": (2, 22, FEW),
    "po2_kpa": (0, 14, MANY // 2),
    "lactate_mmol_l": (0, 22, MANY // 2),
    "glucose_mg_dl": (15, 1500, FEW),
    "fibrinogen_mg_dl": (15, 1500, FEW),
}
VIABLE_WEEKS, LIGHTEST_VIABLE_G = 28, 250
ACID_PH, ALKALINE_DEFICIT_MMOL_L = 7.1, -8  # no blood has both


def check_unit(column: Column, field: Field, numbers: Numbers) -> None:
    """Raise Unreadable if most of the numbers without a unit of their own would be ordinary in another."""
    meaning, values = column.meaning, numbers.values[~numbers.has_unit & ~np.isnan(numbers.values)]
    usual = _USUAL_MEDIANS.get(field.name, (field.low, field.high, FEW))
    low, high, needed = (field.low, field.high, FEW) if meaning.is_unit_set else usual
    if len(values) < FEW or not (was := converter(meaning.unit or field.unit, field)):
        return
    median = float(np.median(values))
    if low <= median <= high or (len(values) < needed and field.low <= median <= field.high):
        return
    for unit in units_of(field):
        if (convert := converter(unit, field)) and usual[0] <= convert(was.back(median)) <= usual[1]:
            raise Unreadable(
                f"the values of {meaning.name} are too {'small' if median < low else 'large'} for "
                f"{known_unit(meaning.unit or field.unit)} and may be in {unit}. Set their unit, as in "
                f"{unit_setting(meaning.name, unit)}, or list a code for no value under `missing`"
            )


def check_failures(column: Column, failed: Bools, cause: str) -> None:
    """Raise Unreadable if a cause holds for nearly every cell of a column that is mostly filled."""
    field, number = column.meaning.field, np.count_nonzero(failed)
    if number < FEW:
        return
    texts = Counter(column.cells.to_pylist())
    if field.kind == "flag" and texts["1"] and texts["2"] >= FEW and not texts["0"]:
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

    weights, weeks = pairs("birth_weight_g", "gestational_age_weeks")
    too_light = len(weights) and ((weights < LIGHTEST_VIABLE_G) & (weeks >= VIABLE_WEEKS)).all()
    if too_light and not given["birth_weight_g"].meaning.is_unit_set:
        setting = unit_setting("birth_weight_g", "oz")
        raise Unreadable(
            f"the values of birth_weight_g are too small for g and may be in oz. Set their unit, as in {setting}"
        )
    ph, deficit = pairs("ph", "base_deficit_mmol_l")
    if len(ph) and _has_other_sign(ph, deficit):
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


def _has_other_sign(ph: Any, deficit: Any) -> bool:
    """A true deficit is mostly positive, and rises as the pH falls."""
    if np.median(deficit) >= 0:
        return False
    acid = deficit[ph < ACID_PH]
    if len(acid) and np.median(acid) <= ALKALINE_DEFICIT_MMOL_L:
        return True
    return len(ph) >= FEW and np.ptp(ph) > 0 and np.ptp(deficit) > 0 and bool(np.corrcoef(ph, deficit)[0, 1] > 0.3)
