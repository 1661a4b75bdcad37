package access

import (
	"cmp"
	"slices"
	"strings"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
)

// fact is a question about a sign-in that several policies may share, such as
// whether the user is in some group. Numbering them spares each policy a look-up.
type fact int32

// The facts that every set of policies has.
const (
	noFact fact = iota
	factPlatform
	factTrusted
	// Nobody can choose these.
	factHiddenNeverMatches // this and the next are a devicefilter.Reading
	factNullIsNoncompliant
	factManagementExclusionSpreads // excluding Azure management excludes what it covers, such as the portal
	factOnlyAnIDToken              // the client is confidential, and asked for no more
	fixedFacts
)

type factKind uint8

const (
	kindFixed factKind = iota
	kindUser
	kindGroup
	kindRole
	kindHomeTenant
	kindLocation
	kindCount
)

type factInfo struct {
	kind factKind
	id   string
	// included and excluded say how the policies use it.
	included, excluded bool
}

type factTable struct {
	info []factInfo // by fact
	byID [kindCount]map[string]fact
	// applications are the ids that the policies name.
	applications []string
}

func (t *factTable) noteApplications(ids []string) {
	for _, id := range ids {
		if !slices.Contains(t.applications, id) {
			t.applications = append(t.applications, id)
		}
	}
}

func newFactTable() factTable {
	t := factTable{info: make([]factInfo, fixedFacts)}
	for kind := range t.byID {
		t.byID[kind] = map[string]fact{}
	}
	return t
}

// number returns the facts for a policy's list of ids. Anything but a GUID is a
// keyword, which the caller reads, or names nobody.
func (t *factTable) number(kind factKind, ids []string, excludes bool) []fact {
	var facts []fact
	for _, id := range ids {
		id = strings.ToLower(policy.BareID(id))
		if !devicefilter.IsGUID(id) {
			continue
		}
		f, ok := t.byID[kind][id]
		if !ok {
			f = fact(len(t.info))
			t.byID[kind][id] = f
			t.info = append(t.info, factInfo{kind: kind, id: id})
		}
		info := &t.info[f]
		info.excluded = info.excluded || excludes
		info.included = info.included || !excludes
		facts = append(facts, f)
	}
	return facts
}

// world is a sign-in, with an answer for each fact. A search fills in the unknown ones.
type world struct {
	SignIn
	table   *factTable
	answers []Truth // by fact; those past the table's are about the audiences

	audiences []numberedAudience // the sign-in's own application first
	isExempt  bool

	securityInfoStrengths []*compiled

	// device is what the sign-in shows; Device is nil too if it shows none.
	device                  *devicefilter.Folded
	compliant, hybridJoined bool
	legacy                  bool
	platform                int // its index in Platforms, or -1

	logged  *Logged     // only in a Comparison
	suppose Supposition // only in a Probe

	open  openFacts
	steps int
}

// openFacts are unknown facts that an evaluation has met: one that a user could
// choose, such as where to sign in from, and one that nobody can.
type openFacts struct{ chosen, given fact }

func (ps *Policies) world(s SignIn) *world {
	w := ps.worldWithoutAudiences(s)
	w.isExempt = IsExempt(s.ApplicationID)
	if s.ApplicationID == "" {
		return w
	}

	w.setAudiences(audiencesOf(s.ApplicationID, ps.facts.applications, nil))
	return w
}

func (ps *Policies) worldWithoutAudiences(s SignIn) *world {
	w := &world{answers: make([]Truth, len(ps.facts.info))}
	ps.describe(w, s)
	return w
}

// unregistered is shared, since no rule changes a device.
var unregistered = &devicefilter.Folded{}

// describe fills in a world whose answers are all No.
func (ps *Policies) describe(w *world, s SignIn) {
	s.ClientApp = cmp.Or(s.ClientApp, browser)
	if s.hidesDevice() != "" {
		s.Device = nil
	}
	*w = world{SignIn: s, table: &ps.facts, answers: w.answers, audiences: w.audiences[:0], device: unregistered}
	w.securityInfoStrengths = ps.securityInfoStrengths
	w.legacy = s.IsLegacy()
	w.platform = slices.Index(Platforms, s.Platform)
	if d := s.Device; d != nil {
		w.device = d.Folded()
		w.compliant = strings.EqualFold(d.Get(devicefilter.IsCompliant), "True")
		w.hybridJoined = strings.EqualFold(d.Get(devicefilter.TrustType), "ServerAD")
	}

	w.answer(kindUser, true, s.UserID)
	w.answer(kindGroup, !s.MembershipsUnknown, s.GroupIDs...)
	w.answer(kindRole, !s.MembershipsUnknown, s.RoleIDs...)
	w.answer(kindHomeTenant, s.HomeTenantID != "", s.HomeTenantID)
	w.answer(kindLocation, s.LocationsKnown, s.LocationIDs...)

	w.answers[factTrusted] = Unknown
	if s.TrustedLocation != nil {
		w.answers[factTrusted] = TruthOf(*s.TrustedLocation)
	}
	w.answers[factManagementExclusionSpreads] = Unknown
	w.answers[factOnlyAnIDToken] = Unknown
	// The open readings are about registered devices only.
	if s.Device != nil && !s.Device.ExtensionsVisible() {
		w.answers[factHiddenNeverMatches] = Unknown
	}
	if s.Device != nil && s.Device.Get(devicefilter.IsCompliant) == "" {
		w.answers[factNullIsNoncompliant] = Unknown
	}
}

// answer says yes to the ids. To the others of their kind it says no, if the ids are complete.
func (w *world) answer(kind factKind, complete bool, ids ...string) {
	if !complete {
		for f, info := range w.table.info {
			if info.kind == kind {
				w.answers[f] = Unknown
			}
		}
	}
	for _, id := range ids {
		if f, ok := w.table.byID[kind][id]; ok {
			w.answers[f] = Yes
		}
	}
}

// ask returns a fact's answer, and notes the fact if it has none.
func (w *world) ask(f fact) Truth {
	if w.answers[f] == Unknown {
		w.noteOpen(f)
	}
	return w.answers[f]
}

// newFact adds one that only this sign-in has.
func (w *world) newFact(answer Truth) fact {
	w.answers = append(w.answers, answer)
	return fact(len(w.answers) - 1)
}

func (w *world) noteOpen(f fact) {
	isOpenReading := factHiddenNeverMatches <= f && f < fixedFacts
	isAboutAnAudience := int(f) >= len(w.table.info)
	if isOpenReading || isAboutAnAudience {
		w.open.given = f
	} else {
		w.open.chosen = f
	}
}

func (w *world) anyOf(facts []fact) Truth {
	result := No
	for _, f := range facts {
		if w.answers[f] != No {
			result = max(result, w.ask(f))
		}
	}
	return result
}

// firstTrue returns the id behind the first of the facts that holds, or "".
func (w *world) firstTrue(facts []fact) string {
	for _, f := range facts {
		if w.answers[f] == Yes {
			return w.table.info[f].id
		}
	}
	return ""
}
