package server

import (
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// metrics has no label whose values a client can choose.
type metrics struct {
	registry                          *prometheus.Registry
	responses, queries                *prometheus.CounterVec
	durations                         *prometheus.HistogramVec
	answers, fetches, cacheHits, gaps prometheus.Counter
}

func newMetrics(running func() int) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	factory := promauto.With(registry)
	counter := func(name, help string) prometheus.CounterOpts { return prometheus.CounterOpts{Name: name, Help: help} }
	factory.NewGaugeFunc(prometheus.GaugeOpts{Name: "ldwalk_queries_running", Help: "Queries being worked on."},
		func() float64 { return float64(running()) })
	return &metrics{
		registry:  registry,
		responses: factory.NewCounterVec(counter("ldwalk_http_requests_total", "Requests from clients."), []string{"route", "code"}),
		queries:   factory.NewCounterVec(counter("ldwalk_queries_total", "Queries that have ended."), []string{"route", "outcome"}),
		durations: factory.NewHistogramVec(prometheus.HistogramOpts{
			Name: "ldwalk_query_duration_seconds", Help: "Time from a query's arrival to its end.",
			Buckets: prometheus.ExponentialBuckets(0.001, 4, 10),
		}, []string{"route"}),
		answers:   factory.NewCounter(counter("ldwalk_answers_total", "Results of queries that have ended.")),
		fetches:   factory.NewCounter(counter("ldwalk_source_requests_total", "Requests that those queries sent to sources.")),
		cacheHits: factory.NewCounter(counter("ldwalk_cache_hits_total", "Requests that the cache spared them.")),
		gaps:      factory.NewCounter(counter("ldwalk_gaps_total", "Things that they could not read.")),
	}
}

func (m *metrics) handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{})
}

func (m *metrics) count(route string, x *exchange, took time.Duration) {
	m.responses.WithLabelValues(route, strconv.Itoa(x.status)).Inc()
	if r := x.report; r != nil {
		m.queries.WithLabelValues(route, x.outcome()).Inc()
		m.durations.WithLabelValues(route).Observe(took.Seconds())
		m.answers.Add(float64(r.Answers))
		m.fetches.Add(float64(r.Requests))
		m.cacheHits.Add(float64(r.CacheHits))
		m.gaps.Add(float64(r.GapCount))
	}
}
