package dashboard

import (
	"context"
	"strings"

	lru "github.com/hashicorp/golang-lru/v2"

	"karmasim/pkg/events"
)

const (
	maxMaking = 3 // figures and findings worked out at once

	cacheEntries = 256
	maxEntry     = 1 << 20 // bytes; anything larger is made each time
)

// A semaphore limits how many goroutines do some work at once, to its capacity.
type semaphore chan struct{}

func (s semaphore) take(ctx context.Context) (done func(), err error) {
	select {
	case s <- struct{}{}:
		return func() { <-s }, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// A cache keeps what is slow to make. A key says how far each run had been
// recorded, so no entry is ever stale.
type cache struct {
	entries  *lru.Cache[string, []byte]
	networks *lru.Cache[string, *events.Network]
	making   semaphore
}

func newCache() *cache {
	entries, _ := lru.New[string, []byte](cacheEntries) // fails only for a size below 1
	networks, _ := lru.New[string, *events.Network](cachedNetworks)
	return &cache{entries: entries, networks: networks, making: make(semaphore, maxMaking)}
}

// sentences is like get, for a list of texts.
func (c *cache) sentences(ctx context.Context, key string, build func() ([]string, error)) ([]string, error) {
	joined, err := c.get(ctx, key, func() ([]byte, error) {
		texts, err := build()
		return []byte(strings.Join(texts, "\x00")), err
	})
	return strings.FieldsFunc(string(joined), func(r rune) bool { return r == 0 }), err
}

func (c *cache) get(ctx context.Context, key string, build func() ([]byte, error)) ([]byte, error) {
	if value, ok := c.entries.Get(key); ok {
		return value, nil
	}
	done, err := c.making.take(ctx)
	if err != nil {
		return nil, err
	}
	defer done()
	if value, ok := c.entries.Get(key); ok { // made during the wait
		return value, nil
	}
	value, err := build()
	if err == nil && len(value) <= maxEntry {
		c.entries.Add(key, value)
	}
	return value, err
}
