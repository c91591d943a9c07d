-- +goose Up

-- The views go to the default schema. A role named karmasim would make that the storage schema.
select set_config('search_path', coalesce(
    (select quote_ident(s) from unnest(current_schemas(false)) s where s <> 'karmasim' limit 1),
    'karmasim'), true);

-- A change that comes with live demand gets a review of its own, even after a day that has had one.
alter table karmasim.proposal_rows
    add column cause text not null default 'schedule',
    drop constraint proposal_rows_pkey,
    add primary key (run, day, cause);

create or replace view proposals as
select run, day, designer, prices, gap_before, predicted_gap, accepted, reason, cause
from karmasim.proposal_rows;

comment on column proposals.cause is 'Why the review was held: schedule, roads (they change on the next day), or feed (live demand changed them). A feed review can follow another on one day.';
comment on column proposals.gap_before is 'The mean gap until the next review that the designer predicted for the prices in force.';
comment on column proposals.predicted_gap is 'The same for the designer''s prices.';
comment on column days.tolerance is 'The least tolerance that a traveller''s switch would beat, or else a bound on all their tolerances.';
