package astar

// WithWindow returns o with room for n queued look-ups, or with the usual room for 0.
func WithWindow(o Options, n int) Options {
	o.window = n
	return o
}
