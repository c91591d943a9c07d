SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE SCHEMA karmasim;
COMMENT ON SCHEMA karmasim IS 'Storage beneath the views. It can change in any release.';
CREATE FUNCTION karmasim.list_corridor(run_name text) RETURNS void
    LANGUAGE sql
    AS $$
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
CREATE FUNCTION karmasim.t975(freedom bigint) RETURNS double precision
    LANGUAGE sql IMMUTABLE STRICT
    AS $$
    select case when freedom <= 30 then (array[
        12.706205, 4.302653, 3.182446, 2.776445, 2.570582, 2.446912, 2.364624, 2.306004, 2.262157, 2.228139,
        2.200985, 2.178813, 2.160369, 2.144787, 2.131450, 2.119905, 2.109816, 2.100922, 2.093024, 2.085963,
        2.079614, 2.073873, 2.068658, 2.063899, 2.059539, 2.055529, 2.051831, 2.048407, 2.045230, 2.042272
    ]::float8[])[freedom] else round(1e6 * (z
        + (z^3 + z) / 4 / v
        + (5*z^5 + 16*z^3 + 3*z) / 96 / v^2
        + (3*z^7 + 19*z^5 + 17*z^3 - 15*z) / 384 / v^3
        + (79*z^9 + 776*z^7 + 1482*z^5 - 1920*z^3 - 945*z) / 92160 / v^4
        + (27*z^11 + 339*z^9 + 930*z^7 - 1782*z^5 - 765*z^3 + 17955*z) / 368640 / v^5)) / 1e6 end
    from (select 1.959963984540054::float8 as z, greatest(freedom, 1)::float8 as v) given $$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE karmasim.credit_blocks (
    run text NOT NULL,
    day integer NOT NULL,
    block integer NOT NULL,
    credit integer[] NOT NULL
);
CREATE TABLE karmasim.day_rows (
    run text NOT NULL,
    day integer NOT NULL,
    date date,
    demand text NOT NULL,
    travellers integer NOT NULL,
    stranded integer NOT NULL,
    cost double precision NOT NULL,
    optimal_cost double precision NOT NULL,
    gap double precision NOT NULL,
    gap_nominal double precision NOT NULL,
    gap_unpriced double precision NOT NULL,
    discomfort_change double precision NOT NULL,
    urgency_change double precision NOT NULL,
    max_regret double precision NOT NULL,
    tolerance double precision NOT NULL,
    converged boolean NOT NULL,
    karma_total bigint NOT NULL,
    karma_mean double precision NOT NULL,
    karma_sd double precision NOT NULL,
    karma_min integer NOT NULL,
    karma_max integer NOT NULL,
    karma_gini double precision NOT NULL,
    digest text NOT NULL,
    mechanism text DEFAULT 'karma'::text NOT NULL,
    felt_change double precision,
    city jsonb
);
CREATE TABLE karmasim.flow_rows (
    run text NOT NULL,
    day integer NOT NULL,
    route integer NOT NULL,
    name text NOT NULL,
    travellers integer NOT NULL,
    share double precision NOT NULL,
    optimal_share double precision NOT NULL,
    discomfort double precision NOT NULL,
    discomfort_joined double precision NOT NULL,
    price integer NOT NULL,
    closed boolean NOT NULL,
    capacity_share double precision NOT NULL,
    cost_weight double precision NOT NULL,
    changed boolean NOT NULL
);
CREATE TABLE karmasim.group_rows (
    run text NOT NULL,
    day integer NOT NULL,
    user_group text NOT NULL,
    travellers integer NOT NULL,
    discomfort double precision,
    felt double precision,
    paid double precision
);
CREATE TABLE karmasim.ledger_blocks (
    run text NOT NULL,
    day integer NOT NULL,
    block integer NOT NULL,
    urgency real[] NOT NULL,
    reserve integer[],
    karma integer[],
    amounts integer[],
    route bytea NOT NULL,
    same_reserve integer,
    small_reserve smallint[],
    received integer[],
    small_received smallint[],
    route_high bytea
)
PARTITION BY LIST (run);
ALTER TABLE ONLY karmasim.ledger_blocks ALTER COLUMN urgency SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_blocks ALTER COLUMN reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_blocks ALTER COLUMN karma SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_blocks ALTER COLUMN amounts SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_blocks ALTER COLUMN route SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_blocks ALTER COLUMN small_reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_blocks ALTER COLUMN received SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_blocks ALTER COLUMN small_received SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_blocks ALTER COLUMN route_high SET STORAGE PLAIN;
CREATE TABLE karmasim.ledger_1 (
    run text NOT NULL,
    day integer NOT NULL,
    block integer NOT NULL,
    urgency real[] NOT NULL,
    reserve integer[],
    karma integer[],
    amounts integer[],
    route bytea NOT NULL,
    same_reserve integer,
    small_reserve smallint[],
    received integer[],
    small_received smallint[],
    route_high bytea
)
WITH (autovacuum_enabled='false');
ALTER TABLE ONLY karmasim.ledger_1 ALTER COLUMN urgency SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_1 ALTER COLUMN reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_1 ALTER COLUMN karma SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_1 ALTER COLUMN amounts SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_1 ALTER COLUMN route SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_1 ALTER COLUMN small_reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_1 ALTER COLUMN received SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_1 ALTER COLUMN small_received SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_1 ALTER COLUMN route_high SET STORAGE PLAIN;
CREATE TABLE karmasim.ledger_10 (
    run text NOT NULL,
    day integer NOT NULL,
    block integer NOT NULL,
    urgency real[] NOT NULL,
    reserve integer[],
    karma integer[],
    amounts integer[],
    route bytea NOT NULL,
    same_reserve integer,
    small_reserve smallint[],
    received integer[],
    small_received smallint[],
    route_high bytea
)
WITH (autovacuum_enabled='false');
ALTER TABLE ONLY karmasim.ledger_10 ALTER COLUMN urgency SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_10 ALTER COLUMN reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_10 ALTER COLUMN karma SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_10 ALTER COLUMN amounts SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_10 ALTER COLUMN route SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_10 ALTER COLUMN small_reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_10 ALTER COLUMN received SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_10 ALTER COLUMN small_received SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_10 ALTER COLUMN route_high SET STORAGE PLAIN;
CREATE TABLE karmasim.ledger_13 (
    run text NOT NULL,
    day integer NOT NULL,
    block integer NOT NULL,
    urgency real[] NOT NULL,
    reserve integer[],
    karma integer[],
    amounts integer[],
    route bytea NOT NULL,
    same_reserve integer,
    small_reserve smallint[],
    received integer[],
    small_received smallint[],
    route_high bytea
)
WITH (autovacuum_enabled='false');
ALTER TABLE ONLY karmasim.ledger_13 ALTER COLUMN urgency SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_13 ALTER COLUMN reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_13 ALTER COLUMN karma SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_13 ALTER COLUMN amounts SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_13 ALTER COLUMN route SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_13 ALTER COLUMN small_reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_13 ALTER COLUMN received SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_13 ALTER COLUMN small_received SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_13 ALTER COLUMN route_high SET STORAGE PLAIN;
CREATE TABLE karmasim.ledger_3 (
    run text NOT NULL,
    day integer NOT NULL,
    block integer NOT NULL,
    urgency real[] NOT NULL,
    reserve integer[],
    karma integer[],
    amounts integer[],
    route bytea NOT NULL,
    same_reserve integer,
    small_reserve smallint[],
    received integer[],
    small_received smallint[],
    route_high bytea
)
WITH (autovacuum_enabled='false');
ALTER TABLE ONLY karmasim.ledger_3 ALTER COLUMN urgency SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_3 ALTER COLUMN reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_3 ALTER COLUMN karma SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_3 ALTER COLUMN amounts SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_3 ALTER COLUMN route SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_3 ALTER COLUMN small_reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_3 ALTER COLUMN received SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_3 ALTER COLUMN small_received SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_3 ALTER COLUMN route_high SET STORAGE PLAIN;
CREATE TABLE karmasim.ledger_4 (
    run text NOT NULL,
    day integer NOT NULL,
    block integer NOT NULL,
    urgency real[] NOT NULL,
    reserve integer[],
    karma integer[],
    amounts integer[],
    route bytea NOT NULL,
    same_reserve integer,
    small_reserve smallint[],
    received integer[],
    small_received smallint[],
    route_high bytea
)
WITH (autovacuum_enabled='false');
ALTER TABLE ONLY karmasim.ledger_4 ALTER COLUMN urgency SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_4 ALTER COLUMN reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_4 ALTER COLUMN karma SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_4 ALTER COLUMN amounts SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_4 ALTER COLUMN route SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_4 ALTER COLUMN small_reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_4 ALTER COLUMN received SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_4 ALTER COLUMN small_received SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_4 ALTER COLUMN route_high SET STORAGE PLAIN;
CREATE TABLE karmasim.ledger_5 (
    run text NOT NULL,
    day integer NOT NULL,
    block integer NOT NULL,
    urgency real[] NOT NULL,
    reserve integer[],
    karma integer[],
    amounts integer[],
    route bytea NOT NULL,
    same_reserve integer,
    small_reserve smallint[],
    received integer[],
    small_received smallint[],
    route_high bytea
)
WITH (autovacuum_enabled='false');
ALTER TABLE ONLY karmasim.ledger_5 ALTER COLUMN urgency SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_5 ALTER COLUMN reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_5 ALTER COLUMN karma SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_5 ALTER COLUMN amounts SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_5 ALTER COLUMN route SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_5 ALTER COLUMN small_reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_5 ALTER COLUMN received SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_5 ALTER COLUMN small_received SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_5 ALTER COLUMN route_high SET STORAGE PLAIN;
CREATE TABLE karmasim.ledger_7 (
    run text NOT NULL,
    day integer NOT NULL,
    block integer NOT NULL,
    urgency real[] NOT NULL,
    reserve integer[],
    karma integer[],
    amounts integer[],
    route bytea NOT NULL,
    same_reserve integer,
    small_reserve smallint[],
    received integer[],
    small_received smallint[],
    route_high bytea
)
WITH (autovacuum_enabled='false');
ALTER TABLE ONLY karmasim.ledger_7 ALTER COLUMN urgency SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_7 ALTER COLUMN reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_7 ALTER COLUMN karma SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_7 ALTER COLUMN amounts SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_7 ALTER COLUMN route SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_7 ALTER COLUMN small_reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_7 ALTER COLUMN received SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_7 ALTER COLUMN small_received SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_7 ALTER COLUMN route_high SET STORAGE PLAIN;
CREATE TABLE karmasim.ledger_8 (
    run text NOT NULL,
    day integer NOT NULL,
    block integer NOT NULL,
    urgency real[] NOT NULL,
    reserve integer[],
    karma integer[],
    amounts integer[],
    route bytea NOT NULL,
    same_reserve integer,
    small_reserve smallint[],
    received integer[],
    small_received smallint[],
    route_high bytea
)
WITH (autovacuum_enabled='false');
ALTER TABLE ONLY karmasim.ledger_8 ALTER COLUMN urgency SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_8 ALTER COLUMN reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_8 ALTER COLUMN karma SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_8 ALTER COLUMN amounts SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_8 ALTER COLUMN route SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_8 ALTER COLUMN small_reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_8 ALTER COLUMN received SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_8 ALTER COLUMN small_received SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_8 ALTER COLUMN route_high SET STORAGE PLAIN;
CREATE TABLE karmasim.ledger_9 (
    run text NOT NULL,
    day integer NOT NULL,
    block integer NOT NULL,
    urgency real[] NOT NULL,
    reserve integer[],
    karma integer[],
    amounts integer[],
    route bytea NOT NULL,
    same_reserve integer,
    small_reserve smallint[],
    received integer[],
    small_received smallint[],
    route_high bytea
)
WITH (autovacuum_enabled='false');
ALTER TABLE ONLY karmasim.ledger_9 ALTER COLUMN urgency SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_9 ALTER COLUMN reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_9 ALTER COLUMN karma SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_9 ALTER COLUMN amounts SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_9 ALTER COLUMN route SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_9 ALTER COLUMN small_reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_9 ALTER COLUMN received SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_9 ALTER COLUMN small_received SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_9 ALTER COLUMN route_high SET STORAGE PLAIN;
CREATE TABLE karmasim.link_blocks (
    run text NOT NULL,
    day integer NOT NULL,
    block integer NOT NULL,
    vehicles_per_user double precision NOT NULL,
    travellers integer[] NOT NULL,
    optimal_vehicles real[] NOT NULL,
    discomfort real[] NOT NULL,
    planned real[] NOT NULL,
    price integer[] NOT NULL,
    closed integer[]
);
ALTER TABLE ONLY karmasim.link_blocks ALTER COLUMN travellers SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.link_blocks ALTER COLUMN optimal_vehicles SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.link_blocks ALTER COLUMN discomfort SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.link_blocks ALTER COLUMN planned SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.link_blocks ALTER COLUMN price SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.link_blocks ALTER COLUMN closed SET STORAGE PLAIN;
CREATE TABLE karmasim.link_rows (
    run text NOT NULL,
    link integer NOT NULL,
    block integer GENERATED ALWAYS AS (((link - 1) / 88)) STORED NOT NULL,
    id text NOT NULL,
    from_node text NOT NULL,
    to_node text NOT NULL,
    free_flow double precision NOT NULL,
    capacity double precision NOT NULL,
    alpha double precision NOT NULL,
    beta double precision NOT NULL,
    length double precision,
    fixed double precision NOT NULL
);
CREATE TABLE karmasim.migrations (
    id integer NOT NULL,
    version_id bigint NOT NULL,
    is_applied boolean NOT NULL,
    tstamp timestamp without time zone DEFAULT now() NOT NULL
);
ALTER TABLE karmasim.migrations ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME karmasim.migrations_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE karmasim.node_rows (
    run text NOT NULL,
    node integer NOT NULL,
    id text NOT NULL,
    x double precision,
    y double precision,
    centroid boolean NOT NULL
);
CREATE TABLE karmasim.pair_rows (
    run text NOT NULL,
    pair integer NOT NULL,
    block integer GENERATED ALWAYS AS (((pair - 1) / 288)) STORED NOT NULL,
    origin text NOT NULL,
    destination text NOT NULL,
    users integer NOT NULL
);
CREATE TABLE karmasim.path_rows (
    run text NOT NULL,
    pair integer NOT NULL,
    route integer NOT NULL,
    first_day integer NOT NULL,
    links integer[] NOT NULL
);
CREATE TABLE karmasim.proposal_rows (
    run text NOT NULL,
    day integer NOT NULL,
    designer text NOT NULL,
    prices integer[],
    gap_before double precision,
    predicted_gap double precision,
    accepted boolean NOT NULL,
    reason text NOT NULL,
    cause text DEFAULT 'schedule'::text NOT NULL
);
CREATE TABLE karmasim.run_rows (
    run text NOT NULL,
    id bigint NOT NULL,
    log_id text NOT NULL,
    log_position bigint NOT NULL,
    digest text DEFAULT ''::text NOT NULL,
    status text DEFAULT ''::text NOT NULL,
    users integer NOT NULL,
    days integer NOT NULL,
    days_done integer DEFAULT 0 NOT NULL,
    seed bigint NOT NULL,
    detail text NOT NULL,
    parent text,
    forked_at integer,
    created timestamp with time zone NOT NULL,
    scenario jsonb NOT NULL,
    study jsonb,
    mechanism text DEFAULT 'karma'::text NOT NULL,
    vehicles_per_user double precision DEFAULT 1 NOT NULL
)
WITH (fillfactor='50');
ALTER TABLE karmasim.run_rows ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME karmasim.run_rows_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE karmasim.seats (
    user_id integer NOT NULL,
    block integer NOT NULL,
    slot integer NOT NULL
);
CREATE TABLE karmasim.user_blocks (
    run text NOT NULL,
    block integer NOT NULL,
    karma integer[] NOT NULL,
    label text[],
    pair integer[],
    user_group text[],
    tolled boolean DEFAULT false NOT NULL
);
CREATE VIEW public.credits AS
 SELECT b.run,
    p.pair,
    b.day,
    b.credit[(p.pair - (288 * p.block))] AS credit
   FROM (karmasim.credit_blocks b
     JOIN karmasim.pair_rows p USING (run, block));
COMMENT ON VIEW public.credits IS 'A row for each run, pair, and day on which standing prices begin. A corridor has one row, with a credit of 0.';
COMMENT ON COLUMN public.credits.run IS 'The run''s name.';
COMMENT ON COLUMN public.credits.pair IS 'The pair, from 1.';
COMMENT ON COLUMN public.credits.day IS 'The day from which the credit applies, until the pair''s next row.';
COMMENT ON COLUMN public.credits.credit IS 'Karma that each trip of the pair receives; 0 under money. If no open path is free with it, trips receive the cheapest path''s price that day.';
CREATE VIEW public.days AS
 SELECT day_rows.run,
    day_rows.day,
    day_rows.date,
    day_rows.demand,
    day_rows.travellers,
    day_rows.stranded,
    day_rows.cost,
    day_rows.optimal_cost,
    day_rows.gap,
    day_rows.gap_nominal,
    day_rows.gap_unpriced,
    day_rows.discomfort_change,
    day_rows.urgency_change,
    day_rows.max_regret,
    day_rows.tolerance,
    day_rows.converged,
        CASE
            WHEN (day_rows.mechanism <> 'money'::text) THEN day_rows.karma_total
            ELSE NULL::bigint
        END AS karma_total,
        CASE
            WHEN (day_rows.mechanism <> 'money'::text) THEN day_rows.karma_mean
            ELSE NULL::double precision
        END AS karma_mean,
        CASE
            WHEN (day_rows.mechanism <> 'money'::text) THEN day_rows.karma_sd
            ELSE NULL::double precision
        END AS karma_sd,
        CASE
            WHEN (day_rows.mechanism <> 'money'::text) THEN day_rows.karma_min
            ELSE NULL::integer
        END AS karma_min,
        CASE
            WHEN (day_rows.mechanism <> 'money'::text) THEN day_rows.karma_max
            ELSE NULL::integer
        END AS karma_max,
        CASE
            WHEN (day_rows.mechanism <> 'money'::text) THEN day_rows.karma_gini
            ELSE NULL::double precision
        END AS karma_gini,
    day_rows.digest,
    COALESCE(day_rows.felt_change,
        CASE
            WHEN (day_rows.urgency_change = ('-1'::integer)::double precision) THEN (0)::double precision
            ELSE ((((1)::double precision + day_rows.discomfort_change) / ((1)::double precision + day_rows.urgency_change)) - (1)::double precision)
        END) AS felt_change,
    day_rows.mechanism,
    day_rows.city
   FROM karmasim.day_rows;
