package devicefilter

import (
	"fmt"
	"slices"
	"strings"
)

// witness builds the device that the solver's model describes.
func (p *prover) witness() *Device {
	d := &Device{}
	for a := range AttributeCount {
		f := p.facts[a]
		if f == nil || !p.isTrue[f.present] {
			continue
		}
		var values []string
		for _, eq := range f.equals {
			if p.isTrue[eq.literal] {
				values = append(values, eq.written)
			}
		}
		switch kind := a.Spec().Kind; {
		case values != nil || kind == Collection:
			d.Set(a, values...)
		case kind == GUID:
			d.Set(a, f.unusedGUID())
		default:
			d.Set(a, p.text(f))
		}
	}
	return d
}

func (f *facts) unusedGUID() string {
	for n := 1; ; n++ {
		guid := fmt.Sprintf("00000000-0000-4000-8000-%012d", n)
		if _, used := f.index[atom{test: Eq, folded: guid}]; !used {
			return guid
		}
	}
}

// text finds a value that has the model's patterns, no others, and is none of
// the values that the rules name.
func (p *prover) text(f *facts) string {
	held := slices.DeleteFunc(slices.Clone(f.patterns), func(x atom) bool { return !p.isTrue[x.literal] })
	var start, end string
	var middle []string
	for _, x := range held {
		switch {
		case slices.ContainsFunc(held, func(y atom) bool { return y != x && y.implies(x) }):
		case x.test == StartsWith:
			start = x.written
		case x.test == EndsWith:
			end = x.written
		default:
			middle = append(middle, x.written)
		}
	}
	all := slices.Concat(f.equals, f.patterns)
	pieces := slices.Concat([]string{start}, middle, []string{end})
	plainest := "other"
	if len(held) > 0 {
		plainest = strings.Join(slices.DeleteFunc(slices.Clone(pieces), func(s string) bool { return s == "" }), "-")
	}
	folded := Fold(plainest)
	if !slices.ContainsFunc(all, func(x atom) bool { return holds(x.test, folded, x.folded) != p.isTrue[x.literal] }) {
		return plainest
	}
	return strings.Join(pieces, unusedSeparator(all))
}

// unusedSeparator tries characters that have no case and that no accent
// composes with, because Terraform normalises the witness to NFC.
func unusedSeparator(atoms []atom) string {
	candidates := []rune("-_~#+0123456789")
	for i := 0; ; i++ {
		r := '一' + rune(i)
		if i < len(candidates) {
			r = candidates[i]
		}
		if !slices.ContainsFunc(atoms, func(x atom) bool { return strings.ContainsRune(x.folded, r) }) {
			return string(r)
		}
	}
}
