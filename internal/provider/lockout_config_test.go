package provider

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// estate is the lock-out model's configuration.
type estate struct {
	policies map[string]plainPolicy
	// filter is a rule for someone else's policy, named host; "" is no resource.
	filter, onDestroy string
	tagged            []int // devices
	tag               string

	// guarded names the policy whose resource has the guards, or is "".
	guarded string
	limit   int // max_newly_in_scope, or -1

	// The rest is form, and means nothing to the tenant.
	filterLabel, tagLabel string
	policySuffix          string // ends the label of each policy
	// late names the attribute whose values are not known until apply, or is "". A new lateVersion makes them unknown again.
	late            string
	lateVersion     int
	counted, early  bool // count in place of for_each; create_before_destroy
	trigger, lookup int  // a new value replaces the filter and the tags; makes policy_id unknown
	moved           string
}

// protectedDevice is the one in protected_device_ids.
const protectedDevice = laptop

func (e estate) clone() estate {
	e.policies, e.tagged, e.moved = maps.Clone(e.policies), slices.Clone(e.tagged), ""
	return e
}

func (e estate) tagAddress(position int) string {
	if e.counted {
		return fmt.Sprintf("%s.%s[%d]", tagsType, e.tagLabel, position)
	}
	return fmt.Sprintf(`%s.%s["%d"]`, tagsType, e.tagLabel, e.tagged[position])
}

func (e estate) policyAddress(name string) string { return policyType + "." + name + e.policySuffix }

func (e estate) filterAddress() string { return filterType + "." + e.filterLabel }

func (e estate) render(w *workspace, hostID string) string {
	guards := func(name string) string {
		text := fmt.Sprintf("depends_on = [%s.%s]\n", tagsType, e.tagLabel)
		if e.guarded == name {
			text += w.protecting(protectedDevice) + "\n"
		}
		if e.guarded == name && e.limit >= 0 {
			text += fmt.Sprintln("max_newly_in_scope =", e.limit)
		}
		return text
	}
	lifecycle := fmt.Sprintf("lifecycle {\ncreate_before_destroy = %t\nreplace_triggered_by = [terraform_data.trigger]\n}\n", e.early)
	text := e.moved + fmt.Sprintf("resource \"terraform_data\" \"trigger\" { input = %d }\n", e.trigger) +
		fmt.Sprintf("resource \"terraform_data\" \"host\" { input = { id = %q, version = %d } }\n", hostID, e.lookup)

	// late passes a value through a resource that changes in every run.
	late := func(attribute, label, value string) string {
		if attribute != e.late || value == "" {
			return fmt.Sprintf("%q", value)
		}
		text += fmt.Sprintf("resource \"terraform_data\" \"late_%s\" { input = { value = %q, version = %d } }\n", label, value, e.lateVersion)
		return "terraform_data.late_" + label + ".output.value"
	}

	var ids, byIndex []string
	for _, device := range e.tagged {
		ids = append(ids, fmt.Sprintf("%q", w.Device(device).DeviceID))
		byIndex = append(byIndex, fmt.Sprintf(`"%d" = %q`, device, w.Device(device).DeviceID))
	}
	each := fmt.Sprintf("for_each = { %s }\ndevice_id = each.value", strings.Join(byIndex, ", "))
	if e.counted {
		each = fmt.Sprintf("count = %d\ndevice_id = [%s][count.index]", len(ids), strings.Join(ids, ", "))
	}
	tag := late("tag", "tag", e.tag)
	text += fmt.Sprintf("resource %q %q {\n%s\nattributes = { extensionAttribute1 = %s }\n%s}\n", tagsType, e.tagLabel, each, tag, lifecycle)

	if e.filter != "" {
		onDestroy := ""
		if e.onDestroy != "" {
			onDestroy = fmt.Sprintf("on_destroy = %q\n", e.onDestroy)
		}
		resource := filterConfig(e.filterLabel, "HOST", "exclude", e.filter, onDestroy+guards("host")+lifecycle)
		text += strings.Replace(resource, `"HOST"`, "terraform_data.host.output.id", 1)
	}
	for _, name := range slices.Sorted(maps.Keys(e.policies)) {
		p := e.policies[name]
		users := `included_users = ["All"]`
		if p.spares != "" {
			users += "\nexcluded_users = [" + late("exclusion", name, p.spares) + "]"
		}
		applications := map[string]string{
			"one":         fmt.Sprintf("included_applications = [%q]", unrelatedApp),
			"all but one": fmt.Sprintf("included_applications = [\"All\"]\nexcluded_applications = [%q]", unrelatedApp),
		}[p.apps]
		place := map[string]string{
			"inside":  `locations { included_locations = ["AllTrusted"] }`,
			"outside": "locations {\nincluded_locations = [\"All\"]\nexcluded_locations = [\"AllTrusted\"]\n}",
		}[p.place]
		config := policyConfig{
			label: name + e.policySuffix, name: name, state: "STATE", control: grant(p.control), users: users, applications: applications, conditions: place, extra: guards(name),
		}
		if p.rule != "" {
			config.mode, config.rule = p.mode, "RULE"
		}
		values := strings.NewReplacer(`"STATE"`, late("state", name, p.state), `"RULE"`, late("rule", name, p.rule))
		text += values.Replace(config.String())
	}
	return text
}

// goal returns the tenant that a full apply leads to from now, when applied is what state holds.
func (e estate) goal(now picture, applied estate) picture {
	goal := now.clone()
	goal.policies["a"], goal.policies["b"] = e.policies["a"], e.policies["b"]
	for _, device := range applied.tagged {
		goal.tags[device] = ""
	}
	for _, device := range e.tagged {
		goal.tags[device] = e.tag
	}

	host := goal.policies["host"]
	switch {
	case e.filter != "" || applied.filter != "" && (applied.onDestroy == "remove" || applied.onDestroy == ""):
		host.mode, host.rule = map[bool]string{true: "exclude"}[e.filter != ""], e.filter
	case applied.filter != "" && applied.onDestroy == "disable_policy":
		host.state = "disabled"
	}
	goal.policies["host"] = host
	return goal
}

// movedFrom returns the blocks that carry the resources of an earlier form over.
func (e estate) movedFrom(earlier estate) (blocks string) {
	move := func(from, to string) {
		if from != to {
			blocks += fmt.Sprintf("moved {\nfrom = %s\nto = %s\n}\n", from, to)
		}
	}
	for position := range e.tagged {
		move(earlier.tagAddress(position), e.tagAddress(position))
	}
	for name := range earlier.policies {
		move(earlier.policyAddress(name), e.policyAddress(name))
	}
	if cmp.Or(e.filter, earlier.filter) != "" {
		move(earlier.filterAddress(), e.filterAddress())
	}
	return blocks
}
