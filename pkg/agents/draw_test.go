package agents_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"karmasim/pkg/agents"
)

func draw(d agents.Draw, users int) (travels []uint8, urgency []float32) {
	travels, urgency = make([]uint8, users), make([]float32, users)
	d.Fill(travels, urgency, 0)
	return travels, urgency
}

func TestDrawsHaveTheirDistributionsMoments(t *testing.T) {
	const users = 400_000
	for _, c := range []struct {
		urgency  agents.Urgency
		mean, sd float64
	}{
		{agents.Urgency{Distribution: agents.Uniform, Min: 1, Max: 4}, 2.5, math.Sqrt(0.75)},
		{agents.Urgency{Distribution: agents.Lognormal, Mean: 2, SD: 1}, 2, 1},
		{agents.Urgency{Distribution: agents.Discrete, Values: []float64{6, 9, 1}, Weights: []float64{1, 0, 4}}, 2, 2},
	} {
		travels, urgency := draw(agents.Draw{Seed: 3, Day: 1, Urgency: c.urgency, StayHome: 0.25}, users)
		var drawn []float64
		for i, s := range urgency {
			if travels[i] == 1 {
				drawn = append(drawn, float64(s))
			}
		}
		mean, sd := stat.MeanStdDev(drawn, nil)
		share := float64(len(drawn)) / users
		if math.Abs(mean-c.mean) > 0.015 {
			t.Errorf("%+v: the mean is %v, want %v", c.urgency, mean, c.mean)
		}
		if math.Abs(sd-c.sd) > 0.015 {
			t.Errorf("%+v: the standard deviation is %v, want %v", c.urgency, sd, c.sd)
		}
		if math.Abs(share-0.75) > 0.003 {
			t.Errorf("%+v: a share of %v travels, want 0.75", c.urgency, share)
		}
		if got := c.urgency.Expected(); got != c.mean {
			t.Errorf("%+v: Expected is %v, want %v", c.urgency, got, c.mean)
		}
	}
}

func TestDrawsDependOnSeedDayAndUserAlone(t *testing.T) {
	d := agents.Draw{Seed: 1, Day: 2, Urgency: agents.Urgency{Max: 2}}
	_, all := draw(d, 50_000)
	if _, few := draw(d, 100); !slices.Equal(few, all[:100]) {
		t.Error("a user's draw depends on the population's size")
	}
	for _, other := range [][2]int{{2, 1}, {1, 3}, {2, 2}} {
		d.Seed, d.Day = int64(other[0]), other[1]
		_, next := draw(d, len(all))
		covariance := 0.0
		for i := range all {
			covariance += float64((all[i]-1)*(next[i]-1)) / float64(len(all))
		}
		if math.Abs(covariance) > 0.006 {
			t.Errorf("seed and day %v: covariance %v", other, covariance)
		}
	}
}

func TestReservesFollowPricesEvenly(t *testing.T) {
	population := agents.Population{Rank: agents.DrawRanks(1, 90_000)}
	counts := map[int32]int{}
	for _, reserve := range population.Reserves([]int{30, -5, 7, 30, 0}) {
		counts[reserve]++
	}
	for _, level := range []int32{0, 7, 30} {
		if n := counts[level]; len(counts) != 3 || n < 29_400 || n > 30_600 {
			t.Fatalf("reserves %v, want a third each of 0, 7 and 30", counts)
		}
	}
}

func TestExactlySoManyTravelAndMoreIncludeFewer(t *testing.T) {
	for seed := range int64(60) {
		users := []int{1, 2, 9, 300, 40_000}[seed%5]
		d := agents.Draw{Seed: seed, Day: 1, Urgency: agents.Urgency{Min: 1, Max: 2}}
		_, all := draw(d, users)
		before := make([]uint8, users)
		for _, n := range []int{0, min(1, users/3), users / 3, users - 1, users} {
			travels, urgency := make([]uint8, users), make([]float32, users)
			d.FillExactly(n, travels, urgency, 0)
			count := 0
			for i, going := range travels {
				if count += int(going); going < before[i] || urgency[i] != all[i]*float32(going) {
					t.Fatalf("seed %d, %d of %d: user %d has another day than with fewer or all", seed, n, users, i)
				}
			}
			if before = travels; count != n {
				t.Fatalf("seed %d: %d of %d travel, want %d", seed, count, users, n)
			}
		}
	}
}
