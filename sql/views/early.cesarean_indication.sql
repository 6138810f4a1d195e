-- Why each cesarean was done.
-- Grain: one row for each birth by cesarean.
-- Assumptions, all ctgdb's own (Kearney et al. 2024 name this view and do not define it): the recorded indication
-- wins. Without one, the most urgent finding of the delivery stands in. Concern for the fetus is never inferred,
-- because a study of tracings would then explain its outcome by itself.
create or replace view early.cesarean_indication as
with cesarean as (
    select
        delivery.infant_guid,
        delivery.cesarean_indication as recorded,
        case
            when delivery.cord_prolapse then 'cord_prolapse'
            when delivery.abruption then 'placental'
            when delivery.uterine_rupture then 'maternal'
            when delivery.presentation in ('breech', 'transverse') then 'malpresentation'
            when delivery.labor_arrest then 'labor_arrest'
            when pregnancy.prior_cesarean then 'repeat'
        end as inferred
    from early.delivery
    left join early.pregnancy on pregnancy.infant_guid = delivery.infant_guid
    where delivery.delivery_mode = 'cesarean'
)
select
    infant_guid,
    coalesce(recorded, inferred) as indication,
    case when recorded is not null then 'recorded' when inferred is not null then 'inferred' else 'unknown' end as basis
from cesarean;

comment on view early.cesarean_indication is 'Why a cesarean was done. One row for each birth by cesarean.';
comment on column early.cesarean_indication.infant_guid is 'The infant.';
comment on column early.cesarean_indication.indication is
    'One of the words of early.delivery.cesarean_indication. NULL: unknown.';
comment on column early.cesarean_indication.basis is
    'recorded by the site, inferred from the findings of the delivery, or unknown.';