COMMENT ON VIEW public.days IS 'A row for each run and day. Gaps and changes are fractions, not percentages.';
COMMENT ON COLUMN public.days.run IS 'The run''s name.';
COMMENT ON COLUMN public.days.day IS 'The day, from 1.';
COMMENT ON COLUMN public.days.date IS 'The day''s date, or NULL if the run has no dates.';
COMMENT ON COLUMN public.days.demand IS 'Where the day''s travellers came from: drawn, trips, counts, filled (a gap in the counts), live, or in place of a feed weekday or expected.';
COMMENT ON COLUMN public.days.travellers IS 'Users who travelled.';
COMMENT ON COLUMN public.days.stranded IS 'Travellers with too little Karma to keep their reserve on any route.';
COMMENT ON COLUMN public.days.cost IS 'Social cost: in a corridor the sum over routes of cost weight * discomfort * share, and in a city the total time of all vehicles.';
COMMENT ON COLUMN public.days.optimal_cost IS 'The least social cost for this day''s travellers.';
COMMENT ON COLUMN public.days.gap IS 'cost / optimal_cost - 1.';
COMMENT ON COLUMN public.days.gap_nominal IS 'The gap against the optimum for expected demand. It can be negative.';
COMMENT ON COLUMN public.days.gap_unpriced IS 'The gap that the day''s travellers would have had without prices.';
COMMENT ON COLUMN public.days.discomfort_change IS 'Like felt_change, but against the expected urgency, so it also moves with urgency_change.';
COMMENT ON COLUMN public.days.urgency_change IS 'The travellers'' mean urgency / the expected urgency - 1.';
COMMENT ON COLUMN public.days.max_regret IS 'The most that any traveller could gain by switching route alone.';
COMMENT ON COLUMN public.days.tolerance IS 'The least tolerance that a traveller''s switch would beat, or else a bound on all their tolerances.';
COMMENT ON COLUMN public.days.converged IS 'Whether max_regret is within the tolerance.';
COMMENT ON COLUMN public.days.karma_total IS 'Karma of all users at the day''s end.';
COMMENT ON COLUMN public.days.karma_mean IS 'Mean Karma at the day''s end.';
COMMENT ON COLUMN public.days.karma_sd IS 'Standard deviation of Karma at the day''s end.';
COMMENT ON COLUMN public.days.karma_min IS 'The least Karma of any user at the day''s end.';
COMMENT ON COLUMN public.days.karma_max IS 'The most Karma of any user at the day''s end.';
COMMENT ON COLUMN public.days.karma_gini IS 'Gini coefficient of Karma at the day''s end.';
COMMENT ON COLUMN public.days.digest IS 'Hash of this day, chained to the day before.';
COMMENT ON COLUMN public.days.felt_change IS 'Change in urgency-weighted discomfort from putting the travellers on the same routes at random, whatever the scale of urgency. Below 0 is a saving.';
COMMENT ON COLUMN public.days.mechanism IS 'money under tolls; otherwise karma if an open route or link had a price that day, and else none. The karma columns are NULL under money.';
COMMENT ON COLUMN public.days.city IS 'A city''s vehicles, paths in use, incidents and other facts of the day; NULL in a corridor.';
CREATE VIEW public.flows AS
 SELECT flow_rows.run,
    flow_rows.day,
    flow_rows.route,
    flow_rows.name,
    flow_rows.travellers,
    flow_rows.share,
    flow_rows.optimal_share,
    flow_rows.discomfort,
    flow_rows.discomfort_joined,
    flow_rows.price,
    flow_rows.closed,
    flow_rows.capacity_share,
    flow_rows.cost_weight,
    flow_rows.changed
   FROM karmasim.flow_rows;
COMMENT ON VIEW public.flows IS 'A row for each run, day and route of a corridor. For cities, see link_flows.';
COMMENT ON COLUMN public.flows.run IS 'The run''s name.';
COMMENT ON COLUMN public.flows.day IS 'The day, from 1.';
COMMENT ON COLUMN public.flows.route IS 'The route''s place in the scenario, from 1.';
COMMENT ON COLUMN public.flows.name IS 'The route''s name.';
COMMENT ON COLUMN public.flows.travellers IS 'Users on the route.';
COMMENT ON COLUMN public.flows.share IS 'Fraction of all users, travelling or not, on the route.';
COMMENT ON COLUMN public.flows.optimal_share IS 'The share in the optimum for this day''s travellers.';
COMMENT ON COLUMN public.flows.discomfort IS 'Discomfort of those on the route.';
COMMENT ON COLUMN public.flows.discomfort_joined IS 'Discomfort with one more traveller: what those on other routes see.';
COMMENT ON COLUMN public.flows.price IS 'Karma or money charged for the route. Below 0 is a reward.';
COMMENT ON COLUMN public.flows.closed IS 'Whether the route was closed.';
COMMENT ON COLUMN public.flows.capacity_share IS 'The route''s capacity that day, as a share of all users.';
COMMENT ON COLUMN public.flows.cost_weight IS 'The route''s weight in the social cost that day.';
COMMENT ON COLUMN public.flows.changed IS 'Whether an incident narrowed, closed, reweighted or repriced the route.';
CREATE VIEW public.group_days AS
 SELECT group_rows.run,
    group_rows.day,
    group_rows.user_group,
    group_rows.travellers,
    group_rows.discomfort,
    group_rows.felt,
    group_rows.paid
   FROM karmasim.group_rows;
COMMENT ON VIEW public.group_days IS 'A row for each run, day and group of users. The means are NULL if none of the group travelled.';
COMMENT ON COLUMN public.group_days.run IS 'The run''s name.';
COMMENT ON COLUMN public.group_days.day IS 'The day, from 1.';
COMMENT ON COLUMN public.group_days.user_group IS 'The group''s name; all if the scenario has no groups.';
COMMENT ON COLUMN public.group_days.travellers IS 'The group''s users who travelled.';
COMMENT ON COLUMN public.group_days.discomfort IS 'Mean discomfort, or travel time, of a trip.';
COMMENT ON COLUMN public.group_days.felt IS 'Mean of urgency * discomfort of a trip.';
COMMENT ON COLUMN public.group_days.paid IS 'Mean Karma or money paid for a trip, after credits. Below 0 is a reward.';
CREATE VIEW public.ledger AS
 SELECT b.run,
    b.day,
    s.user_id,
    u.route,
    u.urgency,
    u.reserve,
    u.karma_before,
    u.amount,
    (u.karma_before + u.amount) AS karma_after
   FROM ((karmasim.ledger_blocks b
     CROSS JOIN LATERAL ( SELECT slot.slot,
            NULLIF(
                CASE
                    WHEN (b.route_high IS NULL) THEN get_byte(b.route, (slot.slot - 1))
                    ELSE (get_byte(b.route, (slot.slot - 1)) + (256 * get_byte(b.route_high, (slot.slot - 1))))
                END, 0) AS route,
            b.urgency[slot.slot] AS urgency,
            COALESCE(b.reserve[slot.slot], b.same_reserve, (b.small_reserve[slot.slot])::integer) AS reserve,
            b.karma[slot.slot] AS karma_before,
            COALESCE(b.amounts[get_byte(b.route, (slot.slot - 1))], (b.small_received[slot.slot])::integer, b.received[slot.slot]) AS amount
           FROM generate_series(1, 288) slot(slot)
          WHERE (NULLIF((slot.slot > length(b.route)), true) IS NOT NULL)
         OFFSET 0) u)
     LEFT JOIN karmasim.seats s ON (((s.block = b.block) AND (s.slot = u.slot))));
COMMENT ON VIEW public.ledger IS 'A row for each run, day and user, travelling or not. Filters on run, day and user_id are fast.';
COMMENT ON COLUMN public.ledger.run IS 'The run''s name.';
COMMENT ON COLUMN public.ledger.day IS 'The day, from 1.';
COMMENT ON COLUMN public.ledger.user_id IS 'The user, from 1.';
COMMENT ON COLUMN public.ledger.route IS 'The route taken, or in a city the path''s number within the user''s pair, from 1; NULL at home.';
COMMENT ON COLUMN public.ledger.urgency IS 'Exactly the urgency decided on, in single precision; 0 at home.';
COMMENT ON COLUMN public.ledger.reserve IS 'Karma that the user wants left at the end of their horizon; NULL under money.';
COMMENT ON COLUMN public.ledger.karma_before IS 'Karma at the day''s start; NULL under money.';
COMMENT ON COLUMN public.ledger.amount IS 'The Karma or money that the user received: their credits less the prices on their route; 0 at home.';
COMMENT ON COLUMN public.ledger.karma_after IS 'karma_before + amount; NULL under money.';
CREATE VIEW public.link_flows AS
 SELECT b.run,
    b.day,
    l.link,
    ((b.travellers[(l.link - (88 * l.block))])::double precision * b.vehicles_per_user) AS vehicles,
    (b.optimal_vehicles[(l.link - (88 * l.block))])::double precision AS optimal_vehicles,
    (b.discomfort[(l.link - (88 * l.block))])::double precision AS discomfort,
    (b.planned[(l.link - (88 * l.block))])::double precision AS planned_discomfort,
    b.price[(l.link - (88 * l.block))] AS price,
    COALESCE((l.link = ANY (b.closed)), false) AS closed
   FROM (karmasim.link_blocks b
     JOIN karmasim.link_rows l USING (run, block))
UNION ALL
 SELECT f.run,
    f.day,
    f.route AS link,
    (f.travellers)::double precision AS vehicles,
    (f.optimal_share * (r.users)::double precision) AS optimal_vehicles,
    f.discomfort,
    f.discomfort AS planned_discomfort,
    f.price,
    f.closed
   FROM (karmasim.flow_rows f
     JOIN karmasim.run_rows r USING (run));
COMMENT ON VIEW public.link_flows IS 'A row for each run, day and link. Filters on run, day and link are fast.';
COMMENT ON COLUMN public.link_flows.run IS 'The run''s name.';
COMMENT ON COLUMN public.link_flows.day IS 'The day, from 1.';
COMMENT ON COLUMN public.link_flows.link IS 'The link, from 1.';
COMMENT ON COLUMN public.link_flows.vehicles IS 'The link''s travellers, times the vehicles that a user stands for.';
COMMENT ON COLUMN public.link_flows.optimal_vehicles IS 'Vehicles in the optimum for this day''s travellers.';
COMMENT ON COLUMN public.link_flows.discomfort IS 'The link''s travel time.';
COMMENT ON COLUMN public.link_flows.planned_discomfort IS 'The travel time that users expected of later days when they chose. In a corridor it equals discomfort.';
COMMENT ON COLUMN public.link_flows.price IS 'Karma or money charged for the link.';
COMMENT ON COLUMN public.link_flows.closed IS 'Whether the link was closed.';
CREATE VIEW public.links AS
 SELECT link_rows.run,
    link_rows.link,
    link_rows.id,
    link_rows.from_node,
    link_rows.to_node,
    link_rows.free_flow,
    link_rows.capacity,
    link_rows.alpha,
    link_rows.beta,
    link_rows.length,
    link_rows.fixed
   FROM karmasim.link_rows;
COMMENT ON VIEW public.links IS 'A row for each run and link, as it is without incidents. Each route of a corridor is one link.';
COMMENT ON COLUMN public.links.run IS 'The run''s name.';
COMMENT ON COLUMN public.links.link IS 'The link, from 1, in the order of the file.';
COMMENT ON COLUMN public.links.id IS 'The link''s id in the network''s files, or the route''s name.';
COMMENT ON COLUMN public.links.from_node IS 'The id of the node where the link begins, as in nodes.id.';
COMMENT ON COLUMN public.links.to_node IS 'The id of the node where the link ends, as in nodes.id.';
COMMENT ON COLUMN public.links.free_flow IS 'Travel time is fixed + free_flow * (1 + alpha * (vehicles / capacity)^beta).';
COMMENT ON COLUMN public.links.capacity IS 'Capacity in vehicles.';
COMMENT ON COLUMN public.links.alpha IS 'The factor of the delay.';
COMMENT ON COLUMN public.links.beta IS 'The exponent of the delay.';
COMMENT ON COLUMN public.links.length IS 'The link''s length; NULL in a corridor.';
COMMENT ON COLUMN public.links.fixed IS 'The weighted length and toll of the network''s files, as a time.';
CREATE VIEW public.nodes AS
 SELECT node_rows.run,
    node_rows.node,
    node_rows.id,
    node_rows.x,
    node_rows.y,
    node_rows.centroid
   FROM karmasim.node_rows;
COMMENT ON VIEW public.nodes IS 'A row for each run and node. A corridor has the nodes origin and destination.';
COMMENT ON COLUMN public.nodes.run IS 'The run''s name.';
COMMENT ON COLUMN public.nodes.node IS 'The node, from 1.';
COMMENT ON COLUMN public.nodes.id IS 'The node''s id in the network''s files.';
COMMENT ON COLUMN public.nodes.x IS 'Longitude, or a projected coordinate; NULL if the network has no coordinates.';
COMMENT ON COLUMN public.nodes.y IS 'Latitude, or a projected coordinate; NULL if the network has no coordinates.';
COMMENT ON COLUMN public.nodes.centroid IS 'Whether paths may only begin or end here.';
CREATE VIEW public.pairs AS
 SELECT pair_rows.run,
    pair_rows.pair,
    pair_rows.origin,
    pair_rows.destination,
    pair_rows.users
   FROM karmasim.pair_rows;
COMMENT ON VIEW public.pairs IS 'A row for each run and pair of origin and destination. A corridor is one pair.';
COMMENT ON COLUMN public.pairs.run IS 'The run''s name.';
COMMENT ON COLUMN public.pairs.pair IS 'The pair, from 1.';
COMMENT ON COLUMN public.pairs.origin IS 'The id of the zone where its trips begin.';
COMMENT ON COLUMN public.pairs.destination IS 'The id of the zone where its trips end.';
COMMENT ON COLUMN public.pairs.users IS 'Users who belong to the pair. It can be 0.';
CREATE VIEW public.paths AS
 SELECT path_rows.run,
    path_rows.pair,
    path_rows.route,
    path_rows.links,
    path_rows.first_day
   FROM karmasim.path_rows;
COMMENT ON VIEW public.paths IS 'A row for each path that a pair''s travellers have known in a run.';
COMMENT ON COLUMN public.paths.run IS 'The run''s name.';
COMMENT ON COLUMN public.paths.pair IS 'The pair, from 1.';
COMMENT ON COLUMN public.paths.route IS 'The path''s number within the pair, as in ledger.route. It never changes its meaning within a run.';
COMMENT ON COLUMN public.paths.links IS 'The path''s links, from origin to destination.';
COMMENT ON COLUMN public.paths.first_day IS 'The first day on which travellers knew the path.';
CREATE VIEW public.proposals AS
 SELECT proposal_rows.run,
    proposal_rows.day,
    proposal_rows.designer,
    proposal_rows.prices,
    proposal_rows.gap_before,
    proposal_rows.predicted_gap,
    proposal_rows.accepted,
    proposal_rows.reason,
    proposal_rows.cause
   FROM karmasim.proposal_rows;
COMMENT ON VIEW public.proposals IS 'A row for each review of a run''s prices.';
COMMENT ON COLUMN public.proposals.run IS 'The run''s name.';
COMMENT ON COLUMN public.proposals.day IS 'The day after which the review was held. Accepted prices apply from the next.';
COMMENT ON COLUMN public.proposals.designer IS 'The name of the designer that was asked.';
COMMENT ON COLUMN public.proposals.prices IS 'The proposed price of each route; NULL if no readable answer came.';
COMMENT ON COLUMN public.proposals.gap_before IS 'The mean gap until the next review that the designer predicted for the prices in force.';
COMMENT ON COLUMN public.proposals.predicted_gap IS 'The same for the designer''s prices.';
COMMENT ON COLUMN public.proposals.accepted IS 'Whether the prices were applied.';
COMMENT ON COLUMN public.proposals.reason IS 'Why they were or were not.';
COMMENT ON COLUMN public.proposals.cause IS 'Why the review was held: schedule, roads (they change on the next day), or feed (live demand changed them). A feed review can follow another on one day.';
CREATE VIEW public.runs AS
 SELECT run_rows.run,
    run_rows.status,
    run_rows.users,
    run_rows.days,
    run_rows.days_done,
    run_rows.seed,
    run_rows.detail,
    run_rows.parent,
    run_rows.forked_at,
    run_rows.created,
    run_rows.scenario,
    run_rows.mechanism
   FROM karmasim.run_rows;
COMMENT ON VIEW public.runs IS 'A row for each run.';
COMMENT ON COLUMN public.runs.run IS 'The run''s name.';
COMMENT ON COLUMN public.runs.status IS 'The last status in the log: queued, running, stopped, failed or finished.';
COMMENT ON COLUMN public.runs.users IS 'Size of the population.';
COMMENT ON COLUMN public.runs.days IS 'Days that the run is to reach.';
COMMENT ON COLUMN public.runs.days_done IS 'Days that can be queried.';
COMMENT ON COLUMN public.runs.seed IS 'Seed of the random draws.';
COMMENT ON COLUMN public.runs.detail IS 'ledger if every decision is kept; days if the run has no rows in the ledger.';
COMMENT ON COLUMN public.runs.parent IS 'The run that this one was forked from, or NULL.';
COMMENT ON COLUMN public.runs.forked_at IS 'The last day shared with the parent, or NULL.';
COMMENT ON COLUMN public.runs.created IS 'When the run was set up.';
COMMENT ON COLUMN public.runs.scenario IS 'The scenario with all defaults filled in, under the keys of the TOML file.';
COMMENT ON COLUMN public.runs.mechanism IS 'What prices are paid with: karma, money, or none for a run without prices.';
CREATE VIEW public.study_runs AS
 SELECT (r.study ->> 'name'::text) AS study,
    ((r.study ->> 'cell'::text))::integer AS cell,
    (r.study -> 'settings'::text) AS settings,
    ((r.study ->> 'replication'::text))::integer AS replication,
    r.seed,
    r.run,
    r.status,
    m.gap,
    m.gap_nominal,
    m.discomfort_change,
        CASE
            WHEN m.karma_spent THEN m.karma_gini
            ELSE NULL::double precision
        END AS karma_gini,
    m.felt_change
   FROM ((karmasim.run_rows r
     CROSS JOIN LATERAL ( SELECT ((r.scenario ->> 'days'::text))::integer AS days) planned)
     CROSS JOIN LATERAL ( SELECT sum((d.gap / (LEAST(planned.days, 50))::double precision) ORDER BY d.day) AS gap,
            sum((d.gap_nominal / (LEAST(planned.days, 50))::double precision) ORDER BY d.day) AS gap_nominal,
            sum((d.discomfort_change / (LEAST(planned.days, 50))::double precision) ORDER BY d.day) AS discomfort_change,
            sum((d.karma_gini / (LEAST(planned.days, 50))::double precision) ORDER BY d.day) AS karma_gini,
            sum((COALESCE(d.felt_change,
                CASE
                    WHEN (d.urgency_change = ('-1'::integer)::double precision) THEN (0)::double precision
                    ELSE ((((1)::double precision + d.discomfort_change) / ((1)::double precision + d.urgency_change)) - (1)::double precision)
                END) / (LEAST(planned.days, 50))::double precision) ORDER BY d.day) AS felt_change,
            bool_or((d.mechanism = 'karma'::text)) AS karma_spent
           FROM karmasim.day_rows d
          WHERE ((d.run = r.run) AND ((d.day >= (planned.days - 49)) AND (d.day <= planned.days)) AND (r.days_done >= planned.days))) m)
  WHERE (r.study IS NOT NULL);
