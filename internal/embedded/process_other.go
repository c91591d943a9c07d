//go:build !unix

package embedded

import (
	"context"
	"errors"
)

// findPostgres refuses these systems before anything here is reached.

func (c *cluster) launch(context.Context, string, string, func(string) []string) (*process, error) {
	return nil, errors.ErrUnsupported
}

func (p *process) kill() {}

func shutDown(int, bool) error { return errors.ErrUnsupported }

func copyOwner(string, string) error { return errors.ErrUnsupported }

// spareFiles is reached, but these systems have no limit of open files to speak of.
func spareFiles() int { return unknownSpare }
