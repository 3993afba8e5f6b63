package source_test

import (
	"context"
	"errors"
	"testing"

	"github.com/ldwalk/ldwalk/rdf"
	"github.com/ldwalk/ldwalk/source"
)

type down struct{}

func (down) Steps(context.Context, rdf.Term, source.Labels) ([]source.Step, error) {
	return nil, &source.Error{Reason: source.Timeout}
}

func (down) Symmetric() bool { return true }

func TestAUnionKeepsTheStepsAndTheErrorsOfAllItsMembers(t *testing.T) {
	want := source.Labels{Out: source.Predicates{Except: true}}
	steps, err := source.Union(down{}, family{"urn:a": "urn:b"}).Steps(t.Context(), rdf.IRI("urn:a"), want)
	if e, ok := errors.AsType[*source.Error](err); len(steps) != 1 || !ok || e.Reason != source.Timeout {
		t.Errorf("%v, %v", steps, err)
	}
}

func TestAUnionIsSymmetricOnlyIfAllItsMembersAre(t *testing.T) {
	if !source.Union(down{}, down{}).(source.Symmetric).Symmetric() || source.Union(down{}, family{}).(source.Symmetric).Symmetric() {
		t.Error("wrong")
	}
}