COMMENT ON VIEW public.study_runs IS 'A row for each run of a study, with its means over the study''s last 50 days.';
COMMENT ON COLUMN public.study_runs.study IS 'The study''s name.';
COMMENT ON COLUMN public.study_runs.cell IS 'The combination of the grid''s values, from 1.';
COMMENT ON COLUMN public.study_runs.settings IS 'The cell''s value for each key of the grid, as the file writes the key.';
COMMENT ON COLUMN public.study_runs.replication IS 'The replication, from 1.';
COMMENT ON COLUMN public.study_runs.seed IS 'The replication''s seed, which is the same in every cell.';
COMMENT ON COLUMN public.study_runs.run IS 'The run''s name.';
COMMENT ON COLUMN public.study_runs.status IS 'As in runs.';
COMMENT ON COLUMN public.study_runs.gap IS 'Mean of days.gap; NULL until the run has all its days.';
COMMENT ON COLUMN public.study_runs.gap_nominal IS 'Mean of days.gap_nominal; NULL until the run has all its days.';
COMMENT ON COLUMN public.study_runs.discomfort_change IS 'Mean of days.discomfort_change; NULL until the run has all its days.';
COMMENT ON COLUMN public.study_runs.karma_gini IS 'Mean of days.karma_gini; NULL until the run has all its days, and if nothing had a price in Karma.';
COMMENT ON COLUMN public.study_runs.felt_change IS 'Mean of days.felt_change; NULL until the run has all its days.';
CREATE VIEW public.studies AS
 SELECT cells.study,
    cells.cell,
    cells.settings,
    (cells.n)::integer AS replications,
    cells.gap_mean,
    (cells.gap_mean - (cells.t * cells.gap_error)) AS gap_low,
    (cells.gap_mean + (cells.t * cells.gap_error)) AS gap_high,
    cells.gap_nominal_mean,
    (cells.gap_nominal_mean - (cells.t * cells.gap_nominal_error)) AS gap_nominal_low,
    (cells.gap_nominal_mean + (cells.t * cells.gap_nominal_error)) AS gap_nominal_high,
    cells.discomfort_change_mean,
    (cells.discomfort_change_mean - (cells.t * cells.discomfort_change_error)) AS discomfort_change_low,
    (cells.discomfort_change_mean + (cells.t * cells.discomfort_change_error)) AS discomfort_change_high,
    cells.karma_gini_mean,
    (cells.karma_gini_mean - (cells.t * cells.karma_gini_error)) AS karma_gini_low,
    (cells.karma_gini_mean + (cells.t * cells.karma_gini_error)) AS karma_gini_high,
    cells.felt_change_mean,
    (cells.felt_change_mean - (cells.t * cells.felt_change_error)) AS felt_change_low,
    (cells.felt_change_mean + (cells.t * cells.felt_change_error)) AS felt_change_high
   FROM ( SELECT runs.study,
            runs.cell,
            runs.settings,
            runs.n,
            karmasim.t975((runs.n - 1)) AS t,
            runs.gap_mean,
            runs.gap_nominal_mean,
            runs.discomfort_change_mean,
            runs.karma_gini_mean,
            runs.felt_change_mean,
            sqrt(((sum(((runs.gap - runs.gap_mean) * (runs.gap - runs.gap_mean)) ORDER BY runs.replication) / (NULLIF((runs.n - 1), 0))::double precision) / (runs.n)::double precision)) AS gap_error,
            sqrt(((sum(((runs.gap_nominal - runs.gap_nominal_mean) * (runs.gap_nominal - runs.gap_nominal_mean)) ORDER BY runs.replication) / (NULLIF((runs.n - 1), 0))::double precision) / (runs.n)::double precision)) AS gap_nominal_error,
            sqrt(((sum(((runs.discomfort_change - runs.discomfort_change_mean) * (runs.discomfort_change - runs.discomfort_change_mean)) ORDER BY runs.replication) / (NULLIF((runs.n - 1), 0))::double precision) / (runs.n)::double precision)) AS discomfort_change_error,
            sqrt(((sum(((runs.karma_gini - runs.karma_gini_mean) * (runs.karma_gini - runs.karma_gini_mean)) ORDER BY runs.replication) / (NULLIF((runs.n - 1), 0))::double precision) / (runs.n)::double precision)) AS karma_gini_error,
            sqrt(((sum(((runs.felt_change - runs.felt_change_mean) * (runs.felt_change - runs.felt_change_mean)) ORDER BY runs.replication) / (NULLIF((runs.n - 1), 0))::double precision) / (runs.n)::double precision)) AS felt_change_error
           FROM ( SELECT study_runs.study,
                    study_runs.cell,
                    study_runs.settings,
                    study_runs.replication,
                    study_runs.seed,
                    study_runs.run,
                    study_runs.status,
                    study_runs.gap,
                    study_runs.gap_nominal,
                    study_runs.discomfort_change,
                    study_runs.karma_gini,
                    study_runs.felt_change,
                    count(study_runs.gap) OVER cells AS n,
                    (sum(study_runs.gap) OVER cells / (count(study_runs.gap) OVER cells)::double precision) AS gap_mean,
                    (sum(study_runs.gap_nominal) OVER cells / (count(study_runs.gap) OVER cells)::double precision) AS gap_nominal_mean,
                    (sum(study_runs.discomfort_change) OVER cells / (count(study_runs.gap) OVER cells)::double precision) AS discomfort_change_mean,
                        CASE
                            WHEN (count(study_runs.karma_gini) OVER cells = count(study_runs.gap) OVER cells) THEN (sum(study_runs.karma_gini) OVER cells / (count(study_runs.gap) OVER cells)::double precision)
                            ELSE NULL::double precision
                        END AS karma_gini_mean,
                    (sum(study_runs.felt_change) OVER cells / (count(study_runs.gap) OVER cells)::double precision) AS felt_change_mean
                   FROM public.study_runs
                  WINDOW cells AS (PARTITION BY study_runs.study, study_runs.cell ORDER BY study_runs.replication ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)) runs
          GROUP BY runs.study, runs.cell, runs.settings, runs.n, runs.gap_mean, runs.gap_nominal_mean, runs.discomfort_change_mean, runs.karma_gini_mean, runs.felt_change_mean) cells;
COMMENT ON VIEW public.studies IS 'A row for each cell of a study: means over its replications, with Student-t 95% intervals.';
COMMENT ON COLUMN public.studies.study IS 'The study''s name.';
COMMENT ON COLUMN public.studies.cell IS 'The combination of the grid''s values, from 1.';
COMMENT ON COLUMN public.studies.settings IS 'The cell''s value for each key of the grid, as the file writes the key.';
COMMENT ON COLUMN public.studies.replications IS 'Runs that have all their days. The others do not count.';
COMMENT ON COLUMN public.studies.gap_mean IS 'Mean of study_runs.gap.';
COMMENT ON COLUMN public.studies.gap_low IS 'Lower end of its interval; NULL below two replications.';
COMMENT ON COLUMN public.studies.gap_high IS 'Upper end of its interval; NULL below two replications.';
COMMENT ON COLUMN public.studies.gap_nominal_mean IS 'Mean of study_runs.gap_nominal.';
COMMENT ON COLUMN public.studies.gap_nominal_low IS 'Lower end of its interval; NULL below two replications.';
COMMENT ON COLUMN public.studies.gap_nominal_high IS 'Upper end of its interval; NULL below two replications.';
COMMENT ON COLUMN public.studies.discomfort_change_mean IS 'Mean of study_runs.discomfort_change.';
COMMENT ON COLUMN public.studies.discomfort_change_low IS 'Lower end of its interval; NULL below two replications.';
COMMENT ON COLUMN public.studies.discomfort_change_high IS 'Upper end of its interval; NULL below two replications.';
COMMENT ON COLUMN public.studies.karma_gini_mean IS 'Mean of study_runs.karma_gini; NULL for a cell without prices in Karma.';
COMMENT ON COLUMN public.studies.karma_gini_low IS 'Lower end of its interval; NULL below two replications.';
COMMENT ON COLUMN public.studies.karma_gini_high IS 'Upper end of its interval; NULL below two replications.';
COMMENT ON COLUMN public.studies.felt_change_mean IS 'Mean of study_runs.felt_change.';
COMMENT ON COLUMN public.studies.felt_change_low IS 'Lower end of its interval; NULL below two replications.';
COMMENT ON COLUMN public.studies.felt_change_high IS 'Upper end of its interval; NULL below two replications.';
CREATE VIEW public.users AS
 SELECT b.run,
    ((288 * b.block) + u.slot) AS user_id,
    COALESCE(u.label, (((288 * b.block) + u.slot))::text) AS label,
        CASE
            WHEN (NOT b.tolled) THEN u.karma
            ELSE NULL::integer
        END AS initial_karma,
    COALESCE(u.pair, 1) AS pair,
    COALESCE(u.user_group, 'all'::text) AS user_group
   FROM (karmasim.user_blocks b
     CROSS JOIN LATERAL ( SELECT generate_series(1, 288) AS slot,
            unnest(b.karma) AS karma,
            unnest(b.label) AS label,
            unnest(b.pair) AS pair,
            unnest(b.user_group) AS user_group) u)
  WHERE (u.karma IS NOT NULL);
COMMENT ON VIEW public.users IS 'A row for each run and user.';
COMMENT ON COLUMN public.users.run IS 'The run''s name.';
COMMENT ON COLUMN public.users.user_id IS 'The user, from 1.';
COMMENT ON COLUMN public.users.label IS 'The user''s name in the population file, or else user_id as text.';
COMMENT ON COLUMN public.users.initial_karma IS 'Karma before day 1; NULL under money.';
COMMENT ON COLUMN public.users.pair IS 'The user''s pair of origin and destination, from 1.';
COMMENT ON COLUMN public.users.user_group IS 'The name of the user''s group; all if the scenario has no groups.';
ALTER TABLE ONLY karmasim.ledger_blocks ATTACH PARTITION karmasim.ledger_1 FOR VALUES IN ('city');
ALTER TABLE ONLY karmasim.ledger_blocks ATTACH PARTITION karmasim.ledger_10 FOR VALUES IN ('queued');
ALTER TABLE ONLY karmasim.ledger_blocks ATTACH PARTITION karmasim.ledger_13 FOR VALUES IN ('tolls');
ALTER TABLE ONLY karmasim.ledger_blocks ATTACH PARTITION karmasim.ledger_3 FOR VALUES IN ('city-fork');
ALTER TABLE ONLY karmasim.ledger_blocks ATTACH PARTITION karmasim.ledger_4 FOR VALUES IN ('counts');
ALTER TABLE ONLY karmasim.ledger_blocks ATTACH PARTITION karmasim.ledger_5 FOR VALUES IN ('credit');
ALTER TABLE ONLY karmasim.ledger_blocks ATTACH PARTITION karmasim.ledger_7 FOR VALUES IN ('fork');
ALTER TABLE ONLY karmasim.ledger_blocks ATTACH PARTITION karmasim.ledger_8 FOR VALUES IN ('ledger');
ALTER TABLE ONLY karmasim.ledger_blocks ATTACH PARTITION karmasim.ledger_9 FOR VALUES IN ('live');
INSERT INTO karmasim.credit_blocks VALUES
	('city', 1, 0, '{20,0}'),
	('city', 3, 0, '{1517,991}'),
	('city', 4, 0, '{1546,977}'),
	('city-fed', 1, 0, '{0,0}'),
	('city-fork', 1, 0, '{20,0}'),
	('city-fork', 3, 0, '{5,12}'),
	('counts', 1, 0, '{0}'),
	('credit', 1, 0, '{0}'),
	('days', 1, 0, '{0}'),
	('fork', 1, 0, '{0}'),
	('ledger', 1, 0, '{0}'),
	('live', 1, 0, '{0}'),
	('queued', 1, 0, '{0}'),
	('study-c1-r1', 1, 0, '{0}'),
	('study-c1-r2', 1, 0, '{0}'),
	('tolls', 1, 0, '{0}');
