package store

import (
	"context"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
)

// A View is one of the SQL views that users query.
type View struct {
	Name    string
	OfStudy bool   // its rows belong to a study, and not to a run
	Keys    string // the columns that identify a row within its run or study, in order
	Order   string // of the rows, if the keys alone do not give it

	// PerDay is set if Postgres must sort the view's rows, since they come out of arrays.
	// It is a query for about how many rows a day of the run $1 has.
	PerDay string

	// A view that only combines others has none of the fields below.
	table      string // in the schema karmasim
	statistics string // the table's columns, beside run, that the planner needs to know
	dated      string // the column that says which day added a row; "" for the rows of a run's set-up
	columns    string // those after the keys

	// rows gives the rows that a part of the log adds, in order. Each has its keys and then its columns.
	rows func(*part, addRow)
	// blocks gives the table's rows if it packs the view's into arrays. They have the blockColumns.
	blocks       func(*part, addRow)
	blockColumns string
	// write stores a part. Without it, the blocks or else the rows are copied into the table.
	write func(context.Context, pgx.Tx, *part) error
	// accept, if set, reports whether a stored value may differ from the logged one as it does.
	accept func(p *part, day int, column string, stored, logged any) bool
}

type addRow func(values ...any)

const ledgerView = "ledger"

// Views lists all views. Recording, verifying, exporting and deleting a run all follow this list.
var Views = []View{
	{
		Name: "runs", Keys: "run", table: "run_rows", rows: runRows, write: addRun,
		columns: "status, users, days, days_done, seed, detail, parent, forked_at, created, scenario, mechanism",
	},
	{
		Name: "users", Keys: "user_id", table: "user_blocks", statistics: "block", rows: userRows,
		blocks: userBlocks, blockColumns: "block, karma, tolled, label, pair, user_group",
		columns: "label, initial_karma, pair, user_group",
	},
	{
		Name: "nodes", Keys: "node", table: "node_rows", statistics: "node, id", rows: nodeRows,
		columns: "id, x, y, centroid, crs",
	},
	{
		Name: "links", Keys: "link", table: "link_rows", statistics: "link, block, from_node, to_node", rows: linkRows,
		columns: "id, from_node, to_node, free_flow, capacity, alpha, beta, length, fixed, name, kind, geometry",
	},
	{
		Name: "pairs", Keys: "pair", table: "pair_rows", statistics: "pair, block", rows: pairRows,
		columns: "origin, destination, users",
	},
	{
		Name: "days", Keys: "day", dated: "day", table: "day_rows", statistics: "day", rows: dayRows,
		columns: "date, demand, travellers, stranded, cost, optimal_cost, gap, gap_nominal, gap_unpriced, " +
			"discomfort_change, urgency_change, max_regret, tolerance, " +
			"converged, digest, felt_change, mechanism, city, " +
			"karma_total, karma_mean, karma_sd, karma_min, karma_max, karma_gini",
	},
	{
		Name: "flows", Keys: "day, route", dated: "day", table: "flow_rows", statistics: "day, route", rows: flowRows,
		columns: "name, travellers, share, optimal_share, discomfort, discomfort_joined, price, closed, " +
			"capacity_share, cost_weight, changed",
	},
	{
		Name: "group_days", Keys: "day, user_group", Order: `day, user_group collate "C"`, dated: "day",
		table: "group_rows", statistics: "day, user_group", rows: groupRows, accept: acceptMigratedMean,
		columns: "travellers, discomfort, felt, paid",
	},
	{
		Name: "proposals", Keys: "day", Order: "day, cause desc", dated: "day",
		table: "proposal_rows", statistics: "day", rows: proposalRows,
		columns: "cause, designer, prices, gap_before, predicted_gap, accepted, reason",
	},
	{
		Name: "link_flows", Keys: "day, link", dated: "day", PerDay: `select count(*) from links where run = $1`,
		table: "link_blocks", statistics: "day, block", rows: linkFlowRows, blocks: linkBlocks,
		blockColumns: "day, block, vehicles_per_user, travellers, optimal_vehicles, discomfort, planned, price, closed",
		columns:      "link_id, vehicles, optimal_vehicles, discomfort, planned_discomfort, price, closed",
	},
	{
		Name: "paths", Keys: "first_day, pair, route", Order: "pair, route", dated: "first_day",
		table: "path_rows", statistics: "pair, route, first_day", rows: pathRows, write: addPaths,
		columns: "links",
	},
	{
		Name: "credits", Keys: "day, pair", dated: "day", PerDay: `select count(*) from pairs where run = $1`,
		table: "credit_blocks", statistics: "day, block", rows: creditRows,
		columns: "credit", blocks: creditBlocks, blockColumns: "day, block, credit",
	},
	{ // partition.go manages its tables
		Name: ledgerView, Keys: "day, user_id", dated: "day", rows: ledgerRows, write: addLedger,
		columns: "route, urgency, reserve, karma_before, amount, karma_after",
	},
	{Name: "trips", Keys: "day, user_id", PerDay: `select users from runs where run = $1`},
	{Name: "trip_links", Keys: "day, user_id, position", PerDay: `select 10::bigint * users from runs where run = $1`},
	{Name: "studies", Keys: "cell", OfStudy: true},
	{Name: "study_runs", Keys: "cell, replication, run", OfStudy: true},
}

// HasKey reports whether a column is one of the view's keys.
func (v View) HasKey(column string) bool { return slices.Contains(splitColumns(v.Keys), column) }

func splitColumns(list string) []string { return strings.Split(list, ", ") }

// sharedTables returns the storage tables in which all runs have their rows.
func sharedTables() (tables []string) {
	for _, v := range Views {
		if v.table != "" {
			tables = append(tables, "karmasim."+v.table)
		}
	}
	return tables
}
