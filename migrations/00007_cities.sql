-- +goose Up

-- The views go to the default schema. A role named karmasim would make that the storage schema.
select set_config('search_path', coalesce(
    (select quote_ident(s) from unnest(current_schemas(false)) s where s <> 'karmasim' limit 1),
    'karmasim'), true);

-- A user's table or view that has the name of a new view gets a suffix. One in the storage
-- schema does too, since the new view would hide it. migrations.Apply logs the code KS001.
-- +goose StatementBegin
do $$
declare
    own record;
    renamed text;
    tries integer;
begin
    for own in
        select n.nspname, c.relname from pg_class c join pg_namespace n on n.oid = c.relnamespace
        where n.nspname in (current_schema(), 'karmasim')
          and c.relname in ('nodes', 'links', 'link_flows', 'pairs', 'paths', 'credits', 'group_days')
        order by n.nspname = 'karmasim', c.relname
    loop
        renamed := own.relname || '_own';
        tries := 1;
        while to_regclass(renamed) is not null or to_regclass('karmasim.' || renamed) is not null loop
            tries := tries + 1;
            renamed := own.relname || '_own' || tries;
        end loop;
        execute format('alter table %I.%I rename to %I', own.nspname, own.relname, renamed);
        raise warning 'karmasim now has a view called %, so your %.% was renamed to %', own.relname, own.nspname, own.relname, renamed
            using errcode = 'KS001';
    end loop;
end $$;
-- +goose StatementEnd

alter table karmasim.run_rows
    add column mechanism text not null default 'karma',
    add column vehicles_per_user double precision not null default 1;

alter table karmasim.day_rows
    add column mechanism text not null default 'karma',
    add column felt_change double precision, -- NULL where it follows from discomfort_change and urgency_change
    add column city jsonb;

alter table karmasim.user_blocks
    add column pair integer[],                        -- NULL in a corridor
    add column user_group text[],                     -- NULL without groups
    add column tolled boolean not null default false; -- the run began under money, so nobody has Karma

-- Where amounts do not follow from the route alone, each user's is stored. Two rows must still
-- fit in a page, so amounts and reserves then take the smallest form that holds the block's values.
-- Under money, karma and all forms of the reserve are NULL.
alter table karmasim.ledger_blocks
    alter reserve drop not null, alter karma drop not null, alter amounts drop not null,
    add column same_reserve integer, -- of all users in the block
    add column small_reserve smallint[],
    add column received integer[],
    add column small_received smallint[],
    add column route_high bytea; -- each route's number / 256; NULL if that is 0 for all

alter table karmasim.ledger_blocks
    alter small_reserve set storage plain, alter received set storage plain,
    alter small_received set storage plain, alter route_high set storage plain;

create table karmasim.node_rows (
    run      text not null,
    node     integer not null,
    id       text not null,
    x        double precision,
    y        double precision,
    centroid boolean not null,
    primary key (run, node)
);

create table karmasim.link_rows (
    run       text not null,
    link      integer not null,
    block     integer not null generated always as ((link - 1) / 88) stored, -- in link_blocks
    id        text not null,
    from_node text not null,
    to_node   text not null,
    free_flow double precision not null,
    capacity  double precision not null,
    alpha     double precision not null,
    beta      double precision not null,
    length    double precision,
    fixed     double precision not null,
    primary key (run, link)
);
create index on karmasim.link_rows (run, block);

-- One day of 88 links of a city. Four rows fill a page, even with a long name.
create table karmasim.link_blocks (
    run               text not null,
    day               integer not null,
    block             integer not null,
    vehicles_per_user double precision not null,
    travellers        integer[] not null,
    optimal_vehicles  real[] not null,
    discomfort        real[] not null,
    planned           real[] not null,
    price             integer[] not null,
    closed            integer[], -- the numbers of the closed links; NULL if there are none
    primary key (run, block, day)
);
create index on karmasim.link_blocks (run, day);

alter table karmasim.link_blocks
    alter travellers set storage plain, alter optimal_vehicles set storage plain, alter discomfort set storage plain,
    alter planned set storage plain, alter price set storage plain, alter closed set storage plain;