INSERT INTO karmasim.day_rows VALUES
	('city', 1, NULL, 'drawn', 8, 0, 112.78389479274279, 39.41428357757396, 1.8614980295345225, 1.5645498653044467, 0.13059005289357506, 0.23072847889529347, 0.2192058905959129, 0, 0.0018084615602450963, true, 120, 10.909090909090908, 9.958591954639383, 0, 20, 0.45454545454545453, 'f4c8a46861d5dd056efa0dd308ae04e865ef56e2a3ed183df8ee20849aa2ffef', 'karma', 0.038292350361054606, '{"paths": 3, "priced": true, "vehicles": 8.355899419729209, "top_price": 10, "mean_amount": 15, "priced_since": 1}'),
	('city', 2, NULL, 'drawn', 10, 0, 59.94773314962621, 59.94773314962621, 0, 0.19694223462447158, 0, 0.03745502801702871, 0.03788730272879959, 0, 0.0013546188194994019, true, 120, 10.909090909090908, 9.958591954639383, 0, 20, 0.45454545454545453, '23b74adb45a59368d88b6570069fd74a0ef0d656e412de5def1cabc0bbcbd6bc', 'karma', 0.0369321243008458, '{"paths": 3, "priced": true, "vehicles": 10.444874274661512, "incidents": [{"id": "ab", "link": 1, "closed": true, "capacity_factor": 1}], "top_price": 0, "mean_amount": 0, "priced_since": 1}'),
	('city', 3, NULL, 'drawn', 8, 0, 43.15211834171883, 39.41428357757396, 0.09483452253516633, -0.018780478505185605, 0.13059005289357506, -0.09914268472122523, -0.15042617510665546, 0, 0.0017765571317440486, true, 570, 51.81818181818182, 41.13573580635916, 0, 95, 0.42902711323763953, '66b771d7c3bfa048551452a026c7b4987b17dd30a91590bf3b4bbb1c56762734', 'karma', 0.11901176685956072, '{"paths": 3, "priced": true, "vehicles": 8.355899419729209, "top_price": 151, "mean_amount": 56.25, "priced_since": 3}'),
	('city', 4, NULL, 'drawn', 10, 0, 59.94773314962621, 52.970066655833605, 0.13172848241119128, 0.36312858548376115, 0.08829176920195092, -0.3213192915155789, -0.2330259924324659, 0, 0.0009128561287533369, true, 986, 89.63636363636364, 59.23799874968574, 0, 147, 0.3593951687257975, 'ddb13a78a60a9a249ff462eb340c111c8317b1a0c5db38ef78074cc40c0c61b7', 'karma', -0.08205617079248206, '{"paths": 3, "priced": true, "vehicles": 10.444874274661512, "top_price": 99, "mean_amount": 41.6, "priced_since": 4}'),
	('city-fed', 1, NULL, 'live', 6, 0, 29.0539388600682, 26.965179764927257, 0.07746134508836922, -0.33469238386104005, 0.19586437774955834, 0.6253097479158634, 0.5664175947507222, 0, 0.0009461241723355568, true, 0, 0, 0, 0, 0, 0, '96177dadc0596fc845072be684a1300346a9f46e06c7afec1058002666999b44', 'money', NULL, '{"paths": 3, "priced": true, "vehicles": 6.3157894736842115, "incidents": [{"id": "cd", "link": 4, "price": 5, "capacity_factor": 1}], "top_price": 12, "mean_amount": 10.833333333333334, "priced_since": 1}'),
	('city-fork', 1, NULL, 'drawn', 8, 0, 112.78389479274279, 39.41428357757396, 1.8614980295345225, 1.5645498653044467, 0.13059005289357506, 0.23072847889529347, 0.2192058905959129, 0, 0.0018084615602450963, true, 120, 10.909090909090908, 9.958591954639383, 0, 20, 0.45454545454545453, 'f4c8a46861d5dd056efa0dd308ae04e865ef56e2a3ed183df8ee20849aa2ffef', 'karma', 0.038292350361054606, '{"paths": 3, "priced": true, "vehicles": 8.355899419729209, "top_price": 10, "mean_amount": 15, "priced_since": 1}'),
	('city-fork', 2, NULL, 'drawn', 10, 0, 59.94773314962621, 59.94773314962621, 0, 0.19694223462447158, 0, 0.03745502801702871, 0.03788730272879959, 0, 0.0013546188194994019, true, 120, 10.909090909090908, 9.958591954639383, 0, 20, 0.45454545454545453, '23b74adb45a59368d88b6570069fd74a0ef0d656e412de5def1cabc0bbcbd6bc', 'karma', 0.0369321243008458, '{"paths": 3, "priced": true, "vehicles": 10.444874274661512, "incidents": [{"id": "ab", "link": 1, "closed": true, "capacity_factor": 1}], "top_price": 0, "mean_amount": 0, "priced_since": 1}'),
	('city-fork', 3, NULL, 'drawn', 8, 0, 41.2252991295765, 39.41428357757396, 0.045948204245249036, -0.0625936839282315, 0.13059005289357506, -0.09258975172043682, -0.15042617510665546, 0, 0.0017765571317440486, true, 114, 10.363636363636363, 8.530935441329529, 0, 25, 0.4609250398724083, '83f64d887c0485c23ce0f95190a335bc615b2563e8a8ae30cc4a1346fb8cf051', 'karma', 0.1009384140383578, '{"paths": 3, "priced": true, "vehicles": 8.355899419729209, "top_price": 7, "mean_amount": 4.5, "priced_since": 3}'),
	('city-fork', 4, NULL, 'drawn', 10, 0, 54.25060187172232, 52.970066655833605, 0.024174695195473772, 0.23358369542459712, 0.08829176920195092, -0.2908217428553955, -0.2330259924324659, 0, 0.0009128561287533369, true, 118, 10.727272727272727, 8.001032991159319, 0, 25, 0.41910631741140214, 'ff2d54bac2b17e6f1664d2e19e8ac6097844dad667336ef6b447e5776a8f09d2', 'karma', -0.05000978592989491, '{"paths": 3, "priced": true, "vehicles": 10.444874274661512, "top_price": 7, "mean_amount": 4.6, "priced_since": 3}'),
	('counts', 1, '2025-03-03', 'counts', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, 0.8649040371030952, 0.9259259259259258, 0, 0.1313532, true, 239607, 39934.5, 22999.36517783335, 8757, 68860, 0.3184443693214305, 'f5bc6005f8ee9f63d380c7f3b316fe6627fb29059d2805f2f87120142c3e9ca2', 'karma', NULL, NULL),
	('counts', 2, '2025-03-04', 'filled', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, -0.14489025714764503, 0.08387361855221376, -0.5555555555555556, -0.5555555555555556, 0, 0.0496977, true, 239632, 39938.666666666664, 22998.15034349985, 8756, 68859, 0.318392368298057, '05cf2bf7767d0dcd088d123fdece92e4b1ec5c5eac59650b6815444d008d8bb5', 'karma', NULL, NULL),
	('counts', 3, '2025-03-05', 'counts', 3, 0, 0.6596012284712696, 0.6418583338028587, 0.027643007395866226, -0.5196139689957351, 0.16851128806674032, 0.2869063212617238, 0.18518518518518512, 0, 0.12377970000000002, true, 239639, 39939.833333333336, 22999.297463304298, 8755, 68859, 0.3183907182609397, '7236d873964aa8a860b711f3f0d55f00d61bb369da3f4288a80105f0a6cb58a0', 'karma', NULL, NULL),
	('credit', 1, '2025-03-03', 'drawn', 4, 0, 0.9114612284712695, 0.8958869760646854, 0.01738417102009482, -0.15730548234034925, 0.11782011768753198, 0.27018008446635355, 0.3054090403020382, 0, 0.11362224075965882, true, 260, 43.333333333333336, 9.741092797468305, 29, 58, 0.12692307692307692, '0c4ffd9b6d7e9923c1caf875f1fc3866eef6d49627cc84d931a8df94cf9fa369', 'karma', -0.0269869096567108, NULL),
	('credit', 2, '2025-03-04', 'drawn', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, 0.08553769638676534, 0.08387361855221376, -0.06051911841641888, -0.09106553594271338, 0, 0.14430907921371458, true, 293, 48.833333333333336, 9.28110386155057, 30, 58, 0.09613196814562003, '3a7fdc8d46fab91336719a9f0afff4d39d8f9c26bd3064cae565f59ba52c6eb3', 'karma', 0.04830513520220525, NULL),
	('credit', 3, '2025-03-05', 'drawn', 3, 0, 0.6596012284712696, 0.6418583338028587, 0.027643007395866226, -0.39016348505949583, 0.16851128806674032, 0.19974334821183115, 0.2551662139594555, 0, 0.16700081543655398, true, 304, 50.666666666666664, 11.352924243950934, 31, 69, 0.11951754385964913, 'e708c5ceebee4c5cabbb1040c60a6a0fd25b9535b721544fee1b50164405378e', 'karma', -0.06056328589503346, NULL),
	('days', 1, '2025-03-03', 'drawn', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, -0.14489025714764503, 0.08387361855221376, 0.10768125279684648, 0.13176873326301575, 0, 0.07898198476324081, true, 261, 43.5, 8.827041784576908, 27, 56, 0.10919540229885058, 'fe6f59727a6384846c2e16184823187da54344d097f75814aeb1b185eec3148a', 'karma', NULL, NULL),
	('days', 2, '2025-03-04', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.20087195531812518, -0.21326566735903418, 0, 0.06734960200538634, true, 295, 49.166666666666664, 11.696390706348499, 26, 65, 0.12146892655367232, 'bd28acfd70a9333ce6b937db1153252bb54ee903dd9e1885ef189c651f24d460', 'karma', NULL, NULL),
	('days', 3, '2025-03-05', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.06871300319901075, -0.08696814378102624, 0, 0.08285312896728514, true, 329, 54.833333333333336, 15.496415356103777, 25, 74, 0.14944275582573455, '3ed4dcc2ca5da737cd70cd12f87922258226dbdca7545ea03f9a8a4bb93efe3f', 'karma', NULL, NULL),
	('days', 4, '2025-03-06', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.18266058448796274, -0.19442183772722876, 0, 0.06712560353164672, true, 363, 60.5, 19.69560018548982, 24, 83, 0.1721763085399449, '52be3ecd31e3da4492b23c2367191e65d8337690eeb501a6fa0444a36a984b57', 'karma', NULL, NULL),
	('days', 5, '2025-03-07', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.1529338383498421, -0.13778716325759888, 0, 0.0692604768836975, true, 397, 66.16666666666667, 24.086072508586554, 23, 92, 0.1910159529806885, '0df3aff6f22abc27d8c30495d719d276ac1671010e863e4b73f4370a72ae8e8b', 'karma', NULL, NULL),
	('days', 6, '2025-03-08', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.06786302126936228, -0.057347943385442135, 0, 0.07473507185783385, true, 431, 71.83333333333333, 28.579810278508774, 22, 101, 0.2068832173240526, '97764d9615a6e3b6f8d7f3f79fd6d7da73f51760c527dc45e8bc1f2c3233be50', 'karma', NULL, NULL),
	('days', 7, '2025-03-09', 'drawn', 4, 0, 0.9114612284712695, 0.8958869760646854, 0.01738417102009482, -0.3361849204338522, 0.11782011768753198, -0.10745898292010903, -0.11089137941598892, 0, 0.06917808387336731, true, 447, 74.5, 30.674364975768718, 21, 100, 0.21140939597315436, '6b110b53ec28172b34acacd76d2a3b22ac54b027c32fc534908c75d42fee6b06', 'karma', NULL, NULL),
	('days', 8, '2025-03-10', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.30008432971103927, -0.29106966157754266, 0, 0.06226159220581054, true, 481, 80.16666666666667, 35.258174781019065, 20, 109, 0.2241857241857242, 'af422a84cee0e04d56f1937def1cfe3dbcc4e0e7b1346682f61a10b77138f73c', 'karma', NULL, NULL),
	('days', 9, '2025-03-11', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.22912795624566518, -0.2062512536843618, 0, 0.07508557600250243, true, 515, 85.83333333333333, 39.8723658133745, 19, 118, 0.23527508090614888, '6fa965b60125ce787ac5c83b7befbd8ccdebd043acec9be42ac66d3ad58bca28', 'karma', NULL, NULL),
	('days', 10, '2025-03-12', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.3250180948130208, -0.33488897482554114, 0, 0.06254527337207794, true, 549, 91.5, 44.50749000636485, 18, 127, 0.24499089253187614, '0f6b04d7efde3636fc02ef45add47fccb715955d86d8451c948239a038c1b5e3', 'karma', NULL, NULL),
	('days', 11, '2025-03-13', 'drawn', 4, 0, 0.9114612284712695, 0.8958869760646854, 0.01738417102009482, -0.3361849204338522, 0.11782011768753198, -0.23794451478755585, -0.25051045417785645, 0, 0.058990655910301205, true, 565, 94.16666666666667, 46.951807443614165, 17, 131, 0.2457227138643068, '2a96ff49de6643c86f6de1e606bceb54ba9414f58ff5e1e93cbeacc88db7ce56', 'karma', NULL, NULL),
	('days', 12, '2025-03-14', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, 0.03930227251626639, 0.06649860739707947, 0, 0.07735244784507751, true, 599, 99.83333333333333, 51.6185259594094, 16, 140, 0.25403450194769056, 'b6480df55a9d708abf2b071c68fcfe8069bbf1321e0745c87c8774e5308c3a26', 'karma', NULL, NULL),
	('days', 13, '2025-03-15', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.1861575585032752, -0.20969292521476746, 0, 0.0824093607696533, true, 633, 105.5, 56.29313161182869, 15, 149, 0.26145339652448657, 'e76124b4a46817a2fca5922fd8e67a4fe602557c01ddb9d7783f617172e90f04', 'karma', NULL, NULL),
	('days', 14, '2025-03-16', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.09278371598648871, -0.08229546745618188, 0, 0.08336645516510009, true, 667, 111.16666666666667, 60.973810407055545, 14, 158, 0.26811594202898553, '285def82bc57502b81eb38502e1e694ba252a9fad8f5dcce0ce29a43272bd71c', 'karma', NULL, NULL),
	('days', 15, '2025-03-17', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.08704946641554534, -0.09729835887749994, 0, 0.07377527091064452, true, 701, 116.83333333333333, 65.65926354208437, 13, 167, 0.2741321921065145, 'd2b59ea9707e5fdbd565fdc0e783a9aa6744e712770f09f49dd77d3ddb6e5115', 'karma', NULL, NULL),
	('days', 16, '2025-03-18', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, 0.17419851996237679, 0.18797879417737318, 0, 0.09212842105293273, true, 735, 122.5, 70.34853706131113, 12, 176, 0.2795918367346939, '171330580ddf7bccedb0db820fd974ee632b5e79779b67ad096e822c9dea406c', 'karma', NULL, NULL),
	('days', 17, '2025-03-19', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.18186174013757417, -0.1979012588659922, 0, 0.07770587870979308, true, 769, 128.16666666666666, 75.04091476580552, 11, 185, 0.2845687039445167, '336b570e06643c0f6329b35aa08a40bd1c1164fbd2b2aa927fb6b4b736198a78', 'karma', NULL, NULL),
	('days', 18, '2025-03-20', 'drawn', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, -0.14489025714764503, 0.08387361855221376, -0.036580517348379304, -0.03042081594467161, 0, 0.06899211301460266, true, 794, 132.33333333333334, 78.49557666235438, 10, 194, 0.2938706968933669, '7a9382b3e5311dfc8e8cf31b3291dbe5e61d30eca350ef4048929f669361cc25', 'karma', NULL, NULL),
	('days', 19, '2025-03-21', 'drawn', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, -0.14489025714764503, 0.08387361855221376, -0.1856209869518517, -0.1722593188285828, 0, 0.07342971702976227, true, 819, 136.5, 82.161933602693, 9, 203, 0.2993487993487993, 'ef02203ca89721b570c1ed28b2f719e8ae944c5c930fd3ec25f364bd73f1876f', 'karma', NULL, NULL),
	('days', 20, '2025-03-22', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.3188184824344773, -0.32237138847510016, 0, 0.062428352614402764, true, 853, 142.16666666666666, 86.84932674209718, 8, 212, 0.3030480656506448, 'e9791a155928fe945c7822bc65fac7bb502c43635b891a80a847319156ab328b', 'karma', NULL, NULL),
	('days', 21, '2025-03-23', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, 0.20432026748428478, 0.17693368593851733, 0, 0.10116241626892088, true, 887, 147.83333333333334, 91.53945718771891, 7, 221, 0.3064637354378053, '9baab6fc3566cc951dcb469ce34c78cf887421345850518651c9c0bc0fbafd86', 'karma', NULL, NULL),
	('days', 22, '2025-03-24', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.1945518364477773, -0.21063050627708435, 0, 0.08410329394798277, true, 921, 153.5, 96.23192470969981, 6, 230, 0.3096272167933406, '4e8ed02832de26936a264d5a00687c29654248a848570be9d0f8bfb5785fbbe6', 'karma', NULL, NULL),
	('days', 23, '2025-03-25', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.2439461028646831, -0.24076356490453088, 0, 0.06421322099647521, true, 955, 159.16666666666666, 100.92640332880633, 5, 239, 0.312565445026178, '9d8dc5221dc31038a1e3f336d483b24012962c2b8207326d9debf80d82773fbc', 'karma', NULL, NULL),
	('days', 24, '2025-03-26', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.0074885935052558805, -0.012960955500602722, 0, 0.08802248715934753, true, 989, 164.83333333333334, 105.62262489111359, 4, 248, 0.31530165149983147, 'd7bd7132dc2e9513e2401d35aebc797fff16bec89301c0140cc4fe8d28bd93e5', 'karma', NULL, NULL),
	('days', 25, '2025-03-27', 'drawn', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, -0.14489025714764503, 0.08387361855221376, 0.003898373518551157, 0.028611302375793457, 0, 0.09581331977519987, true, 1014, 169, 109.113091179137, 3, 257, 0.321827744904668, 'd6da41e10281bec8e80068c8ae2c1257be55ab177f9556a2bf3d2fd7359c8ca9', 'karma', NULL, NULL),
	('days', 26, '2025-03-28', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.1045943464112532, -0.06910439332326257, 0, 0.08634128578262329, true, 1048, 174.66666666666666, 113.80343677684881, 2, 266, 0.32410941475826976, '68a758136b5842cec2301d11705e1d5b13285e0155a93d44bf73a1b32c5541c5', 'karma', NULL, NULL),
	('fork', 1, '2025-03-03', 'trips', 5, 0, 1.4375, 1.4375, 0, -0.1951356447169995, 0, 0.21518986790231032, 0.2151898679023101, 0, 0.1053400001987815, true, 1024, 170.66666666666666, 225.9215694783381, 0, 634, 0.6510416666666666, '7d1ba9c71e93e67f7969c0f3cdcc53f5a38255c84fd441fa898ed11f15353a62', 'karma', NULL, NULL),
	('fork', 2, '2025-03-04', 'trips', 5, 0, 2.3761012284712697, 2.0649574216056523, 0.15067807384797338, -0.12015908438846168, 0.0008207301969160863, 0.061026782002778335, 0.10126582185363686, 0, 0.11222502235116005, true, 1031, 171.83333333333334, 226.95037391954705, 3, 637, 0.6480763013255738, '635993c78a8c11c90e48c32d347298ea1262c7188bb7d5197f6b97cbf9324025', 'karma', NULL, NULL),
	('fork', 3, '2025-03-05', 'trips', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, -0.14489025714764503, 0.08387361855221376, -0.025618592638873228, -0.012658235512374216, 0, 0.08726406271789312, true, 1044, 174, 227.88374228979126, 12, 646, 0.6312260536398467, '562c0c1f23221d8f917ca97d0bc29ec266f26db76c32c4a35f63e29fafa35723', 'karma', NULL, NULL),
	('fork', 4, '2025-03-06', 'trips', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, -0.14489025714764503, 0.08387361855221376, -0.1411626747124738, -0.1265822759023788, 0, 0.08114742490537405, true, 1057, 176.16666666666666, 229.33630085289354, 17, 655, 0.6217281614632608, '210a9e3f8308778885a4ab3a0bb7dc775883ff7ad05dd1e71200bbe07db94300', 'karma', NULL, NULL),
	('ledger', 1, '2025-03-03', 'trips', 5, 0, 1.4375, 1.4375, 0, -0.1951356447169995, 0, 0.21518986790231032, 0.2151898679023101, 0, 0.1053400001987815, true, 1024, 170.66666666666666, 225.9215694783381, 0, 634, 0.6510416666666666, '7d1ba9c71e93e67f7969c0f3cdcc53f5a38255c84fd441fa898ed11f15353a62', 'karma', NULL, NULL),
	('ledger', 2, '2025-03-04', 'trips', 5, 0, 2.3761012284712697, 2.0649574216056523, 0.15067807384797338, -0.12015908438846168, 0.0008207301969160863, 0.061026782002778335, 0.10126582185363686, 0, 0.11222502235116005, true, 1031, 171.83333333333334, 226.95037391954705, 3, 637, 0.6480763013255738, '635993c78a8c11c90e48c32d347298ea1262c7188bb7d5197f6b97cbf9324025', 'karma', NULL, NULL),
	('ledger', 3, '2025-03-05', 'trips', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, -0.14489025714764503, 0.08387361855221376, -0.025618592638873228, -0.012658235512374216, 0, 0.08726406271789312, true, 1056, 176, 227.8793540450736, 12, 646, 0.6278409090909091, 'd7b91a6dcff29e6a0b63c88851cf194cc3fe57772df82c618bb05088286fee48', 'karma', NULL, NULL),
	('ledger', 4, '2025-03-06', 'trips', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, -0.14489025714764503, 0.08387361855221376, -0.1411626747124738, -0.1265822759023788, 0, 0.08114742490537405, true, 1081, 180.16666666666666, 228.9537192437711, 21, 655, 0.6103916127042862, '602864f683a2a8a644eebcb79a0fd32fd6b2ce6202e5ff86f922435069a8594e', 'karma', NULL, NULL),
	('ledger', 5, '2025-03-07', 'trips', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, -0.14489025714764503, 0.08387361855221376, -0.2567067653416082, -0.24050632195105215, 0, 0.07503078344705344, true, 1106, 184.33333333333334, 230.25396606549228, 22, 664, 0.597950572634117, '06d5be93b5609e95925ffaa5ae653ebeedd7c18fa16c721c3ed500db381dc82e', 'karma', NULL, NULL),
	('live', 1, '2025-03-03', 'live', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, -0.14489025714764503, 0.08387361855221376, 1.3383934168005687, 1.414461225271225, 0, 0.13902633465099334, true, 261, 43.5, 8.827041784576908, 27, 56, 0.10919540229885058, '04ec6dd780df32b5da8ad46227082025c07f0c5e5088d53072c03a98bb5a9eae', 'karma', NULL, NULL),
	('live', 2, '2025-03-04', 'live', 3, 0, 0.7066906142356347, 0.6987294454636881, 0.011393778841914282, -0.5340115152893924, 0.07597293262765503, 0.0741619659325321, 0.04368726412455248, 0, 0.07105039339141846, true, 278, 46.333333333333336, 9.603240193925288, 27, 56, 0.1079136690647482, '44924d1e9f39a8488c4dca1f01b7c44a8df67d548bb88b4bc662ee70e66c260f', 'karma', NULL, NULL),
	('study-c1-r1', 1, '2025-03-03', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, 0.5244578291521986, 0.5150516430536907, 0, 0.0910885471710205, true, 11977, 1996.1666666666667, 519.0206857363415, 1407, 2609, 0.13903036375274833, '6a8bbf2e451778104d8f1b6c517259d8af228ceb402913833b52af4428a087dd', 'karma', NULL, NULL),
	('study-c1-r1', 2, '2025-03-04', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, 0.14093582734776744, 0.10914967209100723, 0, 0.0885852942855835, true, 11975, 1995.8333333333333, 517.852429644671, 1433, 2635, 0.13905358385525401, 'b763793ca2debab21dbdfeeacd465082cd81bb2b66bfd9cfaff6f34f250e34c7', 'karma', NULL, NULL),
	('study-c1-r1', 3, '2025-03-05', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.1977913840881993, -0.19131258130073547, 0, 0.07566497546768187, true, 11973, 1995.5, 519.3588194431027, 1409, 2661, 0.14046883265124308, '42a4b91fd0c42f721140c81f743bb371b1f9b7e097aa69fd8f750f90d782fb4c', 'karma', NULL, NULL),
	('study-c1-r2', 1, '2025-03-03', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.19481336718320563, -0.22072897851467133, 0, 0.09360733710594177, true, 11295, 1882.5, 297.9142773796964, 1445, 2382, 0.08633613693374649, 'd6617e27dc900b76dd30fbe3652c288bc2b9476d71231148b831f0534c44712c', 'karma', NULL, NULL),
	('study-c1-r2', 2, '2025-03-04', 'drawn', 4, 0, 0.9114612284712695, 0.8958869760646854, 0.01738417102009482, -0.3361849204338522, 0.11782011768753198, 0.16584434203703502, 0.16309191286563873, 0, 0.08461732723617554, true, 11241, 1873.5, 308.8369310817604, 1392, 2382, 0.09140645850013344, '402549bdf0879c330e416ffd8f459a67f68432d08cab7e863a4fa59c7651b82e', 'karma', NULL, NULL),
	('study-c1-r2', 3, '2025-03-05', 'drawn', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, -0.14489025714764503, 0.08387361855221376, 0.24646939576057925, 0.266730511188507, 0, 0.08130418899421692, true, 11213, 1868.8333333333333, 313.0039492118625, 1339, 2329, 0.09279407830197092, '53287ebbe79fcfc0efb5aa43de6a6a7aaab195a2125688878ae5df860002fbd2', 'karma', NULL, NULL),
	('tolls', 1, '2025-03-03', 'drawn', 4, 0, 0.9114612284712695, 0.8958869760646854, 0.01738417102009482, -0.15730548234034925, 0.11782011768753198, 0.26928410875828934, 0.3054090403020382, 0, 0.11362224075965882, true, 0, 0, 0, 0, 0, 0, '35d6e1ca9f504a364388acd87d817d512fdd5dcf766403741d64a0aec4285eec', 'money', -0.027673265948419123, NULL),
	('tolls', 2, '2025-03-04', 'drawn', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, 0.08553769638676534, 0.08387361855221376, -0.0894498280959759, -0.09106553594271338, 0, 0.14430907921371458, true, 0, 0, 0, 0, 0, 0, 'b2f7d929cb63c375f369896e5b4a53c6a1ba883b5498bf96859f34daef483669', 'money', 0.016023252604442595, NULL),
	('tolls', 3, '2025-03-05', 'drawn', 3, 0, 0.6709681633897271, 0.6418583338028587, 0.04535242132699202, -0.37965414748246673, 0.16851128806674032, 0.25492197636702696, 0.2551662139594555, 0, 0.167601874118042, true, 0, 0, 0, 0, 0, 0, 'fd0ba6326441b2a4fc378c09880595f90fbb5805f27f6243a2c49962cad45a1c', 'money', 0.030319491485282457, NULL);
