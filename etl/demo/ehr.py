"""The synthetic births and blood gases as an EHR's reports give them, and the settings that read those."""

from collections.abc import Iterator
from datetime import datetime

from numpy.random import Generator

from .register import Cells

DELIVERY_LOG = "Delivery Log 2020"
LAB_EXTRACT = "labs/Cord Gases 2020"
_GRAMS_AN_OUNCE = 28.349523125
_KPA_A_MMHG = 0.133322387415
_HEADERS = {
    "infant_id": "BABY_ID",
    "mrn": "MOM_MRN",
    "birth_time": "DEL_DTTM",
    "gestational_age_weeks": "GA",
    "birth_weight_g": "BIRTH_WT",
    "delivery_mode": "DEL_METHOD",
}
_METHODS = {"vaginal": "SVD", "instrumental": "Vacuum", "cesarean": "C-Section"}
_SPECIMENS = {"cord_arterial": "Cord Blood, Arterial", "cord_venous": "Cord Blood, Venous"}

SETTINGS = """
# A table under its own name. Your columns are on the left and ctgdb's on the
# right. One that has ctgdb's name needs no line, and any other is never stored.
[tables.births]
files = "Delivery Log*.csv"
date_order = "mdy"

[tables.births.columns]
BABY_ID = "infant_id"
MOM_MRN = "mrn"
DEL_DTTM = "birth_time"
GA = "gestational_age_weeks"
BIRTH_WT = { column = "birth_weight_g", unit = "oz" }
DEL_METHOD = "delivery_mode"
MOM_BMI = "bmi"

[tables.births.values.delivery_mode]
SVD = "vaginal"
Vacuum = "instrumental"
C-Section = "cesarean"

# A lab extract, with one row a component.
[tables.blood_gas]
files = "labs/*.csv"
date_order = "mdy"
long = { name = "COMPONENT_NAME", value = "ORD_VALUE", unit = "UNITS" }
missing = ["QNS"]

[tables.blood_gas.columns]
BABY_ID = "infant_id"
COLLECT_DTTM = "time"
SPECIMEN = "source"
"BASE EXCESS" = "base_excess"
PCO2 = "pco2_kpa"
LACTATE = "lactate_mmol_l"

[tables.blood_gas.values.source]
"Cord Blood, Arterial" = "cord_arterial"
"Cord Blood, Venous" = "cord_venous"

# A column of the hospital's own, which becomes early.infant_extra.bmi.
[extra.bmi]
type = "number"
min = 10
max = 90
description = "The mother's body mass index at booking, in kg/m2"
"""


def delivery_log(rng: Generator, births: list[Cells]) -> Iterator[Cells]:
    for birth in births:
        own = {
            "birth_weight_g": round(_number(birth["birth_weight_g"]) / _GRAMS_AN_OUNCE, 2),
            "delivery_mode": _METHODS[str(birth["delivery_mode"])],
            "MOM_NAME": "Synthetic, Nobody",
            "MOM_BMI": round(rng.uniform(19, 36), 1),
        }
        yield {_HEADERS.get(name, name.upper()): _written(cell) for name, cell in (birth | own).items()}


def lab_extract(gases: list[Cells]) -> Iterator[Cells]:
    for gas in gases:
        specimen = _SPECIMENS[str(gas["source"])]
        sample = {"BABY_ID": gas["infant_id"], "COLLECT_DTTM": _written(gas["time"]), "SPECIMEN": specimen}
        for name, value, unit in (
            ("PH", gas["ph"], ""),
            ("BASE EXCESS", -_number(gas["base_deficit"]), "mmol/L"),
            ("PCO2", round(_number(gas["pco2_kpa"]) / _KPA_A_MMHG), "mmHg"),
            ("LACTATE", "QNS", "mmol/L"),
        ):
            yield sample | {"COMPONENT_NAME": name, "ORD_VALUE": value, "UNITS": unit}


def _number(cell: object) -> float:
    return float(str(cell))


def _written(cell: object) -> object:
    return f"{cell:%m/%d/%Y %H:%M}" if isinstance(cell, datetime) else cell
