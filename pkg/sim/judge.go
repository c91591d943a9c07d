package sim

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"karmasim/pkg/events"
	"karmasim/pkg/internal/limit"
	"karmasim/pkg/internal/roads"
	"karmasim/pkg/scenario"
)

// Judge decides on a designer's answer to a review, which may be any bytes. It
// takes the designer's word for the gaps.
func Judge(r events.Review, answer []byte) *events.ProposalJudged {
	verdict := &events.ProposalJudged{Day: r.Day, Cause: r.Cause}
	p, err := readProposal(r, answer)
	if err != nil {
		verdict.Reason = fmt.Sprintf("malformed: %.200s", err)
		return verdict
	}
	verdict.Prices, verdict.GapBefore, verdict.PredictedGap = p.Prices, p.GapBefore, p.PredictedGap
	gain := *p.GapBefore - *p.PredictedGap
	switch {
	case p.RunID != r.RunID:
		verdict.Reason = "stale: its run_id is not this run's"
	case p.Day != r.Day:
		verdict.Reason = fmt.Sprintf("stale: it answers day %d", p.Day)
	case slices.Equal(p.Prices, r.Prices):
		verdict.Reason = "no change: the designer keeps the prices"
	case !withinBound(p.Prices, r):
		verdict.Reason = fmt.Sprintf("invalid: a new price is further from 0 than max_price, %d", r.MaxPrice)
	case gain < r.MinGain:
		verdict.Reason = fmt.Sprintf("gains %.3g, less than min_gain %g", gain, r.MinGain)
	default:
		verdict.Accepted, verdict.Reason = true, fmt.Sprintf("gains %.3g, at least min_gain %g", gain, r.MinGain)
	}
	if verdict.Accepted && r.City != nil {
		for _, pair := range r.City.Pairs {
			verdict.Trips = append(verdict.Trips, float32(pair.Trips))
		}
	}
	return verdict
}

func withinBound(prices []int, r events.Review) bool {
	for j, p := range prices {
		if p != r.Prices[j] && max(p, -p) > r.MaxPrice {
			return false
		}
	}
	return true
}

func readProposal(r events.Review, answer []byte) (events.Proposal, error) {
	var read struct {
		events.Proposal
		Prices []*int `json:"prices"` // a null among plain integers would pass for 0
		Day    *int   `json:"day"`
	}
	err := json.Unmarshal(answer, &read)
	p := read.Proposal
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		field := cmp.Or(strings.TrimPrefix(wrong.Field, "Proposal."), "the answer")
		return p, fmt.Errorf("%s cannot be a JSON %s", field, wrong.Value)
	}
	if err != nil {
		return p, fmt.Errorf("not JSON: %w", err)
	}
	if p.RunID == "" || read.Day == nil || p.GapBefore == nil || p.PredictedGap == nil ||
		slices.Contains(read.Prices, nil) {
		return p, errors.New("give run_id, day, prices, gap_before and predicted_gap")
	}
	if *p.GapBefore < 0 || *p.PredictedGap < 0 {
		return p, errors.New("a gap is never negative")
	}
	p.Day = *read.Day
	for _, price := range read.Prices {
		p.Prices = append(p.Prices, *price)
	}
	if r.City != nil {
		err := checkLinkPrices(p.Prices, len(r.Prices))
		if bad, ok := errors.AsType[*priceError](err); ok && bad.link < len(r.City.Links) {
			bad.id = r.City.Links[bad.link].ID
		}
		return p, err
	}
	return p, r.CheckPrices(p.Prices)
}

func (s *State) applyVerdict(e *events.ProposalJudged) error {
	if e.Day != s.Day() {
		return fmt.Errorf("the review of day %d cannot follow day %d", e.Day, s.Day())
	}
	if e.Accepted {
		if err := s.checkPrices(s.scenario, e.Prices); err != nil {
			return fmt.Errorf("the review of day %d: %w", e.Day, err)
		}
		s.reprice(roads.Prices{Values: e.Prices, Since: e.Day + 1, Trips: e.Trips})
	}
	s.reviewedFor = e.Day + 1
	if e.Cause == events.CauseFeed {
		s.feedReviewedFor = e.Day + 1
	}
	return nil
}

// reprice sets the standing prices, and the reserves that follow them.
func (s *State) reprice(prices roads.Prices) {
	s.prices, s.reserves = prices, s.population.Reserves(prices.Values)
}

// checkPrices reports whether prices suit the run's routes or links.
func (s *State) checkPrices(sc scenario.Scenario, prices []int) error {
	if s.network != nil {
		return checkLinkPrices(prices, len(s.network.Network.Links))
	}
	return sc.CheckPrices(prices)
}

func checkLinkPrices(prices []int, links int) error {
	if prices == nil {
		return errors.New("the city has no prices")
	}
	if len(prices) != links {
		return fmt.Errorf("%d prices for %d links: give one for each link", len(prices), links)
	}
	for l, price := range prices {
		if price < 0 || price > limit.Price {
			return &priceError{link: l, price: price}
		}
	}
	return nil
}

// A priceError says that a link's price is out of range. Whoever knows the link's id may add it.
type priceError struct {
	link, price int
	id          string
}

func (e *priceError) Error() string {
	name := fmt.Sprintf("link %d", e.link+1)
	if e.id != "" {
		name += fmt.Sprintf(" (%.80q)", e.id)
	}
	return fmt.Sprintf("%s has the price %d: use 0 to %d", name, e.price, limit.Price)
}
