package signinlog

import "hash/maphash"

// table numbers distinct values. It remembers which text gave which, since reading text is slow and it mostly repeats.
type table[T comparable] struct {
	values  []T
	numbers map[T]uint32
	byText  map[digest]uint32
}

// digest stands for a text. Two collide too rarely to matter: one in 2^128.
type digest [2]uint64

var seeds = [2]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()}

func digestOf(text []byte) digest {
	return digest{maphash.Bytes(seeds[0], text), maphash.Bytes(seeds[1], text)}
}

func (t *table[T]) number(value T) uint32 {
	n, ok := t.numbers[value]
	if !ok {
		if t.numbers == nil {
			t.numbers = map[T]uint32{}
		}
		n = uint32(len(t.values))
		t.numbers[value], t.values = n, append(t.values, value)
	}
	return n
}

// merge numbers the value that two others make together.
func (t *table[T]) merge(first, second uint32, combine func(T, T) T) uint32 {
	if first == second {
		return first
	}
	return t.number(combine(t.values[first], t.values[second]))
}

// numberOf calls read unless it has seen the text.
func (t *table[T]) numberOf(text []byte, read func() T) uint32 {
	key := digestOf(text)
	n, ok := t.byText[key]
	if !ok {
		if t.byText == nil || len(t.byText) == 16*maxRemembered {
			t.byText = map[digest]uint32{}
		}
		n = t.number(read())
		t.byText[key] = n
	}
	return n
}
