package expr_test

import (
	"testing"

	"github.com/ldwalk/ldwalk/internal/algo/sparql/expr"
	"github.com/ldwalk/ldwalk/rdf"
)

func call(t *testing.T, name string, args ...*expr.Expr) *expr.Expr {
	t.Helper()
	x, err := expr.Call(name, args...)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func TestFormatAndVolatile(t *testing.T) {
	x, a := expr.Variable(0), expr.Constant(rdf.Literal("a"))
	steady := call(t, "!", call(t, "IN", call(t, expr.XSD+"int", x), a, call(t, "NOW")))
	whole := call(t, "||", steady, call(t, "<", x, call(t, "RAND")))
	const want = `((!(<http://www.w3.org/2001/XMLSchema#int>(?x) IN ("a", NOW()))) || (?x < RAND()))`
	if got := whole.Format(func(int) string { return "?x" }); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if steady.Volatile() || !whole.Volatile() {
		t.Error("only RAND is volatile here")
	}
}

func TestANamedBlankNodeBelongsToItsSolution(t *testing.T) {
	x := call(t, "BNODE", expr.Constant(rdf.Literal("a")))
	env := expr.Env{Solution: 1}
	first := env.Eval(x)
	if env.Solution++; env.Eval(x) == first {
		t.Error("two solutions share a node")
	}
}
