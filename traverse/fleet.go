package traverse

import (
	"cmp"
	"context"
	"errors"

	"github.com/ldwalk/ldwalk/deref"
	"github.com/ldwalk/ldwalk/internal/core/defaults"
	"github.com/ldwalk/ldwalk/internal/core/handle"
	"github.com/ldwalk/ldwalk/internal/core/option"
	"github.com/ldwalk/ldwalk/internal/web/client"
	"github.com/ldwalk/ldwalk/internal/web/fleet"
)

// Fleet names a NATS server with JetStream, on which engines onWorker workers. See [Work].
//
// An engine with a Fleet has documents fetched and parsed by the workers. Its PerHost,
// Rate and MaxRequests hold for them all. It still asks endpoints itself, and fetches
// from any origin for which it has Headers, since those never travel.
type Fleet struct {
	// URL is like nats://host:4222 or tls://host:4222, or several of those with commas between.
	URL string
	// Credentials names a .creds file, and NKey a file with an NKey seed.
	Credentials, NKey string
	// User and Password, or Token, may stand in the URL instead.
	User, Password, Token string
	// CA names a PEM file of the authorities to trust in place of the system's.
	// Cert and Key name those of a client certificate.
	CA, Cert, Key string
}

// defaultFleetWorkers keeps four workers busy.
const defaultFleetWorkers = 4 * defaults.Workers

var errCompareOnFleet = errors.New("a comparison replays each response to every algorithm in one process, so it cannot use a fleet")

func (f Fleet) widen(s Search) Search {
	if f.URL != "" {
		s.Workers = cmp.Or(s.Workers, defaultFleetWorkers)
	}
	return s
}

func (o *Options) checkFleet() error {
	switch {
	case o.Fleet == Fleet{}:
		return nil
	case o.Fleet.URL == "":
		return option.Errorf("Fleet", "the Fleet has no URL")
	}
	for _, clash := range []struct {
		set          bool
		option, does string
	}{
		{o.Demo, "Demo", "is a web inside this process, which workers cannot reach"},
		{o.Record != "", "Record", "needs whole responses, which stay with the workers"},
		{o.Resume != "", "Resume", "needs whole responses, which stay with the workers"},
		{o.Replay != "", "Replay", "opens no connection"},
		{o.Offline, "Offline", "opens no connection"},
		{o.Transport != nil, "Transport", "cannot carry the requests of workers"},
	} {
		if clash.set {
			return option.Errorf("Fleet "+clash.option, "%s %s, so it cannot go with Fleet", clash.option, clash.does)
		}
	}
	return nil
}

func (o *Options) workerSettings() fleet.Settings {
	return fleet.Settings{
		NoCache: o.NoCache, MaxAge: o.MaxAge, AllowPrivate: o.AllowPrivate, IgnoreRobots: o.IgnoreRobots, Contact: o.Contact != "", CAFile: o.CAFile != "",
		Retries: option.Bound(o.Retries, defaults.Retries), Timeout: option.Bound(o.RequestTimeout, defaults.RequestTimeout),
		MaxBody: option.Bound(o.MaxDocument, defaults.MaxDocument),
	}
}

// openFleet connects to the fleet, and returns nil if there is none to use.
func (e *Engine) openFleet() (client.Remote, error) {
	o := &e.options
	if o.Fleet.URL == "" {
		return nil, nil
	}
	if !o.ReadsWeb() {
		e.warn("the fleet is not used: it reads the Web's documents, and the sources are only files and endpoints")
		return nil, nil
	}
	remote, err := fleet.Dial(e.life, fleet.ClientOptions{Server: fleet.Server(o.Fleet), Log: e.warn, OnWorker: e.compareSettings})
	if err != nil {
		return nil, err
	}
	e.onClose(func() error { remote.Close(); return nil })
	return remote, nil
}

// compareSettings warns of what the user has asked for here, and a worker will not do.
func (e *Engine) compareSettings(worker fleet.Settings) {
	own, usual := e.options.workerSettings(), new(Options).workerSettings()
	if own.NoCache {
		own.MaxAge = Revalidate
	}
	for _, setting := range []struct {
		differs bool
		does    string
	}{
		{own.MaxAge != 0 && !worker.NoCache && (worker.MaxAge == 0 || worker.MaxAge > own.MaxAge), "may answer from its cache with older copies than you allow"},
		{own.AllowPrivate && !worker.AllowPrivate, "does not allow private addresses"},
		{own.IgnoreRobots && !worker.IgnoreRobots, "obeys robots.txt"},
		{!own.IgnoreRobots && worker.IgnoreRobots, "ignores robots.txt"},
		{own.Retries != usual.Retries && own.Retries != worker.Retries, "has another number of retries"},
		{own.Timeout != usual.Timeout && own.Timeout != worker.Timeout, "has another request timeout"},
		{own.MaxBody != usual.MaxBody && own.MaxBody != worker.MaxBody, "has another limit on a document's size"},
		{own.CAFile && !worker.CAFile, "has no file of authorities"},
		{own.Contact && !worker.Contact, "gives no contact"},
	} {
		if setting.differs {
			e.warn("a worker " + setting.does + ", and its own settings decide")
		}
	}
}

// Work makes this process a worker of o.Fleet until ctx ends. It then finishes or
// hands back what it has, and returns nil. It returns an error if it cannot join
// the fleet, or is shut out. If the server goes away, it waits for it.
//
// The cache, guards, mirrors, headers, retries and timeouts are those of o, and no
// query can widen them. o.Search.Workers is the most look-ups at once. PerHost and
// Rate have no defaults here, since each query's own hold for the whole fleet; if
// set, they bound this worker further. o.Warn is also told when the worker is ready.
func Work(ctx context.Context, o Options) (err error) {
	switch {
	case o.Fleet.URL == "":
		return errors.New("a worker needs a Fleet with a URL")
	case len(o.Data)+len(o.Endpoints)+len(o.Sources)+len(o.Fallbacks) > 0:
		return errors.New("a worker reads only the Web's documents: Data, Endpoints and Fallbacks are for the engine that asks")
	}
	if err := o.check(); err != nil {
		return err
	}
	lookUps := option.Bound(o.Search.Workers, defaults.Workers)
	o.PerHost, o.Rate = cmp.Or(o.PerHost, lookUps), cmp.Or(o.Rate, NoLimit)
	e := &Engine{shared: &shared{options: o}}
	e.options.Fleet = Fleet{} // a worker fetches by itself
	e.life, e.end = context.WithCancelCause(ctx)
	defer func() { err = errors.Join(err, e.Close()) }()
	if err := e.openClient(); err != nil {
		return err
	}
	web, err := deref.New(e.client, deref.Options{})
	if err != nil {
		return err
	}
	return fleet.Work(ctx, fleet.WorkerOptions{
		Server: fleet.Server(o.Fleet), LookUps: lookUps, Settings: o.workerSettings(),
		Read: handle.Get[client.Web](web).Worker(), HostLimits: e.httpClient().HostLimits, Log: e.warn,
	})
}
