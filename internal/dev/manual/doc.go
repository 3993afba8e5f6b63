// Package manual has only tests. They hold the README and docs/ to the program, and
// the tree to its architecture.
package manual
