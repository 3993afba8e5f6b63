package cache

import (
	"fmt"
	"sync"
	"time"

	"github.com/dgraph-io/ristretto/v2"
)

const (
	// memorySize bounds the tier in memory. The collector's headroom doubles what it costs.
	memorySize = 16 << 20
	// frontSize is its bound in front of a folder, whose files the system caches too.
	frontSize = 4 << 20
	// queueSize bounds the entries that wait to be written. Beyond it, put waits for the disk.
	queueSize = 2 << 20
	// gatherTime is how long the writer lets entries gather, so that it wakes seldom.
	gatherTime = 20 * time.Millisecond
)

// store holds encoded entries in memory and in a folder. One goroutine does all
// the writing, so that no request waits for it; an entry can be read from the
// moment that it is put, which ristretto alone does not promise.
type store struct {
	folder *folder // nil if there is none
	warn   func(error)
	wake   chan struct{}
	hurry  chan struct{}
	done   chan struct{}

	mu      sync.RWMutex
	room    *sync.Cond
	memory  *ristretto.Cache[[]byte, []byte]
	queue   map[name][]byte // nil stands for a removal
	writing map[name][]byte // the queue that the writer has taken
	queued  int
	closed  bool
}

func newStore(dir string, size int64, warn func(string)) (*store, error) {
	memory, err := ristretto.NewCache(&ristretto.Config[[]byte, []byte]{
		MaxCost: memorySize, NumCounters: memorySize / 100, BufferItems: 64,
	})
	if err != nil {
		return nil, err
	}
	s := &store{
		memory: memory, queue: map[name][]byte{},
		wake: make(chan struct{}, 1), hurry: make(chan struct{}, 1), done: make(chan struct{}),
	}
	s.room = sync.NewCond(&s.mu)
	var once sync.Once
	s.warn = func(err error) {
		once.Do(func() {
			warn(fmt.Sprintf("cannot write to the cache in %s, so later runs will fetch again: %v", dir, err))
		})
	}
	if dir != "" {
		if s.folder, err = openFolder(dir, size); err != nil {
			warn(fmt.Sprintf("not using the cache in %s: %v", dir, err))
		} else {
			memory.UpdateMaxCost(frontSize)
		}
	}
	go s.write()
	return s, nil
}

// get returns an intact entry, or nil.
func (s *store) get(n name) []byte {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if s.closed {
		return nil
	}
	if data, ok := s.queue[n]; ok {
		return data
	}
	if data, ok := s.writing[n]; ok {
		return data
	}
	data, ok := s.memory.Get(n[:])
	if !ok && s.folder != nil {
		if data = s.folder.read(n); data != nil {
			s.memory.Set(n[:], data, memoryCost(data))
		}
	}
	return data
}

// memoryCost counts the slots of the maps that hold an entry, too.
func memoryCost(data []byte) int64 { return int64(cap(data)) + 100 }

// put files data under n. With nil it removes what is there.
func (s *store) put(n name, data []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.queued > queueSize && !s.closed {
		signal(s.hurry)
		s.room.Wait()
	}
	if !s.closed {
		s.queue[n] = data
		s.queued += int(memoryCost(data))
		signal(s.wake)
	}
}

func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (s *store) write() {
	defer close(s.done)
	for last := false; !last; {
		<-s.wake
		select {
		case <-s.hurry:
		case <-time.After(gatherTime):
		}
		s.mu.Lock()
		batch := s.queue
		s.writing, s.queue, s.queued, last = batch, map[name][]byte{}, 0, s.closed
		s.room.Broadcast()
		s.mu.Unlock()

		s.file(batch)

		s.mu.Lock()
		s.writing = nil
		s.mu.Unlock()
	}
}

// file puts a batch on the disk or, failing that, in memory. What is on the disk
// comes into memory when it is read, which in most runs is never.
func (s *store) file(batch map[name][]byte) {
	onDisk := s.folder != nil
	if onDisk {
		if err := s.folder.write(batch); err != nil {
			s.warn(err)
			s.memory.UpdateMaxCost(memorySize)
			onDisk = false
		}
	}
	for n, data := range batch {
		// Del is queued behind any Set of an older entry, which would else keep this one out.
		s.memory.Del(n[:])
		if !onDisk && data != nil && !s.memory.Set(n[:], data, memoryCost(data)) {
			s.memory.Wait() // its buffer was full
			s.memory.Set(n[:], data, memoryCost(data))
		}
	}
	s.memory.Wait()
}

func (s *store) close() {
	s.mu.Lock()
	s.closed = true
	s.room.Broadcast()
	s.mu.Unlock()
	signal(s.wake)
	signal(s.hurry)
	<-s.done
	s.memory.Close()
}
