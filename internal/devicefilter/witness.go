package devicefilter

import (
	"fmt"
	"slices"
	"strings"

	"terraform-provider-entra/internal/sat"
)

// Witness builds the device that a model describes.
func (p *Prover) Witness(model sat.Model) *Device {
	d := &Device{}
	for a := range AttributeCount {
		f := p.facts[a]
		if f == nil || !model.Holds(f.present) {
			continue
		}
		var values []string
		for _, eq := range f.equals {
			if model.Holds(eq.literal) {
				values = append(values, eq.written)
			}
		}
		switch kind := a.Spec().Kind; {
		case values != nil || kind == Collection:
			d.Set(a, values...)
		case kind == GUID:
			d.Set(a, f.unusedGUID())
		default:
			d.Set(a, f.text(model))
		}
	}
	if d.Get(MDMAppID) != "" && !model.Holds(p.managed) {
		d.IsManaged = new(false)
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
func (f *facts) text(model sat.Model) string {
	held := slices.DeleteFunc(slices.Clone(f.patterns), func(x atom) bool { return !model.Holds(x.literal) })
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
	if !slices.ContainsFunc(all, func(x atom) bool { return holds(x.test, folded, x.folded) != model.Holds(x.literal) }) {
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
