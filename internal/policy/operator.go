package policy

import (
	"fmt"
	"slices"
	"strings"
)

// With a single control, Graph stores the operator AND as OR. So the two are
// equal there, and a write that changes the controls always says which it means.

const operatorPath = "grantControls.operator"

// OperatorMatters reports whether the policy has more than one grant control.
func (p *Policy) OperatorMatters() bool {
	return p.GrantControls != nil && len(p.GrantControls.each())+len(p.UnreadAt("grantControls.builtInControls")) > 1
}

func (p *Policy) withStoredOperator() *Policy {
	if p.GrantControls == nil || p.OperatorMatters() {
		return p
	}
	changed, controls := *p, *p.GrantControls
	controls.Operator, changed.GrantControls = "OR", &controls
	return &changed
}

func isAboutOperator(c Change) bool { return c.Path == operatorPath }

func isAboutOneControl(c Change) bool {
	return strings.HasPrefix(c.Path, "grantControls.") && !isAboutOperator(c)
}

// withOperator has the operator among the changes if, and only if, it needs to be sent.
func withOperator(changes []Change, from, to *Policy) []Change {
	differs := slices.ContainsFunc(changes, isAboutOperator)
	changes = slices.DeleteFunc(changes, isAboutOperator)
	if (differs && to.OperatorMatters()) || slices.ContainsFunc(changes, isAboutOneControl) {
		return append(changes, Change{Path: operatorPath, before: encode(from.GrantControls.Operator), value: encode(to.GrantControls.Operator)})
	}
	if len(changes) == 0 {
		return nil
	}
	return changes
}

// rebaseOperator is Rebase for the operator, once the other changes are known.
func rebaseOperator(changes []Change, operator Change, live *Policy) ([]Change, error) {
	now := at(encode(live), operatorPath)
	isWanted := alike(operatorPath, now, operator.value, false)
	switch {
	case live.OperatorMatters() && !isWanted && !alike(operatorPath, now, operator.before, false), live.GrantControls == nil:
		return nil, fmt.Errorf("%w, at %s, so nothing was written. Run terraform plan again to review that change", ErrConflict, operatorPath)
	case slices.ContainsFunc(changes, isAboutOneControl) || (live.OperatorMatters() && !isWanted):
		return append(changes, operator), nil
	}
	return changes, nil
}

func (g *GrantControls) each() []string {
	controls := slices.Concat(g.BuiltIn, g.CustomFactors, g.TermsOfUse)
	if g.AuthenticationStrength != nil {
		controls = append(controls, g.AuthenticationStrength.ID)
	}
	return controls
}
