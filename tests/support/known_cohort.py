"""A few births whose every row is written out, so that a query's answer can be worked out by hand. It has no signals.

| tracing | infant | what it is |
|---|---|---|
| sick    | acidosis_no_hie, pH 6.95, cesarean, oxytocin | the last hour, with every kind of event |
| well    | healthy_no_acidosis, pH 7.3, vaginal, the same mother | the last hour, with half of the FHR |
| early   | healthy_no_acidosis, pH 7.3, mode unknown | 10 minutes that end 50 minutes before birth |
| bare    | none | 20 minutes, processed only through combined |
| copy    | that of well | a duplicate |
| broken  | none | unreadable |

The infant `untraced` (healthy_no_gas) has no tracing.
"""

import hashlib
import uuid

import ctgdb

ROWS = """
create function pg_temp.t(name text) returns uuid return md5('tracing ' || name)::uuid;
create function pg_temp.i(name text) returns uuid return md5('infant ' || name)::uuid;
create function pg_temp.m(name text) returns uuid return md5('mother ' || name)::uuid;

insert into early.maternal (mother_guid, blood_group)
    values (pg_temp.m('twice'), 'a'), (pg_temp.m('early'), 'b'), (pg_temp.m('untraced'), 'o');
insert into early.infant (infant_guid, mother_guid, sex, apgar_5)
    select pg_temp.i(infant), pg_temp.m(mother), 'female', 9
    from (values ('sick', 'twice'), ('well', 'twice'), ('early', 'early'), ('untraced', 'untraced')) v (infant, mother);
insert into early.pregnancy (infant_guid, gestational_age_weeks, parity)
    values (pg_temp.i('sick'), 39.1, 1), (pg_temp.i('well'), 39.9, 2), (pg_temp.i('early'), 40, 1);
insert into early.delivery (infant_guid, delivery_mode)
    values (pg_temp.i('sick'), 'cesarean'), (pg_temp.i('well'), 'instrumental');
insert into early.blood_gas (infant_guid, source, ph)
    values (pg_temp.i('sick'), 'cord_arterial', 6.95), (pg_temp.i('sick'), 'cord_venous', 7.1),
           (pg_temp.i('well'), 'cord_arterial', 7.3), (pg_temp.i('early'), 'cord_arterial', 7.3);
insert into early.labor_time (infant_guid, labor_onset_s) values (pg_temp.i('sick'), -6000), (pg_temp.i('well'), null);
insert into early.cervical_exam (infant_guid, time_s, dilation_cm)
    values (pg_temp.i('sick'), -9000, 5), (pg_temp.i('sick'), -600, 9.5),
           (pg_temp.i('well'), -400000, 4), (pg_temp.i('well'), -8000, 3),
           (pg_temp.i('well'), -3000, 4), (pg_temp.i('well'), -1200, 9);
insert into early.inpatient_medication (infant_guid, time_s, medication)
    values (pg_temp.i('sick'), -5000, 'oxytocin'), (pg_temp.i('well'), 60, 'oxytocin');

insert into ctg.tracing (trace_guid, infant_guid, status, stage, source_record, source_format, time_reference, revision)
    select pg_temp.t(name), pg_temp.i(infant), status, stage, record, 'ge', 'birth', gen_random_uuid()
    from (values ('sick', 'sick', 'matched', 'features', null), ('well', 'well', 'matched', 'features', null),
                 ('early', 'early', 'matched', 'features', '1001'), ('bare', null, 'matched', 'combined', 'train01'),
                 ('copy', 'well', 'duplicate', 'combined', null), ('broken', null, 'unreadable', null, 'train01')
    ) v (name, infant, status, stage, record);
insert into ctg.signal_stats (trace_guid, measure, sensor, monitor, start_s, end_s, segments, received_samples,
                              samples, valid_samples, repeats_none_valid, repeats_one_valid, repeats_several_valid)
    select pg_temp.t(name), measure, sensor, 'unknown', start_s, end_s, 2, (end_s - start_s) * 4 + 10,
           (end_s - start_s) * 4, valid, 0, 0, 0
    from (values ('sick', 'HR1', 'fecg', -3000, 0, 12000), ('sick', 'HR2', 'external', -3600, -3000, 2400),
                 ('sick', 'UP', 'iup', -3600, 0, 0), ('well', 'HR1', 'external', -3600, 0, 7200),
                 ('early', 'HR1', 'external', -3600, -3000, 1920), ('bare', 'HR1', 'unknown', -1200, 0, 3600),
                 ('copy', 'HR1', 'external', -1200, 0, 2400)
    ) v (name, measure, sensor, start_s, end_s, valid);
insert into ctg.signal_coverage (trace_guid, epoch_start_s, fhr_share, up_share, mhr_share, fhr_usable_share,
                                 fhr_maternal_share, fhr_noise_share, up_usable_share)
    select pg_temp.t(name), start_s, fhr, 1, 0, usable, fhr - usable, usable * 0, up
    from (values ('sick', -3600, 1, 1, 1), ('sick', -2400, 1, 1, 1), ('sick', -1200, 1, 1, 1),
                 ('well', -3600, 0.8, 0.8, 1), ('well', -2400, 0.7, 0.7, 1), ('well', -1200, 0.3, 0, 1),
                 ('early', -3600, 0.4, 0.4, 0), ('early', -2400, 0, 0, 0), ('early', -1200, 0, 0, 0),
                 ('bare', -1200, 0.75, null, null), ('copy', -1200, 0.5, null, null)
    ) v (name, start_s, fhr, usable, up);
insert into ctg.epoch_features (trace_guid, epoch_start_s, bas_mean, fhr_stv_bpm)
    values (pg_temp.t('sick'), -3600, 140, 3), (pg_temp.t('sick'), -2400, 150, 2), (pg_temp.t('sick'), -1200, 160, 1),
           (pg_temp.t('well'), -3600, 130, 4);

insert into patterns.event (trace_guid, event_type, start_s, end_s, area, subtype)
    select pg_temp.t(name), event_type, start_s, end_s, area, subtype
    from (values ('sick', 'BAS', -3600, -2430, null, null), ('sick', 'DEC', -2430, -2370, 20, 'late'),
                 ('sick', 'BAS', -2370, -1200, null, null), ('sick', 'DEC', -1200, -1160, 10, 'late'),
                 ('sick', 'NOI', -1160, -600, null, null), ('sick', 'DEC', -600, -400, 170, 'prolonged'),
                 ('sick', 'ACC', -400, -370, 5, null), ('sick', 'BAS', -370, 0, null, null),
                 ('sick', 'CON', -1000, -940, 1, null), ('sick', 'CON', -940, -880, 1, null),
                 ('sick', 'CON', -700, -640, 1, null), ('sick', 'CON', -600, -540, 1, null),
                 ('well', 'DEC', -3000, -2970, 15, 'variable'), ('well', 'CON', -3100, -3040, 1, null)
    ) v (name, event_type, start_s, end_s, area, subtype);
insert into patterns.episode values (pg_temp.t('sick'), 'tachysystole', -1800, 0);
insert into patterns.epoch_class
    values (pg_temp.t('sick'), -2400, 3, '{absent_variability,bradycardia}', 'pathological', '{low_baseline}'),
           (pg_temp.t('sick'), -1200, 1, '{}', 'normal', '{}'), (pg_temp.t('well'), -3600, 1, '{}', 'normal', '{}');
insert into patterns.contraction_onset
    values (pg_temp.t('sick'), -1000), (pg_temp.t('well'), -3100), (pg_temp.t('early'), -3500);
analyze;
"""


def guid(name, kind="tracing"):
    return str(uuid.UUID(hashlib.md5(f"{kind} {name}".encode()).hexdigest()))


NAMES = {guid(name): name for name in ("sick", "well", "early", "bare", "copy", "broken")}


def known_place(new_place):
    place = new_place(migrated=True)
    with ctgdb.connect(place.home, place.url, write=True) as db:
        db.query(ROWS)
    return place


def plain(frame):
    """The rows as tuples, with None for NULL and a tracing's name for its GUID."""
    cells = frame.astype(object).where(frame.notna(), None)
    return [tuple(NAMES.get(cell, cell) for cell in row) for row in cells.itertuples(index=False)]
