package access

import "slices"

// Doubt is one named unknown. Whichever policy raises it, equal doubts have one answer in a sign-in.
type Doubt struct {
	Kind DoubtKind
	// Subject is what the kind says it is.
	Subject string
	// PolicyID is set if the doubt is one policy's own.
	PolicyID string
	// Content tells doubts with one subject apart. It is not for showing.
	Content string
}

// DoubtKind says what is not known.
type DoubtKind uint8

// The kinds. Microsoft leaves the first group open; the second is what cannot be read.
const (
	// DoubtDependency is whether the sign-in also meets the policies of the application Subject.
	DoubtDependency DoubtKind = iota
	// DoubtOffice365 is whether the application Subject is in that bundle.
	DoubtOffice365
	// DoubtManagementExclusion is whether excluding Azure management excludes what it covers.
	DoubtManagementExclusion
	// DoubtUnnamedApplication is whether a policy on all applications but some covers a user action or a context.
	DoubtUnnamedApplication
	// DoubtRegistersDevice is whether a sign-in to device registration is the user action.
	DoubtRegistersDevice
	// DoubtActiveSync is whether an ActiveSync client counts as easSupported.
	DoubtActiveSync
	// DoubtInternalGuest is whether a list of home tenants covers an internal guest.
	DoubtInternalGuest
	// DoubtHiddenTag and DoubtNullCompliance are the two answers of a devicefilter.Reading.
	DoubtHiddenTag
	DoubtNullCompliance

	// DoubtWord is what the keyword or enum value Subject, which is new to us, stands for.
	DoubtWord
	// DoubtApplicationFilter is whether an application has the custom security attributes that a filter tests.
	DoubtApplicationFilter
	// DoubtStrength is whether the user's method meets the custom authentication strength Subject.
	DoubtStrength
	// DoubtLocation is whether the addresses or countries that a plan moves are in the location Subject, which was not read.
	// Without a Subject, it is whether they are in some trusted location that was not read.
	DoubtLocation
	// DoubtMembers is whether the user or the group Subject joins or leaves anything, which is not known until apply.
	DoubtMembers
	// DoubtUnread is the part of a policy at the path Subject, which is not known until apply or cannot be read.
	DoubtUnread
)

// IsAboutApplications is true of what Microsoft leaves open about which policies a target meets.
func (d Doubt) IsAboutApplications() bool {
	kinds := []DoubtKind{DoubtDependency, DoubtOffice365, DoubtManagementExclusion, DoubtUnnamedApplication, DoubtRegistersDevice}
	return slices.Contains(kinds, d.Kind)
}

// Supposition answers doubts.
type Supposition func(Doubt) bool

// doubt is Unknown, unless a Probe is asking.
func (w *world) doubt(d Doubt) Truth {
	if w.suppose == nil {
		return Unknown
	}
	return TruthOf(w.suppose(d))
}

// askOrSuppose is ask for a fact that is a doubt while it has no answer.
func (w *world) askOrSuppose(f fact, d Doubt) Truth {
	if answer := w.ask(f); answer != Unknown {
		return answer
	}
	return w.doubt(d)
}

// anyWordMeans reports whether one of the words that are new to us stands for the value.
func (w *world) anyWordMeans(words []string, value string) Truth {
	for _, word := range words {
		if means := w.doubt(Doubt{Kind: DoubtWord, Subject: word, Content: value}); means != No {
			return means
		}
	}
	return No
}
