package inventory

import (
	"iter"
	"math/bits"
	"slices"
)

// Set is a set of a fleet's rows, one bit each. Operands have the same size.
type Set []uint64

func newSet(size int) Set { return make(Set, (size+63)/64) }

func (s Set) add(row int) { s[row/64] |= 1 << (row % 64) }

// Has reports whether the row is in the set.
func (s Set) Has(row int) bool { return s[row/64]>>(row%64)&1 == 1 }

// Count returns the number of rows.
func (s Set) Count() int {
	n := 0
	for _, word := range s {
		n += bits.OnesCount64(word)
	}
	return n
}

// And returns the rows that are in both sets.
func (s Set) And(other Set) Set {
	out := slices.Clone(s)
	for i, word := range other {
		out[i] &= word
	}
	return out
}

// Or returns the rows that are in either set.
func (s Set) Or(other Set) Set {
	out := slices.Clone(s)
	for i, word := range other {
		out[i] |= word
	}
	return out
}

// Without returns the rows that are not in other.
func (s Set) Without(other Set) Set {
	out := slices.Clone(s)
	for i, word := range other {
		out[i] &^= word
	}
	return out
}

// Rows yields the rows in order.
func (s Set) Rows() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(i*64 + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// Representatives returns one row for each way in which rows of the set belong to the others.
func (s Set) Representatives(others []Set) []int {
	rows := slices.Collect(s.Rows())
	classes, count := make([]int32, len(rows)), 1
	for _, other := range others {
		renumbered := make([]int32, 2*count) // by old class and membership; 0 is not met yet
		count = 0
		for i, row := range rows {
			part := 2 * classes[i]
			if other.Has(row) {
				part++
			}
			if renumbered[part] == 0 {
				count++
				renumbered[part] = int32(count)
			}
			classes[i] = renumbered[part] - 1
		}
	}

	// Classes are numbered in the order of their first rows.
	var first []int
	for i, row := range rows {
		if int(classes[i]) == len(first) {
			first = append(first, row)
		}
	}
	return first
}
