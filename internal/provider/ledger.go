package provider

import (
	"context"
	"crypto/rand"
	"sync"

	"github.com/hashicorp/terraform-plugin-framework/diag"
)

// A provider never learns a resource's address, and sees the two halves of a
// rename or a replacement as strangers. The ledger is how they find each other
// within one plan or one apply.

// slot is something that only one resource may own: a policy's filter, or one tag of a device.
type slot struct{ id, name string }

func filterSlot(policyID string) slot { return slot{id: policyID, name: "filter"} }

// content is what a resource sets. Its name, which is for messages, may be cut short; its key is whole.
type content struct{ key, name string }

// lookalike pairs a release with a create whose target is not known, by what the two set.
func lookalike(c content) slot { return slot{name: c.key} }

// claim is a resource's hold on a slot.
type claim struct {
	token string
	// isNew is true if the resource has not held the slot before, and writes if it will write to it.
	isNew, writes bool
	// clears is true if it empties the slot, which a release cannot spoil.
	clears bool
	value  string
}

// release is a resource's giving up a slot.
type release struct {
	token string
	// writes is true if it clears the slot, and harmful if that matters even for a moment.
	writes, harmful bool
	value           string
}

type ledger struct {
	mu       sync.Mutex
	claims   map[slot]claim
	releases map[slot]release
	// adopted holds the slots that a resource has taken in this apply, which no other may clear.
	adopted map[slot]bool
}

func newLedger() *ledger {
	return &ledger{claims: map[slot]claim{}, releases: map[slot]release{}, adopted: map[slot]bool{}}
}

// claim returns another resource that holds the slot, and one that gives it up.
func (l *ledger) claim(s slot, c claim) (rival *claim, leaving *release) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if other, ok := l.claims[s]; ok && other.token != c.token {
		rival = &other
	} else {
		l.claims[s] = c
	}
	if other, ok := l.releases[s]; ok && other.token != c.token {
		leaving = &other
	}
	return rival, leaving
}

// release returns another resource that holds the slot, and has yet to take it.
func (l *ledger) release(s slot, r release) (taker *claim) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.releases[s] = r
	if other, ok := l.claims[s]; ok && other.token != r.token && !l.adopted[s] {
		return &other
	}
	return nil
}

func (l *ledger) adopt(s slot) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.adopted[s] = true
}

func (l *ledger) isAdopted(s slot) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.adopted[s]
}

// mayClear ends a release, and reports whether the slot is still the releasing resource's.
func (l *ledger) mayClear(s slot) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	delete(l.releases, s)
	return !l.adopted[s]
}

// handOver judges a slot that one resource gives up and another holds. The two
// run in no order, so the slot may be empty in between.
func handOver(what string, leaving release, taker claim) diag.Diagnostic {
	const remedy = "If a resource has a new address, as after a rename or a change from count to for_each, add a moved block. " +
		"Otherwise let go of the old one with a removed block whose lifecycle has destroy = false."
	summary := "One resource gives up " + what + " and another has it"
	switch {
	case !leaving.writes:
		return nil
	case !taker.isNew:
		return diag.NewErrorDiagnostic(summary, "Destroying the first would clear what the second keeps. "+
			"Let go of the first with a removed block whose lifecycle has destroy = false. For a deposed object, run terraform state rm on its address and apply again.")
	case leaving.harmful:
		return diag.NewErrorDiagnostic(summary, "Terraform may destroy the first before it creates the second, and an enabled policy would be wrong in between. "+remedy)
	}
	return diag.NewWarningDiagnostic(summary, "It may be missing for a moment during apply, which locks nobody out. "+remedy)
}

// mayHandOver is handOver for a harmful release, and a create that sets the same on a target that is not known.
func mayHandOver(what string) diag.Diagnostic {
	return diag.NewErrorDiagnostic("One resource gives up "+what+" and another may have it",
		"The target of the second is not known until apply. If it is the same, Terraform may destroy the first before it creates the second, and an enabled policy "+
			"would be wrong. If a resource has a new address, add a moved block. Otherwise apply what the id depends on first, with -target.")
}

// releaseLookalike and claimLookalike find a rename whose target is not known, whichever half is planned first.
func (l *ledger) releaseLookalike(c content, r release) diag.Diagnostic {
	if r.harmful && l.release(lookalike(c), r) != nil {
		return mayHandOver(c.name)
	}
	return nil
}

func (l *ledger) claimLookalike(c content, token string) diag.Diagnostic {
	if _, leaving := l.claim(lookalike(c), claim{token: token}); leaving != nil {
		return mayHandOver(c.name)
	}
	return nil
}

// tokenOf names a resource for the length of a plan. It reaches the second
// planning call of a replacement too, which shows the two to be one.
func tokenOf(ctx context.Context, private privateState, diags *diag.Diagnostics) string {
	token := load[string](ctx, private, claimKey, diags)
	if token == "" {
		token = rand.Text()
		save(ctx, private, claimKey, token, diags)
	}
	return token
}

// notes is a map that is safe for concurrent use.
type notes[K comparable, V any] struct {
	mu     sync.Mutex
	values map[K]V
}

func (n *notes[K, V]) put(key K, value V) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.values == nil {
		n.values = map[K]V{}
	}
	n.values[key] = value
}

func (n *notes[K, V]) get(key K) (V, bool) {
	n.mu.Lock()
	defer n.mu.Unlock()
	value, ok := n.values[key]
	return value, ok
}

func (n *notes[K, V]) has(key K) bool {
	_, ok := n.get(key)
	return ok
}
