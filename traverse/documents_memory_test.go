package traverse_test

import (
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/testweb"
	"github.com/ldwalk/ldwalk/traverse"
)

func TestADocumentThatGrowsAsItIsReadCountsTowardsMaxMemory(t *testing.T) {
	t.Parallel()
	objects := `{"@id": "", "http://a.example/next": "found", "urn:p": [` + strings.Repeat(`{"urn:q": 1},`, 5000) + `1]}`
	web := testweb.Start(t, nil, testweb.Options{})
	web.Serve("http://a.example/json", "application/ld+json", objects)
	web.Serve("http://a.example/script", "text/html", `<html><script type="application/ld+json">`+objects+`</script>`)
	web.Serve("http://a.example/tags", "text/html", `<html><p about="" property="http://a.example/next">found</p>`+strings.Repeat("<b>x</b>", 10_000))
	web.Serve("http://a.example/large", "text/turtle", `<> <next> "found" . #`+strings.Repeat("x", 2_000_000))
	for _, name := range []string{"json", "script", "tags", "large"} {
		for most, want := range map[int64]string{1e6: "max-memory", 20e6: ""} {
			got := runStored(t, traverse.Options{Mirrors: web.Mirrors(), Search: traverse.Search{MaxMemory: most}}, "http://a.example/"+name, ":next")
			if got.StoppedBy != want || got.GapCount > 0 || (got.Answers == 1) != (want == "") {
				t.Errorf("%s under %d bytes: %+v", name, most, got.Report)
			}
		}
	}
}
