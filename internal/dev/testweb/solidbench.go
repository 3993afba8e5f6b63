package testweb

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ldwalk/ldwalk/internal/demo/site"
	"github.com/ldwalk/ldwalk/internal/format/syntax"
	"github.com/ldwalk/ldwalk/internal/format/textin"
	"github.com/ldwalk/ldwalk/rdf"
)

// SolidOrigin is where the pods of SolidBench are.
const SolidOrigin = "http://solid.example"

// ReadPods returns the documents of solidbench/pods.nq.gz in the folder of outside data.
func ReadPods(data string) (*site.Site, error) {
	file, err := os.Open(filepath.Join(data, "solidbench", "pods.nq.gz"))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := textin.Decompress(file)
	if err != nil {
		return nil, err
	}
	defer text.Close()
	return site.ReadDocuments(text, "application/n-quads")
}

// SolidQuery is an instance of one of SolidBench's templates.
type SolidQuery struct {
	Name, Template, Text string // such as discover-1.7 and discover-1
	// Reachable says that links lead from its start to all that it needs.
	Reachable bool
	expected  string // TSV; under a LIMIT, all the rows
}

// ReadSolidQueries returns those in the folder of outside data that have expected results.
func ReadSolidQueries(data string) (queries []SolidQuery, err error) {
	files, err := filepath.Glob(filepath.Join(data, "solidbench", "expected", "*.tsv"))
	if err != nil {
		return nil, err
	}
	for _, file := range files {
		q := SolidQuery{Name: strings.TrimSuffix(filepath.Base(file), ".tsv")}
		q.Template, _, _ = strings.Cut(q.Name, ".")
		q.Reachable = !strings.HasPrefix(q.Name, "complex") && q.Template != "short-3" && q.Template != "short-7"
		expected, errExpected := os.ReadFile(file)
		text, errText := os.ReadFile(filepath.Join(data, "solidbench", "queries", q.Name+".rq"))
		if err := errors.Join(errExpected, errText); err != nil {
			return nil, err
		}
		q.Text, q.expected = string(text), string(expected)
		queries = append(queries, q)
	}
	return queries, nil
}

var finalLimit = regexp.MustCompile(`LIMIT (\d+)\s*$`)

// Check returns the number of rows in TSV results, and an error unless they are the
// expected ones, in any order. Under a LIMIT, any subset of the right size will do.
func (q SolidQuery) Check(tsv string) (rows int, err error) {
	want, errWant := rowsOf(q.expected)
	got, errGot := rowsOf(tsv)
	if err := errors.Join(errWant, errGot); err != nil {
		return 0, err
	}
	size := len(want)
	if limit := finalLimit.FindStringSubmatch(q.Text); limit != nil {
		n, _ := strconv.Atoi(limit[1]) // they are digits
		size = min(size, n)
	}
	for _, row := range got {
		i := slices.Index(want, row)
		if i < 0 {
			return len(got), fmt.Errorf("a row too many: %s", row)
		}
		want = slices.Delete(want, i, i+1)
	}
	if len(got) != size {
		return len(got), fmt.Errorf("%d rows of %d", len(got), size)
	}
	return size, nil
}

// rowsOf returns each row as text in which numbers and dates stand by their values.
func rowsOf(tsv string) (rows []string, err error) {
	lines := strings.Split(strings.TrimSuffix(tsv, "\n"), "\n")
	variables := strings.Split(lines[0], "\t")
	for _, line := range lines[1:] {
		var cells []string
		for i, cell := range strings.SplitN(line, "\t", len(variables)) {
			if cell == "" {
				continue
			}
			_, err := syntax.Parse(strings.NewReader("<urn:s> <urn:p> "+cell+" ."), syntax.Options{ContentType: "text/turtle", Strict: true},
				func(t rdf.Triple) { cells = append(cells, variables[i]+"="+byValue(t.Object)) })
			if err != nil {
				return nil, fmt.Errorf("the cell %s: %w", cell, err)
			}
		}
		slices.Sort(cells)
		rows = append(rows, strings.Join(cells, " "))
	}
	return rows, nil
}

func byValue(t rdf.Term) string {
	if strings.Contains(t.String(), `"^^`) {
		if n, err := strconv.ParseInt(t.Value(), 10, 64); err == nil {
			return strconv.FormatInt(n, 10)
		}
		if at, err := time.Parse(time.RFC3339Nano, t.Value()); err == nil {
			return at.UTC().String()
		}
	}
	return t.String()
}
