package lookup

import "github.com/ldwalk/ldwalk/internal/core/ledger"

// Recording is where runs keep their schedules: the order in which their results
// arrived. One of its functions is set.
type Recording struct {
	// Save is given the schedule of a run that has ended, and the budget that stopped it, if any.
	Save func(question string, schedule []byte, stop ledger.Stop)
	// Load returns the schedule of a question that was recorded, or nil.
	Load func(question string) []byte
}
