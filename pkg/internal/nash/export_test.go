package nash

// Certify judges the routes that a day has, without solving it.
func Certify(d Day, flows []int) Outcome {
	var s Solver
	s.classify(&d, 1)
	return s.certify(&d, flows)
}