create table karmasim.pair_rows (
    run         text not null,
    pair        integer not null,
    block       integer not null generated always as ((pair - 1) / 288) stored, -- in credit_blocks
    origin      text not null,
    destination text not null,
    users       integer not null,
    primary key (run, pair)
);
create index on karmasim.pair_rows (run, block);

-- The credits of 288 pairs, for each day on which standing prices begin.
create table karmasim.credit_blocks (
    run    text not null,
    day    integer not null,
    block  integer not null,
    credit integer[] not null,
    primary key (run, block, day)
);

create table karmasim.path_rows (
    run       text not null,
    pair      integer not null,
    route     integer not null,
    first_day integer not null,
    links     integer[] not null,
    primary key (run, pair, route)
);

create table karmasim.group_rows (
    run        text not null,
    day        integer not null,
    user_group text not null,
    travellers integer not null,
    discomfort double precision,
    felt       double precision,
    paid       double precision,
    primary key (run, day, user_group)
);

-- Stores a corridor's scenario as a network: two nodes, one pair, and a link and a path for each route.
-- It is called again when a fork changes the scenario, and does nothing for a city.
-- +goose StatementBegin
create function karmasim.list_corridor(run_name text) returns void language sql as $$
    with corridor as (
        select run, users, scenario from karmasim.run_rows where run = run_name and scenario ? 'routes'
    ), routes as (
        select run, users, route, number from corridor, jsonb_array_elements(scenario->'routes') with ordinality r (route, number)
    ), new_nodes as (
        insert into karmasim.node_rows (run, node, id, centroid)
        select run, node, id, true from corridor, (values (1, 'origin'), (2, 'destination')) n (node, id) on conflict do nothing
    ), new_pair as (
        insert into karmasim.pair_rows (run, pair, origin, destination, users)
        select run, 1, 'origin', 'destination', users from corridor on conflict do nothing
    ), new_credit as (
        insert into karmasim.credit_blocks (run, day, block, credit) select run, 1, 0, '{0}' from corridor on conflict do nothing
    ), new_paths as (
        insert into karmasim.path_rows (run, pair, route, first_day, links)
        select run, 1, number, 1, array[number] from routes on conflict do nothing
    )
    insert into karmasim.link_rows (run, link, id, from_node, to_node, free_flow, capacity, alpha, beta, fixed)
    select run, number, route->>'name', 'origin', 'destination', (route->>'free_flow')::float8,
           coalesce((route->>'capacity')::float8, (route->>'capacity_share')::float8 * users, 0),
           (route->>'alpha')::float8, (route->>'beta')::float8, 0
    from routes
    on conflict (run, link) do update
    set free_flow = excluded.free_flow, capacity = excluded.capacity, alpha = excluded.alpha, beta = excluded.beta
$$;
-- +goose StatementEnd

-- The runs that are stored already are corridors without groups or tolls. Their new rows follow from their old ones.
select karmasim.list_corridor(run) from karmasim.run_rows;

update karmasim.run_rows set mechanism = 'none'
where not (scenario @? '$.routes[*] ? (@.price != 0)' or scenario @? '$.changes[*].price' or scenario @? '$.designer ? (@.review_every > 0)');

update karmasim.day_rows d set mechanism = 'none'
where not exists (select from karmasim.flow_rows f where f.run = d.run and f.day = d.day and f.price <> 0 and not f.closed);

