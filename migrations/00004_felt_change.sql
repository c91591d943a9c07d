-- +goose Up

-- The views go to the default schema. A role named karmasim would make that the storage schema.
select set_config('search_path', coalesce(
    (select quote_ident(s) from unnest(current_schemas(false)) s where s <> 'karmasim' limit 1),
    'karmasim'), true);

-- felt_change follows from two stored measures, so runs of any release have it.
create or replace view days as
select run, day, date, demand, travellers, stranded, cost, optimal_cost, gap, gap_nominal, gap_unpriced,
       discomfort_change, urgency_change, max_regret, tolerance, converged,
       karma_total, karma_mean, karma_sd, karma_min, karma_max, karma_gini, digest,
       case when urgency_change = -1 then 0 else (1 + discomfort_change) / (1 + urgency_change) - 1 end as felt_change
from karmasim.day_rows;

-- Sums are ordered, so that the views have the very bits that "karmasim study" prints.
-- The scenario keeps the study's number of days when a run is resumed to more.
create or replace view study_runs as
select r.study->>'name' as study, (r.study->>'cell')::integer as cell, r.study->'settings' as settings,
       (r.study->>'replication')::integer as replication, r.seed, r.run, r.status,
       m.gap, m.gap_nominal, m.discomfort_change,
       case when exists (
           select from karmasim.flow_rows f
           where f.run = r.run and f.day between planned.days - 49 and planned.days and f.price <> 0 and not f.closed
       ) then m.karma_gini end as karma_gini,
       m.felt_change
from karmasim.run_rows r
cross join lateral (select (r.scenario->>'days')::integer as days) planned
cross join lateral (
    select sum(d.gap / least(planned.days, 50) order by d.day) as gap,
           sum(d.gap_nominal / least(planned.days, 50) order by d.day) as gap_nominal,
           sum(d.discomfort_change / least(planned.days, 50) order by d.day) as discomfort_change,
           sum(d.karma_gini / least(planned.days, 50) order by d.day) as karma_gini,
           sum(case when d.urgency_change = -1 then 0 else (1 + d.discomfort_change) / (1 + d.urgency_change) - 1 end
               / least(planned.days, 50) order by d.day) as felt_change
    from karmasim.day_rows d
    where d.run = r.run and d.day between planned.days - 49 and planned.days and r.days_done >= planned.days
) m
where r.study is not null;

create or replace view studies as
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
       karma_gini_mean + t * karma_gini_error as karma_gini_high,
       felt_change_mean,
       felt_change_mean - t * felt_change_error as felt_change_low,
       felt_change_mean + t * felt_change_error as felt_change_high
from (
    select study, cell, settings, n, karmasim.t975(n - 1) as t,
           gap_mean, gap_nominal_mean, discomfort_change_mean, karma_gini_mean, felt_change_mean,
           sqrt(sum((gap - gap_mean) * (gap - gap_mean) order by replication)
                / nullif(n - 1, 0) / n) as gap_error,
           sqrt(sum((gap_nominal - gap_nominal_mean) * (gap_nominal - gap_nominal_mean) order by replication)
                / nullif(n - 1, 0) / n) as gap_nominal_error,
           sqrt(sum((discomfort_change - discomfort_change_mean) * (discomfort_change - discomfort_change_mean) order by replication)
                / nullif(n - 1, 0) / n) as discomfort_change_error,
           sqrt(sum((karma_gini - karma_gini_mean) * (karma_gini - karma_gini_mean) order by replication)
                / nullif(n - 1, 0) / n) as karma_gini_error,
           sqrt(sum((felt_change - felt_change_mean) * (felt_change - felt_change_mean) order by replication)
                / nullif(n - 1, 0) / n) as felt_change_error
    from (
        select *, count(gap) over cells as n,
               sum(gap) over cells / count(gap) over cells as gap_mean,
               sum(gap_nominal) over cells / count(gap) over cells as gap_nominal_mean,
               sum(discomfort_change) over cells / count(gap) over cells as discomfort_change_mean,
               case when count(karma_gini) over cells = count(gap) over cells
                    then sum(karma_gini) over cells / count(gap) over cells end as karma_gini_mean,
               sum(felt_change) over cells / count(gap) over cells as felt_change_mean
        from study_runs
        window cells as (partition by study, cell order by replication rows between unbounded preceding and unbounded following)
    ) runs
    group by study, cell, settings, n, gap_mean, gap_nominal_mean, discomfort_change_mean, karma_gini_mean, felt_change_mean
) cells;

comment on column days.felt_change is 'Change in urgency-weighted discomfort from putting the travellers on the same routes at random, whatever the scale of urgency. Below 0 is a saving.';
comment on column days.discomfort_change is 'Like felt_change, but against the expected urgency, so it also moves with urgency_change.';
comment on column study_runs.karma_gini is 'Mean of days.karma_gini; NULL until the run has all its days, and if no open route had a price.';
comment on column study_runs.felt_change is 'Mean of days.felt_change; NULL until the run has all its days.';
comment on column studies.karma_gini_mean is 'Mean of study_runs.karma_gini; NULL for a cell without prices.';
comment on column studies.felt_change_mean is 'Mean of study_runs.felt_change.';
comment on column studies.felt_change_low is 'Lower end of its interval; NULL below two replications.';
comment on column studies.felt_change_high is 'Upper end of its interval; NULL below two replications.';
