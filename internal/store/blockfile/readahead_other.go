//go:build !linux && !darwin

package blockfile

// Other systems read ahead as they see fit.

func stopReadAhead([]byte) {}

func resumeReadAhead([]byte) {}

func fetch([]byte) {}
