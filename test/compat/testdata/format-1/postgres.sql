SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE SCHEMA karmasim;
COMMENT ON SCHEMA karmasim IS 'Storage beneath the views. It can change in any release.';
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
    digest text NOT NULL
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
CREATE TABLE karmasim.ledger_blocks (
    run text NOT NULL,
    day integer NOT NULL,
    block integer NOT NULL,
    urgency real[] NOT NULL,
    reserve integer[] NOT NULL,
    karma integer[] NOT NULL,
    amounts integer[] NOT NULL,
    route bytea NOT NULL
)
PARTITION BY LIST (run);
ALTER TABLE ONLY karmasim.ledger_blocks ALTER COLUMN urgency SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_blocks ALTER COLUMN reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_blocks ALTER COLUMN karma SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_blocks ALTER COLUMN amounts SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_blocks ALTER COLUMN route SET STORAGE PLAIN;
CREATE TABLE karmasim.ledger_1 (
    run text NOT NULL,
    day integer NOT NULL,
    block integer NOT NULL,
    urgency real[] NOT NULL,
    reserve integer[] NOT NULL,
    karma integer[] NOT NULL,
    amounts integer[] NOT NULL,
    route bytea NOT NULL
)
WITH (autovacuum_enabled='false');
ALTER TABLE ONLY karmasim.ledger_1 ALTER COLUMN urgency SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_1 ALTER COLUMN reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_1 ALTER COLUMN karma SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_1 ALTER COLUMN amounts SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_1 ALTER COLUMN route SET STORAGE PLAIN;
CREATE TABLE karmasim.ledger_3 (
    run text NOT NULL,
    day integer NOT NULL,
    block integer NOT NULL,
    urgency real[] NOT NULL,
    reserve integer[] NOT NULL,
    karma integer[] NOT NULL,
    amounts integer[] NOT NULL,
    route bytea NOT NULL
)
WITH (autovacuum_enabled='false');
ALTER TABLE ONLY karmasim.ledger_3 ALTER COLUMN urgency SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_3 ALTER COLUMN reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_3 ALTER COLUMN karma SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_3 ALTER COLUMN amounts SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_3 ALTER COLUMN route SET STORAGE PLAIN;
CREATE TABLE karmasim.ledger_4 (
    run text NOT NULL,
    day integer NOT NULL,
    block integer NOT NULL,
    urgency real[] NOT NULL,
    reserve integer[] NOT NULL,
    karma integer[] NOT NULL,
    amounts integer[] NOT NULL,
    route bytea NOT NULL
)
WITH (autovacuum_enabled='false');
ALTER TABLE ONLY karmasim.ledger_4 ALTER COLUMN urgency SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_4 ALTER COLUMN reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_4 ALTER COLUMN karma SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_4 ALTER COLUMN amounts SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_4 ALTER COLUMN route SET STORAGE PLAIN;
CREATE TABLE karmasim.ledger_5 (
    run text NOT NULL,
    day integer NOT NULL,
    block integer NOT NULL,
    urgency real[] NOT NULL,
    reserve integer[] NOT NULL,
    karma integer[] NOT NULL,
    amounts integer[] NOT NULL,
    route bytea NOT NULL
)
WITH (autovacuum_enabled='false');
ALTER TABLE ONLY karmasim.ledger_5 ALTER COLUMN urgency SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_5 ALTER COLUMN reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_5 ALTER COLUMN karma SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_5 ALTER COLUMN amounts SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_5 ALTER COLUMN route SET STORAGE PLAIN;
CREATE TABLE karmasim.ledger_6 (
    run text NOT NULL,
    day integer NOT NULL,
    block integer NOT NULL,
    urgency real[] NOT NULL,
    reserve integer[] NOT NULL,
    karma integer[] NOT NULL,
    amounts integer[] NOT NULL,
    route bytea NOT NULL
)
WITH (autovacuum_enabled='false');
ALTER TABLE ONLY karmasim.ledger_6 ALTER COLUMN urgency SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_6 ALTER COLUMN reserve SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_6 ALTER COLUMN karma SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_6 ALTER COLUMN amounts SET STORAGE PLAIN;
ALTER TABLE ONLY karmasim.ledger_6 ALTER COLUMN route SET STORAGE PLAIN;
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
CREATE TABLE karmasim.proposal_rows (
    run text NOT NULL,
    day integer NOT NULL,
    designer text NOT NULL,
    prices integer[],
    gap_before double precision,
    predicted_gap double precision,
    accepted boolean NOT NULL,
    reason text NOT NULL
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
    study jsonb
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
    label text[]
);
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
    day_rows.karma_total,
    day_rows.karma_mean,
    day_rows.karma_sd,
    day_rows.karma_min,
    day_rows.karma_max,
    day_rows.karma_gini,
    day_rows.digest
   FROM karmasim.day_rows;
