package solver

// Method names an algorithm. Each sub-package has constants for those that it runs.
type Method string

// The methods. Each but Auto is the published algorithm, with no polish.
const (
	MethodAuto        Method = "auto"         // the paper's solver, then a finish
	MethodSFW         Method = "sfw"          // [SFW]
	MethodSCG         Method = "scg"          // [SCG]
	MethodNMSCG       Method = "nmscg"        // [NMSCG]
	MethodFW          Method = "fw"           // Frank-Wolfe on the exact gradient; when maximising, SCG without averaging
	MethodMinibatchFW Method = "minibatch_fw" // Frank-Wolfe on the gradient of one batch
	MethodGrowingFW   Method = "growing_fw"   // the same with Batch·t² samples at step t, up to all of them
	MethodSGA         Method = "sga"          // projected stochastic gradient ascent
)

// Status says how a solve ended. A sub-package may have more of its own.
type Status string

// The statuses.
const (
	Converged      Status = "converged"       // the gap is within the tolerance, or is only rounding
	IterationLimit Status = "iteration_limit" // the work allowed ran out first
	Stalled        Status = "stalled"         // rounding keeps the gap from closing further
	Unproved       Status = "unproved"        // the problem is too large for the proof of a gap
)
