"""The synthetic export's README.txt and export.toml."""

from .register import MRN_PREFIX

README = """\
SYNTHETIC DATA. A program drew every birth, identifier and signal in this folder.
None belongs to a person, and nothing clinical can be learned from them.

Load the folder with `ctgdb ingest FOLDER`. An export in ctgdb's own layout has:

export.toml     The time zone, the study's dates and the form of an MRN.
crosswalk.csv   The mother's MRN for each Trace Identifier.
births.csv      One row an infant. Only infant_id, mrn and birth_time are required.
clinical/       Optional. Any number of rows an infant, in files named after the
                tables that they fill.
tracings/       One tracing a file (.csv, .csv.gz or .zip), in any subfolders.
                A row is one minute of one signal: 240 samples. A heart rate of 0
                is a dropout, and an empty cell is no sample.
"""

FROM_EHR = """
Tables need not be rewritten to this layout. Here the births are an EHR's report,
"Delivery Log 2020.csv", and the blood gases a lab extract in labs/. export.toml
says how to read them, and `ctgdb init FOLDER` drafts one for your own files.
Labor 0005 comes in two files, which are joined. The monitor of labor 0010 has a
fast clock, which earns a warning.
"""

FAULTS = """
The faults are deliberate. Each file in tracings/faults/ is named after what is
wrong with it, and is set aside. The other tracings hold resent rows, changes of
sensor, gaps and unplugged sensors, and some MRNs lack their prefix: those load.
"""

SETTINGS = f"""\
# Settings of a SYNTHETIC export. Only the time zone is required.

# The zone of every time that carries no offset of its own.
timezone = "America/Los_Angeles"

# Births and tracings outside these dates are left out.
study_start = 2020-01-01
study_end = 2020-12-31

# So are births before this gestation.
min_gestational_weeks = 35

# How much signal to keep before each birth.
window_hours = 72

# Whether 03/04/2020 is in March ("mdy") or April ("dmy"), where the data cannot tell.
# date_order = "mdy"

# A full MRN is the prefix and `digits` digits. One with no prefix and at least
# `min_digits` digits is padded with zeros and given the prefix.
# Without this table, MRNs are compared as text.
[mrn]
prefix = "{MRN_PREFIX}"
digits = 8
min_digits = 7
"""

OWN_WORDS = """
# Where your export uses other words, map them to ctgdb's: yours on the left.
# [columns]
# "Baby ID" = "infant_id"
#
# [sensors]
# "Doppler" = "external"
#
# [values.delivery_mode]
# "SVD" = "vaginal"
"""
