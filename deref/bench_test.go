package deref_test

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/ldwalk/ldwalk/deref"
	"github.com/ldwalk/ldwalk/fetch"
	"github.com/ldwalk/ldwalk/search"
)

// BenchmarkMillionMembers reports the heap that a run holds when it gives its last answer.
func BenchmarkMillionMembers(b *testing.B) {
	const members = 1_000_000
	for _, pages := range []int{1, 1000} {
		b.Run(fmt.Sprint("pages=", pages), func(b *testing.B) {
			client, err := fetch.New(fetch.Options{Mirrors: endless(b, members/pages).Mirrors(), MaxDocument: -1})
			if err != nil {
				b.Fatal(err)
			}
			defer client.Close()
			web, err := deref.New(client, deref.Options{})
			if err != nil {
				b.Fatal(err)
			}
			var heap runtime.MemStats
			for b.Loop() {
				n := 0
				for _, err := range query(b, web, "c", "ldp:contains", search.Options{Limit: members}).Answers() {
					if n++; err != nil {
						b.Fatal(err)
					} else if n == members {
						runtime.GC()
						runtime.ReadMemStats(&heap)
					}
				}
			}
			b.ReportMetric(float64(heap.HeapAlloc)/members, "heap-B/member")
		})
	}
}
