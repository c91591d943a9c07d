package recorder

import "time"

// ScanEvery changes the pause between scans. Call it before Run.
func (s *Service) ScanEvery(pause time.Duration) { s.scanEvery = pause }