INSERT INTO karmasim.flow_rows VALUES
	('counts', 1, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('counts', 1, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -9, false, 0.8333333333333334, 1, false),
	('counts', 2, 1, 'bridge', 2, 0.3333333333333333, 0.2945143329784071, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('counts', 2, 2, 'ring', 3, 0.5, 0.5388190003549262, 1.5291599999999999, 1.5921599999999998, -9, false, 0.8333333333333334, 1, false),
	('counts', 3, 1, 'bridge', 2, 0.3333333333333333, 0.271932047662955, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('counts', 3, 2, 'ring', 1, 0.16666666666666666, 0.22806795233704502, 1.5003600000000001, 1.50576, -9, false, 0.8333333333333334, 1, false),
	('credit', 1, 1, 'bridge', 2, 0.3333333333333333, 0.27802293921602245, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('credit', 1, 2, 'ring', 2, 0.3333333333333333, 0.3886437274506442, 1.50576, 1.5291599999999999, -9, false, 0.8333333333333334, 1, false),
	('credit', 2, 1, 'bridge', 2, 0.3333333333333333, 0.2945143329784071, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('credit', 2, 2, 'ring', 3, 0.5, 0.5388190003549262, 1.5291599999999999, 1.5921599999999998, -9, false, 0.8333333333333334, 1, false),
	('credit', 3, 1, 'bridge', 2, 0.3333333333333333, 0.271932047662955, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('credit', 3, 2, 'ring', 1, 0.16666666666666666, 0.22806795233704502, 1.5003600000000001, 1.50576, -9, false, 0.8333333333333334, 1, false),
	('days', 1, 1, 'bridge', 2, 0.3333333333333333, 0.2945143329784071, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 1, 2, 'ring', 3, 0.5, 0.5388190003549262, 1.5291599999999999, 1.5921599999999998, -9, false, 0.8333333333333334, 1, false),
	('days', 2, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 2, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -9, false, 0.8333333333333334, 1, false),
	('days', 3, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 3, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -9, false, 0.8333333333333334, 1, false),
	('days', 4, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 4, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -9, false, 0.8333333333333334, 1, false),
	('days', 5, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 5, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -9, false, 0.8333333333333334, 1, false),
	('days', 6, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 6, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -9, false, 0.8333333333333334, 1, false),
	('days', 7, 1, 'bridge', 2, 0.3333333333333333, 0.27802293921602245, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 7, 2, 'ring', 2, 0.3333333333333333, 0.3886437274506442, 1.50576, 1.5291599999999999, -9, false, 0.8333333333333334, 1, false),
	('days', 8, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 8, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -9, false, 0.8333333333333334, 1, false),
	('days', 9, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 9, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -9, false, 0.8333333333333334, 1, false),
	('days', 10, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 10, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -9, false, 0.8333333333333334, 1, false),
	('days', 11, 1, 'bridge', 2, 0.3333333333333333, 0.27802293921602245, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 11, 2, 'ring', 2, 0.3333333333333333, 0.3886437274506442, 1.50576, 1.5291599999999999, -9, false, 0.8333333333333334, 1, false),
	('days', 12, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 12, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -9, false, 0.8333333333333334, 1, false),
	('days', 13, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 13, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -9, false, 0.8333333333333334, 1, false),
	('days', 14, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 14, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -9, false, 0.8333333333333334, 1, false),
	('days', 15, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 15, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -9, false, 0.8333333333333334, 1, false),
	('days', 16, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 16, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -9, false, 0.8333333333333334, 1, false),
	('days', 17, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 17, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -9, false, 0.8333333333333334, 1, false),
	('days', 18, 1, 'bridge', 2, 0.3333333333333333, 0.2945143329784071, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 18, 2, 'ring', 3, 0.5, 0.5388190003549262, 1.5291599999999999, 1.5921599999999998, -9, false, 0.8333333333333334, 1, false),
	('days', 19, 1, 'bridge', 2, 0.3333333333333333, 0.2945143329784071, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 19, 2, 'ring', 3, 0.5, 0.5388190003549262, 1.5291599999999999, 1.5921599999999998, -9, false, 0.8333333333333334, 1, false),
	('days', 20, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 20, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -9, false, 0.8333333333333334, 1, false),
	('days', 21, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 21, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -9, false, 0.8333333333333334, 1, false),
	('days', 22, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 22, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -9, false, 0.8333333333333334, 1, false),
	('days', 23, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 23, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -9, false, 0.8333333333333334, 1, false),
	('days', 24, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 24, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -9, false, 0.8333333333333334, 1, false),
	('days', 25, 1, 'bridge', 2, 0.3333333333333333, 0.2945143329784071, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 25, 2, 'ring', 3, 0.5, 0.5388190003549262, 1.5291599999999999, 1.5921599999999998, -9, false, 0.8333333333333334, 1, false),
	('days', 26, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('days', 26, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -9, false, 0.8333333333333334, 1, false),
	('fork', 1, 1, 'bridge', 0, 0, 0, 1, 1.014288980338363, 1, true, 0.3, 1, true),
	('fork', 1, 2, 'ring', 5, 0.8333333333333334, 0.8333333333333334, 1.7249999999999999, 1.9665599999999999, -9, false, 0.8333333333333334, 1, false),
	('fork', 2, 1, 'bridge', 2, 0.3333333333333333, 0.4463296999718666, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('fork', 2, 2, 'ring', 3, 0.5, 0.38700363336146676, 1.9665599999999999, 2.9745599999999994, -3, false, 0.4166666666666667, 2, true),
	('fork', 3, 1, 'bridge', 2, 0.3333333333333333, 0.2945143329784071, 1.2286236854138088, 2.1574074074074074, 7, false, 0.3, 1, false),
	('fork', 3, 2, 'ring', 3, 0.5, 0.5388190003549262, 1.5291599999999999, 1.5921599999999998, -9, false, 0.8333333333333334, 1, false),
	('fork', 4, 1, 'bridge', 2, 0.3333333333333333, 0.2945143329784071, 1.2286236854138088, 2.1574074074074074, 7, false, 0.3, 1, false),
	('fork', 4, 2, 'ring', 3, 0.5, 0.5388190003549262, 1.5291599999999999, 1.5921599999999998, -9, false, 0.8333333333333334, 1, false),
	('ledger', 1, 1, 'bridge', 0, 0, 0, 1, 1.014288980338363, 1, true, 0.3, 1, true),
	('ledger', 1, 2, 'ring', 5, 0.8333333333333334, 0.8333333333333334, 1.7249999999999999, 1.9665599999999999, -9, false, 0.8333333333333334, 1, false),
	('ledger', 2, 1, 'bridge', 2, 0.3333333333333333, 0.4463296999718666, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('ledger', 2, 2, 'ring', 3, 0.5, 0.38700363336146676, 1.9665599999999999, 2.9745599999999994, -3, false, 0.4166666666666667, 2, true),
	('ledger', 3, 1, 'bridge', 2, 0.3333333333333333, 0.2945143329784071, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('ledger', 3, 2, 'ring', 3, 0.5, 0.5388190003549262, 1.5291599999999999, 1.5921599999999998, -9, false, 0.8333333333333334, 1, false),
	('ledger', 4, 1, 'bridge', 2, 0.3333333333333333, 0.2945143329784071, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('ledger', 4, 2, 'ring', 3, 0.5, 0.5388190003549262, 1.5291599999999999, 1.5921599999999998, -9, false, 0.8333333333333334, 1, false),
	('ledger', 5, 1, 'bridge', 2, 0.3333333333333333, 0.2945143329784071, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('ledger', 5, 2, 'ring', 3, 0.5, 0.5388190003549262, 1.5291599999999999, 1.5921599999999998, -9, false, 0.8333333333333334, 1, false),
	('live', 1, 1, 'bridge', 2, 0.3333333333333333, 0.2945143329784071, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('live', 1, 2, 'ring', 3, 0.5, 0.5388190003549262, 1.5291599999999999, 1.5921599999999998, -9, false, 0.8333333333333334, 1, false),
	('live', 2, 1, 'bridge', 1, 0.16666666666666666, 0.13817234695081584, 1.2286236854138088, 4.657978966620943, 1, false, 0.15, 1, true),
	('live', 2, 2, 'ring', 2, 0.3333333333333333, 0.36182765304918413, 1.50576, 1.5291599999999999, -9, false, 0.8333333333333334, 1, false),
	('study-c1-r1', 1, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 53, false, 0.3, 1, false),
	('study-c1-r1', 1, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -26, false, 0.8333333333333334, 1, false),
	('study-c1-r1', 2, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 53, false, 0.3, 1, false),
	('study-c1-r1', 2, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -26, false, 0.8333333333333334, 1, false),
	('study-c1-r1', 3, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 53, false, 0.3, 1, false),
	('study-c1-r1', 3, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -26, false, 0.8333333333333334, 1, false),
	('study-c1-r2', 1, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 53, false, 0.3, 1, false),
	('study-c1-r2', 1, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -26, false, 0.8333333333333334, 1, false),
	('study-c1-r2', 2, 1, 'bridge', 2, 0.3333333333333333, 0.27802293921602245, 1.2286236854138088, 2.1574074074074074, 53, false, 0.3, 1, false),
	('study-c1-r2', 2, 2, 'ring', 2, 0.3333333333333333, 0.3886437274506442, 1.50576, 1.5291599999999999, -26, false, 0.8333333333333334, 1, false),
	('study-c1-r2', 3, 1, 'bridge', 2, 0.3333333333333333, 0.2945143329784071, 1.2286236854138088, 2.1574074074074074, 53, false, 0.3, 1, false),
	('study-c1-r2', 3, 2, 'ring', 3, 0.5, 0.5388190003549262, 1.5291599999999999, 1.5921599999999998, -26, false, 0.8333333333333334, 1, false),
	('tolls', 1, 1, 'bridge', 2, 0.3333333333333333, 0.27802293921602245, 1.2286236854138088, 2.1574074074074074, 20, false, 0.3, 1, false),
	('tolls', 1, 2, 'ring', 2, 0.3333333333333333, 0.3886437274506442, 1.50576, 1.5291599999999999, 0, false, 0.8333333333333334, 1, false),
	('tolls', 2, 1, 'bridge', 2, 0.3333333333333333, 0.2945143329784071, 1.2286236854138088, 2.1574074074074074, 20, false, 0.3, 1, false),
	('tolls', 2, 2, 'ring', 3, 0.5, 0.5388190003549262, 1.5291599999999999, 1.5921599999999998, 0, false, 0.8333333333333334, 1, false),
	('tolls', 3, 1, 'bridge', 1, 0.16666666666666666, 0.271932047662955, 1.014288980338363, 1.2286236854138088, 20, false, 0.3, 1, false),
	('tolls', 3, 2, 'ring', 2, 0.3333333333333333, 0.22806795233704502, 1.50576, 1.5291599999999999, 0, false, 0.8333333333333334, 1, false);
INSERT INTO karmasim.group_rows VALUES
	('city', 1, 'Zoë', 2, 15.425733758689951, 36.55449667151883, -20),
	('city', 1, '007', 6, 12.854778132241625, 16.29250254317478, -13.333333333333334),
	('city', 2, 'Zoë', 3, 6.668721500279979, 15.579438807265644, 0),
	('city', 2, '007', 7, 5.3411770391278255, 4.794470329581898, 0),
	('city', 3, 'Zoë', 3, 6.211587662197961, 11.118510525534845, -75),
	('city', 3, '007', 5, 4.535878951817753, 4.129978441626837, -45),
	('city', 4, 'Zoë', 3, 6.668721500279979, 5.331324657801835, -52),
	('city', 4, '007', 7, 5.3411770391278255, 5.2194712201369, -37.142857142857146),
	('city-fed', 1, 'all', 6, 4.600206986177464, 7.476761257064887, 10.833333333333334),
	('city-fork', 1, 'Zoë', 2, 15.425733758689951, 36.55449667151883, -20),
	('city-fork', 1, '007', 6, 12.854778132241625, 16.29250254317478, -13.333333333333334),
	('city-fork', 2, 'Zoë', 3, 6.668721500279979, 15.579438807265644, 0),
	('city-fork', 2, '007', 7, 5.3411770391278255, 4.794470329581898, 0),
	('city-fork', 3, 'Zoë', 3, 5.490253733962281, 10.291589373604172, 3),
	('city-fork', 3, '007', 5, 4.599729111471166, 3.9771827155192967, -0.6),
	('city-fork', 4, 'Zoë', 3, 5.81094869759545, 4.7455095344052465, -1),
	('city-fork', 4, '007', 7, 4.9295831422158205, 4.994447783401605, -0.14285714285714285),
	('counts', 1, 'all', 6, 1.4709812284712696, 3.0861436854138087, -5.666666666666667),
	('counts', 2, 'all', 5, 1.4089454741655234, 0.7044727370827617, -5),
	('counts', 3, 'all', 3, 1.3192024569425393, 1.9099012284712698, -2.3333333333333335),
	('credit', 1, 'Zoë', 0, NULL, NULL, NULL),
	('credit', 1, '007', 4, 1.3671918427069043, 1.7365798502511653, -6),
	('credit', 2, 'Zoë', 1, 1.5291599999999999, 4.157133960685729, -9),
	('credit', 2, '007', 4, 1.3788918427069043, 0.9744673262644331, -6),
	('credit', 3, 'Zoë', 1, 1.2286236854138088, 4.3804834847260565, 1),
	('credit', 3, '007', 2, 1.3644918427069044, 0.9208313636446072, -6),
	('days', 1, 'all', 5, 1.4089454741655234, 1.560662487946114, -5),
	('days', 2, 'all', 6, 1.4709812284712696, 1.1755023528719877, -5.666666666666667),
	('days', 3, 'all', 6, 1.4709812284712696, 1.3699056906136384, -5.666666666666667),
	('days', 4, 'all', 6, 1.4709812284712696, 1.202290937507886, -5.666666666666667),
	('days', 5, 'all', 6, 1.4709812284712696, 1.2460184230605924, -5.666666666666667),
	('days', 6, 'all', 6, 1.4709812284712696, 1.3711559980766912, -5.666666666666667),
	('days', 7, 'all', 4, 1.3671918427069043, 1.2202747978329507, -4),
	('days', 8, 'all', 6, 1.4709812284712696, 1.0295628125079475, -5.666666666666667),
	('days', 9, 'all', 6, 1.4709812284712696, 1.1339383059159098, -5.666666666666667),
	('days', 10, 'all', 6, 1.4709812284712696, 0.9928857120878206, -5.666666666666667),
	('days', 11, 'all', 4, 1.3671918427069043, 1.0418760430725056, -4),
	('days', 12, 'all', 6, 1.4709812284712696, 1.5287941335789597, -5.666666666666667),
	('days', 13, 'all', 6, 1.4709812284712696, 1.1971469543749096, -5.666666666666667),
	('days', 14, 'all', 6, 1.4709812284712696, 1.334498123947335, -5.666666666666667),
	('days', 15, 'all', 6, 1.4709812284712696, 1.3429330974255622, -5.666666666666667),
	('days', 16, 'all', 6, 1.4709812284712696, 1.7272239813634036, -5.666666666666667),
	('days', 17, 'all', 6, 1.4709812284712696, 1.203466022551778, -5.666666666666667),
	('days', 18, 'all', 5, 1.4089454741655234, 1.357405519804891, -5),
	('days', 19, 'all', 5, 1.4089454741655234, 1.1474156246895744, -5),
	('days', 20, 'all', 6, 1.4709812284712696, 1.0020052255204563, -5.666666666666667),
	('days', 21, 'all', 6, 1.4709812284712696, 1.7715325065368812, -5.666666666666667),
	('days', 22, 'all', 6, 1.4709812284712696, 1.1847991290919766, -5.666666666666667),
	('days', 23, 'all', 6, 1.4709812284712696, 1.1121410903985993, -5.666666666666667),
	('days', 24, 'all', 6, 1.4709812284712696, 1.4599656479973862, -5.666666666666667),
	('days', 25, 'all', 5, 1.4089454741655234, 1.414438069891093, -5),
	('days', 26, 'all', 6, 1.4709812284712696, 1.3171249082960947, -5.666666666666667),
	('fork', 1, 'all', 5, 1.725, 2.20800000205636, -9),
	('fork', 2, 'all', 5, 1.6713854741655236, 1.867965281418692, -1.4),
	('fork', 3, 'all', 5, 1.4089454741655234, 1.4460689632032235, -2.6),
	('fork', 4, 'all', 5, 1.4089454741655234, 1.2745912341474654, -2.6),
	('ledger', 1, 'all', 5, 1.725, 2.20800000205636, -9),
	('ledger', 2, 'all', 5, 1.6713854741655236, 1.867965281418692, -1.4),
	('ledger', 3, 'all', 5, 1.4089454741655234, 1.4460689632032235, -5),
	('ledger', 4, 'all', 5, 1.4089454741655234, 1.2745912341474654, -5),
	('ledger', 5, 'all', 5, 1.4089454741655234, 1.1031134923945314, -5),
	('live', 1, 'all', 5, 1.4089454741655234, 3.2946688214196156, -5),
	('live', 2, 'all', 3, 1.4133812284712697, 1.5182003589868363, -5.666666666666667),
	('study-c1-r1', 1, 'all', 6, 1.4709812284712696, 2.242448850278946, 0.3333333333333333),
	('study-c1-r1', 2, 'all', 6, 1.4709812284712696, 1.6782951849189034, 0.3333333333333333),
	('study-c1-r1', 3, 'all', 6, 1.4709812284712696, 1.1800338153241774, 0.3333333333333333),
	('study-c1-r2', 1, 'all', 6, 1.4709812284712696, 1.1844144222894932, 0.3333333333333333),
	('study-c1-r2', 2, 'all', 4, 1.3671918427069043, 1.5939328742990322, 13.5),
	('study-c1-r2', 3, 'all', 5, 1.4089454741655234, 1.7562074138427028, 5.6),
	('tolls', 1, 'Zoë', 0, NULL, NULL, NULL),
	('tolls', 1, '007', 4, 1.3671918427069043, 1.7353548795718363, 10),
	('tolls', 2, 'Zoë', 1, 1.5291599999999999, 4.157133960685729, 0),
	('tolls', 2, '007', 4, 1.3788918427069043, 0.9124551646767747, 10),
	('tolls', 3, 'Zoë', 1, 1.50576, 5.3685737059021, 0),
	('tolls', 3, '007', 2, 1.2600244901691815, 0.7865568856573295, 10);
INSERT INTO karmasim.ledger_1 VALUES
	('city', 1, 0, '{0.14272045,0,0,1.7552396,1.5507561,1.77292,3.629387,0,1.1100307,0.5354456,1.6955596}', NULL, '{0,0,0,0,0,0,0,0,0,0,0}', NULL, '\x0200000202020200020101', 0, NULL, NULL, '{20,0,0,20,20,20,20,0,20,0,0}', NULL),
	('city', 2, 0, '{0,2.7185736,0.59426546,0.36899275,0.57742894,1.1943461,1.5795597,1.665939,2.710454,0.5985651,1.4844104}', NULL, '{20,0,0,20,20,20,20,0,20,0,0}', NULL, '\x0001010101010101010101', 0, NULL, NULL, '{0,0,0,0,0,0,0,0,0,0,0}', NULL),
	('city', 3, 0, '{0.19739155,3.5653582,0,1.2579151,0,0,1.1127353,1.5548416,0.6917948,0.485755,0.4795205}', NULL, '{20,0,0,20,20,20,20,0,20,0,0}', NULL, '\x0101000100000101010101', 0, NULL, NULL, '{75,75,0,75,0,0,75,75,75,0,0}', NULL),
	('city', 4, 0, '{0.6236515,1.8320036,1.3496705,1.1387377,0.049894486,0,0.1102081,1.4055991,0.45614517,1.702205,1.302547}', NULL, '{95,75,0,95,20,20,95,75,95,0,0}', NULL, '\x0101010101000101010101', 0, NULL, NULL, '{52,52,52,52,52,0,52,52,52,0,0}', NULL);
INSERT INTO karmasim.ledger_13 VALUES
	('tolls', 1, 0, '{0.14272045,0,0,1.7552396,1.5507561,1.77292}', NULL, NULL, '[0:2]={0,-20,0}', '\x020000020101', NULL, NULL, NULL, NULL, NULL),
	('tolls', 2, 0, '{0,2.7185736,0.59426546,0.36899275,0.57742894,1.1943461}', NULL, NULL, '[0:2]={0,-20,0}', '\x000202020101', NULL, NULL, NULL, NULL, NULL),
	('tolls', 3, 0, '{0.19739155,3.5653582,0,1.2579151,0,0}', NULL, NULL, '[0:2]={0,-20,0}', '\x020200010000', NULL, NULL, NULL, NULL, NULL);
INSERT INTO karmasim.ledger_3 VALUES
	('city-fork', 1, 0, '{0.14272045,0,0,1.7552396,1.5507561,1.77292,3.629387,0,1.1100307,0.5354456,1.6955596}', NULL, '{0,0,0,0,0,0,0,0,0,0,0}', NULL, '\x0200000202020200020101', 0, NULL, NULL, '{20,0,0,20,20,20,20,0,20,0,0}', NULL),
	('city-fork', 2, 0, '{0,2.7185736,0.59426546,0.36899275,0.57742894,1.1943461,1.5795597,1.665939,2.710454,0.5985651,1.4844104}', NULL, '{20,0,0,20,20,20,20,0,20,0,0}', NULL, '\x0001010101010101010101', 0, NULL, NULL, '{0,0,0,0,0,0,0,0,0,0,0}', NULL),
	('city-fork', 3, 0, '{0.19739155,3.5653582,0,1.2579151,0,0,1.1127353,1.5548416,0.6917948,0.485755,0.4795205}', NULL, '{20,0,0,20,20,20,20,0,20,0,0}', NULL, '\x0101000200000201020101', 0, NULL, NULL, '{5,5,0,-7,0,0,-7,5,-7,0,0}', NULL),
	('city-fork', 4, 0, '{0.6236515,1.8320036,1.3496705,1.1387377,0.049894486,0,0.1102081,1.4055991,0.45614517,1.702205,1.302547}', NULL, '{25,5,0,13,20,20,13,5,13,0,0}', NULL, '\x0201010201000101020101', 0, NULL, NULL, '{-7,5,5,-7,5,0,5,5,-7,0,0}', NULL);
INSERT INTO karmasim.ledger_4 VALUES
	('counts', 1, 0, '{0.5,3,0.5,3,3,3}', '{2,2,2,2,2,2}', '{61062,56388,25616,8758,68861,18888}', '[0:2]={0,-1,9}', '\x020202010102', NULL, NULL, NULL, NULL, NULL),
	('counts', 2, 0, '{0,0.5,0.5,0.5,0.5,0.5}', '{2,2,2,2,2,2}', '{61071,56397,25625,8757,68860,18897}', '[0:2]={0,-1,9}', '\x000202010102', NULL, NULL, NULL, NULL, NULL),
	('counts', 3, 0, '{0.5,3,0,0.5,0,0}', '{2,2,2,2,2,2}', '{61071,56406,25634,8756,68859,18906}', '[0:2]={0,-1,9}', '\x010200010000', NULL, NULL, NULL, NULL, NULL);
INSERT INTO karmasim.ledger_5 VALUES
	('credit', 1, 0, '{0.14272045,0,0,1.7552396,1.5507561,1.77292}', NULL, '{47,45,34,28,50,32}', NULL, '\x020000010102', NULL, '{1,1,1,0,0,0}', NULL, '{11,0,0,1,1,11}', NULL),
	('credit', 2, 0, '{0,2.7185736,0.59426546,0.36899275,0.57742894,1.1943461}', NULL, '{58,45,34,29,51,43}', NULL, '\x000202010102', NULL, '{1,1,1,0,0,0}', NULL, '{0,9,11,1,1,11}', NULL),
	('credit', 3, 0, '{0.19739155,3.5653582,0,1.2579151,0,0}', NULL, '{58,54,45,30,52,54}', NULL, '\x020100010000', NULL, '{1,1,1,0,0,0}', NULL, '{11,-1,0,1,0,0}', NULL);
INSERT INTO karmasim.ledger_7 VALUES
	('fork', 1, 0, '{0,2,1.2,0.4,1.8,1}', '{0,1,2,0,1,2}', '{0,1,16,81,256,625}', '[0:2]={0,-1,9}', '\x000202020202', NULL, NULL, NULL, NULL, NULL),
	('fork', 2, 0, '{1.2,0,1.8,1,0.2,1.6}', '{0,1,2,0,1,2}', '{0,10,25,90,265,634}', '[0:2]={0,-1,3}', '\x020001010202', NULL, NULL, NULL, NULL, NULL),
	('fork', 3, 0, '{1.8,1,0,1.6,0.8,0}', '{0,1,2,0,1,2}', '{3,10,24,89,268,637}', '[0:2]={0,-7,9}', '\x020200010102', NULL, NULL, NULL, NULL, NULL),
	('fork', 4, 0, '{0.2,1.6,0.8,0,1.4,0.6}', '{0,1,2,0,1,2}', '{12,19,24,82,261,646}', '[0:2]={0,-7,9}', '\x020201000102', NULL, NULL, NULL, NULL, NULL);
INSERT INTO karmasim.ledger_8 VALUES
	('ledger', 1, 0, '{0,2,1.2,0.4,1.8,1}', '{0,1,2,0,1,2}', '{0,1,16,81,256,625}', '[0:2]={0,-1,9}', '\x000202020202', NULL, NULL, NULL, NULL, NULL),
	('ledger', 2, 0, '{1.2,0,1.8,1,0.2,1.6}', '{0,1,2,0,1,2}', '{0,10,25,90,265,634}', '[0:2]={0,-1,3}', '\x020001010202', NULL, NULL, NULL, NULL, NULL),
	('ledger', 3, 0, '{1.8,1,0,1.6,0.8,0}', '{0,1,2,0,1,2}', '{3,10,24,89,268,637}', '[0:2]={0,-1,9}', '\x020200010102', NULL, NULL, NULL, NULL, NULL),
	('ledger', 4, 0, '{0.2,1.6,0.8,0,1.4,0.6}', '{0,1,2,0,1,2}', '{12,19,24,88,267,646}', '[0:2]={0,-1,9}', '\x020201000102', NULL, NULL, NULL, NULL, NULL),
	('ledger', 5, 0, '{0.8,0,1.4,0.6,0,1.2}', '{0,1,2,0,1,2}', '{21,28,23,88,266,655}', '[0:2]={0,-1,9}', '\x020201010002', NULL, NULL, NULL, NULL, NULL);
INSERT INTO karmasim.ledger_9 VALUES
	('live', 1, 0, '{0.2854409,0,1.6290338,3.5104792,3.1015122,3.54584}', '{1,1,1,0,0,0}', '{47,45,34,28,50,32}', '[0:2]={0,-1,9}', '\x020002010102', NULL, NULL, NULL, NULL, NULL),
	('live', 2, 0, '{0,1.3592868,0,0,0.57742894,1.1943461}', '{1,1,1,0,0,0}', '{56,45,43,27,49,41}', '[0:2]={0,-1,9}', '\x000200000102', NULL, NULL, NULL, NULL, NULL);
INSERT INTO karmasim.link_blocks VALUES
	('city', 1, 0, 1.044487427466151, '{6,8,0,0}', '{2.116174,4.2051487,4.1507506,4.1507506}', '{7.712867,7.712867,3,3}', '{2.1620023,2.310327,3.0361648,3.0361648}', '{0,0,30,0}', NULL),
	('city', 2, 0, 1.044487427466151, '{0,2,8,8}', '{0,2.088975,8.3559,8.3559}', '{2,2.022316,3.3343608,3.3343608}', '{3.2721753,3.390835,3.0289319,3.0289319}', '{0,0,30,0}', '{1}'),
	('city', 3, 0, 1.044487427466151, '{0,2,6,6}', '{2.116174,4.2051487,4.1507506,4.1507506}', '{2,2.022316,3.1057937,3.1057937}', '{3.0177402,3.1171312,3.0900176,3.0900176}', '{677,991,721,721}', NULL),
	('city', 4, 0, 1.044487427466151, '{0,2,8,8}', '{2.3645246,4.4534993,5.991375,5.991375}', '{2,2.022316,3.3343608,3.3343608}', '{2.8141923,2.898168,3.0931728,3.0931728}', '{668,977,747,747}', NULL),
	('city-fed', 1, 0, 1.0526315789473686, '{3,5,1,1}', '{2.0246117,4.1298747,2.1859148,2.1859148}', '{2.3683212,2.899222,3.0000842,3.0000842}', '{2.092798,2.377782,3.03529,3.03529}', '{0,12,0,5}', NULL),
	('city-fork', 1, 0, 1.044487427466151, '{6,8,0,0}', '{2.116174,4.2051487,4.1507506,4.1507506}', '{7.712867,7.712867,3,3}', '{2.1620023,2.310327,3.0361648,3.0361648}', '{0,0,30,0}', NULL),
	('city-fork', 2, 0, 1.044487427466151, '{0,2,8,8}', '{0,2.088975,8.3559,8.3559}', '{2,2.022316,3.3343608,3.3343608}', '{3.2721753,3.390835,3.0289319,3.0289319}', '{0,0,30,0}', '{1}'),
	('city-fork', 3, 0, 1.044487427466151, '{3,5,3,3}', '{2.116174,4.2051487,4.1507506,4.1507506}', '{2.3570542,2.8717144,3.006612,3.006612}', '{3.0177402,3.1171312,3.0900176,3.0900176}', '{0,12,0,0}', NULL),
	('city-fork', 4, 0, 1.044487427466151, '{3,5,5,5}', '{2.3645246,4.4534993,5.991375,5.991375}', '{2.3570542,2.8717144,3.0510194,3.0510194}', '{2.885603,3.0680478,3.0733364,3.0733364}', '{0,12,0,0}', NULL);
INSERT INTO karmasim.link_rows VALUES
	('city', 1, DEFAULT, 'ab', '1', '2', 2, 3, 0.15, 4, 0, 0),
	('city', 2, DEFAULT, 'bd', '2', '4', 2, 4, 0.15, 4, 0, 0),
	('city', 3, DEFAULT, 'ac', '1', '3', 3, 9, 0.15, 4, 0, 0),
	('city', 4, DEFAULT, 'cd', '3', '4', 3, 9, 0.15, 4, 0, 0),
	('city-fed', 1, DEFAULT, 'ab', '1', '2', 2, 3, 0.15, 4, 0, 0),
	('city-fed', 2, DEFAULT, 'bd', '2', '4', 2, 4, 0.15, 4, 0, 0),
	('city-fed', 3, DEFAULT, 'ac', '1', '3', 3, 9, 0.15, 4, 0, 0),
	('city-fed', 4, DEFAULT, 'cd', '3', '4', 3, 9, 0.15, 4, 0, 0),
	('city-fork', 1, DEFAULT, 'ab', '1', '2', 2, 3, 0.15, 4, 0, 0),
	('city-fork', 2, DEFAULT, 'bd', '2', '4', 2, 4, 0.15, 4, 0, 0),
	('city-fork', 3, DEFAULT, 'ac', '1', '3', 3, 9, 0.15, 4, 0, 0),
	('city-fork', 4, DEFAULT, 'cd', '3', '4', 3, 9, 0.15, 4, 0, 0),
	('counts', 1, DEFAULT, 'bridge', 'origin', 'destination', 1, 1.7999999999999998, 0.15, 4, NULL, 0),
	('counts', 2, DEFAULT, 'ring', 'origin', 'destination', 1.5, 5, 0.15, 4, NULL, 0),
	('credit', 1, DEFAULT, 'bridge', 'origin', 'destination', 1, 1.7999999999999998, 0.15, 4, NULL, 0),
	('credit', 2, DEFAULT, 'ring', 'origin', 'destination', 1.5, 5, 0.15, 4, NULL, 0),
	('days', 1, DEFAULT, 'bridge', 'origin', 'destination', 1, 1.7999999999999998, 0.15, 4, NULL, 0),
	('days', 2, DEFAULT, 'ring', 'origin', 'destination', 1.5, 5, 0.15, 4, NULL, 0),
	('fork', 1, DEFAULT, 'bridge', 'origin', 'destination', 1, 1.7999999999999998, 0.15, 4, NULL, 0),
	('fork', 2, DEFAULT, 'ring', 'origin', 'destination', 1.5, 5, 0.15, 4, NULL, 0),
	('ledger', 1, DEFAULT, 'bridge', 'origin', 'destination', 1, 1.7999999999999998, 0.15, 4, NULL, 0),
	('ledger', 2, DEFAULT, 'ring', 'origin', 'destination', 1.5, 5, 0.15, 4, NULL, 0),
	('live', 1, DEFAULT, 'bridge', 'origin', 'destination', 1, 1.7999999999999998, 0.15, 4, NULL, 0),
	('live', 2, DEFAULT, 'ring', 'origin', 'destination', 1.5, 5, 0.15, 4, NULL, 0),
	('queued', 1, DEFAULT, 'bridge', 'origin', 'destination', 1, 1.7999999999999998, 0.15, 4, NULL, 0),
	('queued', 2, DEFAULT, 'ring', 'origin', 'destination', 1.5, 5, 0.15, 4, NULL, 0),
	('study-c1-r1', 1, DEFAULT, 'bridge', 'origin', 'destination', 1, 1.7999999999999998, 0.15, 4, NULL, 0),
	('study-c1-r1', 2, DEFAULT, 'ring', 'origin', 'destination', 1.5, 5, 0.15, 4, NULL, 0),
	('study-c1-r2', 1, DEFAULT, 'bridge', 'origin', 'destination', 1, 1.7999999999999998, 0.15, 4, NULL, 0),
	('study-c1-r2', 2, DEFAULT, 'ring', 'origin', 'destination', 1.5, 5, 0.15, 4, NULL, 0),
	('tolls', 1, DEFAULT, 'bridge', 'origin', 'destination', 1, 1.7999999999999998, 0.15, 4, NULL, 0),
	('tolls', 2, DEFAULT, 'ring', 'origin', 'destination', 1.5, 5, 0.15, 4, NULL, 0);
INSERT INTO karmasim.migrations VALUES
	(1, 0, true, '2026-12-21 04:05:07.310457'),
	(2, 1, true, '2026-12-21 04:05:07.326868'),
	(3, 2, true, '2026-12-21 04:05:07.361062'),
	(4, 3, true, '2026-12-21 04:05:07.366205'),
	(5, 4, true, '2026-12-21 04:05:07.378645'),
	(6, 5, true, '2026-12-21 04:05:07.390924'),
	(7, 6, true, '2026-12-21 04:05:07.399856'),
	(8, 7, true, '2026-12-21 04:05:07.409843');
INSERT INTO karmasim.node_rows VALUES
	('city', 1, '1', 0, 0, false),
	('city', 2, '2', 0.01, 0.01, false),
	('city', 3, '3', 0.01, -0.01, false),
	('city', 4, '4', 0.02, 0, false),
	('city-fed', 1, '1', 0, 0, false),
	('city-fed', 2, '2', 0.01, 0.01, false),
	('city-fed', 3, '3', 0.01, -0.01, false),
	('city-fed', 4, '4', 0.02, 0, false),
	('city-fork', 1, '1', 0, 0, false),
	('city-fork', 2, '2', 0.01, 0.01, false),
	('city-fork', 3, '3', 0.01, -0.01, false),
	('city-fork', 4, '4', 0.02, 0, false),
	('counts', 1, 'origin', NULL, NULL, true),
	('counts', 2, 'destination', NULL, NULL, true),
	('credit', 1, 'origin', NULL, NULL, true),
	('credit', 2, 'destination', NULL, NULL, true),
	('days', 1, 'origin', NULL, NULL, true),
	('days', 2, 'destination', NULL, NULL, true),
	('fork', 1, 'origin', NULL, NULL, true),
	('fork', 2, 'destination', NULL, NULL, true),
	('ledger', 1, 'origin', NULL, NULL, true),
	('ledger', 2, 'destination', NULL, NULL, true),
	('live', 1, 'origin', NULL, NULL, true),
	('live', 2, 'destination', NULL, NULL, true),
	('queued', 1, 'origin', NULL, NULL, true),
	('queued', 2, 'destination', NULL, NULL, true),
	('study-c1-r1', 1, 'origin', NULL, NULL, true),
	('study-c1-r1', 2, 'destination', NULL, NULL, true),
	('study-c1-r2', 1, 'origin', NULL, NULL, true),
	('study-c1-r2', 2, 'destination', NULL, NULL, true),
	('tolls', 1, 'origin', NULL, NULL, true),
	('tolls', 2, 'destination', NULL, NULL, true);
INSERT INTO karmasim.pair_rows VALUES
	('city', 1, DEFAULT, 'a', 'd', 9),
	('city', 2, DEFAULT, 'b', 'd', 2),
	('city-fed', 1, DEFAULT, 'a', 'd', 7),
	('city-fed', 2, DEFAULT, 'b', 'd', 2),
	('city-fork', 1, DEFAULT, 'a', 'd', 9),
	('city-fork', 2, DEFAULT, 'b', 'd', 2),
	('counts', 1, DEFAULT, 'origin', 'destination', 6),
	('credit', 1, DEFAULT, 'origin', 'destination', 6),
	('days', 1, DEFAULT, 'origin', 'destination', 6),
	('fork', 1, DEFAULT, 'origin', 'destination', 6),
	('ledger', 1, DEFAULT, 'origin', 'destination', 6),
	('live', 1, DEFAULT, 'origin', 'destination', 6),
	('queued', 1, DEFAULT, 'origin', 'destination', 6),
	('study-c1-r1', 1, DEFAULT, 'origin', 'destination', 6),
	('study-c1-r2', 1, DEFAULT, 'origin', 'destination', 6),
	('tolls', 1, DEFAULT, 'origin', 'destination', 6);
INSERT INTO karmasim.path_rows VALUES
	('city', 1, 1, 1, '{3,4}'),
	('city', 1, 2, 1, '{1,2}'),
	('city', 2, 1, 1, '{2}'),
	('city-fed', 1, 1, 1, '{3,4}'),
	('city-fed', 1, 2, 1, '{1,2}'),
	('city-fed', 2, 1, 1, '{2}'),
	('city-fork', 1, 1, 1, '{3,4}'),
	('city-fork', 1, 2, 1, '{1,2}'),
	('city-fork', 2, 1, 1, '{2}'),
	('counts', 1, 1, 1, '{1}'),
	('counts', 1, 2, 1, '{2}'),
	('credit', 1, 1, 1, '{1}'),
	('credit', 1, 2, 1, '{2}'),
	('days', 1, 1, 1, '{1}'),
	('days', 1, 2, 1, '{2}'),
	('fork', 1, 1, 1, '{1}'),
	('fork', 1, 2, 1, '{2}'),
	('ledger', 1, 1, 1, '{1}'),
	('ledger', 1, 2, 1, '{2}'),
	('live', 1, 1, 1, '{1}'),
	('live', 1, 2, 1, '{2}'),
	('queued', 1, 1, 1, '{1}'),
	('queued', 1, 2, 1, '{2}'),
	('study-c1-r1', 1, 1, 1, '{1}'),
	('study-c1-r1', 1, 2, 1, '{2}'),
	('study-c1-r2', 1, 1, 1, '{1}'),
	('study-c1-r2', 1, 2, 1, '{2}'),
	('tolls', 1, 1, 1, '{1}'),
	('tolls', 1, 2, 1, '{2}');
INSERT INTO karmasim.proposal_rows VALUES
	('city', 1, 'builtin', '{0,0,30,0}', 4.285460875053104e-13, 4.285460875053104e-13, false, 'no change: the designer keeps the prices', 'roads'),
	('city', 2, 'builtin', '{677,991,721,721}', 0.09967584535476887, 0.0030334094094003174, true, 'gains 0.0966, at least min_gain 0.0005', 'roads'),
	('city', 3, 'builtin', '{668,977,747,747}', 0.004497179025591935, 0.0017066984333802993, true, 'gains 0.00279, at least min_gain 0.0005', 'schedule'),
	('city-fork', 1, 'builtin', '{0,0,30,0}', 4.285460875053104e-13, 4.285460875053104e-13, false, 'no change: the designer keeps the prices', 'roads'),
	('days', 20, 'absent', NULL, NULL, NULL, false, 'no answer within 1s', 'schedule'),
	('fork', 0, 'builtin', '{1,-9}', 1.1291016034345832e-16, 1.1291016034345832e-16, false, 'no change: the designer keeps the prices', 'roads'),
	('fork', 1, 'builtin', '{1,-9}', 0.000847051100584458, 0.000847051100584458, false, 'no change: the designer keeps the prices', 'roads'),
	('ledger', 0, 'builtin', '{1,-9}', 1.1291016034345832e-16, 1.1291016034345832e-16, false, 'no change: the designer keeps the prices', 'roads'),
	('ledger', 1, 'builtin', '{1,-9}', 0.000847051100584458, 0.000847051100584458, false, 'no change: the designer keeps the prices', 'roads'),
	('ledger', 2, 'builtin', '{1,-9}', 0.08351391132232099, 0.08351391132232099, false, 'no change: the designer keeps the prices', 'roads'),
	('ledger', 3, 'builtin', '{1,-9}', 0.08369186405841943, 0.08369186405841943, false, 'no change: the designer keeps the prices', 'schedule');
INSERT INTO karmasim.run_rows OVERRIDING SYSTEM VALUE VALUES
	('city', 1, '2MGDUWKTSAUBD4PI6U26OUN7B3', 27, 'ddb13a78a60a9a249ff462eb340c111c8317b1a0c5db38ef78074cc40c0c61b7', 'finished', 11, 4, 4, 1, 'ledger', NULL, NULL, '2026-12-21 04:05:08.905178+00', '{"days": 4, "name": "city", "seed": 1, "groups": [{"name": "Zoë", "share": 1, "horizon": 3, "urgency": {"max": 4, "distribution": "uniform"}, "value_of_time": 9}, {"name": "007", "share": 2, "stay_home": 0.3}], "changes": [{"day": 2, "link": "ab", "until": 2, "closed": true}], "network": {"links": "link.csv", "nodes": "node.csv", "demand": "demand.csv", "prices": "prices.csv", "toll_weight": 0, "demand_factor": 1, "distance_weight": 0}, "designer": {"name": "builtin", "window": 28, "timeout": 300, "min_gain": 0.0005, "review_every": 3}, "time_unit": "minutes", "population": {"users": 11, "horizon": 4, "reserve": 0, "urgency": {"max": 2, "distribution": "uniform"}, "stay_home": 0.05, "initial_karma": {"max": 0, "min": 0}}}', NULL, 'karma', 1.044487427466151),
	('city-fed', 2, 'MZPEXT2C6EEUHWBE4XN4Z5PPJW', 14, '96177dadc0596fc845072be684a1300346a9f46e06c7afec1058002666999b44', 'finished', 9, 1, 1, 1, 'days', NULL, NULL, '2026-12-21 04:05:09.430613+00', '{"days": 1, "name": "city-fed", "seed": 1, "network": {"links": "link.csv", "nodes": "node.csv", "demand": "demand.csv", "prices": "other.csv", "toll_weight": 0, "demand_factor": 1, "distance_weight": 0}, "mechanism": "money", "time_unit": "minutes", "population": {"users": 9, "horizon": 4, "reserve": 0, "urgency": {"max": 2, "distribution": "uniform"}, "stay_home": 0.05, "initial_karma": {"max": 0, "min": 0}}}', NULL, 'money', 1.0526315789473686),
	('city-fork', 3, '5JXC5ZPFJCUQLNAWLBXN4GCOJ3', 24, 'ff2d54bac2b17e6f1664d2e19e8ac6097844dad667336ef6b447e5776a8f09d2', 'finished', 11, 4, 4, 1, 'ledger', 'city', 2, '2026-12-21 04:05:09.405173+00', '{"days": 4, "name": "city-fork", "seed": 1, "groups": [{"name": "Zoë", "share": 1, "horizon": 3, "urgency": {"max": 4, "distribution": "uniform"}, "value_of_time": 9}, {"name": "007", "share": 2, "stay_home": 0.3}], "changes": [{"day": 2, "link": "ab", "until": 2, "closed": true}], "network": {"links": "link.csv", "nodes": "node.csv", "demand": "demand.csv", "prices": "other.csv", "toll_weight": 0, "demand_factor": 1, "distance_weight": 0}, "designer": {"name": "builtin", "window": 28, "timeout": 300, "min_gain": 0.0005, "review_every": 0}, "time_unit": "minutes", "population": {"users": 11, "horizon": 4, "reserve": 0, "urgency": {"max": 2, "distribution": "uniform"}, "stay_home": 0.05, "initial_karma": {"max": 0, "min": 0}}}', NULL, 'karma', 1.044487427466151),
	('credit', 5, 'XCN24XO3U63ZBGBFBVBXBTZY62', 11, 'e708c5ceebee4c5cabbb1040c60a6a0fd25b9535b721544fee1b50164405378e', 'finished', 6, 3, 3, 1, 'ledger', NULL, NULL, '2026-12-21 04:05:08.894469+00', '{"days": 3, "name": "credit", "seed": 1, "groups": [{"name": "Zoë", "share": 1, "horizon": 3, "urgency": {"max": 4, "distribution": "uniform"}, "value_of_time": 9}, {"name": "007", "share": 2, "credit": 2, "stay_home": 0.3}], "routes": [{"beta": 4, "name": "bridge", "alpha": 0.15, "price": 1, "free_flow": 1, "cost_weight": 1, "capacity_share": 0.3}, {"beta": 4, "name": "ring", "alpha": 0.15, "price": -9, "capacity": 5, "free_flow": 1.5, "cost_weight": 1}], "population": {"users": 6, "horizon": 2, "reserve": "prices", "urgency": {"max": 2, "distribution": "uniform"}, "stay_home": 0.05}, "start_date": "2025-03-03"}', NULL, 'karma', 1),
	('counts', 4, 'APU6FSREY3PHQRKXCJF45CO55P', 16, '7236d873964aa8a860b711f3f0d55f00d61bb369da3f4288a80105f0a6cb58a0', 'finished', 6, 3, 3, 1, 'ledger', NULL, NULL, '2026-12-21 04:05:08.659202+00', '{"days": 3, "name": "counts", "seed": 1, "routes": [{"beta": 4, "name": "bridge", "alpha": 0.15, "price": 1, "free_flow": 1, "cost_weight": 1, "capacity_share": 0.3}, {"beta": 4, "name": "ring", "alpha": 0.15, "price": -9, "capacity": 5, "free_flow": 1.5, "cost_weight": 1}], "population": {"users": 6, "horizon": 2, "reserve": 2, "urgency": {"values": [0.5, 3], "weights": [3, 1], "distribution": "discrete"}, "stay_home": 0.05, "initial_karma": {"max": 70000, "min": 0}}, "start_date": "2025-03-03"}', NULL, 'karma', 1),
	('live', 9, 'BBA3TGXUQ6TZUSE46HDA2Y2MKZ', 14, '44924d1e9f39a8488c4dca1f01b7c44a8df67d548bb88b4bc662ee70e66c260f', 'stopped', 6, 5, 2, 1, 'ledger', NULL, NULL, '2026-12-21 04:05:09.448941+00', '{"days": 5, "live": {"missing": "wait"}, "name": "live", "seed": 1, "routes": [{"beta": 4, "name": "bridge", "alpha": 0.15, "price": 1, "free_flow": 1, "cost_weight": 1, "capacity_share": 0.3}, {"beta": 4, "name": "ring", "alpha": 0.15, "price": -9, "capacity": 5, "free_flow": 1.5, "cost_weight": 1}], "population": {"users": 6, "horizon": 2, "reserve": "prices", "urgency": {"max": 2, "distribution": "uniform"}, "stay_home": 0.05}, "start_date": "2025-03-03"}', NULL, 'karma', 1),
	('queued', 10, 'EJIK2RHHPJNRYU7U5DQXM46BJT', 5, '', 'queued', 6, 3, 0, 1, 'ledger', NULL, NULL, '2026-12-21 04:05:09.482644+00', '{"days": 3, "name": "queued", "seed": 1, "routes": [{"beta": 4, "name": "bridge", "alpha": 0.15, "price": 1, "free_flow": 1, "cost_weight": 1, "capacity_share": 0.3}, {"beta": 4, "name": "ring", "alpha": 0.15, "price": -9, "capacity": 5, "free_flow": 1.5, "cost_weight": 1}], "population": {"users": 6, "horizon": 2, "reserve": "prices", "urgency": {"max": 2, "distribution": "uniform"}, "stay_home": 0.05}, "start_date": "2025-03-03"}', NULL, 'karma', 1),
	('days', 6, 'D4HQLVD2C2QZXEJQRDV64LV3T2', 36, '68a758136b5842cec2301d11705e1d5b13285e0155a93d44bf73a1b32c5541c5', 'finished', 6, 26, 26, 1, 'days', NULL, NULL, '2026-12-21 04:05:07.614992+00', '{"days": 26, "name": "days", "seed": 1, "routes": [{"beta": 4, "name": "bridge", "alpha": 0.15, "price": 1, "free_flow": 1, "cost_weight": 1, "capacity_share": 0.3}, {"beta": 4, "name": "ring", "alpha": 0.15, "price": -9, "capacity": 5, "free_flow": 1.5, "cost_weight": 1}], "designer": {"name": "absent", "window": 28, "timeout": 1, "min_gain": 0.0005, "review_every": 20}, "population": {"users": 6, "horizon": 2, "reserve": "prices", "urgency": {"sd": 0.5, "mean": 1, "distribution": "lognormal"}, "stay_home": 0.05}, "start_date": "2025-03-03"}', NULL, 'karma', 1),
	('study-c1-r1', 11, 'TT5FV3F3EFMJAO6YB7F7V2HREX', 12, '42a4b91fd0c42f721140c81f743bb371b1f9b7e097aa69fd8f750f90d782fb4c', 'finished', 6, 3, 3, 81892848051159, 'days', NULL, NULL, '2026-12-21 04:05:08.683952+00', '{"days": 3, "name": "study-c1-r1", "seed": 81892848051159, "routes": [{"beta": 4, "name": "bridge", "alpha": 0.15, "price": 53, "free_flow": 1, "cost_weight": 1, "capacity_share": 0.3}, {"beta": 4, "name": "ring", "alpha": 0.15, "price": -26, "capacity": 5, "free_flow": 1.5, "cost_weight": 1}], "population": {"users": 6, "horizon": 2, "reserve": "prices", "urgency": {"max": 2, "distribution": "uniform"}, "stay_home": 0.05}, "start_date": "2025-03-03"}', '{"cell": 1, "name": "study", "designed": true, "settings": {"prices": "design"}, "replication": 1}', 'karma', 1),
	('fork', 7, 'FPHAADTQ3O4E2WZT5QEO4ERJVF', 28, '210a9e3f8308778885a4ab3a0bb7dc775883ff7ad05dd1e71200bbe07db94300', 'finished', 6, 4, 4, 1, 'ledger', 'ledger', 2, '2026-12-21 04:05:07.579852+00', '{"days": 4, "name": "fork", "seed": 1, "routes": [{"beta": 4, "name": "bridge", "alpha": 0.15, "price": 7, "free_flow": 1, "cost_weight": 1, "capacity_share": 0.3}, {"beta": 4, "name": "ring", "alpha": 0.15, "price": -9, "capacity": 5, "free_flow": 1.5, "cost_weight": 1}], "changes": [{"day": 1, "route": "bridge", "until": 1, "closed": true}, {"day": 2, "price": -3, "route": "2", "until": 2, "cost_weight": 2, "capacity_factor": 0.5}], "designer": {"name": "builtin", "window": 28, "timeout": 300, "min_gain": 0.0005, "max_price": 12, "review_every": 0}, "population": {"users": 6, "horizon": 2, "reserve": "prices", "urgency": {"values": [0, 0.20000000298023224, 0.4000000059604645, 0.6000000238418579, 0.800000011920929, 1, 1.2000000476837158, 1.399999976158142, 1.600000023841858, 1.7999999523162842, 2], "weights": [2, 2, 2, 3, 3, 3, 4, 3, 3, 3, 2], "distribution": "discrete"}, "stay_home": 0.05}, "start_date": "2025-03-03"}', NULL, 'karma', 1),
	('ledger', 8, 'QKFNIVASJ6INRLTC74JAODJADG', 31, '06d5be93b5609e95925ffaa5ae653ebeedd7c18fa16c721c3ed500db381dc82e', 'finished', 6, 5, 5, 1, 'ledger', NULL, NULL, '2026-12-21 04:05:07.469674+00', '{"days": 5, "name": "ledger", "seed": 1, "routes": [{"beta": 4, "name": "bridge", "alpha": 0.15, "price": 1, "free_flow": 1, "cost_weight": 1, "capacity_share": 0.3}, {"beta": 4, "name": "ring", "alpha": 0.15, "price": -9, "capacity": 5, "free_flow": 1.5, "cost_weight": 1}], "changes": [{"day": 1, "route": "bridge", "until": 1, "closed": true}, {"day": 2, "price": -3, "route": "2", "until": 2, "cost_weight": 2, "capacity_factor": 0.5}], "designer": {"name": "builtin", "window": 28, "timeout": 300, "min_gain": 0.0005, "max_price": 12, "review_every": 3}, "population": {"users": 6, "horizon": 2, "reserve": "prices", "urgency": {"values": [0, 0.20000000298023224, 0.4000000059604645, 0.6000000238418579, 0.800000011920929, 1, 1.2000000476837158, 1.399999976158142, 1.600000023841858, 1.7999999523162842, 2], "weights": [2, 2, 2, 3, 3, 3, 4, 3, 3, 3, 2], "distribution": "discrete"}, "stay_home": 0.05}, "start_date": "2025-03-03"}', NULL, 'karma', 1),
	('tolls', 13, 'SSJQP3KQFWQ3PNO2YXZKXFCCUE', 11, 'fd0ba6326441b2a4fc378c09880595f90fbb5805f27f6243a2c49962cad45a1c', 'finished', 6, 3, 3, 1, 'ledger', NULL, NULL, '2026-12-21 04:05:08.884019+00', '{"days": 3, "name": "tolls", "seed": 1, "groups": [{"name": "Zoë", "share": 1, "horizon": 3, "urgency": {"max": 4, "distribution": "uniform"}, "value_of_time": 9}, {"name": "007", "share": 2, "stay_home": 0.3}], "routes": [{"beta": 4, "name": "bridge", "alpha": 0.15, "price": 20, "free_flow": 1, "cost_weight": 1, "capacity_share": 0.3}, {"beta": 4, "name": "ring", "alpha": 0.15, "price": 0, "capacity": 5, "free_flow": 1.5, "cost_weight": 1}], "mechanism": "money", "population": {"users": 6, "horizon": 2, "reserve": "prices", "urgency": {"max": 2, "distribution": "uniform"}, "stay_home": 0.05}, "start_date": "2025-03-03"}', NULL, 'money', 1),
	('study-c1-r2', 12, 'PS4EOGY53OYZY5VHE2OENXQEIW', 12, '53287ebbe79fcfc0efb5aa43de6a6a7aaab195a2125688878ae5df860002fbd2', 'finished', 6, 3, 3, 477682586225288, 'days', NULL, NULL, '2026-12-21 04:05:08.689662+00', '{"days": 3, "name": "study-c1-r2", "seed": 477682586225288, "routes": [{"beta": 4, "name": "bridge", "alpha": 0.15, "price": 53, "free_flow": 1, "cost_weight": 1, "capacity_share": 0.3}, {"beta": 4, "name": "ring", "alpha": 0.15, "price": -26, "capacity": 5, "free_flow": 1.5, "cost_weight": 1}], "population": {"users": 6, "horizon": 2, "reserve": "prices", "urgency": {"max": 2, "distribution": "uniform"}, "stay_home": 0.05}, "start_date": "2025-03-03"}', '{"cell": 1, "name": "study", "designed": true, "settings": {"prices": "design"}, "replication": 2}', 'karma', 1);
INSERT INTO karmasim.seats VALUES
	(1, 0, 1),
	(2, 0, 2),
	(3, 0, 3),
	(4, 0, 4),
	(5, 0, 5),
	(6, 0, 6),
	(7, 0, 7),
	(8, 0, 8),
	(9, 0, 9),
	(10, 0, 10),
	(11, 0, 11),
	(12, 0, 12),
	(13, 0, 13),
	(14, 0, 14),
	(15, 0, 15),
	(16, 0, 16),
	(17, 0, 17),
	(18, 0, 18),
	(19, 0, 19),
	(20, 0, 20),
	(21, 0, 21),
	(22, 0, 22),
	(23, 0, 23),
	(24, 0, 24),
	(25, 0, 25),
	(26, 0, 26),
	(27, 0, 27),
	(28, 0, 28),
	(29, 0, 29),
	(30, 0, 30),
	(31, 0, 31),
	(32, 0, 32),
	(33, 0, 33),
	(34, 0, 34),
	(35, 0, 35),
	(36, 0, 36),
	(37, 0, 37),
	(38, 0, 38),
	(39, 0, 39),
	(40, 0, 40),
	(41, 0, 41),
	(42, 0, 42),
	(43, 0, 43),
	(44, 0, 44),
	(45, 0, 45),
	(46, 0, 46),
	(47, 0, 47),
	(48, 0, 48),
	(49, 0, 49),
	(50, 0, 50),
	(51, 0, 51),
	(52, 0, 52),
	(53, 0, 53),
	(54, 0, 54),
	(55, 0, 55),
	(56, 0, 56),
	(57, 0, 57),
	(58, 0, 58),
	(59, 0, 59),
	(60, 0, 60),
	(61, 0, 61),
	(62, 0, 62),
	(63, 0, 63),
	(64, 0, 64),
	(65, 0, 65),
	(66, 0, 66),
	(67, 0, 67),
	(68, 0, 68),
	(69, 0, 69),
	(70, 0, 70),
	(71, 0, 71),
	(72, 0, 72),
	(73, 0, 73),
	(74, 0, 74),
	(75, 0, 75),
	(76, 0, 76),
	(77, 0, 77),
	(78, 0, 78),
	(79, 0, 79),
	(80, 0, 80),
	(81, 0, 81),
	(82, 0, 82),
	(83, 0, 83),
	(84, 0, 84),
	(85, 0, 85),
	(86, 0, 86),
	(87, 0, 87),
	(88, 0, 88),
	(89, 0, 89),
	(90, 0, 90),
	(91, 0, 91),
	(92, 0, 92),
	(93, 0, 93),
	(94, 0, 94),
	(95, 0, 95),
	(96, 0, 96),
	(97, 0, 97),
	(98, 0, 98),
	(99, 0, 99),
	(100, 0, 100),
	(101, 0, 101),
	(102, 0, 102),
	(103, 0, 103),
	(104, 0, 104),
	(105, 0, 105),
	(106, 0, 106),
	(107, 0, 107),
	(108, 0, 108),
	(109, 0, 109),
	(110, 0, 110),
	(111, 0, 111),
	(112, 0, 112),
	(113, 0, 113),
	(114, 0, 114),
	(115, 0, 115),
	(116, 0, 116),
	(117, 0, 117),
	(118, 0, 118),
	(119, 0, 119),
	(120, 0, 120),
	(121, 0, 121),
	(122, 0, 122),
	(123, 0, 123),
	(124, 0, 124),
	(125, 0, 125),
	(126, 0, 126),
	(127, 0, 127),
	(128, 0, 128),
	(129, 0, 129),
	(130, 0, 130),
	(131, 0, 131),
	(132, 0, 132),
	(133, 0, 133),
	(134, 0, 134),
	(135, 0, 135),
	(136, 0, 136),
	(137, 0, 137),
	(138, 0, 138),
	(139, 0, 139),
	(140, 0, 140),
	(141, 0, 141),
	(142, 0, 142),
	(143, 0, 143),
	(144, 0, 144),
	(145, 0, 145),
	(146, 0, 146),
	(147, 0, 147),
	(148, 0, 148),
	(149, 0, 149),
	(150, 0, 150),
	(151, 0, 151),
	(152, 0, 152),
	(153, 0, 153),
	(154, 0, 154),
	(155, 0, 155),
	(156, 0, 156),
	(157, 0, 157),
	(158, 0, 158),
	(159, 0, 159),
	(160, 0, 160),
	(161, 0, 161),
	(162, 0, 162),
	(163, 0, 163),
	(164, 0, 164),
	(165, 0, 165),
	(166, 0, 166),
	(167, 0, 167),
	(168, 0, 168),
	(169, 0, 169),
	(170, 0, 170),
	(171, 0, 171),
	(172, 0, 172),
	(173, 0, 173),
	(174, 0, 174),
	(175, 0, 175),
	(176, 0, 176),
	(177, 0, 177),
	(178, 0, 178),
	(179, 0, 179),
	(180, 0, 180),
	(181, 0, 181),
	(182, 0, 182),
	(183, 0, 183),
	(184, 0, 184),
	(185, 0, 185),
	(186, 0, 186),
	(187, 0, 187),
	(188, 0, 188),
	(189, 0, 189),
	(190, 0, 190),
	(191, 0, 191),
	(192, 0, 192),
	(193, 0, 193),
	(194, 0, 194),
	(195, 0, 195),
	(196, 0, 196),
	(197, 0, 197),
	(198, 0, 198),
	(199, 0, 199),
	(200, 0, 200),
	(201, 0, 201),
	(202, 0, 202),
	(203, 0, 203),
	(204, 0, 204),
	(205, 0, 205),
	(206, 0, 206),
	(207, 0, 207),
	(208, 0, 208),
	(209, 0, 209),
	(210, 0, 210),
	(211, 0, 211),
	(212, 0, 212),
	(213, 0, 213),
	(214, 0, 214),
	(215, 0, 215),
	(216, 0, 216),
	(217, 0, 217),
	(218, 0, 218),
	(219, 0, 219),
	(220, 0, 220),
	(221, 0, 221),
	(222, 0, 222),
	(223, 0, 223),
	(224, 0, 224),
	(225, 0, 225),
	(226, 0, 226),
	(227, 0, 227),
	(228, 0, 228),
	(229, 0, 229),
	(230, 0, 230),
	(231, 0, 231),
	(232, 0, 232),
	(233, 0, 233),
	(234, 0, 234),
	(235, 0, 235),
	(236, 0, 236),
	(237, 0, 237),
	(238, 0, 238),
	(239, 0, 239),
	(240, 0, 240),
	(241, 0, 241),
	(242, 0, 242),
	(243, 0, 243),
	(244, 0, 244),
	(245, 0, 245),
	(246, 0, 246),
	(247, 0, 247),
	(248, 0, 248),
	(249, 0, 249),
	(250, 0, 250),
	(251, 0, 251),
	(252, 0, 252),
	(253, 0, 253),
	(254, 0, 254),
	(255, 0, 255),
	(256, 0, 256),
	(257, 0, 257),
	(258, 0, 258),
	(259, 0, 259),
	(260, 0, 260),
	(261, 0, 261),
	(262, 0, 262),
	(263, 0, 263),
	(264, 0, 264),
	(265, 0, 265),
	(266, 0, 266),
	(267, 0, 267),
	(268, 0, 268),
	(269, 0, 269),
	(270, 0, 270),
	(271, 0, 271),
	(272, 0, 272),
	(273, 0, 273),
	(274, 0, 274),
	(275, 0, 275),
	(276, 0, 276),
	(277, 0, 277),
	(278, 0, 278),
	(279, 0, 279),
	(280, 0, 280),
	(281, 0, 281),
	(282, 0, 282),
	(283, 0, 283),
	(284, 0, 284),
	(285, 0, 285),
	(286, 0, 286),
	(287, 0, 287),
	(288, 0, 288);
INSERT INTO karmasim.user_blocks VALUES
	('city', 0, '{0,0,0,0,0,0,0,0,0,0,0}', NULL, '{1,1,1,1,1,1,1,1,1,2,2}', '{007,Zoë,007,007,007,007,Zoë,007,Zoë,007,007}', false),
	('city-fed', 0, '{0,0,0,0,0,0,0,0,0}', NULL, '{1,1,1,1,1,1,1,2,2}', NULL, true),
	('city-fork', 0, '{0,0,0,0,0,0,0,0,0,0,0}', NULL, '{1,1,1,1,1,1,1,1,1,2,2}', '{007,Zoë,007,007,007,007,Zoë,007,Zoë,007,007}', false),
	('counts', 0, '{61062,56388,25616,8758,68861,18888}', NULL, NULL, NULL, false),
	('credit', 0, '{47,45,34,28,50,32}', NULL, NULL, '{007,Zoë,007,007,007,007}', false),
	('days', 0, '{47,45,34,28,50,32}', NULL, NULL, NULL, false),
	('fork', 0, '{0,1,16,81,256,625}', '{Zoë,007,O''Neil,"a b",東,x}', NULL, NULL, false),
	('ledger', 0, '{0,1,16,81,256,625}', '{Zoë,007,O''Neil,"a b",東,x}', NULL, NULL, false),
	('live', 0, '{47,45,34,28,50,32}', NULL, NULL, NULL, false),
	('queued', 0, '{47,45,34,28,50,32}', NULL, NULL, NULL, false),
	('study-c1-r1', 0, '{2308,2629,1568,1381,1510,2583}', NULL, NULL, NULL, false),
	('study-c1-r2', 0, '{1904,1902,2435,1498,1585,1973}', NULL, NULL, NULL, false),
	('tolls', 0, '{0,0,0,0,0,0}', NULL, NULL, '{007,Zoë,007,007,007,007}', true);
SELECT pg_catalog.setval('karmasim.migrations_id_seq', 8, true);
SELECT pg_catalog.setval('karmasim.run_rows_id_seq', 13, true);
ALTER TABLE ONLY karmasim.credit_blocks
    ADD CONSTRAINT credit_blocks_pkey PRIMARY KEY (run, block, day);
ALTER TABLE ONLY karmasim.day_rows
    ADD CONSTRAINT day_rows_pkey PRIMARY KEY (run, day);
ALTER TABLE ONLY karmasim.flow_rows
    ADD CONSTRAINT flow_rows_pkey PRIMARY KEY (run, day, route);
ALTER TABLE ONLY karmasim.group_rows
    ADD CONSTRAINT group_rows_pkey PRIMARY KEY (run, day, user_group);
ALTER TABLE ONLY karmasim.link_blocks
    ADD CONSTRAINT link_blocks_pkey PRIMARY KEY (run, block, day);
ALTER TABLE ONLY karmasim.link_rows
    ADD CONSTRAINT link_rows_pkey PRIMARY KEY (run, link);
ALTER TABLE ONLY karmasim.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (id);
ALTER TABLE ONLY karmasim.node_rows
    ADD CONSTRAINT node_rows_pkey PRIMARY KEY (run, node);
ALTER TABLE ONLY karmasim.pair_rows
    ADD CONSTRAINT pair_rows_pkey PRIMARY KEY (run, pair);
ALTER TABLE ONLY karmasim.path_rows
    ADD CONSTRAINT path_rows_pkey PRIMARY KEY (run, pair, route);
ALTER TABLE ONLY karmasim.proposal_rows
    ADD CONSTRAINT proposal_rows_pkey PRIMARY KEY (run, day, cause);
ALTER TABLE ONLY karmasim.run_rows
    ADD CONSTRAINT run_rows_pkey PRIMARY KEY (run);
ALTER TABLE ONLY karmasim.user_blocks
    ADD CONSTRAINT user_blocks_pkey PRIMARY KEY (run, block);
CREATE INDEX ledger_blocks_block_day_idx ON ONLY karmasim.ledger_blocks USING btree (block, day);
CREATE INDEX ledger_10_block_day_idx ON karmasim.ledger_10 USING btree (block, day);
CREATE INDEX ledger_blocks_day_idx ON ONLY karmasim.ledger_blocks USING btree (day);
CREATE INDEX ledger_10_day_idx ON karmasim.ledger_10 USING btree (day);
CREATE INDEX ledger_13_block_day_idx ON karmasim.ledger_13 USING btree (block, day);
CREATE INDEX ledger_13_day_idx ON karmasim.ledger_13 USING btree (day);
CREATE INDEX ledger_1_block_day_idx ON karmasim.ledger_1 USING btree (block, day);
CREATE INDEX ledger_1_day_idx ON karmasim.ledger_1 USING btree (day);
CREATE INDEX ledger_3_block_day_idx ON karmasim.ledger_3 USING btree (block, day);
CREATE INDEX ledger_3_day_idx ON karmasim.ledger_3 USING btree (day);
CREATE INDEX ledger_4_block_day_idx ON karmasim.ledger_4 USING btree (block, day);
CREATE INDEX ledger_4_day_idx ON karmasim.ledger_4 USING btree (day);
CREATE INDEX ledger_5_block_day_idx ON karmasim.ledger_5 USING btree (block, day);
CREATE INDEX ledger_5_day_idx ON karmasim.ledger_5 USING btree (day);
CREATE INDEX ledger_7_block_day_idx ON karmasim.ledger_7 USING btree (block, day);
CREATE INDEX ledger_7_day_idx ON karmasim.ledger_7 USING btree (day);
CREATE INDEX ledger_8_block_day_idx ON karmasim.ledger_8 USING btree (block, day);
CREATE INDEX ledger_8_day_idx ON karmasim.ledger_8 USING btree (day);
CREATE INDEX ledger_9_block_day_idx ON karmasim.ledger_9 USING btree (block, day);
CREATE INDEX ledger_9_day_idx ON karmasim.ledger_9 USING btree (day);
CREATE INDEX link_blocks_run_day_idx ON karmasim.link_blocks USING btree (run, day);
CREATE INDEX link_rows_run_block_idx ON karmasim.link_rows USING btree (run, block);
CREATE INDEX pair_rows_run_block_idx ON karmasim.pair_rows USING btree (run, block);
CREATE UNIQUE INDEX seats_place ON karmasim.seats USING btree (block, slot) WITH (fillfactor='100');
CREATE INDEX seats_user ON karmasim.seats USING brin (user_id) WITH (pages_per_range='8');
ALTER INDEX karmasim.ledger_blocks_block_day_idx ATTACH PARTITION karmasim.ledger_10_block_day_idx;
ALTER INDEX karmasim.ledger_blocks_day_idx ATTACH PARTITION karmasim.ledger_10_day_idx;
ALTER INDEX karmasim.ledger_blocks_block_day_idx ATTACH PARTITION karmasim.ledger_13_block_day_idx;
ALTER INDEX karmasim.ledger_blocks_day_idx ATTACH PARTITION karmasim.ledger_13_day_idx;
ALTER INDEX karmasim.ledger_blocks_block_day_idx ATTACH PARTITION karmasim.ledger_1_block_day_idx;
ALTER INDEX karmasim.ledger_blocks_day_idx ATTACH PARTITION karmasim.ledger_1_day_idx;
ALTER INDEX karmasim.ledger_blocks_block_day_idx ATTACH PARTITION karmasim.ledger_3_block_day_idx;
ALTER INDEX karmasim.ledger_blocks_day_idx ATTACH PARTITION karmasim.ledger_3_day_idx;
ALTER INDEX karmasim.ledger_blocks_block_day_idx ATTACH PARTITION karmasim.ledger_4_block_day_idx;
ALTER INDEX karmasim.ledger_blocks_day_idx ATTACH PARTITION karmasim.ledger_4_day_idx;
ALTER INDEX karmasim.ledger_blocks_block_day_idx ATTACH PARTITION karmasim.ledger_5_block_day_idx;
ALTER INDEX karmasim.ledger_blocks_day_idx ATTACH PARTITION karmasim.ledger_5_day_idx;
ALTER INDEX karmasim.ledger_blocks_block_day_idx ATTACH PARTITION karmasim.ledger_7_block_day_idx;
ALTER INDEX karmasim.ledger_blocks_day_idx ATTACH PARTITION karmasim.ledger_7_day_idx;
ALTER INDEX karmasim.ledger_blocks_block_day_idx ATTACH PARTITION karmasim.ledger_8_block_day_idx;
ALTER INDEX karmasim.ledger_blocks_day_idx ATTACH PARTITION karmasim.ledger_8_day_idx;
ALTER INDEX karmasim.ledger_blocks_block_day_idx ATTACH PARTITION karmasim.ledger_9_block_day_idx;
ALTER INDEX karmasim.ledger_blocks_day_idx ATTACH PARTITION karmasim.ledger_9_day_idx;
