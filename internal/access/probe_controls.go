package access

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/policy"
)

// The names of grant controls, beside a policy's own words for the built-in ones.
const (
	ControlMFA       = mfa
	ControlCompliant = compliantDevice
	ControlHybrid    = domainJoinedDevice
	ControlStrength  = authenticationStrength
	ControlTerms     = termsOfUse
	ControlCustom    = customControl
)

// Control is one grant control that a sign-in can meet.
type Control struct {
	// ID is that of a strength, of terms of use or of a custom control.
	Name, ID string
	// Allows has the combinations of a custom strength, with spaces between. It is "" if they are not known.
	Allows string
}

// Grant is what a policy asks of a sign-in that it applies to. A legacy client meets no Control.
type Grant struct {
	Blocks bool
	// Operator is a doubt unless it is "AND" or "OR".
	Operator string
	Controls []Control
	// Unread, unless it is nil, is whether the sign-in meets the controls that are not among those.
	Unread *Doubt
	// MayBlock, unless it is nil, is whether one of those is a block.
	MayBlock *Doubt
	// OnSecurityInfo is true if the policy is for registering security information. There, its strength replaces the others'.
	OnSecurityInfo bool
}

// Grant returns nil if the policy has no grant control.
func (p *Probe) Grant() *Grant {
	c := p.controls
	if c == nil {
		return nil
	}
	g := &Grant{Blocks: c.block, Operator: c.operator, OnSecurityInfo: c.onSecurityInfo}
	for _, prompt := range c.prompts {
		g.Controls = append(g.Controls, prompt.control())
	}
	if c.compliant {
		g.Controls = append(g.Controls, Control{Name: compliantDevice})
	}
	if c.hybrid {
		g.Controls = append(g.Controls, Control{Name: domainJoinedDevice})
	}

	content := strings.Join(slices.Concat(p.source.UnreadAt("grantControls"), c.unread), " ")
	if c.maybePrompts || c.unread != nil {
		g.Unread = &Doubt{Kind: DoubtUnread, Subject: "grantControls", PolicyID: p.source.ID, Content: "met: " + content}
	}
	if c.unread != nil {
		g.MayBlock = &Doubt{Kind: DoubtUnread, Subject: "grantControls", PolicyID: p.source.ID, Content: "blocks: " + content}
	}
	return g
}

func (p *Probe) promptFor(c Control) *prompt {
	return &p.controls.prompts[slices.IndexFunc(p.controls.prompts, func(own prompt) bool { return own.name == c.Name && own.id == c.ID })]
}

// Answers returns the entries of SignIn.Has that may meet one of the policy's controls that is not about the device.
func (p *Probe) Answers(c Control) []string { return p.promptFor(c).metBy }

// IsAnswered reports whether a user who has no more than this meets such a control, wherever that works.
func (p *Probe) IsAnswered(c Control, has []string, suppose Supposition) bool {
	prompt := p.promptFor(c)
	if prompt.takesAPassword() {
		return true
	}
	switch held := prompt.isHeld(&world{SignIn: SignIn{Has: has, HasKnown: true}}); {
	case held != Unknown:
		return held == Yes
	case c.ID == "":
		return suppose(*p.Grant().Unread)
	}
	return suppose(Doubt{Kind: DoubtStrength, Subject: c.ID})
}

// WorksOn reports whether the platform and the client could meet such a control at all.
func (p *Probe) WorksOn(c Control, platform, clientApp string) bool {
	return p.promptFor(c).worksOn(&world{SignIn: SignIn{ClientApp: clientApp}, platform: slices.Index(Platforms, platform)}) == Yes
}

// IsMultifactor reports whether an entry of SignIn.Has meets the control mfa.
func IsMultifactor(entry string) bool { return slices.Contains(anyMFA, entry) }

// IsManagedApp reports whether an entry of SignIn.Has is an app that Intune protects or that Microsoft has approved.
func IsManagedApp(entry string) bool { return entry == appProtection || entry == approvedApp }

// IsStrongMethod reports whether an entry of SignIn.Has is a method that takes more than a password and a phone,
// such as a passkey or a Temporary Access Pass. Someone must have registered or issued it beforehand.
func IsStrongMethod(entry string) bool {
	isControl := slices.Contains(policy.BuiltInControls, entry) || strings.Contains(entry, ":")
	return !isControl && !slices.Contains(strings.Split(entry, ","), password)
}
