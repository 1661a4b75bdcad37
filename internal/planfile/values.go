package planfile

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"terraform-provider-entra/internal/provider"
	"terraform-provider-entra/internal/report"
)

// leaves are a resource's values that are set, by dotted name.
type leaves map[string]leaf

type leaf struct {
	entries             []string
	isList, isSensitive bool
}

func leavesOf(object attributes) leaves {
	ls := leaves{}
	for name, value := range object {
		ls.add(name, value)
	}
	return ls
}

// add takes a block for an object, and an empty value within one for none.
func (ls leaves) add(name string, t tree) {
	if texts := t.plainTexts(); texts != nil {
		ls[name] = leaf{entries: texts, isList: true}
		return
	}

	var elements []tree
	if t.isList() {
		elements = t.elements()
	}
	switch {
	case isMarked(t.unknown):
		ls[name] = leaf{entries: []string{report.NotKnown}}
	case t.isObject():
		for member, value := range t.members() {
			ls.add(name+"."+member, value)
		}
	case len(elements) > 0 && elements[0].isObject():
		ls.add(name, elements[0])
		for i, further := range elements[1:] {
			ls.add(name+"["+strconv.Itoa(i+1)+"]", further)
		}
	case t.isList():
		ls.set(name, true, elements)
	case !isUnset(name, t):
		ls.set(name, false, []tree{t})
	}
}

// isUnset is false of a guard's zero, which is a limit.
func isUnset(name string, t tree) bool {
	isZero := string(t.value) == "0" && strings.Contains(name, ".")
	isEmptyOrFalse := string(t.value) == `""` || (string(t.value) == "false" && name != "ip.trusted")
	return isNull(t.value) || isZero || isEmptyOrFalse
}

func (ls leaves) set(name string, isList bool, values []tree) {
	l := leaf{isList: isList}
	for _, value := range values {
		l.isSensitive = l.isSensitive || isMarked(value.sensitive)
		switch text := value.text(); {
		case isMarked(value.unknown):
			l.entries = append(l.entries, report.NotKnown)
		case text != "":
			l.entries = append(l.entries, text)
		default:
			l.entries = append(l.entries, string(value.value))
		}
	}
	if l.entries != nil {
		ls[name] = l
	}
}

// isBookkeeping is true of what says nothing of access.
func isBookkeeping(kind, name string, after leaf, setsInsiderRisk bool) bool {
	first, _, _ := strings.Cut(name, ".")
	last := name[strings.LastIndexByte(name, '.')+1:]
	isUnknown := slices.Equal(after.entries, []string{report.NotKnown})
	switch {
	case slices.Contains([]string{"id", "timeouts", "unmanaged_settings"}, first):
		return true
	case first == "object_id":
		return kind != provider.TagsType || isUnknown
	}
	return kind == provider.AzureADType && isUnknown && provider.IsComputedByAzureAD(last, setsInsiderRisk)
}

// changedValues are in the order of their names. The order within a list is no change.
func changedValues(kind string, before, after attributes, setsInsiderRisk bool) (values []report.Value) {
	was, now := leavesOf(before), leavesOf(after)

	names := slices.AppendSeq(slices.Collect(maps.Keys(was)), maps.Keys(now))
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		from, to := was[name], now[name]
		if isSameSet(from.entries, to.entries) || isBookkeeping(kind, name, to, setsInsiderRisk) {
			continue
		}
		v := report.Value{Name: name, Before: from.entries, After: to.entries, IsList: from.isList || to.isList}
		if from.isSensitive || to.isSensitive {
			v = v.Hidden()
		}
		values = append(values, v)
	}
	return values
}
