package store

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"
)

// A run's ledger normally has a partition of its own, so that deleting the run frees
// the disk at once. But a query over all runs takes three locks for each partition, and
// Postgres's default settings promise only 6,400. So once there are maxPartitions, the
// ledgers of further runs go into one shared partition, unless they are large.
const (
	sharedPartition = "karmasim.ledger_shared"
	largeUserDays   = 10_000_000
)

var maxPartitions = 500 // tests lower it

// partitionOfRun is the SQL for the table that holds the ledger of a row of run_rows.
const partitionOfRun = `case when to_regclass('karmasim.ledger_' || id) is null
	then '` + sharedPartition + `' else 'karmasim.ledger_' || id end`

// placeLedger makes sure that there is a partition for a new run's ledger.
func placeLedger(ctx context.Context, tx pgx.Tx, run string, userDays int) error {
	// This lock serialises new runs from here on, and blocks no reader.
	if _, err := tx.Exec(ctx, `lock only karmasim.ledger_blocks in share update exclusive mode`); err != nil {
		return err
	}
	var sharing, crowded bool
	var ownBound string
	var id int64
	err := tx.QueryRow(ctx, `
		select to_regclass($1) is not null, count(*) >= $2, format('for values in (%L)', $3::text),
		       (select id from karmasim.run_rows where run = $3)
		from pg_inherits where inhparent = 'karmasim.ledger_blocks'::regclass`,
		sharedPartition, maxPartitions, run).Scan(&sharing, &crowded, &ownBound, &id)
	if err != nil {
		return err
	}
	// Rows are never changed and the recorder analyzes them, so autovacuum has nothing to do.
	own := attach(fmt.Sprintf("karmasim.ledger_%d", id), "with (autovacuum_enabled = false)", ownBound)
	large := userDays >= largeUserDays
	switch {
	case sharing && large:
		// Attaching now locks and scans the shared partition. If that is being read, the run shares it.
		err = pgx.BeginFunc(ctx, tx, func(tx pgx.Tx) error {
			_, err := tx.Exec(ctx, briefLocks+own)
			return err
		})
		if sqlState(err) == lockNotAvailable {
			return nil
		}
	case sharing:
	case crowded && !large:
		_, err = tx.Exec(ctx, attach(sharedPartition, "", "default")+
			`; create index on `+sharedPartition+` (run, block, day); create index on `+sharedPartition+` (run, day)`)
	default:
		_, err = tx.Exec(ctx, own)
	}
	return err
}

// attach returns SQL that creates a table and then attaches it to the ledger,
// which unlike PARTITION OF does not wait for readers.
func attach(table, options, bound string) string {
	return fmt.Sprintf(`create table %s (like karmasim.ledger_blocks including storage) %s;
		alter table karmasim.ledger_blocks attach partition %[1]s %[3]s`, table, options, bound)
}

// deleteLedger drops a run's own partition, or else deletes its rows from the shared one.
// It reports whether there were any such rows.
func deleteLedger(ctx context.Context, tx pgx.Tx, run string) (shared bool, err error) {
	var own *string
	err = tx.QueryRow(ctx, `
		select min(c.oid::regclass::text) from pg_inherits i join pg_class c on c.oid = i.inhrelid
		where i.inhparent = 'karmasim.ledger_blocks'::regclass
		  and pg_get_expr(c.relpartbound, 0) = format('FOR VALUES IN (%L)', $1::text)`, run).Scan(&own)
	if err != nil {
		return false, err
	}
	if own != nil {
		_, err = tx.Exec(ctx, briefLocks+`drop table `+*own)
		return false, err
	}
	deleted, err := tx.Exec(ctx, `delete from karmasim.ledger_blocks where run = $1`, run)
	return deleted.RowsAffected() > 0, err
}
