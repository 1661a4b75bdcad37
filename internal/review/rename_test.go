package review

import (
	"slices"
	"testing"

	"terraform-provider-entra/internal/fake"
)

func TestEachDeletedPolicyHasOneSuccessor(t *testing.T) {
	const y, z = "block; apps payroll; " + exceptSAW + orLaptop, "block; apps payroll; " + exceptSAW
	deletions := []resource{{deletes: "y"}, {deletes: "z"}}
	still := Guards{MaxNewlyInScope: new(int64(0)), MaxNewlyOutOfScope: new(int64(0))}
	namesakes := []string{"Y: " + y + "; name P", "Z: " + z + "; name P"}
	y2, z2 := resource{policy: "Y2: " + y + "; name P", guards: still}, resource{policy: "Z2: " + z + "; name P", guards: still}

	check(t, map[string]scenario{
		"two new policies are like one old one": {
			live:    []string{"Y: " + y, "Z: " + z},
			changes: slices.Concat(deletions, guarded("Y2: "+y, atMostOut(0)), guarded("Z2: "+y, atMostOut(0))),
			want:    unchecked, write: notRun,
		},
		"two of one name, deleted first":      {live: namesakes, changes: append(deletions, z2, y2)},
		"two of one name, created first":      {live: namesakes, changes: append([]resource{z2, y2}, deletions...)},
		"two of one name, the other one gone": {live: namesakes, changes: []resource{{deletes: "y"}, z2, y2, {deletes: "z"}}},
	})
}

func TestAReviewTakesARenameForAnUpdate(t *testing.T) {
	const content = "block; apps payroll; " + exceptSAW
	for name, c := range map[string]struct {
		successor         string
		others            []resource
		entering, leaving int
	}{
		"the same name":  {successor: "New: " + content + "; name Old"},
		"a new name":     {successor: "New: " + content},
		"a wider rule":   {successor: "New: " + content + orLaptop + "; name Old", leaving: 1},
		"a tag is taken": {successor: "New: " + content, others: []resource{{device: fake.SAW, destroys: true}}, entering: 1},
	} {
		r := scenario{live: []string{"Old: " + content}}.start(t)
		outcomes, _ := r.gate.ReviewWhole(t.Context(), r.proposals(append([]resource{{deletes: "old"}, {policy: c.successor}}, c.others...)))

		entering, leaving := 0, 0
		for _, o := range outcomes {
			for _, e := range o.Effects {
				entering += e.Entering.Count()
				leaving += e.Leaving.Count()
			}
			if o.Notices != nil || !o.DevicesKnown {
				t.Errorf("%s: got %+v", name, o)
			}
		}
		if entering != c.entering || leaving != c.leaving || outcomes[0].Remarks[0].Kind != HasSuccessor || outcomes[1].Remarks[0].Kind != HasPredecessor {
			t.Errorf("%s: %d enter and %d leave, in %+v", name, entering, leaving, outcomes)
		}
	}
}

func TestABareSuccessorUnderANewNameCanBePutBack(t *testing.T) {
	r := scenario{live: []string{"Old: mfa; " + exceptSAW}}.start(t)
	r.write(resource{deletes: "old"})
	pass := r.gate.Begin()
	pass.Policy(t.Context(), r.step(resource{policy: "New: mfa"}))
	if lost := pass.Lost(); lost.DeviceFilter() == nil {
		t.Errorf("got %v", lost)
	}
}

func TestTheProvidersRefusalKeepsAPredecessorOrComesTooLate(t *testing.T) {
	s := scenario{live: []string{"Old: mfa; name P"}}
	successor := fake.Policy("New: mfa; name P")

	r := s.start(t)
	if !r.gate.RefuseCreate(successor) || r.write(resource{deletes: "old"}) != cannotCheck {
		t.Error("the predecessor is deleted after the refusal")
	}
	r = s.start(t)
	r.write(resource{deletes: "old"})
	if r.gate.RefuseCreate(successor) {
		t.Error("the refusal stands although the predecessor is gone")
	}
}