COMMENT ON VIEW public.days IS 'A row for each run and day. Gaps and changes are fractions, not percentages.';
COMMENT ON COLUMN public.days.run IS 'The run''s name.';
COMMENT ON COLUMN public.days.day IS 'The day, from 1.';
COMMENT ON COLUMN public.days.date IS 'The day''s date, or NULL if the run has no dates.';
COMMENT ON COLUMN public.days.demand IS 'Where the day''s travellers came from: drawn, trips, counts, filled (a gap in the counts), live, or in place of a feed weekday or expected.';
COMMENT ON COLUMN public.days.travellers IS 'Users who travelled.';
COMMENT ON COLUMN public.days.stranded IS 'Travellers with too little Karma to keep their reserve on any route.';
COMMENT ON COLUMN public.days.cost IS 'Social cost: the sum over routes of cost weight * discomfort * share.';
COMMENT ON COLUMN public.days.optimal_cost IS 'The least social cost for this day''s travellers.';
COMMENT ON COLUMN public.days.gap IS 'cost / optimal_cost - 1.';
COMMENT ON COLUMN public.days.gap_nominal IS 'The gap against the optimum for expected demand. It can be negative.';
COMMENT ON COLUMN public.days.gap_unpriced IS 'The gap that the day''s travellers would have had without prices.';
COMMENT ON COLUMN public.days.discomfort_change IS 'Change in urgency-weighted discomfort from an assignment that ignores urgency. Below 0 is a saving.';
COMMENT ON COLUMN public.days.urgency_change IS 'The travellers'' mean urgency / the expected urgency - 1.';
COMMENT ON COLUMN public.days.max_regret IS 'The most that any traveller could gain by switching route alone.';
COMMENT ON COLUMN public.days.tolerance IS 'The largest max_regret that counts as an equilibrium.';
COMMENT ON COLUMN public.days.converged IS 'Whether max_regret is within the tolerance.';
COMMENT ON COLUMN public.days.karma_total IS 'Karma of all users at the day''s end.';
COMMENT ON COLUMN public.days.karma_mean IS 'Mean Karma at the day''s end.';
COMMENT ON COLUMN public.days.karma_sd IS 'Standard deviation of Karma at the day''s end.';
COMMENT ON COLUMN public.days.karma_min IS 'The least Karma of any user at the day''s end.';
COMMENT ON COLUMN public.days.karma_max IS 'The most Karma of any user at the day''s end.';
COMMENT ON COLUMN public.days.karma_gini IS 'Gini coefficient of Karma at the day''s end.';
COMMENT ON COLUMN public.days.digest IS 'Hash of this day, chained to the day before.';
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
COMMENT ON VIEW public.flows IS 'A row for each run, day and route.';
COMMENT ON COLUMN public.flows.run IS 'The run''s name.';
COMMENT ON COLUMN public.flows.day IS 'The day, from 1.';
COMMENT ON COLUMN public.flows.route IS 'The route''s place in the scenario, from 1.';
COMMENT ON COLUMN public.flows.name IS 'The route''s name.';
COMMENT ON COLUMN public.flows.travellers IS 'Users on the route.';
COMMENT ON COLUMN public.flows.share IS 'Fraction of all users, travelling or not, on the route.';
COMMENT ON COLUMN public.flows.optimal_share IS 'The share in the optimum for this day''s travellers.';
COMMENT ON COLUMN public.flows.discomfort IS 'Discomfort of those on the route.';
COMMENT ON COLUMN public.flows.discomfort_joined IS 'Discomfort with one more traveller: what those on other routes see.';
COMMENT ON COLUMN public.flows.price IS 'Karma charged for the route. Below 0 is a reward.';
COMMENT ON COLUMN public.flows.closed IS 'Whether the route was closed.';
COMMENT ON COLUMN public.flows.capacity_share IS 'The route''s capacity that day, as a share of all users.';
COMMENT ON COLUMN public.flows.cost_weight IS 'The route''s weight in the social cost that day.';
COMMENT ON COLUMN public.flows.changed IS 'Whether an incident narrowed, closed, reweighted or repriced the route.';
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
            NULLIF(get_byte(b.route, (slot.slot - 1)), 0) AS route,
            b.urgency[slot.slot] AS urgency,
            b.reserve[slot.slot] AS reserve,
            b.karma[slot.slot] AS karma_before,
            b.amounts[get_byte(b.route, (slot.slot - 1))] AS amount
           FROM generate_series(1, 288) slot(slot)
          WHERE (NULLIF((slot.slot > length(b.route)), true) IS NOT NULL)
         OFFSET 0) u)
     LEFT JOIN karmasim.seats s ON (((s.block = b.block) AND (s.slot = u.slot))));
COMMENT ON VIEW public.ledger IS 'A row for each run, day and user, travelling or not. Filters on run, day and user_id are fast.';
COMMENT ON COLUMN public.ledger.run IS 'The run''s name.';
COMMENT ON COLUMN public.ledger.day IS 'The day, from 1.';
COMMENT ON COLUMN public.ledger.user_id IS 'The user, from 1.';
COMMENT ON COLUMN public.ledger.route IS 'The route taken, from 1; NULL at home.';
COMMENT ON COLUMN public.ledger.urgency IS 'Exactly the urgency decided on, in single precision; 0 at home.';
COMMENT ON COLUMN public.ledger.reserve IS 'Karma that the user wants left at the end of their horizon.';
COMMENT ON COLUMN public.ledger.karma_before IS 'Karma at the day''s start.';
COMMENT ON COLUMN public.ledger.amount IS 'The transaction: minus the route''s price; 0 at home.';
COMMENT ON COLUMN public.ledger.karma_after IS 'karma_before + amount.';
CREATE VIEW public.proposals AS
 SELECT proposal_rows.run,
    proposal_rows.day,
    proposal_rows.designer,
    proposal_rows.prices,
    proposal_rows.gap_before,
    proposal_rows.predicted_gap,
    proposal_rows.accepted,
    proposal_rows.reason
   FROM karmasim.proposal_rows;
