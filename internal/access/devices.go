package access

import (
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
)

// deviceFilter is the device condition.
type deviceFilter struct {
	rule     *devicefilter.Rule
	excludes bool
	readings []devicefilter.Reading // besides the usual one
}

func compileDevices(d *policy.Devices) condition {
	if d == nil || d.Filter == nil {
		return nil
	}
	mode, rule := d.Filter.Mode, d.Filter.Parsed()
	if rule == nil {
		return fixed{Unknown, "this provider cannot read its device filter's rule; lint_rule says why"}
	}
	if mode != devicefilter.Include && mode != devicefilter.Exclude {
		return fixed{Unknown, "the mode of its device filter is neither include nor exclude"}
	}
	if err := rule.Evaluable(); err != nil {
		return fixed{Unknown, "in its device filter, " + err.Error()}
	}
	return &deviceFilter{rule: rule, excludes: mode == devicefilter.Exclude, readings: rule.OtherReadings()}
}

func (f *deviceFilter) test(w *world) Truth {
	hidden, null := w.answers[factHiddenNeverMatches], w.answers[factNullIsNoncompliant]
	matches := f.rule.MatchesFolded(w.device, devicefilter.Reading{HiddenNeverMatches: hidden == Yes, NullIsNoncompliant: null == Yes})
	if hidden != Unknown && null != Unknown {
		return TruthOf(matches != f.excludes)
	}

	for _, other := range f.readings {
		other.HiddenNeverMatches = hidden == Yes || hidden == Unknown && other.HiddenNeverMatches
		other.NullIsNoncompliant = null == Yes || null == Unknown && other.NullIsNoncompliant
		if f.rule.MatchesFolded(w.device, other) != matches {
			w.ask(factHiddenNeverMatches)
			w.ask(factNullIsNoncompliant)
			return Unknown
		}
	}
	return TruthOf(matches != f.excludes)
}

func (f *deviceFilter) explain(w *world, result Truth) string {
	if result == Unknown {
		return "its device filter could go either way, as Microsoft does not document " + f.doubt(w)
	}

	subject := "the device"
	if w.Device == nil {
		subject = w.withoutIdentity()
	}
	var verb string
	switch {
	case f.excludes && result == Yes:
		verb = "does not exclude"
	case f.excludes:
		verb = "excludes"
	case result == Yes:
		verb = "includes"
	default:
		verb = "does not include"
	}
	return "its device filter " + verb + " " + subject + ": " + f.rule.Explain(w.Device)
}

func (f *deviceFilter) doubt(w *world) string {
	if f.rule.MatchesFolded(w.device, devicefilter.Reading{}) != f.rule.MatchesFolded(w.device, devicefilter.Reading{NullIsNoncompliant: true}) {
		return "whether a null isCompliant counts as False"
	}
	return "a negative operator on an extension attribute of a device that is " + devicefilter.HiddenBecause
}

func (w *world) withoutIdentity() string {
	if cause := w.hidesDevice(); cause != "" {
		return "a sign-in through " + cause + ", which shows no device identity"
	}
	return "a sign-in with no device identity"
}
