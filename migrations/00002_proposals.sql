-- +goose Up

-- The views go to the default schema. A role named karmasim would make that the storage schema.
select set_config('search_path', coalesce(
    (select quote_ident(s) from unnest(current_schemas(false)) s where s <> 'karmasim' limit 1),
    'karmasim'), true);

create table karmasim.proposal_rows (
    run           text not null,
    day           integer not null,
    designer      text not null,
    prices        integer[],
    gap_before    double precision,
    predicted_gap double precision,
    accepted      boolean not null,
    reason        text not null,
    primary key (run, day)
);

create view proposals as
select run, day, designer, prices, gap_before, predicted_gap, accepted, reason
from karmasim.proposal_rows;

comment on view proposals is 'A row for each review of a run''s prices.';
comment on column proposals.run is 'The run''s name.';
comment on column proposals.day is 'The day after which the review was held. Accepted prices apply from the next.';
comment on column proposals.designer is 'The name of the designer that was asked.';
comment on column proposals.prices is 'The proposed price of each route; NULL if no readable answer came.';
comment on column proposals.gap_before is 'The steady gap that the designer predicted for the prices in force.';
comment on column proposals.predicted_gap is 'The steady gap that the designer predicted for its prices.';
comment on column proposals.accepted is 'Whether the prices were applied.';
comment on column proposals.reason is 'Why they were or were not.';