COMMENT ON VIEW public.proposals IS 'A row for each review of a run''s prices.';
COMMENT ON COLUMN public.proposals.run IS 'The run''s name.';
COMMENT ON COLUMN public.proposals.day IS 'The day after which the review was held. Accepted prices apply from the next.';
COMMENT ON COLUMN public.proposals.designer IS 'The name of the designer that was asked.';
COMMENT ON COLUMN public.proposals.prices IS 'The proposed price of each route; NULL if no readable answer came.';
COMMENT ON COLUMN public.proposals.gap_before IS 'The steady gap that the designer predicted for the prices in force.';
COMMENT ON COLUMN public.proposals.predicted_gap IS 'The steady gap that the designer predicted for its prices.';
COMMENT ON COLUMN public.proposals.accepted IS 'Whether the prices were applied.';
COMMENT ON COLUMN public.proposals.reason IS 'Why they were or were not.';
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
    run_rows.scenario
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
    m.karma_gini
   FROM ((karmasim.run_rows r
     CROSS JOIN LATERAL ( SELECT ((r.scenario ->> 'days'::text))::integer AS days) planned)
     CROSS JOIN LATERAL ( SELECT sum((d.gap / (LEAST(planned.days, 50))::double precision) ORDER BY d.day) AS gap,
            sum((d.gap_nominal / (LEAST(planned.days, 50))::double precision) ORDER BY d.day) AS gap_nominal,
            sum((d.discomfort_change / (LEAST(planned.days, 50))::double precision) ORDER BY d.day) AS discomfort_change,
            sum((d.karma_gini / (LEAST(planned.days, 50))::double precision) ORDER BY d.day) AS karma_gini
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
COMMENT ON COLUMN public.study_runs.karma_gini IS 'Mean of days.karma_gini; NULL until the run has all its days.';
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
    (cells.karma_gini_mean + (cells.t * cells.karma_gini_error)) AS karma_gini_high
   FROM ( SELECT runs.study,
            runs.cell,
            runs.settings,
            runs.n,
            karmasim.t975((runs.n - 1)) AS t,
            runs.gap_mean,
            runs.gap_nominal_mean,
            runs.discomfort_change_mean,
            runs.karma_gini_mean,
            sqrt(((sum(((runs.gap - runs.gap_mean) * (runs.gap - runs.gap_mean)) ORDER BY runs.replication) / (NULLIF((runs.n - 1), 0))::double precision) / (runs.n)::double precision)) AS gap_error,
            sqrt(((sum(((runs.gap_nominal - runs.gap_nominal_mean) * (runs.gap_nominal - runs.gap_nominal_mean)) ORDER BY runs.replication) / (NULLIF((runs.n - 1), 0))::double precision) / (runs.n)::double precision)) AS gap_nominal_error,
            sqrt(((sum(((runs.discomfort_change - runs.discomfort_change_mean) * (runs.discomfort_change - runs.discomfort_change_mean)) ORDER BY runs.replication) / (NULLIF((runs.n - 1), 0))::double precision) / (runs.n)::double precision)) AS discomfort_change_error,
            sqrt(((sum(((runs.karma_gini - runs.karma_gini_mean) * (runs.karma_gini - runs.karma_gini_mean)) ORDER BY runs.replication) / (NULLIF((runs.n - 1), 0))::double precision) / (runs.n)::double precision)) AS karma_gini_error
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
                    count(study_runs.gap) OVER cells AS n,
                    (sum(study_runs.gap) OVER cells / (count(study_runs.gap) OVER cells)::double precision) AS gap_mean,
                    (sum(study_runs.gap_nominal) OVER cells / (count(study_runs.gap) OVER cells)::double precision) AS gap_nominal_mean,
                    (sum(study_runs.discomfort_change) OVER cells / (count(study_runs.gap) OVER cells)::double precision) AS discomfort_change_mean,
                    (sum(study_runs.karma_gini) OVER cells / (count(study_runs.gap) OVER cells)::double precision) AS karma_gini_mean
                   FROM public.study_runs
                  WINDOW cells AS (PARTITION BY study_runs.study, study_runs.cell ORDER BY study_runs.replication ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)) runs
          GROUP BY runs.study, runs.cell, runs.settings, runs.n, runs.gap_mean, runs.gap_nominal_mean, runs.discomfort_change_mean, runs.karma_gini_mean) cells;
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
COMMENT ON COLUMN public.studies.karma_gini_mean IS 'Mean of study_runs.karma_gini.';
COMMENT ON COLUMN public.studies.karma_gini_low IS 'Lower end of its interval; NULL below two replications.';
COMMENT ON COLUMN public.studies.karma_gini_high IS 'Upper end of its interval; NULL below two replications.';
CREATE VIEW public.users AS
 SELECT b.run,
    ((288 * b.block) + u.slot) AS user_id,
    COALESCE(u.label, (((288 * b.block) + u.slot))::text) AS label,
    u.karma AS initial_karma
   FROM (karmasim.user_blocks b
     CROSS JOIN LATERAL ( SELECT generate_series(1, 288) AS slot,
            unnest(b.karma) AS karma,
            unnest(b.label) AS label) u)
  WHERE (u.karma IS NOT NULL);
COMMENT ON VIEW public.users IS 'A row for each run and user.';
COMMENT ON COLUMN public.users.run IS 'The run''s name.';
COMMENT ON COLUMN public.users.user_id IS 'The user, from 1.';
COMMENT ON COLUMN public.users.label IS 'The user''s name in the population file, or else user_id as text.';
COMMENT ON COLUMN public.users.initial_karma IS 'Karma before day 1.';
ALTER TABLE ONLY karmasim.ledger_blocks ATTACH PARTITION karmasim.ledger_1 FOR VALUES IN ('counts');
ALTER TABLE ONLY karmasim.ledger_blocks ATTACH PARTITION karmasim.ledger_3 FOR VALUES IN ('fork');
ALTER TABLE ONLY karmasim.ledger_blocks ATTACH PARTITION karmasim.ledger_4 FOR VALUES IN ('ledger');
ALTER TABLE ONLY karmasim.ledger_blocks ATTACH PARTITION karmasim.ledger_5 FOR VALUES IN ('live');
ALTER TABLE ONLY karmasim.ledger_blocks ATTACH PARTITION karmasim.ledger_6 FOR VALUES IN ('queued');
INSERT INTO karmasim.day_rows VALUES
	('counts', 1, '2025-03-03', 'counts', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, 0.8649040371030952, 0.9259259259259258, 0, 9.752229080932786, true, 239607, 39934.5, 22999.36517783335, 8757, 68860, 0.3184443693214305, 'f5bc6005f8ee9f63d380c7f3b316fe6627fb29059d2805f2f87120142c3e9ca2'),
	('counts', 2, '2025-03-04', 'filled', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, -0.14489025714764503, 0.08387361855221376, -0.5555555555555556, -0.5555555555555556, 0, 5.108310470964792, true, 239632, 39938.666666666664, 22998.15034349985, 8756, 68859, 0.318392368298057, '05cf2bf7767d0dcd088d123fdece92e4b1ec5c5eac59650b6815444d008d8bb5'),
	('counts', 3, '2025-03-05', 'counts', 3, 0, 0.6596012284712696, 0.6418583338028587, 0.027643007395866226, -0.5196139689957351, 0.16851128806674032, 0.2869063212617238, 0.18518518518518512, 0, 9.752229080932786, true, 239639, 39939.833333333336, 22999.297463304298, 8755, 68859, 0.3183907182609397, '7236d873964aa8a860b711f3f0d55f00d61bb369da3f4288a80105f0a6cb58a0'),
	('days', 1, '2025-03-03', 'drawn', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, -0.14489025714764503, 0.08387361855221376, 0.10768125279684648, 0.13176873326301575, 0, 6.654788256645421, true, 261, 43.5, 8.827041784576908, 27, 56, 0.10919540229885058, 'fe6f59727a6384846c2e16184823187da54344d097f75814aeb1b185eec3148a'),
	('days', 2, '2025-03-04', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.20087195531812518, -0.21326566735903418, 0, 5.786394573506232, true, 295, 49.166666666666664, 11.696390706348499, 26, 65, 0.12146892655367232, 'bd28acfd70a9333ce6b937db1153252bb54ee903dd9e1885ef189c651f24d460'),
	('days', 3, '2025-03-05', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.06871300319901075, -0.08696814378102624, 0, 6.690790078713025, true, 329, 54.833333333333336, 15.496415356103777, 25, 74, 0.14944275582573455, '3ed4dcc2ca5da737cd70cd12f87922258226dbdca7545ea03f9a8a4bb93efe3f'),
	('days', 4, '2025-03-06', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.18266058448796274, -0.19442183772722876, 0, 5.773327662130442, true, 363, 60.5, 19.69560018548982, 24, 83, 0.1721763085399449, '52be3ecd31e3da4492b23c2367191e65d8337690eeb501a6fa0444a36a984b57'),
	('days', 5, '2025-03-07', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.1529338383498421, -0.13778716325759888, 0, 5.8978651218017495, true, 397, 66.16666666666667, 24.086072508586554, 23, 92, 0.1910159529806885, '0df3aff6f22abc27d8c30495d719d276ac1671010e863e4b73f4370a72ae8e8b'),
	('days', 6, '2025-03-08', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.06786302126936228, -0.057347943385442135, 0, 6.2172246520302314, true, 431, 71.83333333333333, 28.579810278508774, 22, 101, 0.2068832173240526, '97764d9615a6e3b6f8d7f3f79fd6d7da73f51760c527dc45e8bc1f2c3233be50'),
	('days', 7, '2025-03-09', 'drawn', 4, 0, 0.9114612284712695, 0.8958869760646854, 0.01738417102009482, -0.3361849204338522, 0.11782011768753198, -0.10745898292010903, -0.11089137941598892, 0, 6.1246138670753005, true, 447, 74.5, 30.674364975768718, 21, 100, 0.21140939597315436, '6b110b53ec28172b34acacd76d2a3b22ac54b027c32fc534908c75d42fee6b06'),
	('days', 8, '2025-03-10', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.30008432971103927, -0.29106966157754266, 0, 5.489586421110121, true, 481, 80.16666666666667, 35.258174781019065, 20, 109, 0.2241857241857242, 'af422a84cee0e04d56f1937def1cfe3dbcc4e0e7b1346682f61a10b77138f73c'),
	('days', 9, '2025-03-11', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.22912795624566518, -0.2062512536843618, 0, 6.237671249360869, true, 515, 85.83333333333333, 39.8723658133745, 19, 118, 0.23527508090614888, '6fa965b60125ce787ac5c83b7befbd8ccdebd043acec9be42ac66d3ad58bca28'),
	('days', 10, '2025-03-12', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.3250180948130208, -0.33488897482554114, 0, 5.506134911806114, true, 549, 91.5, 44.50749000636485, 18, 127, 0.24499089253187614, '0f6b04d7efde3636fc02ef45add47fccb715955d86d8451c948239a038c1b5e3'),
	('days', 11, '2025-03-13', 'drawn', 4, 0, 0.9114612284712695, 0.8958869760646854, 0.01738417102009482, -0.3361849204338522, 0.11782011768753198, -0.23794451478755585, -0.25051045417785645, 0, 5.496232367960023, true, 565, 94.16666666666667, 46.951807443614165, 17, 131, 0.2457227138643068, '2a96ff49de6643c86f6de1e606bceb54ba9414f58ff5e1e93cbeacc88db7ce56'),
	('days', 12, '2025-03-14', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, 0.03930227251626639, 0.06649860739707947, 0, 6.369908817647308, true, 599, 99.83333333333333, 51.6185259594094, 16, 140, 0.25403450194769056, 'b6480df55a9d708abf2b071c68fcfe8069bbf1321e0745c87c8774e5308c3a26'),
	('days', 13, '2025-03-15', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.1861575585032752, -0.20969292521476746, 0, 6.664902939336399, true, 633, 105.5, 56.29313161182869, 15, 149, 0.26145339652448657, 'e76124b4a46817a2fca5922fd8e67a4fe602557c01ddb9d7783f617172e90f04'),
	('days', 14, '2025-03-16', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.09278371598648871, -0.08229546745618188, 0, 6.7207348717365525, true, 667, 111.16666666666667, 60.973810407055545, 14, 158, 0.26811594202898553, '285def82bc57502b81eb38502e1e694ba252a9fad8f5dcce0ce29a43272bd71c'),
	('days', 15, '2025-03-17', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.08704946641554534, -0.09729835887749994, 0, 6.1612348334125375, true, 701, 116.83333333333333, 65.65926354208437, 13, 167, 0.2741321921065145, 'd2b59ea9707e5fdbd565fdc0e783a9aa6744e712770f09f49dd77d3ddb6e5115'),
	('days', 16, '2025-03-18', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, 0.17419851996237679, 0.18797879417737318, 0, 7.231862603200861, true, 735, 122.5, 70.34853706131113, 12, 176, 0.2795918367346939, '171330580ddf7bccedb0db820fd974ee632b5e79779b67ad096e822c9dea406c'),
	('days', 17, '2025-03-19', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.18186174013757417, -0.1979012588659922, 0, 6.390526144674613, true, 769, 128.16666666666666, 75.04091476580552, 11, 185, 0.2845687039445167, '336b570e06643c0f6329b35aa08a40bd1c1164fbd2b2aa927fb6b4b736198a78'),
	('days', 18, '2025-03-20', 'drawn', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, -0.14489025714764503, 0.08387361855221376, -0.036580517348379304, -0.03042081594467161, 0, 6.04802177930238, true, 794, 132.33333333333334, 78.49557666235438, 10, 194, 0.2938706968933669, '7a9382b3e5311dfc8e8cf31b3291dbe5e61d30eca350ef4048929f669361cc25'),
	('days', 19, '2025-03-21', 'drawn', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, -0.14489025714764503, 0.08387361855221376, -0.1856209869518517, -0.1722593188285828, 0, 6.317553703622509, true, 819, 136.5, 82.161933602693, 9, 203, 0.2993487993487993, 'ef02203ca89721b570c1ed28b2f719e8ae944c5c930fd3ec25f364bd73f1876f'),
	('days', 20, '2025-03-22', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.3188184824344773, -0.32237138847510016, 0, 5.4993143600718755, true, 853, 142.16666666666666, 86.84932674209718, 8, 212, 0.3030480656506448, 'e9791a155928fe945c7822bc65fac7bb502c43635b891a80a847319156ab328b'),
	('days', 21, '2025-03-23', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, 0.20432026748428478, 0.17693368593851733, 0, 7.75885911744427, true, 887, 147.83333333333334, 91.53945718771891, 7, 221, 0.3064637354378053, '9baab6fc3566cc951dcb469ce34c78cf887421345850518651c9c0bc0fbafd86'),
	('days', 22, '2025-03-24', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.1945518364477773, -0.21063050627708435, 0, 6.763718231906071, true, 921, 153.5, 96.23192470969981, 6, 230, 0.3096272167933406, '4e8ed02832de26936a264d5a00687c29654248a848570be9d0f8bfb5785fbbe6'),
	('days', 23, '2025-03-25', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.2439461028646831, -0.24076356490453088, 0, 5.6034343416798755, true, 955, 159.16666666666666, 100.92640332880633, 5, 239, 0.312565445026178, '9d8dc5221dc31038a1e3f336d483b24012962c2b8207326d9debf80d82773fbc'),
	('days', 24, '2025-03-26', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.0074885935052558805, -0.012960955500602722, 0, 6.992343675207209, true, 989, 164.83333333333334, 105.62262489111359, 4, 248, 0.31530165149983147, 'd7bd7132dc2e9513e2401d35aebc797fff16bec89301c0140cc4fe8d28bd93e5'),
	('days', 25, '2025-03-27', 'drawn', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, -0.14489025714764503, 0.08387361855221376, 0.003898373518551157, 0.028611302375793457, 0, 7.6770926576582985, true, 1014, 169, 109.113091179137, 3, 257, 0.321827744904668, 'd6da41e10281bec8e80068c8ae2c1257be55ab177f9556a2bf3d2fd7359c8ca9'),
	('days', 26, '2025-03-28', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.1045943464112532, -0.06910439332326257, 0, 6.894271090033941, true, 1048, 174.66666666666666, 113.80343677684881, 2, 266, 0.32410941475826976, '68a758136b5842cec2301d11705e1d5b13285e0155a93d44bf73a1b32c5541c5'),
	('fork', 1, '2025-03-03', 'trips', 5, 0, 1.4375, 1.4375, 0, -0.1951356447169995, 0, 0.2800000011920929, 0.2800000011920929, 0, 1.93248, true, 1024, 170.66666666666666, 225.9215694783381, 0, 634, 0.6510416666666666, '7d1ba9c71e93e67f7969c0f3cdcc53f5a38255c84fd441fa898ed11f15353a62'),
	('fork', 2, '2025-03-04', 'trips', 5, 0, 2.3761012284712697, 2.0649574216056523, 0.15067807384797338, -0.12015908438846168, 0.0008207301969160863, 0.11761488315633173, 0.16000000536441794, 0, 7.660799903869625, true, 1031, 171.83333333333334, 226.95037391954705, 3, 637, 0.6480763013255738, '635993c78a8c11c90e48c32d347298ea1262c7188bb7d5197f6b97cbf9324025'),
	('fork', 3, '2025-03-05', 'trips', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, -0.14489025714764503, 0.08387361855221376, 0.026348421367893726, 0.0399999976158143, 0, 7.058756198575631, true, 1044, 174, 227.88374228979126, 12, 646, 0.6312260536398467, '562c0c1f23221d8f917ca97d0bc29ec266f26db76c32c4a35f63e29fafa35723'),
	('fork', 4, '2025-03-06', 'trips', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, -0.14489025714764503, 0.08387361855221376, -0.095358012415372, -0.0799999922513962, 0, 6.687242842641769, true, 1057, 176.16666666666666, 229.33630085289354, 17, 655, 0.6217281614632608, '210a9e3f8308778885a4ab3a0bb7dc775883ff7ad05dd1e71200bbe07db94300'),
	('ledger', 1, '2025-03-03', 'trips', 5, 0, 1.4375, 1.4375, 0, -0.1951356447169995, 0, 0.2800000011920929, 0.2800000011920929, 0, 1.93248, true, 1024, 170.66666666666666, 225.9215694783381, 0, 634, 0.6510416666666666, '7d1ba9c71e93e67f7969c0f3cdcc53f5a38255c84fd441fa898ed11f15353a62'),
	('ledger', 2, '2025-03-04', 'trips', 5, 0, 2.3761012284712697, 2.0649574216056523, 0.15067807384797338, -0.12015908438846168, 0.0008207301969160863, 0.11761488315633173, 0.16000000536441794, 0, 7.660799903869625, true, 1031, 171.83333333333334, 226.95037391954705, 3, 637, 0.6480763013255738, '635993c78a8c11c90e48c32d347298ea1262c7188bb7d5197f6b97cbf9324025'),
	('ledger', 3, '2025-03-05', 'trips', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, -0.14489025714764503, 0.08387361855221376, 0.026348421367893726, 0.0399999976158143, 0, 7.058756198575631, true, 1056, 176, 227.8793540450736, 12, 646, 0.6278409090909091, 'd7b91a6dcff29e6a0b63c88851cf194cc3fe57772df82c618bb05088286fee48'),
	('ledger', 4, '2025-03-06', 'trips', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, -0.14489025714764503, 0.08387361855221376, -0.08682577884967413, -0.0799999922513962, 0, 6.687242842641769, true, 1052, 175.33333333333334, 221.3230419294134, 18, 635, 0.6077313054499367, 'a326713b63d11c1a6e632df6fcce6f9a94702e2e145cc8be8120a5ff9f292a0b'),
	('ledger', 5, '2025-03-07', 'trips', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, -0.14489025714764503, 0.08387361855221376, -0.2085322241875729, -0.19999998807907104, 0, 6.315729265268612, true, 1048, 174.66666666666666, 216.26501232412875, 24, 624, 0.5909669211195929, 'f56732c11004b58feeba131e841c1a08b8f24851ec65c645ca620b568e2f4175'),
	('live', 1, '2025-03-03', 'live', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, -0.14489025714764503, 0.08387361855221376, 1.3383934168005687, 1.414461225271225, 0, 10.301771879904773, true, 261, 43.5, 8.827041784576908, 27, 56, 0.10919540229885058, '04ec6dd780df32b5da8ad46227082025c07f0c5e5088d53072c03a98bb5a9eae'),
	('live', 2, '2025-03-04', 'live', 3, 0, 0.7066906142356347, 0.6987294454636881, 0.011393778841914282, -0.5340115152893924, 0.07597293262765503, 0.0741619659325321, 0.04368726412455248, 0, 23.040375755320532, true, 278, 46.333333333333336, 9.603240193925288, 27, 56, 0.1079136690647482, '44924d1e9f39a8488c4dca1f01b7c44a8df67d548bb88b4bc662ee70e66c260f'),
	('study-c1-r1', 1, '2025-03-03', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, 0.5244578291521986, 0.5150516430536907, 0, 7.171201744088312, true, 11977, 1996.1666666666667, 519.0206857363415, 1407, 2609, 0.13903036375274833, '6a8bbf2e451778104d8f1b6c517259d8af228ceb402913833b52af4428a087dd'),
	('study-c1-r1', 2, '2025-03-04', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, 0.14093582734776744, 0.10914967209100723, 0, 7.025174929444846, true, 11975, 1995.8333333333333, 517.852429644671, 1433, 2635, 0.13905358385525401, 'b763793ca2debab21dbdfeeacd465082cd81bb2b66bfd9cfaff6f34f250e34c7'),
	('study-c1-r1', 3, '2025-03-05', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.1977913840881993, -0.19131258130073547, 0, 6.27147041475822, true, 11973, 1995.5, 519.3588194431027, 1409, 2661, 0.14046883265124308, '42a4b91fd0c42f721140c81f743bb371b1f9b7e097aa69fd8f750f90d782fb4c'),
	('study-c1-r2', 1, '2025-03-03', 'drawn', 6, 0, 1.4709812284712693, 1.4699468765606454, 0.0007036661848924819, 0.07131218609892276, 0.057379284640968864, -0.19481336718320563, -0.22072897851467133, 0, 7.318134909767401, true, 11295, 1882.5, 297.9142773796964, 1445, 2382, 0.08633613693374649, 'd6617e27dc900b76dd30fbe3652c288bc2b9476d71231148b831f0534c44712c'),
	('study-c1-r2', 2, '2025-03-04', 'drawn', 4, 0, 0.9114612284712695, 0.8958869760646854, 0.01738417102009482, -0.3361849204338522, 0.11782011768753198, 0.16584434203703502, 0.16309191286563873, 0, 7.076938136233333, true, 11241, 1873.5, 308.8369310817604, 1392, 2382, 0.09140645850013344, '402549bdf0879c330e416ffd8f459a67f68432d08cab7e863a4fa59c7651b82e'),
	('study-c1-r2', 3, '2025-03-05', 'drawn', 5, 0, 1.1741212284712694, 1.1649658832757535, 0.007858895549603728, -0.14489025714764503, 0.08387361855221376, 0.24646939576057925, 0.266730511188507, 0, 6.795834680098511, true, 11213, 1868.8333333333333, 313.0039492118625, 1339, 2329, 0.09279407830197092, '53287ebbe79fcfc0efb5aa43de6a6a7aaab195a2125688878ae5df860002fbd2');
INSERT INTO karmasim.flow_rows VALUES
	('counts', 1, 1, 'bridge', 2, 0.3333333333333333, 0.32183870022533606, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('counts', 1, 2, 'ring', 4, 0.6666666666666666, 0.678161299774664, 1.5921599999999998, 1.7249999999999999, -9, false, 0.8333333333333334, 1, false),
	('counts', 2, 1, 'bridge', 2, 0.3333333333333333, 0.2945143329784071, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('counts', 2, 2, 'ring', 3, 0.5, 0.5388190003549262, 1.5291599999999999, 1.5921599999999998, -9, false, 0.8333333333333334, 1, false),
	('counts', 3, 1, 'bridge', 2, 0.3333333333333333, 0.271932047662955, 1.2286236854138088, 2.1574074074074074, 1, false, 0.3, 1, false),
	('counts', 3, 2, 'ring', 1, 0.16666666666666666, 0.22806795233704502, 1.5003600000000001, 1.50576, -9, false, 0.8333333333333334, 1, false),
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
	('ledger', 4, 1, 'bridge', 2, 0.3333333333333333, 0.2945143329784071, 1.2286236854138088, 2.1574074074074074, 11, false, 0.3, 1, false),
	('ledger', 4, 2, 'ring', 3, 0.5, 0.5388190003549262, 1.5291599999999999, 1.5921599999999998, -6, false, 0.8333333333333334, 1, false),
	('ledger', 5, 1, 'bridge', 2, 0.3333333333333333, 0.2945143329784071, 1.2286236854138088, 2.1574074074074074, 11, false, 0.3, 1, false),
	('ledger', 5, 2, 'ring', 3, 0.5, 0.5388190003549262, 1.5291599999999999, 1.5921599999999998, -6, false, 0.8333333333333334, 1, false),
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
	('study-c1-r2', 3, 2, 'ring', 3, 0.5, 0.5388190003549262, 1.5291599999999999, 1.5921599999999998, -26, false, 0.8333333333333334, 1, false);
INSERT INTO karmasim.ledger_1 VALUES
	('counts', 1, 0, '{0.5,3,0.5,3,3,3}', '{2,2,2,2,2,2}', '{61062,56388,25616,8758,68861,18888}', '[0:2]={0,-1,9}', '\x020202010102'),
	('counts', 2, 0, '{0,0.5,0.5,0.5,0.5,0.5}', '{2,2,2,2,2,2}', '{61071,56397,25625,8757,68860,18897}', '[0:2]={0,-1,9}', '\x000202010102'),
	('counts', 3, 0, '{0.5,3,0,0.5,0,0}', '{2,2,2,2,2,2}', '{61071,56406,25634,8756,68859,18906}', '[0:2]={0,-1,9}', '\x010200010000');
INSERT INTO karmasim.ledger_3 VALUES
	('fork', 1, 0, '{0,2,1.2,0.4,1.8,1}', '{0,1,2,0,1,2}', '{0,1,16,81,256,625}', '[0:2]={0,-1,9}', '\x000202020202'),
	('fork', 2, 0, '{1.2,0,1.8,1,0.2,1.6}', '{0,1,2,0,1,2}', '{0,10,25,90,265,634}', '[0:2]={0,-1,3}', '\x020001010202'),
	('fork', 3, 0, '{1.8,1,0,1.6,0.8,0}', '{0,1,2,0,1,2}', '{3,10,24,89,268,637}', '[0:2]={0,-7,9}', '\x020200010102'),
	('fork', 4, 0, '{0.2,1.6,0.8,0,1.4,0.6}', '{0,1,2,0,1,2}', '{12,19,24,82,261,646}', '[0:2]={0,-7,9}', '\x020201000102');
INSERT INTO karmasim.ledger_4 VALUES
	('ledger', 1, 0, '{0,2,1.2,0.4,1.8,1}', '{0,1,2,0,1,2}', '{0,1,16,81,256,625}', '[0:2]={0,-1,9}', '\x000202020202'),
	('ledger', 2, 0, '{1.2,0,1.8,1,0.2,1.6}', '{0,1,2,0,1,2}', '{0,10,25,90,265,634}', '[0:2]={0,-1,3}', '\x020001010202'),
	('ledger', 3, 0, '{1.8,1,0,1.6,0.8,0}', '{0,1,2,0,1,2}', '{3,10,24,89,268,637}', '[0:2]={0,-1,9}', '\x020200010102'),
	('ledger', 4, 0, '{0.2,1.6,0.8,0,1.4,0.6}', '{0,1,2,0,1,2}', '{12,19,24,88,267,646}', '[0:2]={0,-11,6}', '\x020202000101'),
	('ledger', 5, 0, '{0.8,0,1.4,0.6,0,1.2}', '{0,1,2,0,1,2}', '{18,25,30,88,256,635}', '[0:2]={0,-11,6}', '\x020202010001');
INSERT INTO karmasim.ledger_5 VALUES
	('live', 1, 0, '{0.2854409,0,1.6290338,3.5104792,3.1015122,3.54584}', '{1,1,1,0,0,0}', '{47,45,34,28,50,32}', '[0:2]={0,-1,9}', '\x020002010102'),
	('live', 2, 0, '{0,1.3592868,0,0,0.57742894,1.1943461}', '{1,1,1,0,0,0}', '{56,45,43,27,49,41}', '[0:2]={0,-1,9}', '\x000200000102');
INSERT INTO karmasim.migrations VALUES
	(1, 0, true, '2026-12-20 03:41:09.910618'),
	(2, 1, true, '2026-12-20 03:41:10.044356'),
	(3, 2, true, '2026-12-20 03:41:10.406377'),
	(4, 3, true, '2026-12-20 03:41:10.508359');
INSERT INTO karmasim.proposal_rows VALUES
	('days', 20, 'absent', NULL, NULL, NULL, false, 'no answer within 1s'),
	('ledger', 3, 'builtin', '{11,-6}', 0.08387084250565668, 7.368062313606316e-07, true, 'gains 0.0839, at least min_gain 0.0005');
INSERT INTO karmasim.run_rows OVERRIDING SYSTEM VALUE VALUES
	('days', 2, '4WPGHBIUOPDHS7CVQU6KXVM5TV', 36, '68a758136b5842cec2301d11705e1d5b13285e0155a93d44bf73a1b32c5541c5', 'finished', 6, 26, 26, 1, 'days', NULL, NULL, '2026-12-20 03:41:10.789397+00', '{"days": 26, "name": "days", "seed": 1, "routes": [{"beta": 4, "name": "bridge", "alpha": 0.15, "price": 1, "free_flow": 1, "cost_weight": 1, "capacity_share": 0.3}, {"beta": 4, "name": "ring", "alpha": 0.15, "price": -9, "capacity": 5, "free_flow": 1.5, "cost_weight": 1}], "designer": {"name": "absent", "window": 28, "timeout": 1, "min_gain": 0.0005, "review_every": 20}, "population": {"users": 6, "horizon": 2, "reserve": "prices", "urgency": {"sd": 0.5, "mean": 1, "distribution": "lognormal"}, "stay_home": 0.05}, "start_date": "2025-03-03"}', NULL),
	('counts', 1, 'KVDYZWOR3IXDSRY5ACU2FZJF3I', 16, '7236d873964aa8a860b711f3f0d55f00d61bb369da3f4288a80105f0a6cb58a0', 'finished', 6, 3, 3, 1, 'ledger', NULL, NULL, '2026-12-20 03:41:11.840915+00', '{"days": 3, "name": "counts", "seed": 1, "routes": [{"beta": 4, "name": "bridge", "alpha": 0.15, "price": 1, "free_flow": 1, "cost_weight": 1, "capacity_share": 0.3}, {"beta": 4, "name": "ring", "alpha": 0.15, "price": -9, "capacity": 5, "free_flow": 1.5, "cost_weight": 1}], "population": {"users": 6, "horizon": 2, "reserve": 2, "urgency": {"values": [0.5, 3], "weights": [3, 1], "distribution": "discrete"}, "stay_home": 0.05, "initial_karma": {"max": 70000, "min": 0}}, "start_date": "2025-03-03"}', NULL),
	('queued', 6, 'YLWKXZ4QKGBJ72RSCSDGL6QW3Z', 5, '', 'queued', 6, 3, 0, 1, 'ledger', NULL, NULL, '2026-12-20 03:41:12.707286+00', '{"days": 3, "name": "queued", "seed": 1, "routes": [{"beta": 4, "name": "bridge", "alpha": 0.15, "price": 1, "free_flow": 1, "cost_weight": 1, "capacity_share": 0.3}, {"beta": 4, "name": "ring", "alpha": 0.15, "price": -9, "capacity": 5, "free_flow": 1.5, "cost_weight": 1}], "population": {"users": 6, "horizon": 2, "reserve": "prices", "urgency": {"max": 2, "distribution": "uniform"}, "stay_home": 0.05}, "start_date": "2025-03-03"}', NULL),
	('fork', 3, 'U7WNU4BCSACY5ZHAE2WA7L6FQ4', 26, '210a9e3f8308778885a4ab3a0bb7dc775883ff7ad05dd1e71200bbe07db94300', 'finished', 6, 4, 4, 1, 'ledger', 'ledger', 2, '2026-12-20 03:41:10.739436+00', '{"days": 4, "name": "fork", "seed": 1, "routes": [{"beta": 4, "name": "bridge", "alpha": 0.15, "price": 7, "free_flow": 1, "cost_weight": 1, "capacity_share": 0.3}, {"beta": 4, "name": "ring", "alpha": 0.15, "price": -9, "capacity": 5, "free_flow": 1.5, "cost_weight": 1}], "changes": [{"day": 1, "route": "bridge", "until": 1, "closed": true}, {"day": 2, "price": -3, "route": "2", "until": 2, "cost_weight": 2, "capacity_factor": 0.5}], "designer": {"name": "builtin", "window": 28, "timeout": 300, "min_gain": 0.0005, "max_price": 12, "review_every": 0}, "population": {"users": 6, "horizon": 2, "reserve": "prices", "urgency": {"max": 2, "distribution": "uniform"}, "stay_home": 0.05}, "start_date": "2025-03-03"}', NULL),
	('ledger', 4, '6M63O4LY7EIKVNDM2JPDWVVCYB', 28, 'f56732c11004b58feeba131e841c1a08b8f24851ec65c645ca620b568e2f4175', 'finished', 6, 5, 5, 1, 'ledger', NULL, NULL, '2026-12-20 03:41:10.607659+00', '{"days": 5, "name": "ledger", "seed": 1, "routes": [{"beta": 4, "name": "bridge", "alpha": 0.15, "price": 1, "free_flow": 1, "cost_weight": 1, "capacity_share": 0.3}, {"beta": 4, "name": "ring", "alpha": 0.15, "price": -9, "capacity": 5, "free_flow": 1.5, "cost_weight": 1}], "changes": [{"day": 1, "route": "bridge", "until": 1, "closed": true}, {"day": 2, "price": -3, "route": "2", "until": 2, "cost_weight": 2, "capacity_factor": 0.5}], "designer": {"name": "builtin", "window": 28, "timeout": 300, "min_gain": 0.0005, "max_price": 12, "review_every": 3}, "population": {"users": 6, "horizon": 2, "reserve": "prices", "urgency": {"max": 2, "distribution": "uniform"}, "stay_home": 0.05}, "start_date": "2025-03-03"}', NULL),
	('live', 5, '4XY3BI7WABJ3WFBKXXOTHWZSLE', 14, '44924d1e9f39a8488c4dca1f01b7c44a8df67d548bb88b4bc662ee70e66c260f', 'stopped', 6, 5, 2, 1, 'ledger', NULL, NULL, '2026-12-20 03:41:12.365113+00', '{"days": 5, "live": {"missing": "wait"}, "name": "live", "seed": 1, "routes": [{"beta": 4, "name": "bridge", "alpha": 0.15, "price": 1, "free_flow": 1, "cost_weight": 1, "capacity_share": 0.3}, {"beta": 4, "name": "ring", "alpha": 0.15, "price": -9, "capacity": 5, "free_flow": 1.5, "cost_weight": 1}], "population": {"users": 6, "horizon": 2, "reserve": "prices", "urgency": {"max": 2, "distribution": "uniform"}, "stay_home": 0.05}, "start_date": "2025-03-03"}', NULL),
	('study-c1-r2', 8, 'H24BEQULIRATJLGBDGBCCHEKBZ', 12, '53287ebbe79fcfc0efb5aa43de6a6a7aaab195a2125688878ae5df860002fbd2', 'finished', 6, 3, 3, 477682586225288, 'days', NULL, NULL, '2026-12-20 03:41:11.919129+00', '{"days": 3, "name": "study-c1-r2", "seed": 477682586225288, "routes": [{"beta": 4, "name": "bridge", "alpha": 0.15, "price": 53, "free_flow": 1, "cost_weight": 1, "capacity_share": 0.3}, {"beta": 4, "name": "ring", "alpha": 0.15, "price": -26, "capacity": 5, "free_flow": 1.5, "cost_weight": 1}], "population": {"users": 6, "horizon": 2, "reserve": "prices", "urgency": {"max": 2, "distribution": "uniform"}, "stay_home": 0.05}, "start_date": "2025-03-03"}', '{"cell": 1, "name": "study", "designed": true, "settings": {"prices": "design"}, "replication": 2}'),
	('study-c1-r1', 7, 'KZGXJYXZ3DEVN66PZBKGHPJZ26', 12, '42a4b91fd0c42f721140c81f743bb371b1f9b7e097aa69fd8f750f90d782fb4c', 'finished', 6, 3, 3, 81892848051159, 'days', NULL, NULL, '2026-12-20 03:41:11.866978+00', '{"days": 3, "name": "study-c1-r1", "seed": 81892848051159, "routes": [{"beta": 4, "name": "bridge", "alpha": 0.15, "price": 53, "free_flow": 1, "cost_weight": 1, "capacity_share": 0.3}, {"beta": 4, "name": "ring", "alpha": 0.15, "price": -26, "capacity": 5, "free_flow": 1.5, "cost_weight": 1}], "population": {"users": 6, "horizon": 2, "reserve": "prices", "urgency": {"max": 2, "distribution": "uniform"}, "stay_home": 0.05}, "start_date": "2025-03-03"}', '{"cell": 1, "name": "study", "designed": true, "settings": {"prices": "design"}, "replication": 1}');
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
	('counts', 0, '{61062,56388,25616,8758,68861,18888}', NULL),
	('days', 0, '{47,45,34,28,50,32}', NULL),
	('fork', 0, '{0,1,16,81,256,625}', '{Zoë,007,O''Neil,"a b",東,x}'),
	('ledger', 0, '{0,1,16,81,256,625}', '{Zoë,007,O''Neil,"a b",東,x}'),
	('live', 0, '{47,45,34,28,50,32}', NULL),
	('queued', 0, '{47,45,34,28,50,32}', NULL),
	('study-c1-r1', 0, '{2308,2629,1568,1381,1510,2583}', NULL),
	('study-c1-r2', 0, '{1904,1902,2435,1498,1585,1973}', NULL);
SELECT pg_catalog.setval('karmasim.migrations_id_seq', 4, true);
SELECT pg_catalog.setval('karmasim.run_rows_id_seq', 8, true);
ALTER TABLE ONLY karmasim.day_rows
    ADD CONSTRAINT day_rows_pkey PRIMARY KEY (run, day);
ALTER TABLE ONLY karmasim.flow_rows
    ADD CONSTRAINT flow_rows_pkey PRIMARY KEY (run, day, route);
ALTER TABLE ONLY karmasim.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (id);
ALTER TABLE ONLY karmasim.proposal_rows
    ADD CONSTRAINT proposal_rows_pkey PRIMARY KEY (run, day);
ALTER TABLE ONLY karmasim.run_rows
    ADD CONSTRAINT run_rows_pkey PRIMARY KEY (run);
ALTER TABLE ONLY karmasim.user_blocks
    ADD CONSTRAINT user_blocks_pkey PRIMARY KEY (run, block);
CREATE INDEX ledger_blocks_block_day_idx ON ONLY karmasim.ledger_blocks USING btree (block, day);
CREATE INDEX ledger_1_block_day_idx ON karmasim.ledger_1 USING btree (block, day);
CREATE INDEX ledger_blocks_day_idx ON ONLY karmasim.ledger_blocks USING btree (day);
CREATE INDEX ledger_1_day_idx ON karmasim.ledger_1 USING btree (day);
CREATE INDEX ledger_3_block_day_idx ON karmasim.ledger_3 USING btree (block, day);
CREATE INDEX ledger_3_day_idx ON karmasim.ledger_3 USING btree (day);
CREATE INDEX ledger_4_block_day_idx ON karmasim.ledger_4 USING btree (block, day);
CREATE INDEX ledger_4_day_idx ON karmasim.ledger_4 USING btree (day);
CREATE INDEX ledger_5_block_day_idx ON karmasim.ledger_5 USING btree (block, day);
CREATE INDEX ledger_5_day_idx ON karmasim.ledger_5 USING btree (day);
CREATE INDEX ledger_6_block_day_idx ON karmasim.ledger_6 USING btree (block, day);
CREATE INDEX ledger_6_day_idx ON karmasim.ledger_6 USING btree (day);
CREATE UNIQUE INDEX seats_place ON karmasim.seats USING btree (block, slot) WITH (fillfactor='100');
CREATE INDEX seats_user ON karmasim.seats USING brin (user_id) WITH (pages_per_range='8');
ALTER INDEX karmasim.ledger_blocks_block_day_idx ATTACH PARTITION karmasim.ledger_1_block_day_idx;
ALTER INDEX karmasim.ledger_blocks_day_idx ATTACH PARTITION karmasim.ledger_1_day_idx;
ALTER INDEX karmasim.ledger_blocks_block_day_idx ATTACH PARTITION karmasim.ledger_3_block_day_idx;
ALTER INDEX karmasim.ledger_blocks_day_idx ATTACH PARTITION karmasim.ledger_3_day_idx;
ALTER INDEX karmasim.ledger_blocks_block_day_idx ATTACH PARTITION karmasim.ledger_4_block_day_idx;
ALTER INDEX karmasim.ledger_blocks_day_idx ATTACH PARTITION karmasim.ledger_4_day_idx;
ALTER INDEX karmasim.ledger_blocks_block_day_idx ATTACH PARTITION karmasim.ledger_5_block_day_idx;
ALTER INDEX karmasim.ledger_blocks_day_idx ATTACH PARTITION karmasim.ledger_5_day_idx;
ALTER INDEX karmasim.ledger_blocks_block_day_idx ATTACH PARTITION karmasim.ledger_6_block_day_idx;
ALTER INDEX karmasim.ledger_blocks_day_idx ATTACH PARTITION karmasim.ledger_6_day_idx;