-- felt follows from discomfort_change and the mean urgency of the scenario in force. For a day that a fork
-- took over, that is the scenario of the run that simulated it. If that run was deleted, felt stays NULL.
with expected as (
    select run, coalesce(forked_at, 0) as forked_at, case u->>'distribution'
        when 'uniform' then (coalesce((u->>'min')::float8, 0) + (u->>'max')::float8) / 2
        when 'lognormal' then (u->>'mean')::float8
        else (select sum(v::float8 * w::float8) / sum(w::float8)
              from rows from (jsonb_array_elements_text(u->'values'), jsonb_array_elements_text(u->'weights')) t (v, w))
        end as urgency
    from karmasim.run_rows, jsonb_extract_path(scenario, 'population', 'urgency') u
), simulated as (
    select day, digest, discomfort_change, min(urgency) as urgency
    from karmasim.day_rows join expected using (run) where day > forked_at group by day, digest, discomfort_change
), means as (
    select run, day, sum(travellers * discomfort order by route) / nullif(sum(travellers), 0) as discomfort,
           sum(travellers::bigint * price)::float8 / nullif(sum(travellers), 0) as paid
    from karmasim.flow_rows group by run, day
)
insert into karmasim.group_rows (run, day, user_group, travellers, discomfort, felt, paid)
select run, day, 'all', travellers, discomfort, (1 + discomfort_change) * urgency * discomfort, paid
from karmasim.day_rows join means using (run, day) left join simulated using (day, digest, discomfort_change);

create or replace view runs as
select run, status, users, days, days_done, seed, detail, parent, forked_at, created, scenario, mechanism
from karmasim.run_rows;

create or replace view days as
select run, day, date, demand, travellers, stranded, cost, optimal_cost, gap, gap_nominal, gap_unpriced,
       discomfort_change, urgency_change, max_regret, tolerance, converged,
       case when mechanism <> 'money' then karma_total end as karma_total,
       case when mechanism <> 'money' then karma_mean end as karma_mean,
       case when mechanism <> 'money' then karma_sd end as karma_sd,
       case when mechanism <> 'money' then karma_min end as karma_min,
       case when mechanism <> 'money' then karma_max end as karma_max,
       case when mechanism <> 'money' then karma_gini end as karma_gini,
       digest,
       coalesce(felt_change, case when urgency_change = -1 then 0 else (1 + discomfort_change) / (1 + urgency_change) - 1 end) as felt_change,
       mechanism, city
from karmasim.day_rows;

-- The constant series tells the planner how many rows a block holds.
create or replace view users as
select b.run, 288 * b.block + u.slot as user_id,
       coalesce(u.label, (288 * b.block + u.slot)::text) as label,
       case when not b.tolled then u.karma end as initial_karma,
       coalesce(u.pair, 1) as pair, coalesce(u.user_group, 'all') as user_group
from karmasim.user_blocks b
cross join lateral (
    select generate_series(1, 288) as slot, unnest(b.karma) as karma, unnest(b.label) as label,
           unnest(b.pair) as pair, unnest(b.user_group) as user_group
) u
where u.karma is not null;

-- OFFSET 0 makes Postgres take the values out of the arrays at once, so that joins and sorts
-- never carry arrays. The LEFT JOIN drops out of a query that does not use user_id.
create or replace view ledger as
select b.run, b.day, s.user_id, u.route, u.urgency, u.reserve,
       u.karma_before, u.amount, u.karma_before + u.amount as karma_after
from karmasim.ledger_blocks b
cross join lateral (
    select slot,
           nullif(case when b.route_high is null then get_byte(b.route, slot - 1)
                       else get_byte(b.route, slot - 1) + 256 * get_byte(b.route_high, slot - 1) end, 0) as route,
           b.urgency[slot] as urgency,
           coalesce(b.reserve[slot], b.same_reserve, b.small_reserve[slot]) as reserve,
           b.karma[slot] as karma_before,
           coalesce(b.amounts[get_byte(b.route, slot - 1)], b.small_received[slot], b.received[slot]) as amount
    from generate_series(1, 288) slot
    where nullif(slot > length(b.route), true) is not null -- a plain <= would be estimated to keep a third
    offset 0
) u
left join karmasim.seats s on s.block = b.block and s.slot = u.slot;

create view nodes as
select run, node, id, x, y, centroid
from karmasim.node_rows;

create view links as
select run, link, id, from_node, to_node, free_flow, capacity, alpha, beta, length, fixed
from karmasim.link_rows;

-- The join turns a filter on a link into one on its block. A corridor's users plan with the day's own discomfort.
create view link_flows as
select b.run, b.day, l.link,
       b.travellers[l.link - 88 * l.block] * b.vehicles_per_user as vehicles,
       b.optimal_vehicles[l.link - 88 * l.block]::float8 as optimal_vehicles,
       b.discomfort[l.link - 88 * l.block]::float8 as discomfort,
       b.planned[l.link - 88 * l.block]::float8 as planned_discomfort,
       b.price[l.link - 88 * l.block] as price,
       coalesce(l.link = any(b.closed), false) as closed
