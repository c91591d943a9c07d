-- +goose Up

-- Postgres looks first in the schema that has the role's name, and creates tables there. For a
-- role named karmasim that is the storage schema. It moves to the end of the role's path, so that
-- new tables land beside the views, and those that users already have in it are still found.
-- +goose StatementBegin
do $$
declare
    others text := (select string_agg(quote_ident(s), ', ') from unnest(current_schemas(false)) s where s <> 'karmasim');
begin
    if session_user = 'karmasim' and current_schema() = 'karmasim' and others is not null then
        execute format('alter role karmasim in database %I set search_path = %s, karmasim', current_database(), others);
    end if;
end $$;
-- +goose StatementEnd
