package engine

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
)

// JoinComparison marks the run as part of a comparison of mechanisms, and returns the mark: a
// hash of all that it starts from. Call it before [Setup.Price], so that a later call can
// recognise the stored run without designing its prices again.
func (s *Setup) JoinComparison() string {
	hash := sha256.New()
	sc, files := s.Identity()
	fmt.Fprint(hash, files)
	_ = json.NewEncoder(hash).Encode(sc) // a valid scenario always encodes
	fmt.Fprint(hash, s.detail, s.source, s.Population)
	for _, d := range s.demand {
		if fmt.Fprintln(hash, d.Day, d.Travellers, d.Pairs); d.Trips != nil {
			fmt.Fprint(hash, *d.Trips)
		}
	}
	s.comparison = fmt.Sprintf("%.16x", hash.Sum(nil))
	return s.comparison
}
