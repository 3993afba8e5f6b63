package cli_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/app/cli"
	"github.com/ldwalk/ldwalk/internal/dev/testweb"
)

func TestTheCacheOnDiskIsOnByDefault(t *testing.T) {
	home := t.TempDir()
	for _, variable := range []string{"HOME", "XDG_CACHE_HOME", "LocalAppData"} {
		t.Setenv(variable, home)
	}
	web := testweb.Start(t, testweb.Turtle(t, `:a :p :b . :b :p "end" .`), testweb.Options{})
	query := append([]string{"query", "http://a.example/a", "<http://a.example/p>{2}"}, web.Flags()...)
	uncached := slices.Concat(query, []string{"--no-cache"})
	for _, step := range []struct {
		args     []string
		requests int
		want     string
	}{
		{uncached, 3, `"end"`},
		{query, 3, `"end"`},
		{query, 0, `"end"`},
		{uncached, 3, `"end"`},
		{[]string{"cache", "info"}, 0, "folder   " + home},
		{[]string{"cache", "clear"}, 0, "Removed 3 entries"},
		{query, 3, `"end"`},
	} {
		web.Forget()
		var out strings.Builder
		status := cli.Run(t.Context(), step.args, strings.NewReader(""), &out, &out)
		if status != 0 || len(web.Log()) != step.requests || !strings.Contains(out.String(), step.want) {
			t.Errorf("%q: status %d, %d requests, want %d\n%s", step.args, status, len(web.Log()), step.requests, &out)
		}
	}
}
