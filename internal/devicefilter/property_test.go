package devicefilter

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/finding"
)

type generator struct {
	*rand.Rand
	attributes []Attribute
	texts      []string
}

func pick[T any](r *rand.Rand, items ...T) T { return items[r.IntN(len(items))] }

func (g generator) operand(a Attribute) string {
	switch a.Spec().Kind {
	case GUID:
		return quote(pick(g.Rand, someGUID, intuneAppIDs[0]))
	case Choice, Boolean:
		return quote(pick(g.Rand, a.Spec().Values...))
	default:
		return quote(pick(g.Rand, g.texts...))
	}
}

func (g generator) rule(depth int) string {
	if depth > 0 && g.IntN(4) > 0 {
		joined := g.rule(depth-1) + pick(g.Rand, " -and ", " -or ", " AND ", "\n or ") + g.rule(depth-1)
		return fmt.Sprintf(pick(g.Rand, "%s", "(%s)", "(%s)", "-not (%s)"), joined)
	}
	a := pick(g.Rand, g.attributes...)
	o := pick(g.Rand, a.Operators()...)
	operand := g.operand(a)
	if o.takesList() {
		operand = "[" + operand + "," + g.operand(a) + "]"
	} else if o.positive() == Eq && g.IntN(8) == 0 {
		operand = "null"
	}
	return fmt.Sprintf("device.%s %s %s", a, o, operand)
}

var awkwardTexts = []string{"a", "", " ", `"`, "'", "''", "`", "a`\"", "“x”", `\`, `") -or (device.model -ne "`, "*", "a*", "10.0.19041", "null", "機", "😀"}

func wideGenerator(seed uint64) generator {
	g := generator{Rand: rand.New(rand.NewPCG(seed, 0)), texts: awkwardTexts}
	for a := range AttributeCount {
		g.attributes = append(g.attributes, a)
	}
	return g
}

// shape writes a tree without using the printer.
func shape(e Expr) string {
	return Algebra[string]{
		Leaf: func(c *Comparison) string { return fmt.Sprintf("%d %d %q", c.Attribute, c.Operator, c.Values()) },
		Join: func(all bool, terms ...string) string { return fmt.Sprint(all, terms) },
		Not:  func(term string) string { return "![" + term + "]" },
	}.Reduce(e)
}

// checkInvariants holds for any input at all.
func checkInvariants(t *testing.T, source string) {
	t.Helper()
	result := Analyze(source, Options{Mode: Exclude})
	hasError := slices.ContainsFunc(result.Findings, func(f finding.Finding) bool { return f.Severity == finding.Error })
	if hasError == (result.Rule != nil) {
		t.Fatalf("%q: rule %v with findings %s", source, result.Rule, codesOf(result.Findings))
	}
	for _, f := range result.Findings {
		if f.Place.Line < 1 || f.Place.Column < 1 || strings.ContainsAny(f.Summary+f.Render(), "\x1b\r\x00") {
			t.Fatalf("%q: bad finding %+v", source, f)
		}
		if f.Suggestion != "" && Parse(f.Suggestion) == nil {
			t.Fatalf("%q: the suggestion %q does not validate", source, f.Suggestion)
		}
		if keepsMeaning := []finding.Code{CodeNoEffect, CodeMixedLogic, CodeUndocumentedNot}; result.Rule != nil && f.Suggestion != "" && slices.Contains(keepsMeaning, f.Code) {
			if v := Compare(result.Rule, Parse(f.Suggestion)); v.Relation != Equivalent {
				t.Fatalf("%q: the suggestion %q is %s", source, f.Suggestion, v.Relation)
			}
		}
	}
	if r := result.Rule; r != nil {
		for _, text := range []string{r.String(), r.Text()} {
			if again := Parse(text); again == nil || shape(again.Root) != shape(r.Root) {
				t.Fatalf("%q: %q is another tree", source, text)
			}
		}
	}
	ParseStored(source)
}

func TestPrintThenParseGivesTheSameTree(t *testing.T) {
	g := wideGenerator(1)
	for range 1500 {
		source := g.rule(3)
		mustParse(t, source)
		checkInvariants(t, source)
	}
}

func TestEverySuggestionValidates(t *testing.T) {
	g := wideGenerator(2)
	slips := [][2]string{
		{`"`, `“`}, {"-", "–"}, {" ", "\u00a0"}, {"device.", ""}, {"-eq", "=="}, {"-ne", "not equals"}, {"-and", "&&"},
		{`"`, ""}, {")", ""}, {"(", ""}, {"]", ""}, {",", " "}, {"e", ""}, {"-eq", "-in"}, {"-in", "-eq"}, {" ", ""},
	}
	repaired := 0
	for range 4000 {
		source := g.rule(2)
		for range 1 + g.IntN(3) {
			slip, at := pick(g.Rand, slips...), g.IntN(len(source))
			source = source[:at] + strings.Replace(source[at:], slip[0], slip[1], 1)
		}
		checkInvariants(t, source)
		if Analyze(source, Options{}).Repaired != "" {
			repaired++
		}
	}
	if repaired < 1000 {
		t.Errorf("only %d rules drew a suggestion", repaired)
	}
}

func FuzzAnalyze(f *testing.F) {
	for _, info := range Catalog {
		f.Add(info.Example)
	}
	g := wideGenerator(3)
	for range 20 {
		f.Add(g.rule(2))
	}
	f.Fuzz(checkInvariants)
}

func TestConditionCannotBeInjected(t *testing.T) {
	g := wideGenerator(4)
	written := 0
	for range 3000 {
		text := pick(g.Rand, awkwardTexts...) + pick(g.Rand, awkwardTexts...) + pick(g.Rand, awkwardTexts...)
		rule, err := Condition("displayName", "-in", []string{text, "b"}, true)
		if err != nil {
			if !strings.Contains(text, "`") && !strings.Contains(text, "''") {
				t.Fatalf("%q was refused: %v", text, err)
			}
			continue
		}
		written++
		if r := mustParse(t, rule); len(r.Comparisons) != 1 || !slices.Equal(r.Comparisons[0].Values(), []string{text, "b"}) {
			t.Fatalf("%q became %s", text, rule)
		}
	}
	if written < 1500 {
		t.Errorf("only %d values were written", written)
	}
	for _, c := range [][3]string{{`model -eq "a" -or device.model`, "eq", "x"}, {"model", `-eq "a" -or device.model -eq`, "x"}, {"model", "eq", "a\nb"}} {
		if rule, err := Condition(c[0], c[1], []string{c[2]}, false); err == nil {
			t.Errorf("%q became %s", c, rule)
		}
	}
}

func TestJoin(t *testing.T) {
	const a, b = `device.model -eq "a"`, `device.model -eq "b"`
	got, err := Join(true, []string{a + "\n-or " + b, "(" + a + " -or " + b + ")", "(" + a + ") -or (" + b + ")", a + " -and " + b})
	want := "(" + a + " -or " + b + ") -and (" + a + " -or " + b + ") -and ((" + a + ") -or (" + b + ")) -and " + a + " -and " + b
	if got != want || err != nil {
		t.Errorf("got %s, %v", got, err)
	}
	for _, rules := range [][]string{nil, {a + ") -or (" + b}, slices.Repeat([]string{a}, 200)} {
		if got, err := Join(false, rules); err == nil {
			t.Errorf("got %s, want an error", got)
		}
	}
}
