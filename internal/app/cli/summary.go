package cli

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ldwalk/ldwalk/internal/app/results"
	"github.com/ldwalk/ldwalk/internal/core/ledger"
	"github.com/ldwalk/ldwalk/internal/demo"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/source"
	"github.com/ldwalk/ldwalk/traverse"
)

// shownGaps is how many gaps the summary names. The report has the rest.
const shownGaps = 5

func (j *job) progressLine(p traverse.Progress) string {
	line := fmt.Sprintf("%s, %s, %d in flight", results.Count(p.Answers, j.noun), results.Count(p.Requests, "request"), p.InFlight)
	if p.GapCount > 0 {
		line += ", " + results.Count(p.GapCount, "gap")
	}
	line += ", " + results.Elapsed(p.ElapsedMS)
	if p.Held > 0 && p.WaitingFor != "" {
		line += fmt.Sprintf("; %d held for %s (%s)", p.Held, j.readable(p.WaitingFor), results.Elapsed(p.WaitingMS))
	}
	return line
}

// summarise says what the run took and whether its result is whole. The verdict comes last.
func (j *job) summarise(r traverse.Report) {
	if j.quiet && r.Complete {
		return
	}
	if r.Explanation != "" {
		j.console.say("%s", j.readable(r.Explanation))
	}
	for _, note := range r.Notes {
		j.console.say("note: %s", j.readable(noteText(note)))
	}
	var hints []string
	for i, gap := range r.Gaps {
		if i < shownGaps {
			j.console.say("gap: %s", j.readable(gapText(gap)))
		}
		if hint := j.hintFor(gap); hint != "" && !slices.Contains(hints, hint) {
			hints = append(hints, hint)
		}
	}
	if r.GapCount > shownGaps {
		j.console.say("gap: %s more; --report FILE lists them", results.Number(r.GapCount-shownGaps))
	}
	if hint := j.howToGoOn(r); hint != "" {
		hints = append(hints, hint)
	}
	for _, hint := range hints {
		j.console.say("hint: %s", hint)
	}
	j.console.say("%s%s in %s. %s", results.Count(r.Answers, j.noun), j.cost(r), results.Elapsed(r.ElapsedMS), j.verdict(r))
}

func (j *job) cost(r traverse.Report) string {
	if r.Requests+r.CacheHits+r.Documents+r.EndpointQueries == 0 {
		return ""
	}
	var parts []string
	if r.Documents > 0 {
		parts = append(parts, results.Count(r.Documents, "document"))
	}
	if r.EndpointQueries > 0 {
		parts = append(parts, results.Count(r.EndpointQueries, "endpoint query"))
	}
	if r.CacheHits > 0 {
		parts = append(parts, results.Count(r.CacheHits, "cache hit"))
	}
	if r.LabelRequests > 0 {
		parts = append(parts, results.Number(r.LabelRequests)+" for labels")
	}
	text := " from " + results.Count(r.Requests, "request")
	if len(parts) > 0 {
		text += " (" + strings.Join(parts, ", ") + ")"
	}
	return text
}

func (j *job) verdict(r traverse.Report) string {
	switch {
	case r.Complete && r.MayMissAnswers():
		return "Finished, but answers may be missing."
	case r.Complete:
		return "Complete."
	}
	// To list paths is to ask for some number of them, so that to stop there is no fault.
	if j.noun == "path" && r.StoppedBy == source.StopLimit && r.Error == "" {
		if r.GapCount > 0 {
			return "Partial: " + results.Count(r.GapCount, "gap") + ", stopped at the number asked for."
		}
		return "Stopped at the number asked for; there may be more."
	}
	var causes []string
	switch r.StoppedBy {
	case "":
	case string(ledger.StopInterrupt):
		causes = append(causes, "interrupted")
	case string(ledger.StopLimit):
		causes = append(causes, "stopped at the limit")
	default:
		causes = append(causes, "stopped by --"+r.StoppedBy)
	}
	if r.GapCount > 0 {
		causes = append(causes, results.Count(r.GapCount, "gap"))
	}
	if r.Error != "" {
		return "Failed."
	}
	return "Partial: " + strings.Join(causes, ", ") + "."
}

