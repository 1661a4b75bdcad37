package planfile

import (
	"context"
	"fmt"
	"slices"

	tfjson "github.com/hashicorp/terraform-json"

	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/provider"
)

// reading is a plan on its way, with what is dropped once it has been read.
type reading struct {
	*Plan
	ctx       context.Context
	document  *document
	refreshed map[instance]tree
}

// listed is an object that the plan lists among its changes, or has in its state only.
type listed struct {
	*entry
	before, after attributes
}

// read goes over the objects three times, as each pass needs the one before to be whole.
func (r *reading) read() error {
	objects, changes := r.objects()
	for _, o := range objects {
		r.addNames(o.typeName, o.before)
		r.addNames(o.typeName, o.after)
		r.addTarget(o.entry, o.after, o.isManaged() && o.change.has(tfjson.ActionCreate))
	}

	for _, o := range objects {
		r.holdReferent(o.typeName, o.before)
	}
	for _, e := range r.document.drift {
		r.noteLink(e)
	}

	for _, o := range objects {
		switch {
		case !o.isManaged():
		case isOfAnotherProvider(o.typeName):
			r.addOtherProvider(o.entry, o.before, o.after)
		case slices.Contains(reviewed, o.typeName):
			if err := r.addResource(o); err != nil {
				return o.malformed(err)
			}
		default:
			r.addReferent(o.entry, o.before, o.after)
		}
	}
	r.parsing.Wait()
	return r.addDrift(changes)
}

// objects gives what only the state has, as under -target, a change that does nothing. It also returns the real changes.
func (r *reading) objects() (objects []listed, changes map[instance]*entry) {
	for _, e := range r.document.state {
		r.refreshed[e.instance()] = e.state
	}

	changes = map[instance]*entry{}
	for _, whole := range r.document.changes {
		if whole.change == nil {
			continue
		}
		for _, e := range whole.halves() {
			changes[e.instance()] = e
			objects = append(objects, listed{entry: e, before: attributesIn(r.before(e)), after: attributesIn(e.change.after())})
		}
	}

	for _, e := range r.document.state {
		// A filter that the plan leaves out still shows in its policy.
		if slices.Contains(reviewed, e.typeName) {
			r.addSecrets(e.state)
		}
		isFilterOrTags := e.typeName == provider.FilterType || e.typeName == provider.TagsType
		if changes[e.instance()] == nil && !isFilterOrTags {
			e.change = &change{Before: e.state.value, After: e.state.value, BeforeSensitive: e.state.sensitive, AfterSensitive: e.state.sensitive}
			today := attributesIn(e.state)
			objects = append(objects, listed{entry: e, before: today, after: today})
		}
	}
	return objects, changes
}

func (e *entry) malformed(err error) error {
	return fmt.Errorf("%s is not as its provider would plan it: %w", prose.Shorten(e.address, 200), err)
}

func (r *reading) addResource(o listed) (err error) {
	c := o.change
	if isNull(c.Before) && isNull(c.After) {
		return nil
	}
	before, after := r.before(o.entry), c.after()

	added := resource{address: o.shownAddress(), kind: o.typeName, action: o.action(), module: o.module}
	// What is forgotten stays in the tenant, as does a filter or a tag that a successor has taken over.
	isTakenOver := o.deposed != "" && !isPolicy(o.typeName)
	added.isForgotten = c.has(tfjson.ActionForget)
	added.letsGo = added.isForgotten || isTakenOver
	added.isReplaced = c.Actions.Replace()
	added.isStaleFilter = o.typeName == provider.FilterType && !added.letsGo && isStaleFilter(c, before)
	if added.letsGo {
		after = before
		o.after = o.before
	}
	added.givesUpDriftedTag = givesUpAny(r.driftedTags[o.address], before, after)

	added.ruleSensitive = r.addSecrets(before, after)
	setsInsiderRisk := r.configs.of(o.address).referencesAt("conditions.insider_risk_levels") != nil
	if added.action != "" {
		added.values = changedValues(o.typeName, o.before, o.after, setsInsiderRisk)
	}

	added.Planned, err = provider.ReadPlanned(r.ctx, o.typeName, before.value, after.value, after.unknown, setsInsiderRisk)
	r.resources = append(r.resources, added)
	return err
}
