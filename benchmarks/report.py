"""Time the report's views on a large made-up database: python benchmarks/report.py [BIRTHS]

Each birth has one tracing with six hours of epochs, a cord gas, and random values for what the report reads.
"""

import os
import sys
import tempfile
import time
from contextlib import closing

from ctgdb.reports.disclosure import Disclosure
from ctgdb.reports.report import make_report, read_aggregates
from ctgdb.repository.session import Session
from ctgdb.storage.store import open_store

FILL = """
    set session_replication_role = replica;  -- skips the foreign keys, which take longer than the report
    create temporary table birth as select gen_random_uuid() as id from generate_series(1, {births:d}) order by 1;
    create temporary table epoch as select id, s from birth, generate_series(-21600, -1200, 1200) as s order by 1, 2;
    insert into early.infant (infant_guid, mother_guid, birth_weight_g, apgar_1, apgar_5)
        select id, id, 2500 + 2000 * random(), 10 * random(), 6 + 4 * random() from birth;
    insert into early.pregnancy (infant_guid, maternal_age_years, parity, gravidity, gestational_age_weeks)
        select id, 18 + 25 * random(), 3 * random(), 4, 36 + 6 * random() from birth;
    insert into early.blood_gas (infant_guid, source, ph) select id, 'cord_arterial', 6.98 + 0.4 * random() from birth;
    insert into ctg.tracing (trace_guid, infant_guid, status, stage, source_format, time_reference, revision)
        select id, id, 'matched', 'features', 'ge', 'birth', id from birth;
    insert into ctg.signal_stats select id, 'HR1', 'external', 'unknown', -21600, 0, 1, 9, 9, 9, 0, 0, 0 from birth;
    insert into ctg.signal_coverage select id, s, 1, round(random()), 0, 0.9, 0.05, 0.02, 0.01, 1 from epoch;
    insert into ctg.epoch_features (
        trace_guid, epoch_start_s, baseline_level_bpm, fhr_stv_bpm, fhr_prsa_dc_bpm, acceleration_area_beats,
        deceleration_area_beats, contractions_per_10min
    ) select id, s, 120 + 40 * random(), 5 * random(), -random(), 9 * random(), 99 * random(), 5 * random() from epoch;
    analyze;
"""


def main(births: int) -> None:
    os.environ.pop("CTGDB_URL", None)  # made-up rows must not reach a real database
    with tempfile.TemporaryDirectory() as home:
        store = open_store(home, access="create")
        try:
            with store.connect() as connection:
                connection.execute(FILL.format(births=births))
            with closing(Session(open_store(home))) as session:
                start = time.perf_counter()
                page = make_report(read_aggregates(session), Disclosure()).html()
                print(f"{births:,} births: {time.perf_counter() - start:.1f} s, {len(page) / 1000:.0f} kB")
        finally:
            store.close()
            store.server.stop(force=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 300_000)
