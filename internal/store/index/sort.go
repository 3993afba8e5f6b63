package index

import "math/bits"

// bucketBits keeps the ends of all buckets in the processor's cache. With a bucket for
// each term, every record is a miss once the graph is large.
const bucketBits = 9

// compareRecords does not tell equal records apart.
func compareRecords(a, b *record) int {
	if a.after(b) {
		return 1
	}
	return -1
}

func (r *record) after(s *record) bool {
	if x, y := uint64(r[from])<<32|uint64(r[predicate]), uint64(s[from])<<32|uint64(s[predicate]); x != y {
		return x > y
	}
	return uint64(r[to])<<32|uint64(r[origin]) > uint64(s[to])<<32|uint64(s[origin])
}

// sortRecords sorts records that agree before a field: by the top bits in which that
// field differs, and then each bucket likewise.
func sortRecords(records, spare []record, field int) {
	if len(records) <= 24 {
		for i := 1; i < len(records); i++ {
			r, j := records[i], i
			for ; j > 0 && records[j-1].after(&r); j-- {
				records[j] = records[j-1]
			}
			records[j] = r
		}
		return
	}
	for ; field < len(record{}); field++ {
		least, most := records[0][field], records[0][field]
		for i := range records {
			least, most = min(least, records[i][field]), max(most, records[i][field])
		}
		if least < most {
			distribute(records, spare, field, least, most)
			return
		}
	}
}

func distribute(records, spare []record, field int, least, most uint32) {
	shift := max(bits.Len32(most-least)-min(bucketBits, bits.Len(uint(len(records)))), 0)
	var buckets [1 << bucketBits]uint32
	ends := buckets[:(most-least)>>shift+1]
	for i := range records {
		ends[(records[i][field]-least)>>shift]++
	}
	var start uint32
	for b, count := range ends {
		ends[b], start = start, start+count
	}
	for i := range records {
		at := &ends[(records[i][field]-least)>>shift]
		spare[*at] = records[i]
		*at++
	}
	copy(records, spare)
	if start = 0; shift == 0 {
		field++
	}
	for _, end := range ends {
		if end-start > 1 {
			sortRecords(records[start:end], spare, field)
		}
		start = end
	}
}