from karmasim.link_blocks b join karmasim.link_rows l using (run, block)
union all
select f.run, f.day, f.route, f.travellers::float8, f.optimal_share * r.users, f.discomfort, f.discomfort, f.price, f.closed
from karmasim.flow_rows f join karmasim.run_rows r using (run);

create view pairs as
select run, pair, origin, destination, users
from karmasim.pair_rows;

create view paths as
select run, pair, route, links, first_day
from karmasim.path_rows;

create view credits as
select b.run, p.pair, b.day, b.credit[p.pair - 288 * p.block] as credit
from karmasim.credit_blocks b join karmasim.pair_rows p using (run, block);

create view group_days as
select run, day, user_group, travellers, discomfort, felt, paid
from karmasim.group_rows;

-- Sums are ordered, so that the views have the very bits that "karmasim study" prints.
-- The scenario keeps the study's number of days when a run is resumed to more.
create or replace view study_runs as
select r.study->>'name' as study, (r.study->>'cell')::integer as cell, r.study->'settings' as settings,
       (r.study->>'replication')::integer as replication, r.seed, r.run, r.status,
       m.gap, m.gap_nominal, m.discomfort_change,
       case when m.karma_spent then m.karma_gini end as karma_gini,
       m.felt_change
from karmasim.run_rows r
cross join lateral (select (r.scenario->>'days')::integer as days) planned
cross join lateral (
    select sum(d.gap / least(planned.days, 50) order by d.day) as gap,
           sum(d.gap_nominal / least(planned.days, 50) order by d.day) as gap_nominal,
           sum(d.discomfort_change / least(planned.days, 50) order by d.day) as discomfort_change,
           sum(d.karma_gini / least(planned.days, 50) order by d.day) as karma_gini,
           sum(coalesce(d.felt_change, case when d.urgency_change = -1 then 0 else (1 + d.discomfort_change) / (1 + d.urgency_change) - 1 end)
               / least(planned.days, 50) order by d.day) as felt_change,
           bool_or(d.mechanism = 'karma') as karma_spent
    from karmasim.day_rows d
    where d.run = r.run and d.day between planned.days - 49 and planned.days and r.days_done >= planned.days
) m
where r.study is not null;

comment on column runs.mechanism is 'What prices are paid with: karma, money, or none for a run without prices.';
comment on column days.mechanism is 'money under tolls; otherwise karma if an open route or link had a price that day, and else none. The karma columns are NULL under money.';
comment on column days.city is 'A city''s vehicles, paths in use, incidents and other facts of the day; NULL in a corridor.';
comment on column days.cost is 'Social cost: in a corridor the sum over routes of cost weight * discomfort * share, and in a city the total time of all vehicles.';
comment on view flows is 'A row for each run, day and route of a corridor. For cities, see link_flows.';
comment on column flows.price is 'Karma or money charged for the route. Below 0 is a reward.';
comment on column users.initial_karma is 'Karma before day 1; NULL under money.';
comment on column users.pair is 'The user''s pair of origin and destination, from 1.';
comment on column users.user_group is 'The name of the user''s group; all if the scenario has no groups.';
comment on column ledger.route is 'The route taken, or in a city the path''s number within the user''s pair, from 1; NULL at home.';
comment on column ledger.reserve is 'Karma that the user wants left at the end of their horizon; NULL under money.';
comment on column ledger.karma_before is 'Karma at the day''s start; NULL under money.';
comment on column ledger.amount is 'The Karma or money that the user received: their credits less the prices on their route; 0 at home.';
comment on column ledger.karma_after is 'karma_before + amount; NULL under money.';
comment on column study_runs.karma_gini is 'Mean of days.karma_gini; NULL until the run has all its days, and if nothing had a price in Karma.';
comment on column studies.karma_gini_mean is 'Mean of study_runs.karma_gini; NULL for a cell without prices in Karma.';

