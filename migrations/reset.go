package migrations

import (
	"context"
	"regexp"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/rs/zerolog"
)

var storageStatement = regexp.MustCompile(`(?m)^create (table|function) (karmasim\.\w+)`)

// Reset drops the tables and functions that the migrations create, with every view
// that depends on them, and creates them again empty. It does not drop the schema
// karmasim, because users may have tables of their own in it.
func Reset(ctx context.Context, pool *pgxpool.Pool, log zerolog.Logger) error {
	drops := `drop table if exists ` + versionTable
	for _, m := range storageStatement.FindAllStringSubmatch(allText(), -1) {
		drops += `; drop ` + m[1] + ` if exists ` + m[2] + ` cascade`
	}
	if _, err := pool.Exec(ctx, drops); err != nil {
		return err
	}
	return ApplyWithLog(ctx, pool, log)
}
