-- +goose Up

-- The views go to the default schema. A role named karmasim would make that the storage schema.
select set_config('search_path', coalesce(
    (select quote_ident(s) from unnest(current_schemas(false)) s where s <> 'karmasim' limit 1),
    'karmasim'), true);

alter table karmasim.run_rows add column study jsonb; -- as in the run-started event

-- The 97.5% point of Student's t to six decimals: listed up to 30 degrees of freedom, and
-- beyond by the Cornish-Fisher expansion around the normal's point z. NULL below 1.
create function karmasim.t975(freedom bigint) returns double precision language sql immutable strict as $$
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

-- Sums are ordered, so that the views have the very bits that "karmasim study" prints.
-- The scenario keeps the study's number of days when a run is resumed to more.
create view study_runs as
select r.study->>'name' as study, (r.study->>'cell')::integer as cell, r.study->'settings' as settings,
       (r.study->>'replication')::integer as replication, r.seed, r.run, r.status,
       m.gap, m.gap_nominal, m.discomfort_change, m.karma_gini
from karmasim.run_rows r
cross join lateral (select (r.scenario->>'days')::integer as days) planned
cross join lateral (
    select sum(d.gap / least(planned.days, 50) order by d.day) as gap,
           sum(d.gap_nominal / least(planned.days, 50) order by d.day) as gap_nominal,
           sum(d.discomfort_change / least(planned.days, 50) order by d.day) as discomfort_change,
           sum(d.karma_gini / least(planned.days, 50) order by d.day) as karma_gini
    from karmasim.day_rows d
    where d.run = r.run and d.day between planned.days - 49 and planned.days and r.days_done >= planned.days
) m
where r.study is not null;

create view studies as
select study, cell, settings, n::integer as replications,
       gap_mean,
       gap_mean - t * gap_error as gap_low,
       gap_mean + t * gap_error as gap_high,
       gap_nominal_mean,
       gap_nominal_mean - t * gap_nominal_error as gap_nominal_low,
       gap_nominal_mean + t * gap_nominal_error as gap_nominal_high,
       discomfort_change_mean,
       discomfort_change_mean - t * discomfort_change_error as discomfort_change_low,
       discomfort_change_mean + t * discomfort_change_error as discomfort_change_high,
       karma_gini_mean,
       karma_gini_mean - t * karma_gini_error as karma_gini_low,
       karma_gini_mean + t * karma_gini_error as karma_gini_high
from (
    select study, cell, settings, n, karmasim.t975(n - 1) as t,
           gap_mean, gap_nominal_mean, discomfort_change_mean, karma_gini_mean,
           sqrt(sum((gap - gap_mean) * (gap - gap_mean) order by replication)
                / nullif(n - 1, 0) / n) as gap_error,
           sqrt(sum((gap_nominal - gap_nominal_mean) * (gap_nominal - gap_nominal_mean) order by replication)
                / nullif(n - 1, 0) / n) as gap_nominal_error,
           sqrt(sum((discomfort_change - discomfort_change_mean) * (discomfort_change - discomfort_change_mean) order by replication)
                / nullif(n - 1, 0) / n) as discomfort_change_error,
           sqrt(sum((karma_gini - karma_gini_mean) * (karma_gini - karma_gini_mean) order by replication)
                / nullif(n - 1, 0) / n) as karma_gini_error
    from (
        select *, count(gap) over cells as n,
               sum(gap) over cells / count(gap) over cells as gap_mean,
               sum(gap_nominal) over cells / count(gap) over cells as gap_nominal_mean,
               sum(discomfort_change) over cells / count(gap) over cells as discomfort_change_mean,
               sum(karma_gini) over cells / count(gap) over cells as karma_gini_mean
        from study_runs
        window cells as (partition by study, cell order by replication rows between unbounded preceding and unbounded following)
    ) runs
    group by study, cell, settings, n, gap_mean, gap_nominal_mean, discomfort_change_mean, karma_gini_mean
) cells;

comment on view study_runs is 'A row for each run of a study, with its means over the study''s last 50 days.';
comment on column study_runs.study is 'The study''s name.';
comment on column study_runs.cell is 'The combination of the grid''s values, from 1.';
comment on column study_runs.settings is 'The cell''s value for each key of the grid, as the file writes the key.';
comment on column study_runs.replication is 'The replication, from 1.';
comment on column study_runs.seed is 'The replication''s seed, which is the same in every cell.';
comment on column study_runs.run is 'The run''s name.';
comment on column study_runs.status is 'As in runs.';
comment on column study_runs.gap is 'Mean of days.gap; NULL until the run has all its days.';
comment on column study_runs.gap_nominal is 'Mean of days.gap_nominal; NULL until the run has all its days.';
comment on column study_runs.discomfort_change is 'Mean of days.discomfort_change; NULL until the run has all its days.';
comment on column study_runs.karma_gini is 'Mean of days.karma_gini; NULL until the run has all its days.';

comment on view studies is 'A row for each cell of a study: means over its replications, with Student-t 95% intervals.';
comment on column studies.study is 'The study''s name.';
comment on column studies.cell is 'The combination of the grid''s values, from 1.';
comment on column studies.settings is 'The cell''s value for each key of the grid, as the file writes the key.';
comment on column studies.replications is 'Runs that have all their days. The others do not count.';
comment on column studies.gap_mean is 'Mean of study_runs.gap.';
comment on column studies.gap_low is 'Lower end of its interval; NULL below two replications.';
comment on column studies.gap_high is 'Upper end of its interval; NULL below two replications.';
comment on column studies.gap_nominal_mean is 'Mean of study_runs.gap_nominal.';
comment on column studies.gap_nominal_low is 'Lower end of its interval; NULL below two replications.';
comment on column studies.gap_nominal_high is 'Upper end of its interval; NULL below two replications.';
comment on column studies.discomfort_change_mean is 'Mean of study_runs.discomfort_change.';
comment on column studies.discomfort_change_low is 'Lower end of its interval; NULL below two replications.';
comment on column studies.discomfort_change_high is 'Upper end of its interval; NULL below two replications.';
comment on column studies.karma_gini_mean is 'Mean of study_runs.karma_gini.';
comment on column studies.karma_gini_low is 'Lower end of its interval; NULL below two replications.';
comment on column studies.karma_gini_high is 'Upper end of its interval; NULL below two replications.';
