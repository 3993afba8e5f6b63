package traverse_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

func TestSolidBenchOnLocalData(t *testing.T) {
	t.Parallel()
	queries, err := testweb.ReadSolidQueries(sharedtest.Data(t))
	if err != nil {
		t.Fatal(err)
	}
	engine := pathEngine(t, traverse.Options{Data: []string{sharedtest.Data(t, "solidbench", "pods.nq.gz")}})
	for _, c := range queries {
		q, err := traverse.ParseSPARQL(c.Text, nil)
		if err != nil {
			t.Errorf("%s: %v", c.Name, err)
			continue
		}
		// GROUP_CONCAT has no order, so a list is spelled as the expected one with the same members.
		expected, err := os.ReadFile(sharedtest.Data(t, "solidbench", "expected", c.Name+".tsv"))
		if err != nil {
			t.Fatal(err)
		}
		lists := map[string]string{}
		for cell := range strings.FieldsFuncSeq(string(expected), func(r rune) bool { return r == '\t' || r == '\n' }) {
			lists[members(cell)] = cell
		}
		tsv := "?" + strings.Join(q.Variables(), "\t?") + "\n"
		for row, err := range engine.Select(t.Context(), q).Answers() {
			if err != nil {
				t.Fatalf("%s: %v", c.Name, err)
			}
			cells := make([]string, len(row.Terms))
			for i, term := range row.Terms {
				if !term.IsZero() {
					cells[i] = term.String()
				}
				if list := lists[members(cells[i])]; list != "" && strings.Contains(c.Text, "GROUP_CONCAT") {
					cells[i] = list
				}
			}
			tsv += strings.Join(cells, "\t") + "\n"
		}
		if _, err := c.Check(tsv); err != nil {
			t.Errorf("%s: %v", c.Name, err)
		}
	}
	if len(queries) < 120 {
		t.Errorf("only %d queries were found", len(queries))
	}
}

func members(cell string) string {
	return strings.Join(slices.Sorted(strings.SplitSeq(strings.Trim(cell, `"`), ", ")), ", ")
}
