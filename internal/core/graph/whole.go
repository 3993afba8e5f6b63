package graph

// Whole is a View of a local graph: Need is always true, and the nodes can be listed.
type Whole interface {
	View
	// Len returns the number of terms in the data. Their IDs are 1 to Len.
	// A term that occurs only as a predicate has an ID but no arcs.
	Len() int
	// Degree returns the number of arcs that leave node, forward or inverse.
	Degree(node ID, inverse bool) int
}
