// Package handle lets a public type carry a value that only this module can reach.
// So the built-in sources keep their lanes, batches and IDs behind a one-method
// interface, and no public signature names an internal type.
//
// A type embeds a Handle under an unexported alias:
//
//	type hidden = handle.Handle
//	type Web struct{ hidden }
package handle

// Handle holds the value. The zero Handle holds none.
type Handle struct{ owner, value any }

// Holder is a type that embeds a Handle.
type Holder interface{ handle() *Handle }

func (h *Handle) handle() *Handle { return h }

// Set gives a holder its value.
func Set(holder Holder, value any) { *holder.handle() = Handle{holder, value} }

// Get returns the value of a holder, or the zero T if it has none of that type.
func Get[T any](holder Holder) T {
	value, _ := holder.handle().value.(T)
	return value
}

// Open is Get for what may be a program's own type. It fails for one that merely
// embeds a holder, whose own methods must be called.
func Open[T any](x any) (value T, ok bool) {
	if holder, is := x.(Holder); is && holder.handle().owner == x {
		value, ok = holder.handle().value.(T)
	}
	return value, ok
}
