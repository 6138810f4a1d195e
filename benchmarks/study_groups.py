"""Time the study-group view on 300,000 synthetic births, on one core of an embedded server.

Run with `python benchmarks/study_groups.py`. Needs psutil, which the `dev` extra installs with Dask.
One birth in five has two gases, and one in fifty has three exams.
"""

import os
import tempfile
import time

import psutil

from ctgdb.storage.store import open_store

FILL = """
set session_replication_role = replica;  -- skips the foreign keys, so no mothers are needed
select setseed(0.5);
insert into early.infant (infant_guid, mother_guid, apgar_5, nicu_admission, disposition)
    select guid, guid, 6 + 4 * random(), random() < 0.05, 'home'
    from (select gen_random_uuid() as guid from generate_series(1, 300000) order by 1) as guids;
insert into early.nmds (infant_guid, hypothermia, seizure_medication, hypoxic_injury_on_imaging)
    select infant_guid, case when random() < 0.01 then 'active' else 'none' end, false, false from early.infant;
insert into early.resuscitation (infant_guid, intubation, chest_compressions)
    select infant_guid, random() < 0.01, false from early.infant;
insert into early.blood_gas (infant_guid, time_s, source, ph, base_deficit_mmol_l)
    select infant_guid, 60, source, 6.95 + 0.4 * random(), 11 * random()
    from early.infant tablesample bernoulli (20), unnest(array['cord_arterial', 'infant_venous']) as source;
insert into early.escore (infant_guid, time_s, tone)
    select infant_guid, 3600 * hours, random()
    from early.infant tablesample bernoulli (2), unnest(array[2, 5, 8]) as hours;
analyze;
set max_parallel_workers_per_gather = 0
"""
QUERIES = {  # and how often to run each
    "counts by group": ("select study_group, count(*) from early.study_group group by 1", 5),
    "bare scan": ("select apgar_5, count(*) from early.infant group by 1", 10),
    "one infant": ("select * from early.study_group where infant_guid = %(guid)s", 200),
}


def main(home: str) -> None:
    with open_store(home, access="create") as store, store.connect() as connection:
        connection.execute(FILL)
        guids = [guid for (guid,) in connection.execute("select infant_guid from early.blood_gas limit 200")]
        server = psutil.Process(connection.info.backend_pid)
        for name, (query, runs) in QUERIES.items():
            wall, cpu = time.perf_counter(), sum(server.cpu_times()[:2])
            for guid in guids[:runs]:
                connection.execute(query, {"guid": guid}, prepare=False).fetchall()
            wall, cpu = time.perf_counter() - wall, sum(server.cpu_times()[:2]) - cpu
            print(f"{name}: {1000 * wall / runs:.1f} ms, {1000 * cpu / runs:.1f} ms of the server's CPU")


if __name__ == "__main__":
    os.environ.pop("CTGDB_URL", None)  # synthetic rows must never reach a real database
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
