package minheap

// Queue is a Heap of distinct keys that mostly come in rising order, as those of a
// search do. Such keys wait in line, and take constant time. The zero Queue is empty.
type Queue struct {
	line  []uint64 // rising, from first on
	first int
	heap  Heap[struct{}]
}

// Len returns the number of keys.
func (q *Queue) Len() int { return len(q.line) - q.first + q.heap.Len() }

// Push adds a key.
func (q *Queue) Push(key uint64) {
	switch n := len(q.line); {
	case q.first == n:
		q.line, q.first = q.line[:0], 0
	case key < q.line[n-1]:
		q.heap.Push(key, struct{}{})
		return
	case n == cap(q.line) && q.first > n/2:
		q.line, q.first = q.line[:copy(q.line, q.line[q.first:])], 0
	}
	q.line = append(q.line, key)
}

func (q *Queue) lineGoesFirst() bool {
	return len(q.heap.items) == 0 || q.first < len(q.line) && q.line[q.first] < q.heap.items[0].key
}

// Peek returns the least key. The queue must not be empty.
func (q *Queue) Peek() uint64 {
	if q.lineGoesFirst() {
		return q.line[q.first]
	}
	return q.heap.items[0].key
}

// Pop removes and returns what Peek returns.
func (q *Queue) Pop() uint64 {
	if q.lineGoesFirst() {
		q.first++
		return q.line[q.first-1]
	}
	key, _ := q.heap.Pop()
	return key
}

// Clear empties the queue, and keeps its room.
func (q *Queue) Clear() { q.line, q.first, q.heap.items = q.line[:0], 0, q.heap.items[:0] }
