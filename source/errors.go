package source

// Error says why a source could not read something. It is also inside the error of a
// run whose start node could not be read, where [errors.As] finds it.
type Error struct {
	Reason Reason
	URL    string // what was being read; it may be empty
	Detail string
}

func (e *Error) Error() string { return e.Reason + ": " + e.Detail }

// OptionError says that a setting has a value that it cannot take, or that several
// cannot go together. Every package of ldwalk reports its options so.
type OptionError struct {
	// Options are the names of the fields at fault, such as "PerHost".
	Options []string
	// Message is a sentence that calls them by those names.
	Message string
}

func (e *OptionError) Error() string { return e.Message }
