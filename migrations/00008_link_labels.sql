-- +goose Up

-- The views go to the default schema. A role named karmasim would make that the storage schema.
select set_config('search_path', coalesce(
    (select quote_ident(s) from unnest(current_schemas(false)) s where s <> 'karmasim' limit 1),
    'karmasim'), true);

alter table karmasim.link_rows
    add column name text,
    add column kind text,
    add column geometry text;

alter table karmasim.node_rows
    add column crs text;

create or replace view links as
select run, link, id, from_node, to_node, free_flow, capacity, alpha, beta, length, fixed, name, kind, geometry
from karmasim.link_rows;

create or replace view nodes as
select run, node, id, x, y, centroid, crs
from karmasim.node_rows;

comment on column links.name is 'The name of the link''s street; NULL if the network''s files give none.';
comment on column links.kind is 'The kind of road, such as motorway or connector; NULL if the network''s files give none.';
comment on column links.geometry is 'The link''s course as well-known text, in the coordinates of nodes; NULL if the network''s files give none.';
comment on column nodes.crs is 'The reference system of x and y, such as EPSG:4326; NULL if it is not known.';
