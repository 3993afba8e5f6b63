package hops

// SetHashes sets how many IRIs each census holds one by one. It comes before the first request.
func (h *Handler) SetHashes(n int) { h.hashes = n }
