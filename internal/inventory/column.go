package inventory

import (
	"strings"
	"sync"

	"terraform-provider-entra/internal/devicefilter"
)

const (
	// separator joins a collection's elements. It cannot occur in UTF-8.
	separator = "\xff"
	// maxShared bounds the look-up table of a column whose values rarely repeat.
	maxShared = 4096
	maxChunk  = 64 << 10
)

// arena copies text into shared chunks, so that one allocation serves many strings.
type arena struct{ chunk strings.Builder }

func (a *arena) keep(text []byte) string {
	if a.chunk.Cap()-a.chunk.Len() < len(text) {
		size := min(2*a.chunk.Cap(), maxChunk)
		a.chunk.Reset()
		a.chunk.Grow(max(size, len(text)))
	}
	a.chunk.Write(text)
	return a.chunk.String()[a.chunk.Len()-len(text):]
}

// column holds one attribute of every device as an index into its values, so
// that a comparison runs once a value instead of once a device.
type column struct {
	codes  []uint32 // by row; 0, and any row past the end, is null
	values []string // by code
	shared map[string]uint32
	text   arena

	foldOnce sync.Once
	folded   []string
}

func (c *column) store(text []byte) uint32 {
	if code, ok := c.shared[string(text)]; ok {
		return code
	}
	if c.shared == nil {
		c.shared, c.values = map[string]uint32{}, []string{""}
	}
	value := c.text.keep(text)
	code := uint32(len(c.values))
	c.values = append(c.values, value)
	if len(c.shared) < maxShared {
		c.shared[value] = code
	}
	return code
}

func (c *column) set(row int, text []byte) {
	for len(c.codes) < row {
		c.codes = append(c.codes, 0)
	}
	c.codes = append(c.codes, c.store(text))
}

func (c *column) get(row int) string {
	if row >= len(c.codes) || c.codes[row] == 0 {
		return ""
	}
	return c.values[c.codes[row]]
}

// selectRows returns the rows with a folded value, or element, that finds accepts.
func (c *column) selectRows(size int, isCollection bool, finds func(string) bool) Set {
	c.foldOnce.Do(func() {
		c.folded = make([]string, len(c.values))
		var scratch []byte
		for code, value := range c.values {
			if scratch = devicefilter.AppendFold(scratch[:0], value); string(scratch) != value {
				value = c.text.keep(scratch)
			}
			c.folded[code] = value
		}
	})
	hits := make([]uint8, len(c.folded))
	for code := 1; code < len(hits); code++ {
		rest, more := c.folded[code], true
		for more {
			element := rest
			if more = isCollection; more {
				element, rest, more = strings.Cut(rest, separator)
			}
			if finds(element) {
				hits[code] = 1
				break
			}
		}
	}
	rows := newSet(size)
	for i := 0; i*64 < len(c.codes); i++ {
		var word uint64
		for bit, code := range c.codes[i*64 : min(i*64+64, len(c.codes))] {
			word |= uint64(hits[code]) << (bit & 63)
		}
		rows[i] = word
	}
	return rows
}
