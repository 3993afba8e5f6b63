package robots

import (
	"strings"
	"testing"
	"time"
)

func TestAllows(t *testing.T) {
	for _, c := range []struct{ file, allowed, refused string }{
		{"", "/ /x", ""},
		{"Disallow: /", "/x", ""},
		{"User-agent: *\nDisallow:", "/ /x", ""},
		{"\ufeffUSER-AGENT : * # all\r\ndisallow:/a # not a\rAllow: /a/b", "/ /b /a/b/c /A", "/a /ab /a/c"},
		{"User-agent: *\nDisallow: /\nUser-agent: other\nUser-agent: LDWALK/1.0\n\nDisallow: /a\nUser-agent: ldwalk\nDisallow: /b", "/c", "/a /b"},
		{"User-agent: *\nDisallow: /\nUser-agent: ldwalk\n", "/a", ""},
		{"User-agent: ldwalker\nDisallow: /\n", "/a", ""},
		{"User-agent: *\nSitemap: http://a/s\nUser-agent: other\nDisallow: /a", "/b", "/a"},
		{"User-agent: *\nDisallow: /a\nAllow: /a", "/a", ""},
		{"User-agent: *\nDisallow: /*.gif$\nDisallow: /*?*x=", "/a.gifs /a.gif?y /x=", "/a.gif /b/c.gif.gif /p?y&x=1"},
		{"User-agent: *\nDisallow: /$", "/a", "/"},
		{"User-agent: *\nDisallow: /ツ\nDisallow: /%62az\nDisallow: /a%2fb\nDisallow: /s-%2A", "/a/b /s-x", "/%E3%83%84 /%e3%83%84 /baz /a%2Fb /s-*"},
		{"User-agent: *\nDisallow: /r?u=https://x\nDisallow: /s?u=a%3Ab%2F\nDisallow: /w/Special:\nDisallow: /*%2F", "/r?u=https://y /a/b", "/r?u=https%3A%2F%2Fx /r?u=https://x /s?u=a:b/ /w/Special%3aSearch /t?u=%2f"},
		// The shape of Wikidata's: the data URL is allowed, but not the redirect before it.
		{"User-agent: *\nDisallow: /wiki/Special:\nAllow: /wiki/Special:EntityData/*.", "/wiki/Special:EntityData/Q1.ttl", "/wiki/Special:EntityData/Q1"},
		{"User-agent: *\nDisallow: /" + strings.Repeat("*a", 200) + "b", "/" + strings.Repeat("a", 2000), ""},
		{"User-agent: *\nDisallow: /a\n" + strings.Repeat("#", MaxSize-40) + "\nDisallow: /cut-in-the-middle", "/c /cut", "/a"},
	} {
		rules := Parse([]byte(c.file), "ldwalk")
		for want, paths := range map[bool]string{true: c.allowed, false: c.refused} {
			for _, path := range strings.Fields(paths) {
				if rules.Allows(path) != want {
					t.Errorf("%.80q allows %.40s: %t", c.file, path, !want)
				}
			}
		}
	}
}

func TestCrawlDelay(t *testing.T) {
	for file, want := range map[string]time.Duration{
		"User-agent: *\nCrawl-delay: 3":                                      3 * time.Second,
		"User-agent: *\nCrawl-delay: 9\nUser-agent: ldwalk\nCrawl-delay: .5": time.Second / 2,
		"User-agent: other\nCrawl-delay: 3":                                  0,
		"User-agent: *\nCrawl-delay: soon\nCrawl-delay: NaN":                 0,
		"User-agent: *\nCrawl-delay: 1e99":                                   24 * time.Hour,
	} {
		if got := Parse([]byte(file), "ldwalk").CrawlDelay; got != want {
			t.Errorf("%q: %s, want %s", file, got, want)
		}
	}
}
