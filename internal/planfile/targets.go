package planfile

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// A plan shows what an expression refers to, but not the expression. So its references name what a value
// that is not known until apply may hold. They never bound it: there may be a literal beside them, or a condition.

// target is something that an expression refers to.
type target struct {
	// address is that of an instance, or else the reference itself.
	address string
	// typeName, noun and name are "" unless the plan describes it.
	typeName, noun, name string
	isNew                bool
	// roleID is the template id of a built-in role, or "".
	roleID string
}

func (t target) String() string {
	if t.name == "" {
		return prose.Shorten(t.address, 120)
	}
	if t.isNew {
		return "the new " + t.noun + " " + prose.Quote(t.name)
	}
	return "the " + t.noun + " " + prose.Quote(t.name)
}

// addTarget takes an object as the plan leaves it.
func (p *Plan) addTarget(e *entry, object attributes, isNew bool) {
	source, ok := nameSources[e.typeName]
	if !ok || source.list != "" || object == nil {
		return
	}
	t := target{address: e.address, typeName: e.typeName, noun: source.noun, isNew: isNew}
	if name := object[source.name]; !isMarked(name.sensitive) {
		t.name = name.text()
	}
	if e.typeName == roleType {
		byName, _ := policy.RoleTemplateID(object["display_name"].text())
		t.roleID = cmp.Or(object.id("template_id"), byName)
		t.name = cmp.Or(t.name, policy.RoleName(t.roleID))
	}
	block := withoutIndexes(e.address)
	p.targets[block] = append(p.targets[block], t)
}

// mostTargets are named.
const mostTargets = 5

// refersTo names what some attributes of a resource refer to, the new things first. It is "" if the plan does not say.
func (p *Plan) refersTo(address string, attributeNames ...string) string {
	var targets []target
	for _, name := range attributeNames {
		targets = append(targets, p.targetsOf(address, name)...)
	}
	return named(targets)
}

// newThingsAt is refersTo for one id. If something new is among the targets, the others are not why that id is unknown.
func (p *Plan) newThingsAt(address, attributeName string) string {
	targets := p.targetsOf(address, attributeName)
	if fresh := slices.DeleteFunc(slices.Clone(targets), func(t target) bool { return !t.isNew }); len(fresh) > 0 {
		return named(fresh)
	}
	return named(targets)
}

// soleTargetsOf is targetsOf for an expression that seems to be the id of a target, and nil for any other.
// One that names a single object and also uses its own index, for one, picks from a list that may have literal ids.
func (p *Plan) soleTargetsOf(address, attributeName string) []target {
	references := p.configs.of(address).referencesAt(attributeName)
	usesIndex := slices.Contains(references, "each.key") || slices.Contains(references, "count.index")
	isToOtherAttribute := func(reference string) bool {
		isOfABlock := attributeReference.MatchString(reference) && !idReference.MatchString(reference)
		return isOfABlock || othersIDReference.MatchString(reference)
	}
	if (usesIndex && slices.ContainsFunc(references, idReference.MatchString)) || slices.ContainsFunc(references, isToOtherAttribute) {
		return nil
	}
	return p.targetsOf(address, attributeName)
}

// areNew reports whether there are targets, and the plan creates each with one of the types.
func areNew(targets []target, typeNames ...string) bool {
	return len(targets) > 0 && !slices.ContainsFunc(targets, func(t target) bool { return !t.isNew || !slices.Contains(typeNames, t.typeName) })
}

func named(targets []target) string {
	var fresh, others []string
	seen := map[string]bool{}
	for _, t := range targets {
		switch {
		case seen[t.address]:
		case t.isNew:
			fresh = append(fresh, t.String())
		default:
			others = append(others, t.String())
		}
		seen[t.address] = true
	}
	return prose.JoinWords(prose.AtMost(slices.Concat(fresh, others), mostTargets), "and")
}

// targetsOf takes the address of an instance, and an attribute's dotted name.
func (p *Plan) targetsOf(address, attributeName string) []target {
	c := p.configs.of(address)
	r := resolver{plan: p, address: address, seen: map[string]bool{}}
	r.resolveAll(c.module, c.referencesAt(attributeName), referencesOf(c.forEach))
	return r.targets
}

// resolver follows references through variables, outputs and for_each. A plan does not show locals.
type resolver struct {
	plan *Plan
	// address is that of the instance whose expression it is.
	address string
	seen    map[string]bool
	targets []target
}

