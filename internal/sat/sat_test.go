package sat

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

const plenty = 1 << 30

func inputs(s *Solver, n int) []Literal {
	var all []Literal
	for range n {
		all = append(all, s.Fresh())
	}
	return all
}

func TestClausesWithoutAModel(t *testing.T) {
	for name, clauses := range map[string]func(a, b Literal) [][]Literal{
		"an empty clause":       func(_, _ Literal) [][]Literal { return [][]Literal{{}} },
		"nothing but False":     func(_, _ Literal) [][]Literal { return [][]Literal{{False}} },
		"two opposite units":    func(a, _ Literal) [][]Literal { return [][]Literal{{a}, {a.Not()}} },
		"a conflict at the top": func(a, b Literal) [][]Literal { return [][]Literal{{a.Not(), b}, {a.Not(), b.Not()}, {a}} },
		"one that needs a search": func(a, b Literal) [][]Literal {
			return [][]Literal{{a, b}, {a, b.Not()}, {a.Not(), b}, {a.Not(), b.Not()}}
		},
	} {
		s := New(plenty)
		a, b := s.Fresh(), s.Fresh()
		for _, clause := range clauses(a, b) {
			s.Require(clause...)
		}
		if s.Solve() != Unsatisfiable || s.Solve(a) != Unsatisfiable {
			t.Errorf("%s has a model", name)
		}
	}
}

func TestEachQuestionHasItsOwnBudget(t *testing.T) {
	s := New(20_000)
	const holes = 9
	hard := s.Fresh()
	byHole := make([][]Literal, holes)
	for range holes + 1 {
		places := inputs(s, holes)
		s.Require(append(places, hard.Not())...)
		for hole, l := range places {
			byHole[hole] = append(byHole[hole], l)
		}
	}
	for _, pigeons := range byHole {
		s.AtMostOne(pigeons...)
	}

	got := []Answer{s.Solve(hard), s.Solve(hard.Not()), s.Solve(hard), s.Solve(byHole[0][0], byHole[0][1])}
	if want := []Answer{OutOfBudget, Satisfiable, OutOfBudget, Unsatisfiable}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// A table has a bit for each assignment of six inputs.
type table = uint64

const width = 6

func tableOfInput(i int) (t table) {
	for row := range 1 << width {
		t |= table(row>>i&1) << row
	}
	return t
}

// circuit is a pool of random gates, with their tables.
type circuit struct {
	*Solver
	inputs, pool []Literal
	tables       map[Literal]table
}

func randomCircuit(r *rand.Rand) circuit {
	c := circuit{Solver: New(plenty), tables: map[Literal]table{}}
	add := func(l Literal, t table) {
		c.pool = append(c.pool, l, l.Not())
		c.tables[l], c.tables[l.Not()] = t, ^t
	}
	add(False, 0)
	c.inputs = inputs(c.Solver, width)
	for i, l := range c.inputs {
		add(l, tableOfInput(i))
	}
	for range 25 {
		x, y, z := c.pick(r), c.pick(r), c.pick(r)
		switch tx, ty, tz := c.tables[x], c.tables[y], c.tables[z]; r.IntN(3) {
		case 0:
			add(c.And(x, y), tx&ty)
		case 1:
			add(c.Or(x, y, z), tx|ty|tz)
		default:
			add(c.If(x, y, z), tx&ty|^tx&tz)
		}
	}
	return c
}

func (c circuit) pick(r *rand.Rand) Literal { return c.pool[r.IntN(len(c.pool))] }

func (c circuit) row() (row int) {
	for i, l := range c.inputs {
		if c.Holds(l) {
			row |= 1 << i
		}
	}
	return row
}

func (c circuit) solvedTable(l Literal) (t table) {
	for row := range 1 << width {
		assumed := slices.Clone(c.inputs)
		for i := range assumed {
			assumed[i] ^= Literal(1 - row>>i&1)
		}
		if c.Solve(append(assumed, l)...) == Satisfiable {
			t |= 1 << row
		}
	}
	return t
}

func TestAnswersAndPreferencesAgreeWithTruthTables(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	answers := map[Answer]int{}
	for range 300 {
		c := randomCircuit(r)
		first := c.pick(r)
		for range 20 {
			second, preferred := c.pick(r), []Literal{c.pick(r), c.pick(r), c.pick(r)}
			rows := c.tables[first] & c.tables[second]
			for _, l := range preferred {
				if rows&c.tables[l] != 0 {
					rows &= c.tables[l]
				}
			}

			got := c.SolvePreferring(preferred, first, second)
			answers[got]++
			if (got == Satisfiable) != (rows != 0) || (got == Satisfiable && rows>>c.row()&1 == 0) {
				t.Fatalf("answer %d with row %d, where the best rows are %064b", got, c.row(), rows)
			}
		}
	}
	if min(answers[Satisfiable], answers[Unsatisfiable]) < 500 {
		t.Errorf("the answers are lopsided: %v", answers)
	}
}

func TestForAllIsExactAndSurelyErrsOnTheSafeSide(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	missed := 0
	for range 300 {
		c := randomCircuit(r)
		l := c.pool[len(c.pool)-1-r.IntN(2)]
		isOpen := func(o Literal) bool { return o.variable() <= c.inputs[1].variable() }
		var want table
		for row := range 1 << width {
			if c.tables[l]>>(row&^3)&0b1111 == 0b1111 {
				want |= 1 << row
			}
		}

		exact, safe := c.solvedTable(c.ForAll(l, isOpen)), c.solvedTable(c.Surely(isOpen).Rewrite(l))
		if exact != want || safe&^want != 0 {
			t.Fatalf("got %064b and %064b, want %064b", exact, safe, want)
		}
		if safe != want {
			missed++
		}
	}
	if missed == 0 {
		t.Error("no circuit tells the two apart")
	}
}

func TestAtLeastCounts(t *testing.T) {
	c := circuit{Solver: New(plenty)}
	c.inputs = inputs(c.Solver, width)
	for n, l := range c.AtLeast(3, c.inputs...) {
		got := c.solvedTable(l)
		for row := range uint(1 << width) {
			if (got>>row&1 == 1) != (bits.OnesCount(row) > n) {
				t.Errorf("at least %d is wrong of %06b", n+1, row)
			}
		}
	}
}

func TestVaryTriesOneInputAtATime(t *testing.T) {
	s := New(plenty)
	varied, kept := inputs(s, 70), s.Fresh()
	s.Solve(kept, varied[1])
	model := s.Model()

	got := s.Vary(model, varied, s.Or(varied[0], s.And(varied[69], kept), s.And(varied[2], kept.Not())), varied[1].Not())
	want := make([]bool, 70)
	want[0], want[69] = true, true
	if !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}
