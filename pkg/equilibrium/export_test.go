package equilibrium

// Certify judges the routes that a day has, without solving it.
func Certify(d Day, flows []int) Outcome {
	var s Solver
	s.crowd.gather(&d, 0)
	return s.certify(&d, flows)
}
