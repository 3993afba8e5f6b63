package deref

import (
	"path"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/core/graph"
	"github.com/ldwalk/ldwalk/internal/core/lookup"
	"github.com/ldwalk/ldwalk/rdf"
)

// pod is the state of a reading in the node's Solid pod.
type pod struct {
	openIndexes int
	entries     []link[graph.ID] // of the type indexes
	indexBroken bool
	storages    []graph.ID // those that wait for what the type indexes say
}

// followLinks acts on the links of d, other than to pages, by the role that it was read in.
func (r *reading) followLinks(d *document, p *part, out *outcome) {
	links := &d.details.links
	switch p.role {
	case own:
		names := r.names
		if !strings.Contains(r.term().Value(), "#") && !slices.Contains(names, d.url) {
			for _, l := range links.namedFor(d.url) {
				if l.Header { // it is about the response, which stands for the node
					r.named = append(r.named, l)
				}
			}
		}
		for _, name := range names {
			r.named = append(r.named, links.namedFor(name)...)
		}
	case description: // an extended profile may be what names the pod
		for _, name := range r.names {
			r.enterPod(links.namedFor(name), out)
		}
	}
	for _, l := range links.listed {
		switch {
		case p.role == typeIndex && l.Relation == toInstances:
			r.pod.entries = append(r.pod.entries, l)
		case p.role == podDocument && l.Relation == toContained && !isMedia(r.text(l.Target)):
			r.queue(l.Target, part{role: podDocument, want: p.want}, out)
		case p.role == incomingList && l.Relation == toItem:
			r.queue(l.Target, part{role: description, want: p.want}, out)
		}
	}
}

// readNamed queues the documents that the node's own names for it, if the ask needs them.
func (r *reading) readNamed(out *outcome) {
	if len(r.named) == 0 || r.follow == FollowAuto && r.hasEndpoint(r.term()) {
		return
	}
	want := r.incomingLabels() | r.lacking()
	for _, l := range r.named {
		switch {
		case l.Relation == toDescription && want != 0:
			r.queue(l.Target, part{role: description, want: want, optional: l.Header}, out)
		case l.Relation == toIncoming && r.incomingLabels() != 0:
			r.queue(l.Target, part{role: incomingList, want: r.incomingLabels(), later: true}, out)
		}
	}
	r.enterPod(r.named, out)
}

// incomingLabels returns the labels for which a pod, or a list of incoming links, is read.
func (r *reading) incomingLabels() lookup.Mask {
	if r.follow == FollowAll {
		return r.ask.Want
	}
	return r.ask.Want & lookup.Backward
}

// lacking returns the forward labels that are wanted, and that the node's own document lacks.
func (r *reading) lacking() (m lookup.Mask) {
	alphabet, forward := r.run.Alphabet, r.ask.Want&lookup.Forward
	wanted := alphabet.Labels(forward).Out
	if wanted.Except {
		return forward
	}
	for _, predicate := range wanted.Members {
		if id := r.run.Terms.ID(predicate); !slices.Contains(r.has, id) {
			m |= alphabet.Bit(id, false)
		}
	}
	return m
}

// enterPod queues the type indexes and storages among a node's links.
func (r *reading) enterPod(links []link[graph.ID], out *outcome) {
	if r.incomingLabels() == 0 {
		return
	}
	for _, l := range links {
		switch l.Relation {
		case toTypeIndex:
			r.queue(l.Target, part{role: typeIndex, want: r.incomingLabels()}, out)
		case toStorage:
			r.pod.storages = append(r.pod.storages, l.Target)
		}
	}
	if len(r.pod.storages) > 0 && (r.pod.openIndexes == 0 || r.wantedClasses() == nil) {
		r.readStorages(out)
	}
}

// indexRead queues what the type indexes list, once the last is read. If they have an
// entry for every class that the question can use, the rest of the pod is left unread.
func (r *reading) indexRead(out *outcome) {
	r.pod.indexBroken = r.pod.indexBroken || !out.Whole()
	if r.pod.openIndexes--; r.pod.openIndexes > 0 {
		return
	}
	classes := r.wantedClasses()
	unlisted := func(class graph.ID) bool {
		return !slices.ContainsFunc(r.pod.entries, func(l link[graph.ID]) bool { return l.About == class })
	}
	enough := classes != nil && !r.pod.indexBroken && !slices.ContainsFunc(classes, unlisted)
	for _, l := range r.pod.entries {
		if !enough || slices.Contains(classes, l.About) {
			r.queue(l.Target, part{role: podDocument, want: r.incomingLabels()}, out)
		}
	}
	if !enough {
		r.readStorages(out)
	}
}

func (r *reading) readStorages(out *outcome) {
	for _, storage := range r.pod.storages {
		r.queue(storage, part{role: podDocument, want: r.incomingLabels()}, out)
	}
	r.pod.storages = nil
}

// wantedClasses returns the classes of which the far end of every wanted inverse step
// must have one, or nil if it may be anything.
func (r *reading) wantedClasses() (classes []graph.ID) {
	wanted := r.run.Alphabet.Labels(r.ask.Want).In
	if r.follow == FollowAll || wanted.Except {
		return nil
	}
	for _, predicate := range wanted.Members {
		types := r.run.SubjectTypes[predicate]
		if len(types) == 0 {
			return nil
		}
		for _, class := range types {
			classes = append(classes, r.run.Terms.ID(class))
		}
	}
	return classes
}

func (s *session) hasEndpoint(node rdf.Term) bool {
	return s.publishers.HasEndpoint != nil && s.publishers.HasEndpoint(node.Value())
}

// isMedia reports whether a file in a pod is by its name a picture or the like, which
// is not worth fetching to learn that it is no RDF.
func isMedia(url string) bool {
	switch strings.ToLower(path.Ext(url)) {
	case ".jpg", ".jpeg", ".png", ".gif", ".webp", ".heic", ".ico", ".mp3", ".mp4", ".mov", ".webm", ".ogg", ".wav", ".pdf", ".zip":
		return true
	}
	return false
}