var (
	variableReference  = regexp.MustCompile(`^var\.([\w-]+)`)
	outputReference    = regexp.MustCompile(`^module\.([\w-]+)(?:` + indexPattern + `)?\.([\w-]+)`)
	moduleReference    = regexp.MustCompile(`^module\.([\w-]+)(?:` + indexPattern + `)?$`)
	idReference        = regexp.MustCompile(`\.(object_id|template_id|id)$`)
	othersIDReference  = regexp.MustCompile(`^each\.value\.(manager_id|owners|members)\b`)
	attributeReference = regexp.MustCompile(`^azuread_\w+\.[\w-]+(` + indexPattern + `)?\.\w`)
	objectReference    = regexp.MustCompile(`^((?:data\.)?[\w-]+\.[\w-]+)(` + indexPattern + `)?`)
)

func (r *resolver) resolveAll(m *moduleConfig, references, forEach []string) {
	valueIsKey := r.indexesByValue(m, references)
	isByKey := valueIsKey || slices.Contains(references, "each.key") || slices.Contains(references, "count.index")
	for i, reference := range references {
		if valueIsKey && isEachValue(reference) {
			continue
		}
		isHolderOfTheLast := i > 0 && holds(reference, references[i-1])
		if isHolderOfTheLast || r.seen[m.prefix+reference] {
			continue
		}
		r.seen[m.prefix+reference] = true
		r.resolve(m, reference, forEach, isByKey)
	}
}

func isEachValue(reference string) bool { return strings.HasPrefix(reference, "each.value") }

// indexesByValue is true of azuread_user.staff[each.value.name].object_id, if that block has an instance with the referring one's key.
// A plan shows it as a reference to the whole block, and then those to each.value.
func (r *resolver) indexesByValue(m *moduleConfig, references []string) bool {
	key := lastIndex.FindString(r.address)
	isOther := func(reference string) bool { return !isEachValue(reference) }
	if key == "" || len(references) < 2 || slices.ContainsFunc(references[1:], isOther) {
		return false
	}
	return slices.ContainsFunc(r.plan.targets[m.prefix+references[0]], func(t target) bool { return strings.HasSuffix(t.address, key) })
}

func (r *resolver) resolve(m *moduleConfig, reference string, forEach []string, isByKey bool) {
	variable, output := variableReference.FindStringSubmatch(reference), outputReference.FindStringSubmatch(reference)
	module := moduleReference.FindStringSubmatch(reference)
	switch {
	case reference == "each.key", reference == "count.index":
	case isEachValue(reference):
		r.resolveAll(m, append(slices.Clip(forEach), "each.key"), nil)
	case variable != nil && m.parent != nil:
		r.resolveAll(m.parent, m.arguments[variable[1]], m.forEach)
	case output != nil && m.calls[output[1]] != nil:
		child := m.calls[output[1]]
		r.resolveAll(child, child.outputs[output[2]], nil)
	case module != nil && m.calls[module[1]] != nil:
		child := m.calls[module[1]]
		for _, name := range sortedKeys(child.outputs) {
			r.resolveAll(child, child.outputs[name], nil)
		}
	default:
		r.targets = append(r.targets, r.instancesOf(m, reference, isByKey)...)
	}
}

// instancesOf takes the one with the referring instance's own key, if the expression uses that key and there is such a one.
func (r *resolver) instancesOf(m *moduleConfig, reference string, isByKey bool) []target {
	match := objectReference.FindStringSubmatch(reference)
	if match == nil {
		return []target{{address: m.prefix + reference}}
	}
	all := r.plan.targets[m.prefix+match[1]]
	where := func(counts func(target) bool) []target {
		return slices.DeleteFunc(slices.Clone(all), func(t target) bool { return !counts(t) })
	}
	narrowTo := func(counts func(target) bool) {
		if some := where(counts); len(some) > 0 {
			all = some
		}
	}

	all = where(func(t target) bool { return strings.HasSuffix(t.address, match[1]+match[2]) || match[2] == "" })
	narrowTo(func(t target) bool {
		return strings.HasPrefix(r.address, t.address[:strings.LastIndex(t.address, match[1])])
	})
	if key := lastIndex.FindString(r.address); isByKey && key != "" {
		narrowTo(func(t target) bool { return strings.HasSuffix(t.address, key) })
	}
	if len(all) == 0 {
		return []target{{address: m.prefix + match[0]}}
	}
	return all
}
