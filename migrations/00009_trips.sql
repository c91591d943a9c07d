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
          and c.relname in ('trips', 'trip_links')
        order by n.nspname = 'karmasim', c.relname
    loop
        renamed := own.relname || '_own';
        tries := 1;
        while to_regclass(renamed) is not null or to_regclass('karmasim.' || renamed) is not null loop
            tries := tries + 1;
            renamed := own.relname || '_own' || tries;
        end loop;
        execute format('alter table %I.%I rename to %I', own.nspname, own.relname, renamed);
        raise warning 'karmasim now has a view called %, so your %.% was renamed to %',
            own.relname, own.nspname, own.relname, renamed using errcode = 'KS001';
    end loop;
end $$;
-- +goose StatementEnd

-- A day under money has no measures of Karma.
alter table karmasim.day_rows
    alter karma_total drop not null, alter karma_mean drop not null, alter karma_sd drop not null,
    alter karma_min drop not null, alter karma_max drop not null, alter karma_gini drop not null;

-- The join turns a filter on a link into one on its block. A corridor's users plan with the day's own discomfort.
-- The last column is not called id, which would be ambiguous in queries that join this view to links.
create or replace view link_flows as
select b.run, b.day, l.link,
       b.travellers[l.link - 88 * l.block] * b.vehicles_per_user as vehicles,
       b.optimal_vehicles[l.link - 88 * l.block]::float8 as optimal_vehicles,
       b.discomfort[l.link - 88 * l.block]::float8 as discomfort,
       b.planned[l.link - 88 * l.block]::float8 as planned_discomfort,
       b.price[l.link - 88 * l.block] as price,
       coalesce(l.link = any(b.closed), false) as closed,
       l.id as link_id
from karmasim.link_blocks b join karmasim.link_rows l using (run, block)
union all
select f.run, f.day, f.route, f.travellers::float8, f.optimal_share * r.users, f.discomfort, f.discomfort,
       f.price, f.closed, f.name
from karmasim.flow_rows f join karmasim.run_rows r using (run);

-- The planner would take user_id to be unique in trips, as it is in seats, and expect joins on it to give few rows.
-- A count in place of "all distinct" prevents that. It is renewed whenever the table grows.
-- +goose StatementBegin
create function karmasim.analyze_seats() returns void language plpgsql as $$
begin
    execute format('alter table karmasim.seats alter user_id set (n_distinct = %s)',
                   (select coalesce(288 * (max(block) + 1), 0) from karmasim.seats));
    analyze karmasim.seats;
end $$;
-- +goose StatementEnd

select karmasim.analyze_seats();

-- A row for each trip, beneath the views trips and trip_links. It stores nothing.
--
-- ORDER BY a constant sorts nothing, but makes Postgres plan this query apart from the one around it. Filters still
-- reach the blocks and unused columns still cost nothing, while joins and sorts outside never carry arrays.
create view karmasim.journeys as
select b.run, b.day, s.user_id, coalesce(u.groups ->> (s.slot - 1), 'all') as user_group, chosen.pair, chosen.route,
       b.urgency[s.slot] as urgency,
       (select sum(today.times[link]) from karmasim.path_rows p, unnest(p.links) link
        where p.run = b.run and p.pair = chosen.pair and p.route = chosen.route) as time,
       paid.amount, b.karma[s.slot] + paid.amount as karma_after
from karmasim.ledger_blocks b
-- Each array is decompressed once for a block. A name is found faster in jsonb than in an array of text.
left join lateral (
    select pair[:] as pairs, to_jsonb(user_group) as groups from karmasim.user_blocks
    where run = b.run and block = b.block offset 0
) u on true
left join lateral (
    select array_agg(time) as times from (
        (select unnest(discomfort)::float8 from karmasim.link_blocks where run = b.run and day = b.day order by block)
        union all
        (select discomfort from karmasim.flow_rows where run = b.run and day = b.day order by route)
    ) in_order (time)
) today on true
join karmasim.seats s on s.block = b.block
cross join lateral (
    select coalesce(u.pairs[s.slot], 1) as pair,
           case when s.slot > length(b.route) then 0
                when b.route_high is null then get_byte(b.route, s.slot - 1)
                else get_byte(b.route, s.slot - 1) + 256 * get_byte(b.route_high, s.slot - 1) end as route
) chosen
cross join lateral (
    select coalesce(b.small_received[s.slot], b.received[s.slot], b.amounts[chosen.route]) as amount
) paid
where chosen.route <> 0
order by null::integer;

-- The LEFT JOINs here and in trip_links drop out of a query that does not use their columns.
create view trips as
select j.run, j.day, j.user_id, j.user_group, p.origin, p.destination, j.route, j.urgency, j.time, j.amount,
       j.karma_after
from karmasim.journeys j
left join karmasim.pair_rows p on p.run = j.run and p.pair = j.pair;

-- Postgres has no statistics on values that come out of arrays, and would expect so few rows here that it joined
-- them by nested loops. Three things raise its estimates: COALESCE in place of a plain comparison of routes,
-- generate_subscripts in place of unnest, and an id that it does not take to be as distinct as in link_rows.
create view trip_links as
select j.run, j.day, j.user_id, step.position, step.link, l.id || '' as id,
       coalesce(b.discomfort[(step.link - 1) % 88 + 1]::float8, f.discomfort) as time
from karmasim.journeys j
join karmasim.path_rows p on p.run = j.run and p.pair = j.pair and coalesce(p.route = j.route, false)
cross join lateral (select position, p.links[position] as link from generate_subscripts(p.links, 1) position) step
left join karmasim.link_rows l on l.run = p.run and l.link = step.link
left join karmasim.link_blocks b on b.run = j.run and b.day = j.day and b.block = (step.link - 1) / 88
left join karmasim.flow_rows f on f.run = j.run and f.day = j.day and f.route = step.link
order by null::integer;

comment on column link_flows.link_id is 'The link''s id, as in links.';

comment on view trips is 'A row for each run, day and user who travelled. Filters on run, day and user_id are fast.';
comment on column trips.run is 'The run''s name.';
comment on column trips.day is 'The day, from 1.';
comment on column trips.user_id is 'The user, from 1.';
comment on column trips.user_group is 'The name of the user''s group; all if the scenario has no groups.';
comment on column trips.origin is 'The id of the zone where the trip began.';
comment on column trips.destination is 'The id of the zone where the trip ended.';
comment on column trips.route is 'The route taken, or in a city the path''s number within the user''s pair, from 1.';
comment on column trips.urgency is 'Exactly the urgency decided on, in single precision.';
comment on column trips.time is 'The trip''s travel time, or in a corridor its discomfort.';
comment on column trips.amount is 'The Karma or money that the user received, as days.mechanism says for the day.';
comment on column trips.karma_after is 'The user''s Karma at the day''s end; NULL on a day under money.';

comment on view trip_links is 'A row for each trip and link on its path. Each route of a corridor is one link.';
comment on column trip_links.run is 'The run''s name.';
comment on column trip_links.day is 'The day, from 1.';
comment on column trip_links.user_id is 'The user, from 1.';
comment on column trip_links.position is 'The link''s place on the path, from 1.';
comment on column trip_links.link is 'The link, from 1.';
comment on column trip_links.id is 'The link''s id, as in links.';
comment on column trip_links.time is 'The link''s travel time on that day.';
