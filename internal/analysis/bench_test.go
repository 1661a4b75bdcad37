package analysis

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/policy"
)

// largeTenant has 240 policies that share 60 groups and 30 locations. A third have a filter.
func largeTenant(t testing.TB, r *rand.Rand) (policies []*policy.Policy) {
	for n := range 240 {
		policies = append(policies, oneOfMany(t, r, n))
	}
	return policies
}

func oneOfMany(t testing.TB, r *rand.Rand, n int) *policy.Policy {
	some := func(sign string, kind, among, most int) string {
		var words []string
		for range 1 + r.IntN(most) {
			words = append(words, fmt.Sprintf("%s%08d-0000-4000-8000-%012d", sign, kind, r.IntN(among)))
		}
		return " " + strings.Join(words, " ")
	}
	who := `"users":{` + list("Groups", some("", 1, 60, 3)+some("-", 1, 60, 3)) + "}"
	if n%10 == 0 {
		who = `"users":{"includeUsers":["All"],` + list("Groups", some("-", 1, 60, 4)) + "}"
	}
	conditions := []string{
		who,
		apps(pick(r, []string{"All", "All", "Office365", "MicrosoftAdminPortals", some("", 3, 40, 3), "All" + some("-", 3, 40, 2)})),
		pick(r, []string{"", locations("All" + some("-", 2, 30, 3)), locations(some("", 2, 30, 3))}),
		pick(r, []string{"", "", platforms("windows macOS"), platforms("all -iOS -android"), clients("browser"), `"signInRiskLevels":["high"]`}),
	}
	if n%3 == 0 {
		rule := pick(r, []string{
			`device.extensionAttribute1 -eq "T%d"`, `device.displayName -startsWith "PC-%d" -and device.isCompliant -eq True`,
			`device.model -contains "M%d" -or device.trustType -eq "ServerAD"`, `device.operatingSystemVersion -notStartsWith "10.0.%d"`,
		})
		conditions = append(conditions, filter(pick(r, policy.FilterModes), fmt.Sprintf(rule, n)))
	}
	control := pick(r, controls)
	if n%10 == 0 && control == block {
		control = mfa
	}
	return made(t, fmt.Sprint("p", n), control, conditions...)
}

func eachEdit(b *testing.B, judge func(before, after []*policy.Policy) Relation) {
	r := rand.New(rand.NewPCG(5, 6))
	before := largeTenant(b, r)
	var afters [][]*policy.Policy
	for n := range before {
		afters = append(afters, slices.Replace(slices.Clone(before), n, n+1, oneOfMany(b, r, n)))
	}

	for n := 0; b.Loop(); n++ {
		if judge(before, afters[n%len(afters)]) == Undecided {
			b.Fatalf("edit %d is undecided", n)
		}
	}
}

func BenchmarkRelationOfOneEditAmong240(b *testing.B) { eachEdit(b, Relate) }

func BenchmarkKindsOfOneEditAmong240(b *testing.B) {
	eachEdit(b, func(before, after []*policy.Policy) Relation { return Compare(before, after).Relation })
}

func BenchmarkKindsOfCreating240(b *testing.B) {
	policies := largeTenant(b, rand.New(rand.NewPCG(5, 6)))
	for b.Loop() {
		if Compare(nil, policies).Relation != Stricter {
			b.Fatal("it is not stricter")
		}
	}
}

func BenchmarkVerify(b *testing.B) {
	for _, size := range []int{25, 240} {
		policies := largeTenant(b, rand.New(rand.NewPCG(5, 6)))[:size]
		b.Run(fmt.Sprint(size, " policies"), func(b *testing.B) {
			for n := 0; b.Loop(); n++ {
				r := Requirement{When: Criteria{GroupIDs: []string{fmt.Sprintf("00000001-0000-4000-8000-%012d", n%60)}}, Needs: NeedNames[n%len(NeedNames):][:1]}
				if (Referents{}).Verify(policies, r).IsCutShort {
					b.Fatalf("requirement %d is cut short", n)
				}
			}
		})
	}
}