comment on view nodes is 'A row for each run and node. A corridor has the nodes origin and destination.';
comment on column nodes.run is 'The run''s name.';
comment on column nodes.node is 'The node, from 1.';
comment on column nodes.id is 'The node''s id in the network''s files.';
comment on column nodes.x is 'Longitude, or a projected coordinate; NULL if the network has no coordinates.';
comment on column nodes.y is 'Latitude, or a projected coordinate; NULL if the network has no coordinates.';
comment on column nodes.centroid is 'Whether paths may only begin or end here.';

comment on view links is 'A row for each run and link, as it is without incidents. Each route of a corridor is one link.';
comment on column links.run is 'The run''s name.';
comment on column links.link is 'The link, from 1, in the order of the file.';
comment on column links.id is 'The link''s id in the network''s files, or the route''s name.';
comment on column links.from_node is 'The id of the node where the link begins, as in nodes.id.';
comment on column links.to_node is 'The id of the node where the link ends, as in nodes.id.';
comment on column links.free_flow is 'Travel time is fixed + free_flow * (1 + alpha * (vehicles / capacity)^beta).';
comment on column links.capacity is 'Capacity in vehicles.';
comment on column links.alpha is 'The factor of the delay.';
comment on column links.beta is 'The exponent of the delay.';
comment on column links.length is 'The link''s length; NULL in a corridor.';
comment on column links.fixed is 'The weighted length and toll of the network''s files, as a time.';

comment on view link_flows is 'A row for each run, day and link. Filters on run, day and link are fast.';
comment on column link_flows.run is 'The run''s name.';
comment on column link_flows.day is 'The day, from 1.';
comment on column link_flows.link is 'The link, from 1.';
comment on column link_flows.vehicles is 'The link''s travellers, times the vehicles that a user stands for.';
comment on column link_flows.optimal_vehicles is 'Vehicles in the optimum for this day''s travellers.';
comment on column link_flows.discomfort is 'The link''s travel time.';
comment on column link_flows.planned_discomfort is 'The travel time that users expected of later days when they chose. In a corridor it equals discomfort.';
comment on column link_flows.price is 'Karma or money charged for the link.';
comment on column link_flows.closed is 'Whether the link was closed.';

comment on view pairs is 'A row for each run and pair of origin and destination. A corridor is one pair.';
comment on column pairs.run is 'The run''s name.';
comment on column pairs.pair is 'The pair, from 1.';
comment on column pairs.origin is 'The id of the zone where its trips begin.';
comment on column pairs.destination is 'The id of the zone where its trips end.';
comment on column pairs.users is 'Users who belong to the pair. It can be 0.';

comment on view paths is 'A row for each path that a pair''s travellers have known in a run.';
comment on column paths.run is 'The run''s name.';
comment on column paths.pair is 'The pair, from 1.';
comment on column paths.route is 'The path''s number within the pair, as in ledger.route. It never changes its meaning within a run.';
comment on column paths.links is 'The path''s links, from origin to destination.';
comment on column paths.first_day is 'The first day on which travellers knew the path.';

comment on view credits is 'A row for each run, pair, and day on which standing prices begin. A corridor has one row, with a credit of 0.';
comment on column credits.run is 'The run''s name.';
comment on column credits.pair is 'The pair, from 1.';
comment on column credits.day is 'The day from which the credit applies, until the pair''s next row.';
comment on column credits.credit is 'Karma that each trip of the pair receives; 0 under money. If no open path is free with it, trips receive the cheapest path''s price that day.';

comment on view group_days is 'A row for each run, day and group of users. The means are NULL if none of the group travelled.';
comment on column group_days.run is 'The run''s name.';
comment on column group_days.day is 'The day, from 1.';
comment on column group_days.user_group is 'The group''s name; all if the scenario has no groups.';
comment on column group_days.travellers is 'The group''s users who travelled.';
comment on column group_days.discomfort is 'Mean discomfort, or travel time, of a trip.';
comment on column group_days.felt is 'Mean of urgency * discomfort of a trip.';
comment on column group_days.paid is 'Mean Karma or money paid for a trip, after credits. Below 0 is a reward.';
