package store

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/url"
)

const readerRole = "karmasim_reader"

// The role reads what is in the views' schema, now and later. What Postgres lets
// every role create is taken away, since a session can leave its read-only default.
const admitReader = `do $$ begin
	perform pg_advisory_xact_lock(hashtextextended('karmasim reader', 0));
	if to_regrole('%[1]s') is null then
		create role %[1]s;
	end if;
	alter role %[1]s login password '%[2]s';
	alter role %[1]s set default_transaction_read_only = on;
	alter role %[1]s set jit = off;
	grant usage on schema public to %[1]s;
	grant select on all tables in schema public to %[1]s;
	alter default privileges in schema public grant select on tables to %[1]s;
	revoke create on schema public from public;
	revoke execute on function lo_creat, lo_create, lo_from_bytea from public;
	execute format('revoke temporary on database %%I from public', current_database());
end $$`

// ReadOnlyURL sets up a login that reads all views and changes nothing, and returns its URL. It takes the store's
// own URL, which must be a superuser's. The password is a hash of that one's, so it stays the same and is kept nowhere.
func (s *Store) ReadOnlyURL(ctx context.Context, own string) (string, error) {
	address, err := url.Parse(own)
	if err != nil {
		return "", fmt.Errorf("the Postgres URL cannot be read: %w", errors.Unwrap(err))
	}
	secret, _ := address.User.Password()
	password := fmt.Sprintf("%.16x", sha256.Sum256([]byte(readerRole+secret)))
	if _, err := s.pool.Exec(ctx, fmt.Sprintf(admitReader, readerRole, password)); err != nil {
		return "", fmt.Errorf("setting up the read-only login: %w", err)
	}
	address.User = url.UserPassword(readerRole, password)
	return address.String(), nil
}
