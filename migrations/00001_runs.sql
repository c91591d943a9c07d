-- +goose Up

-- The views go to the default schema. A role named karmasim would make that the storage schema.
select set_config('search_path', coalesce(
    (select quote_ident(s) from unnest(current_schemas(false)) s where s <> 'karmasim' limit 1),
    'karmasim'), true);

comment on schema karmasim is 'Storage beneath the views. It can change in any release.';

create table karmasim.run_rows (
    run          text primary key,
    id           bigint not null generated always as identity, -- names the run's partition
    log_id       text not null,                                -- tells apart runs that had the same name
    log_position bigint not null,                              -- the last event recorded
    digest       text not null default '',                     -- of the last day recorded
    status       text not null default '',
    users        integer not null,
    days         integer not null,
    days_done    integer not null default 0,
    seed         bigint not null,
    detail       text not null,
    parent       text,
    forked_at    integer,
    created      timestamptz not null,
    scenario     jsonb not null
) with (fillfactor = 50);

create table karmasim.day_rows (
    run               text not null,
    day               integer not null,
    date              date,
    demand            text not null,
    travellers        integer not null,
    stranded          integer not null,
    cost              double precision not null,
    optimal_cost      double precision not null,
    gap               double precision not null,
    gap_nominal       double precision not null,
    gap_unpriced      double precision not null,
    discomfort_change double precision not null,
    urgency_change    double precision not null,
    max_regret        double precision not null,
    tolerance         double precision not null,
    converged         boolean not null,
    karma_total       bigint not null,
    karma_mean        double precision not null,
    karma_sd          double precision not null,
    karma_min         integer not null,
    karma_max         integer not null,
    karma_gini        double precision not null,
    digest            text not null,
    primary key (run, day)
);

create table karmasim.flow_rows (
    run               text not null,
    day               integer not null,
    route             integer not null,
    name              text not null,
    travellers        integer not null,
    share             double precision not null,
    optimal_share     double precision not null,
    discomfort        double precision not null,
    discomfort_joined double precision not null,
    price             integer not null,
    closed            boolean not null,
    capacity_share    double precision not null,
    cost_weight       double precision not null,
    changed           boolean not null,
    primary key (run, day, route)
);

-- Users are stored in blocks of 288: user_id = 288 * block + slot, with slots from 1.
create table karmasim.user_blocks (
    run   text not null,
    block integer not null,
    karma integer[] not null,
    label text[],
    primary key (run, block)
);

-- One partition for each run. Two rows fill a page, even with 32 routes and a long name.
create table karmasim.ledger_blocks (
    run     text not null,
    day     integer not null,
    block   integer not null,
    urgency real[] not null,
    reserve integer[] not null,
    karma   integer[] not null, -- before the transaction
    amounts integer[] not null, -- by route, from 0
    route   bytea not null      -- a byte for each user; 0 is at home
) partition by list (run);

-- Uncompressed arrays cost nothing to write, and a subscript takes constant time.
alter table karmasim.ledger_blocks
    alter urgency set storage plain, alter reserve set storage plain, alter karma set storage plain,
    alter amounts set storage plain, alter route set storage plain;

create index on karmasim.ledger_blocks (block, day);
create index on karmasim.ledger_blocks (day);

-- The planner cannot turn a user into a block by arithmetic, but it can by a join.
-- All runs share this table, which grows to the largest population with a ledger.
create table karmasim.seats (
    user_id integer not null,
    block   integer not null,
    slot    integer not null
);
create unique index seats_place on karmasim.seats (block, slot) with (fillfactor = 100);
create index seats_user on karmasim.seats using brin (user_id) with (pages_per_range = 8);

create view runs as
select run, status, users, days, days_done, seed, detail, parent, forked_at, created, scenario
from karmasim.run_rows;

create view days as
select run, day, date, demand, travellers, stranded, cost, optimal_cost, gap, gap_nominal, gap_unpriced,
       discomfort_change, urgency_change, max_regret, tolerance, converged,
       karma_total, karma_mean, karma_sd, karma_min, karma_max, karma_gini, digest
from karmasim.day_rows;

create view flows as
select run, day, route, name, travellers, share, optimal_share, discomfort, discomfort_joined, price, closed,
       capacity_share, cost_weight, changed
from karmasim.flow_rows;

-- The constant series tells the planner how many rows a block holds.
create view users as
select b.run, 288 * b.block + u.slot as user_id,
       coalesce(u.label, (288 * b.block + u.slot)::text) as label, u.karma as initial_karma
from karmasim.user_blocks b
cross join lateral (select generate_series(1, 288) as slot, unnest(b.karma) as karma, unnest(b.label) as label) u
where u.karma is not null;

-- OFFSET 0 makes Postgres take the values out of the arrays at once, so that joins and sorts
-- never carry arrays. The LEFT JOIN drops out of a query that does not use user_id.
create view ledger as
select b.run, b.day, s.user_id, u.route, u.urgency, u.reserve,
       u.karma_before, u.amount, u.karma_before + u.amount as karma_after