func gapText(g traverse.Gap) string {
	text := fmt.Sprintf("%s: %s", g.Reason, g.Detail)
	switch {
	case g.Node == "":
		return g.URL + ": " + text
	case g.URL != "" && "<"+g.URL+">" != g.Node:
		return fmt.Sprintf("%s: %s (at %s)", g.Node, text, g.URL)
	}
	return g.Node + ": " + text
}

func (j *job) hintFor(gap traverse.Gap) string {
	switch {
	case gap.Reason == source.Unreachable && j.settings.Demo:
		return "--demo reads only the sample web, whose prefixes are " + strings.Join(slices.Sorted(maps.Keys(demo.Prefixes())), ":, ") + ":"
	case gap.Reason == source.Unreachable && client.IsCertificate(gap.Detail):
		return "--ca-file FILE trusts a further authority; an expired certificate or a wrong name is the server's to mend"
	case gap.Reason == source.Forbidden && client.IsProxyRefusal(gap.Detail):
		return "the proxy wants credentials: put them in HTTPS_PROXY, as http://USER:PASSWORD@HOST:PORT"
	}
	return gapHints[gap.Reason]
}

// howToGoOn is for a run that was cut short after it had sent requests.
func (j *job) howToGoOn(r traverse.Report) string {
	o := j.settings
	if r.Requests == 0 || o.Replay != "" || o.Fleet.URL != "" {
		return ""
	}
	switch r.StoppedBy {
	case source.StopMaxRequests, source.StopTimeout, source.StopInterrupt:
		switch {
		case o.Resume != "":
			return "run the same command again to go on"
		case o.Record != "":
			return "to go on, run it again with --resume " + results.Safe(o.Record) + " in place of --record"
		}
		return "with --resume FILE, each run goes on where the last one stopped"
	case source.StopMaxTriples, source.StopMaxMemory: // a resumed run would reach these again
		if o.Resume == "" {
			return "raise --" + r.StoppedBy + " to go on; --resume FILE keeps what was fetched"
		}
		return "raise --" + r.StoppedBy + " to go on"
	}
	return ""
}

var gapHints = map[source.Reason]string{
	source.UnreadPages:    "without --follow off, the later pages are read",
	source.PrivateAddress: "--allow-private follows links to private addresses",
	source.Robots:         "where robots.txt keeps crawlers out, --fallback PREFIX=URL asks the publisher's endpoint instead",
	source.Unreachable:    "check the network and any HTTP_PROXY or HTTPS_PROXY; --demo and --data need no network",
	source.Timeout:        "--request-timeout gives slow servers longer",
	source.Throttled:      "a lower --rate or --per-host, and a --contact, may be more welcome",
	source.TooLarge:       "--max-document sets the limit on a document's size",
	source.Forbidden:      "--header 'ORIGIN=Name: value' sends credentials",
	source.Offline:        "run it once without --offline to fill the cache",
}

func noteText(n traverse.Note) string {
	times := ""
	if n.Count > 1 {
		times = fmt.Sprintf(" (and %s more)", results.Number(n.Count-1))
	}
	switch n.Kind {
	case source.InverseFromDocuments:
		return "inverse steps ran on documents alone, which may leave out incoming links; --fallback PREFIX=URL asks an endpoint for them"
	case source.InverseFromLiteral:
		return "documents cannot step backwards from a literal such as " + n.Detail + "; --endpoint and --data can"
	case source.DescribedElsewhere:
		return n.Detail + times + "; --trust all lets every document speak for every node"
	case source.Twin:
		return "used the twin " + n.Detail + times
	case source.Stale:
		return "used a stale copy: " + n.Detail + times
	case source.SharedBudget:
		return n.Detail + ", so the later ones were cut short; use a lower --limit or a higher --max-requests"
	case source.DegreeFromDocuments, source.NoAnswer:
		return n.Detail
	case source.LabelsMissing:
		return n.Detail + "; see --label-wait and --max-requests"
	case source.SilentDocument:
		return n.Detail + times
	}
	return n.Kind + ": " + n.Detail + times
}

// readable gives the IRIs in a message their prefixed names, and makes it safe for a terminal.
func (j *job) readable(message string) string { return results.Readable(j.prefixes, message) }

// list joins words as a sentence does.
func list(words []string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " or " + words[len(words)-1]
}
