package report

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// NotKnown stands for a value, or an entry of a list, that is not known until apply.
const NotKnown = "(known after apply)"

// Value is an attribute that a plan changes. A side that is not set has no entries.
type Value struct {
	// Name is dotted, as in conditions.users.excluded_groups.
	Name          string
	Before, After []string
	IsList        bool
}

// Hidden returns the value with nothing left but which sides are set.
func (v Value) Hidden() Value {
	hide := func(entries []string) []string {
		if entries == nil {
			return nil
		}
		return []string{hidden}
	}
	return Value{Name: v.Name, Before: hide(v.Before), After: hide(v.After)}
}

// isOfFilter is true of what a policy's section shows as its rule.
func (v Value) isOfFilter() bool {
	return v.Name == "mode" || v.Name == "rule" || strings.HasPrefix(v.Name, "conditions.devices")
}

// nameOf is "" unless the entry is an id that has a name.
func (d *Document) nameOf(entry string) string {
	id := strings.ToLower(policy.BareID(entry))
	return cmp.Or(d.Access.Words.Names[id], d.Access.Words.BuiltInName(id))
}

// entry is as in a configuration, and then the name if it has one.
func (d *Document) entry(text string) string {
	_, err := strconv.Atoi(text)
	if err == nil || slices.Contains([]string{"true", "false", NotKnown, hidden}, text) {
		return text
	}
	text = d.secrets.hide(text)
	quoted := `"` + prose.Shorten(text, 200) + `"`
	if name := d.nameOf(text); name != "" {
		return quoted + " (" + prose.Shorten(name, 80) + ")"
	}
	return quoted
}

// mostKept entries that stay in a list are shown.
const mostKept = 3

// valueLines are a diff. A list has its name once, and then a line for each entry.
func (p *page) valueLines(v Value, isUpdate bool) []string {
	name := prose.Shorten(v.Name, 120)
	if v.IsList && (isUpdate || len(v.Before)+len(v.After) > 1) {
		return append([]string{"  " + name + ":"}, p.entryLines(v)...)
	}

	var lines []string
	for _, side := range []struct {
		mark    string
		entries []string
	}{{"- ", v.Before}, {"+ ", v.After}} {
		if side.entries != nil {
			lines = append(lines, side.mark+name+": "+p.entry(side.entries[0]))
		} else if isUpdate {
			lines = append(lines, side.mark+name+": (not set)")
		}
	}
	return lines
}

func (p *page) entryLines(v Value) (lines []string) {
	add := func(mark string, entries []string, most int, rest string) {
		for _, entry := range entries[:min(len(entries), most)] {
			lines = append(lines, mark+"   "+p.entry(entry))
		}
		if more := len(entries) - most; more > 0 {
			lines = append(lines, mark+"   and "+prose.Number(more)+" more"+rest)
		}
	}
	change := entriesOf(v)
	add(" ", change.kept, mostKept, ", which stay")
	add("-", change.removed, max(p.listSize, mostKept), "")
	add("+", change.added, max(p.listSize, mostKept), "")
	return lines
}

// listChange is the entries of a list, by what becomes of them.
type listChange struct{ kept, removed, added []string }

// entriesOf compares only what lies between the start and the end that both sides share, as a list may be long.
func entriesOf(v Value) listChange {
	before, after := v.Before, v.After
	start, end := 0, 0
	shorter := min(len(before), len(after))
	for start < shorter && before[start] == after[start] {
		start++
	}
	for start+end < shorter && before[len(before)-1-end] == after[len(after)-1-end] {
		end++
	}

	was, now := before[start:len(before)-end], after[start:len(after)-end]
	removed := without(was, now)
	return listChange{kept: slices.Concat(before[:start], without(was, removed), before[len(before)-end:]), removed: removed, added: without(now, was)}
}

func without(list, unwanted []string) []string {
	isUnwanted := make(map[string]bool, len(unwanted))
	for _, entry := range unwanted {
		isUnwanted[entry] = true
	}
	return slices.DeleteFunc(slices.Clone(list), func(entry string) bool { return isUnwanted[entry] })
}

// brief is a value that one side has, for a table. It counts the entries of a long list.
func (p *page) brief(v Value) string {
	entries := slices.Concat(v.Before, v.After)
	name := v.Name[strings.LastIndexByte(v.Name, '.')+1:]
	shown := mapped(entries, func(entry string) string {
		entry = p.secrets.hide(entry)
		return prose.Shorten(cmp.Or(p.nameOf(entry), entry), 60)
	})
	if text := strings.Join(shown, ", "); len(shown) == 1 || len(text) <= 60 {
		return name + " " + text
	}
	return name + " (" + prose.Number(len(entries)) + ")"
}