from karmasim.ledger_blocks b
cross join lateral (
    select slot,
           nullif(get_byte(b.route, slot - 1), 0) as route,
           b.urgency[slot] as urgency,
           b.reserve[slot] as reserve,
           b.karma[slot] as karma_before,
           b.amounts[get_byte(b.route, slot - 1)] as amount
    from generate_series(1, 288) slot
    where nullif(slot > length(b.route), true) is not null -- a plain <= would be estimated to keep a third
    offset 0
) u
left join karmasim.seats s on s.block = b.block and s.slot = u.slot;

comment on view runs is 'A row for each run.';
comment on column runs.run is 'The run''s name.';
comment on column runs.status is 'The last status in the log: queued, running, stopped, failed or finished.';
comment on column runs.users is 'Size of the population.';
comment on column runs.days is 'Days that the run is to reach.';
comment on column runs.days_done is 'Days that can be queried.';
comment on column runs.seed is 'Seed of the random draws.';
comment on column runs.detail is 'ledger if every decision is kept; days if the run has no rows in the ledger.';
comment on column runs.parent is 'The run that this one was forked from, or NULL.';
comment on column runs.forked_at is 'The last day shared with the parent, or NULL.';
comment on column runs.created is 'When the run was set up.';
comment on column runs.scenario is 'The scenario with all defaults filled in, under the keys of the TOML file.';

comment on view days is 'A row for each run and day. Gaps and changes are fractions, not percentages.';
comment on column days.run is 'The run''s name.';
comment on column days.day is 'The day, from 1.';
comment on column days.date is 'The day''s date, or NULL if the run has no dates.';
comment on column days.demand is 'Where the day''s travellers came from: drawn, trips, counts, filled (a gap in the counts), live, or in place of a feed weekday or expected.';
comment on column days.travellers is 'Users who travelled.';
comment on column days.stranded is 'Travellers with too little Karma to keep their reserve on any route.';
comment on column days.cost is 'Social cost: the sum over routes of cost weight * discomfort * share.';
comment on column days.optimal_cost is 'The least social cost for this day''s travellers.';
comment on column days.gap is 'cost / optimal_cost - 1.';
comment on column days.gap_nominal is 'The gap against the optimum for expected demand. It can be negative.';
comment on column days.gap_unpriced is 'The gap that the day''s travellers would have had without prices.';
comment on column days.discomfort_change is 'Change in urgency-weighted discomfort from an assignment that ignores urgency. Below 0 is a saving.';
comment on column days.urgency_change is 'The travellers'' mean urgency / the expected urgency - 1.';
comment on column days.max_regret is 'The most that any traveller could gain by switching route alone.';
comment on column days.tolerance is 'The largest max_regret that counts as an equilibrium.';
comment on column days.converged is 'Whether max_regret is within the tolerance.';
comment on column days.karma_total is 'Karma of all users at the day''s end.';
comment on column days.karma_mean is 'Mean Karma at the day''s end.';
comment on column days.karma_sd is 'Standard deviation of Karma at the day''s end.';
comment on column days.karma_min is 'The least Karma of any user at the day''s end.';
comment on column days.karma_max is 'The most Karma of any user at the day''s end.';
comment on column days.karma_gini is 'Gini coefficient of Karma at the day''s end.';
comment on column days.digest is 'Hash of this day, chained to the day before.';

comment on view flows is 'A row for each run, day and route.';
comment on column flows.run is 'The run''s name.';
comment on column flows.day is 'The day, from 1.';
comment on column flows.route is 'The route''s place in the scenario, from 1.';
comment on column flows.name is 'The route''s name.';
comment on column flows.travellers is 'Users on the route.';
comment on column flows.share is 'Fraction of all users, travelling or not, on the route.';
comment on column flows.optimal_share is 'The share in the optimum for this day''s travellers.';
comment on column flows.discomfort is 'Discomfort of those on the route.';
comment on column flows.discomfort_joined is 'Discomfort with one more traveller: what those on other routes see.';
comment on column flows.price is 'Karma charged for the route. Below 0 is a reward.';
comment on column flows.closed is 'Whether the route was closed.';
comment on column flows.capacity_share is 'The route''s capacity that day, as a share of all users.';
comment on column flows.cost_weight is 'The route''s weight in the social cost that day.';
comment on column flows.changed is 'Whether an incident narrowed, closed, reweighted or repriced the route.';

comment on view users is 'A row for each run and user.';
comment on column users.run is 'The run''s name.';
comment on column users.user_id is 'The user, from 1.';
comment on column users.label is 'The user''s name in the population file, or else user_id as text.';
comment on column users.initial_karma is 'Karma before day 1.';

comment on view ledger is 'A row for each run, day and user, travelling or not. Filters on run, day and user_id are fast.';
comment on column ledger.run is 'The run''s name.';
comment on column ledger.day is 'The day, from 1.';
comment on column ledger.user_id is 'The user, from 1.';
comment on column ledger.route is 'The route taken, from 1; NULL at home.';
comment on column ledger.urgency is 'Exactly the urgency decided on, in single precision; 0 at home.';
comment on column ledger.reserve is 'Karma that the user wants left at the end of their horizon.';
comment on column ledger.karma_before is 'Karma at the day''s start.';
comment on column ledger.amount is 'The transaction: minus the route''s price; 0 at home.';
comment on column ledger.karma_after is 'karma_before + amount.';
