package sourcetest_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
	"github.com/ldwalk/ldwalk/source/sourcetest"
)

var data = []rdf.Triple{
	{Subject: rdf.IRI("urn:ada"), Predicate: rdf.IRI("urn:knows"), Object: rdf.IRI("urn:charles")},
	{Subject: rdf.IRI("urn:ada"), Predicate: rdf.IRI("urn:name"), Object: rdf.Literal("Ada")},
}

// forward is a source that gives no inverse steps.
type forward []rdf.Triple

func (f forward) Steps(_ context.Context, node rdf.Term, _ source.Labels) (steps []source.Step, _ error) {
	for _, t := range f {
		if t.Subject == node {
			steps = append(steps, source.Step{From: node, Predicate: t.Predicate, To: t.Object})
		}
	}
	return steps, nil
}

func ExampleCheck() {
	fmt.Println(sourcetest.Check(context.Background(), forward(data), data))
	// Output: <nil>
}

type boasting struct{ forward }

func (boasting) Symmetric() bool { return true }

type badBatches struct{ forward }

func (badBatches) BatchSize() int { return 2 }

func (badBatches) BatchSteps(context.Context, []rdf.Term, source.Labels) ([]source.Step, error) {
	return nil, nil
}

type changed func(context.Context, source.Labels, []source.Step) ([]source.Step, error)

func (c changed) Steps(ctx context.Context, node rdf.Term, want source.Labels) ([]source.Step, error) {
	steps, _ := forward(data).Steps(ctx, node, want)
	return c(ctx, want, steps)
}

func TestEachBreachIsFound(t *testing.T) {
	extra := rdf.Triple{Subject: rdf.IRI("urn:ada"), Predicate: rdf.IRI("urn:knows"), Object: rdf.IRI("urn:nobody")}
	for _, c := range []struct {
		src  source.Source
		want string
	}{
		{forward(data[:1]), "left out the step for <urn:ada> <urn:name>"},
		{forward(append(slices.Clone(data), extra)), "not in the data"},
		{boasting{data}, "Steps at <urn:charles> left out"},
		{badBatches{data}, "BatchSteps at <urn:ada> left out"},
		{changed(func(_ context.Context, _ source.Labels, s []source.Step) ([]source.Step, error) {
			return s, errors.New("down")
		}), "failed: down"},
		{changed(func(_ context.Context, want source.Labels, s []source.Step) ([]source.Step, error) {
			return slices.DeleteFunc(s, func(s source.Step) bool { return !slices.Contains(want.Out.Members, s.Predicate) }), nil
		}), "Except:true"},
		{changed(func(ctx context.Context, _ source.Labels, s []source.Step) ([]source.Step, error) {
			if ctx.Err() != nil {
				s = nil
			}
			return s, nil
		}), "a cancelled Steps with no error"},
	} {
		if err := sourcetest.Check(t.Context(), c.src, data); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want %q, got %v", c.want, err)
		}
	}
}
