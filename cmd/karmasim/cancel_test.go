package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"
)

func TestLongCancellingAtRandomMomentsLeavesNoRunDead(t *testing.T) {
	t.Parallel()
	s := newShell(t).withServers()
	rounds := 1
	if os.Getenv("KARMASIM_LONG") != "" {
		rounds = 8
	}
	// Left alone, each of the commands is slow.
	longDays := "--detail days --users 400000 --prices 9973,7951,4919,1637,-5683 " +
		"--set horizon=365 --set initial_karma={min=0,max=3000000}"
	longReview := "--set horizon=200 --set review_every=1 --set " +
		"initial_karma={min=0,max=200} --set changes=[{day=2,route=4,closed=true}]"
	random := rand.New(rand.NewPCG(1, 1))
	for round := range rounds {
		for _, args := range []string{
			fmt.Sprint("run --name days", round, " ", longDays),
			fmt.Sprint("run --name review", round, " ", longReview),
			"design --set horizon=365",
			"design --set horizon=365 --objective paper",
			"evaluate --set horizon=365 --prices 997,795,491,163,-568",
		} {
			p, after := s.start(strings.Fields(args)...), time.Duration(random.Int64N(int64(2*time.Second)))
			time.Sleep(after)
			_, _ = p.Process.Signal(os.Interrupt), p.Wait()
			// The code is -1 if the signal came before the program could catch it.
			if code := p.ProcessState.ExitCode(); code != 130 && code != 0 && code != -1 {
				t.Errorf("%s, interrupted after %v, ended with code %d:\n%s", args, after, code, &p.stderr)
			}
		}
	}
	if list := s.run("runs"); strings.Count(list, "\n") != strings.Count(list, ",stopped,") {
		t.Errorf("want every run stopped:\n%s", list)
	}
}
